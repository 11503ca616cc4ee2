"""A multiple sequence aligner that remembers its pairwise work."""
