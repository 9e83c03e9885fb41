"""All the compiled code."""
