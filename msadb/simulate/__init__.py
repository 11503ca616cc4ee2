"""Seeded simulators of sequence families."""
