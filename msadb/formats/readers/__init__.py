"""One module per input format. Each has `read(text)`, which yields raw records.

A record is `(name, letters, line)`, which `formats.records` then checks and tidies. A reader is
listed in `formats.read.INPUT_FORMATS`, and recognised in `formats.sniff`. `pir` is a short example.
"""
