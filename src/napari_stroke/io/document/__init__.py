"""The document file."""
