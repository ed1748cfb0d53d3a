"""Readers of scans, one kind of file each."""
