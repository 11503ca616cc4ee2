"""One module per input format. Each has `read(text)`, which yields raw records."""
