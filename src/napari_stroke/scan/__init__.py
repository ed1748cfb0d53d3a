"""A scan's pixels, read by window."""
