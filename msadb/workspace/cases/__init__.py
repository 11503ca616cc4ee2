"""One function per use case. Each backend and the server call these, and nothing else."""
