"""The reading as plain text, as an EpiDoc edition and as PAGE XML."""
