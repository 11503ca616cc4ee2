"""The compiled parts of aligning close sequences."""
