"""The nouns that every layer shares: sequences, alignments, trees, errors."""
