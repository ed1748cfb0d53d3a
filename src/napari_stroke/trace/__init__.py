"""Paths between nodes, suggested strokes and reused letters."""
