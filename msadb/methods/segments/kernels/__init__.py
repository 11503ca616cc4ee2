"""The compiled parts of the method `segments`."""
