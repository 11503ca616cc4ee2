"""The match character of Nexus and PHYLIP, which stands for the letter in the first row."""

import numpy as np

from msadb.formats.records import Record


def fill_from_first_row(records: list[Record], mark: str) -> list[Record]:
    """Equally long rows, with every `mark` spelled out."""
    first = np.frombuffer(records[0][1].encode("utf-32-le"), np.uint32)
    filled = []
    for name, row, line in records:
        letters = np.frombuffer(row.encode("utf-32-le"), np.uint32)
        row = np.where(letters == ord(mark), first, letters).tobytes().decode("utf-32-le")
        filled.append((name, row, line))
    return filled
