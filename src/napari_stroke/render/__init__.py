"""Outlines, measurements and pictures drawn from a document."""
