"""What works for a session off the window's thread, unasked or at length."""
