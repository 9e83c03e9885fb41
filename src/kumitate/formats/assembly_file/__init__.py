"""Kumitate's own assembly file, in YAML or JSON."""
