"""The editor: changes to an assembly file, each checked against the geometry and saved at once."""
