"""Sample scans with ready nodes."""
