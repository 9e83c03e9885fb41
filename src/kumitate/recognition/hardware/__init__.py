"""Standard parts, known by their shapes."""
