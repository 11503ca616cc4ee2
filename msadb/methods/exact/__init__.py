"""The best sum of pairs: exact search of the edit graph, and divide and conquer on top of it."""
