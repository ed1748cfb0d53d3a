"""Scan access by window, band ranking and the local ink map."""
