"""Seeded simulators of sequence families, with their true alignment and tree."""
