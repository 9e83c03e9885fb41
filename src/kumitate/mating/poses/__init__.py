"""Poses from mates: in closed form, or by least squares."""
