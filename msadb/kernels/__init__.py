"""Compiled loops: clean contiguous arrays in, arrays out."""
