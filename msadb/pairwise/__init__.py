"""Scoring schemes, pairwise results, and the source that computes or recalls them."""
