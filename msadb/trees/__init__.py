"""Guide trees: building, rooting and weighting."""
