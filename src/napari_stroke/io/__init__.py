"""Readers and exports, one format a file."""
