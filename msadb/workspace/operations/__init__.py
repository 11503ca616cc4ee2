"""One function per operation. The local backend and the server call these, and nothing else."""
