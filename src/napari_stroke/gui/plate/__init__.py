"""The plate in the window: its tab, its tools, and how it shows on the canvas."""
