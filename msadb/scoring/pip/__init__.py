"""The likelihood of an alignment under the Poisson Indel Process."""
