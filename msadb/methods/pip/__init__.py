"""Progressive maximum-likelihood alignment under the Poisson Indel Process."""
