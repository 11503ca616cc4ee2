"""The compiled parts of the exact search."""
