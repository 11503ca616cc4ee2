"""The guide tree."""

from typing import BinaryIO

from msadb.core.alignment import Alignment
from msadb.core.errors import InputError
from msadb.formats.newick import write_newick
from msadb.formats.writers.names import renaming_notices, unique_names


def write_tree(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Newick, with whole headers as the names of the leaves."""
    if alignment.tree is None:
        raise InputError(
            "This alignment has no guide tree: it was imported, or its method builds none. "
            "Choose another format, or align with the default method."
        )
    names = alignment.names
    labels = unique_names(names, names)
    stream.write(write_newick(alignment.tree, labels).encode() + b"\n")
    return renaming_notices(names, labels, "The leaves of a tree need different names")
