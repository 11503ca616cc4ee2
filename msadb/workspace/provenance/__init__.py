"""How a run was made: in words for a paper, and as commands that make it again."""
