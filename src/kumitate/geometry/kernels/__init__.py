"""All the compiled code."""

# Set in our own processes, where no host program has threads, or code for numba to compile.
sole_user = False
