"""RNA secondary structure: the probability that two bases of one sequence pair."""
