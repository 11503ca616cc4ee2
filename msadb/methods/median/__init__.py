"""The method `median`: median warping."""
