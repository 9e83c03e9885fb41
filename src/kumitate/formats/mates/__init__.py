"""The mates of CAD systems: FreeCAD, Onshape and Simscape."""
