"""The ink between two nodes."""
