"""2D drawings: DXF in, and a sheet of steps out."""
