"""One module per kind of output. A writer takes an alignment and a stream, and gives notices."""
