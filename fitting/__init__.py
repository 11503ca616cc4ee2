"""Scripts that fit the default method's parameters to reference alignments."""
