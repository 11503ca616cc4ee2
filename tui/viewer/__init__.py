"""The alignment viewer."""
