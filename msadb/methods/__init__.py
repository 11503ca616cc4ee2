"""The alignment methods and their registry."""
