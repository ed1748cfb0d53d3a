"""The work in a window: sessions, their jobs, saving and recovery."""
