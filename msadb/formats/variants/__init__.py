"""How rows differ from a reference row, in bases and in amino acids."""
