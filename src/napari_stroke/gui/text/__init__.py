"""The Text tab: its fields, commands, tools and layer, and the reading order of the table."""
