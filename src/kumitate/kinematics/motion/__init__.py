"""A mechanism in motion: driven by values, paths or programs, and checked for collisions."""
