"""Protein language models: where their weights are, and the vector that they give each residue."""
