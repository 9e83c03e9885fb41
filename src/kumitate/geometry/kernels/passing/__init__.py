"""Kernels for one body that moves past another."""
