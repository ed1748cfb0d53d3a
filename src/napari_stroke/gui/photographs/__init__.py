"""Other photographs of the object, and bands that are out of register."""
