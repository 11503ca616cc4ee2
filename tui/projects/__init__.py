"""Projects, and their runs, sequences and jobs."""
