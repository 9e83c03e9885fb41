"""Triangles as pixels: coarse for measuring what can be seen, and fine for drawing it."""
