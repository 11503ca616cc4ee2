"""One module per store revision."""
