"""The compiled parts of scoring an alignment."""
