"""The reading: what the user has said of the text, its scripts, and the Leiden signs."""
