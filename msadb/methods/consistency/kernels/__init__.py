"""The compiled parts of the merges by landmarks."""
