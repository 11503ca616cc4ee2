"""Scores of whole alignments."""
