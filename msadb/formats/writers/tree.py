"""The guide tree."""

from typing import BinaryIO

from msadb.core.alignment import Alignment
from msadb.core.errors import InputError
from msadb.formats.newick import quoted_label, write_newick
from msadb.formats.writers.names import SAFE_NAMES_ADVICE, renaming_notices, row_labels


def write_tree(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Newick, with whole headers as the names of the leaves."""
    if alignment.tree is None:
        raise InputError(
            "This alignment has no guide tree: it was imported or extended, or its method "
            "builds none. Choose another format, or align afresh with `msadb run PROJECT`."
        )
    names = alignment.names
    labels = row_labels(alignment, "newick")
    stream.write(write_newick(alignment.tree, labels).encode() + b"\n")
    notices = renaming_notices(names, labels, "The leaves of a tree need different names")
    if not notices and any(quoted_label(label) != label for label in labels):
        notices.append(
            "The tree has whole headers as names, which will not match those of a PHYLIP file. "
            + SAFE_NAMES_ADVICE
        )
    return notices
