"""The plan for building: which subassemblies, in what order, and what that costs."""
