"""All the compiled code."""

# Set by the command line: no host program has code of its own for numba to compile.
sole_user = False
