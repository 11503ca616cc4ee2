"""One module per kind of output. A writer takes an alignment and a stream, and gives notices.

The stream is binary. A writer is listed in `formats.write.OUTPUT_FORMATS`.
"""
