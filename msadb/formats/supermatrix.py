"""Several genes' alignments side by side, and the file that gives their ranges."""

from collections import Counter

import numpy as np

from msadb.core.alignment import Alignment, Partition
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.layout import Layout
from msadb.core.sequence import Sequence
from msadb.core.units import counted, listed
from msadb.formats.labels import safe_labels

Gene = tuple[str, Alignment]


def concatenate(genes: list[Gene]) -> tuple[Alignment, list[str]]:
    """One row for each header, in order of first appearance, with `?` where a gene lacks it."""
    _check(genes)
    gene_counts = Counter(name for _, gene in genes for name in gene.names)
    residues: dict[str, list[str]] = {name: [] for name in gene_counts}
    columns: dict[str, list[np.ndarray]] = {name: [] for name in gene_counts}
    partitions, start = [], 0
    for label, (_, gene) in zip(gene_labels(genes), genes, strict=True):
        row_of = {name: row for row, name in enumerate(gene.names)}
        absent = "?" * gene.width, np.arange(start, start + gene.width, dtype=np.int32)
        for name in gene_counts:
            row = row_of.get(name)
            residues[name].append(absent[0] if row is None else gene.sequences[row].residues)
            columns[name].append(absent[1] if row is None else gene.layout.row(row) + start)
        partitions.append(Partition(label, start, start + gene.width))
        start += gene.width
    confidences = [gene.confidence for _, gene in genes if gene.confidence is not None]
    joined = Alignment(
        tuple(Sequence(name, "".join(parts)) for name, parts in residues.items()),
        Layout.from_columns(map(np.concatenate, columns.values()), start),
        genes[0][1].alphabet,
        confidence=np.concatenate(confidences) if len(confidences) == len(genes) else None,
        partitions=tuple(partitions),
    )
    notices = [
        f"Only {title} has {listed(alone, 20)}. Rows are matched by their whole headers, so check "
        f"the spelling of {'this name' if len(alone) == 1 else counted(len(alone), 'name')}."
        for title, gene in genes
        if (alone := [name for name in gene.names if gene_counts[name] == 1])
    ]
    return joined, notices


def gene_labels(genes: list[Gene]) -> list[str]:
    """Names that partition files and Nexus can hold. A digit first would be read as a column."""
    titles = ["_".join(title.replace(".", " ").split()) for title, _ in genes]
    return safe_labels([title if title[:1].isalpha() else f"gene_{title}" for title in titles])


def partition_file(alignment: Alignment) -> str:
    """RAxML's form, which IQ-TREE reads too. For proteins it needs a model's name."""
    model = "LG" if alignment.alphabet is Alphabet.PROTEIN else "DNA"
    return "".join(
        f"{model}, {name} = {start + 1}-{end}\n" for name, start, end in alignment.partitions
    )


def _check(genes: list[Gene]) -> None:
    first_title, first = genes[0]
    for title, gene in genes:
        if gene.alphabet is not first.alphabet:
            raise InputError(
                f"{first_title} is {first.alphabet} and {title} is {gene.alphabet}, so they cannot "
                "share a matrix. Export each kind to a file of its own."
            )
        if not gene.width:
            raise InputError(f"No column of {title} is left. Trim less, or leave it out.")
        if repeated := [name for name, count in Counter(gene.names).items() if count > 1]:
            raise InputError(
                f"{title} has several rows named {listed(repeated)}, so its rows cannot be matched "
                "with the other genes'. Keep one sequence for each name, and align it again."
            )
