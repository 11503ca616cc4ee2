"""Consistency through landmarks: the default method, with `extend` and `refine`."""
