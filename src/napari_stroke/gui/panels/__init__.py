"""The contents of the tabs."""
