"""Suggested strokes and reused letters."""
