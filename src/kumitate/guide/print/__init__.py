"""The illustrated manual, as a PDF and as Markdown."""
