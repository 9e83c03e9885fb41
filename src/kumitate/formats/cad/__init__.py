"""STEP, IGES and BREP, through OpenCascade in a process of its own."""
