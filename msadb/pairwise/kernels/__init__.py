"""The compiled parts of comparing two sequences or profiles."""
