"""Code that imports OpenCascade. It runs in the child process of `formats.cad.worker`."""
