"""What the readers and writers share: text, tables, limits, names and safe writing."""
