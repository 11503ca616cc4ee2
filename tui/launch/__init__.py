"""Choosing methods and options, and starting jobs."""
