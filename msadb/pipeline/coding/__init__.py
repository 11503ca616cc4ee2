"""Aligning coding DNA by its translation."""
