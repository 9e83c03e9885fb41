"""A plan that keeps the order of the last one, and heeds what the author has decided."""
