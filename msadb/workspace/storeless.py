"""Aligning without a store."""

from dataclasses import replace
from typing import Any

from msadb.core.edits import Edits, check_faithful
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.public import Alignment
from msadb.core.resources import Resources
from msadb.core.sequence import Sequence
from msadb.methods.base import Context
from msadb.methods.registry import DEFAULT_METHOD, find_derived_method, find_method
from msadb.pairwise.executor import Threads
from msadb.pairwise.source import PairSource
from msadb.pipeline.outliers import outlier_notices
from msadb.pipeline.parent import Parent, codon_options, extension_options, without_old_rows
from msadb.pipeline.plan import check_memory, make_plan, run_plan
from msadb.workspace.inputs.alignments import Base, check_method_for_adding, joined_sets
from msadb.workspace.inputs.annotations import (
    AnnotationsLike,
    MatchedAnnotations,
    as_entry_sets,
    embedded_sets,
)
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.inputs.sequences import AlignmentLike, SequencesLike, as_sequences


def align(
    sequences: SequencesLike,
    method: str = DEFAULT_METHOD,
    *,
    to: AlignmentLike | None = None,
    alphabet: str | None = None,
    annotations: AnnotationsLike | None = None,
    threads: int | None = None,
    monitor: Monitor | None = None,
    **options: Any,
) -> Alignment:
    """Align sequences without a store. The result is the same as with one.

    Parameters
    ----------
    sequences
        A file's path, a mapping from names to residues, or an iterable of strings, `(name,
        residues)` pairs or Biopython records.
    method
        The name of an alignment method. `msadb methods` lists them.
    to
        An `Alignment`, or the file of an alignment or of one sequence. The sequences are added to
        it; its rows come first and stay as they are. The option `keep_length` fixes its columns.
    alphabet
        "protein" or "nucleotide". By default it is detected.
    annotations
        Annotations that guide the alignment: a file's path, several paths, or a mapping from
        sequence names to `(start, end, type)` tuples, which count as Python slices do.
    threads
        The most threads to use. By default all that are available.
    monitor
        Receives progress and notices. By default notices are issued as warnings.
    **options
        The method's options. One that takes a file is a `pathlib.Path`, or the text itself.

    Returns
    -------
    Alignment
        A row for each sequence, in the order given.

    Raises
    ------
    InputError
        If the sequences cannot be read, or the method or an option is invalid.
    TooLargeError
        If the input is too large for the method or for the memory.
    CancelledError
        If the monitor is cancelled.

    Examples
    --------
    >>> import msadb
    >>> msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"}).rows
    ['MKVLAWEEDQ', 'MKVL-WEEDQ']
    >>> msadb.align({"read": "TGCAAGGC"}, to={"gene": "ATGACTTGCAAGGCTTAA"})["read"]
    '------TGCAAGGC----'
    """
    monitor, resources = monitor or WarningMonitor(), Resources.chosen(threads)
    read, values = as_sequences(sequences, monitor), with_file_contents(options)
    sets = embedded_sets(read) | as_entry_sets(annotations, monitor)
    given: list[Sequence] = read
    chosen, parent, notices = find_method(method), None, list[str]()
    if to is not None:
        check_method_for_adding(method)
        base = Base.read(to, monitor, alphabet)
        assert not isinstance(base.subject, int)
        old, inherited = codon_options(base.subject)
        new, notices = without_old_rows(read, list(old.sequences))
        values, found = extension_options(inherited, values, new)
        chosen, parent = find_derived_method("extend"), Parent.stacked([(old, Edits())])
        given, sets = [*old.sequences, *new], joined_sets(base.annotations, sets)
        notices += found
    bound = MatchedAnnotations.of(sets, given)
    segments = bound.joined_with([()] * len(given))
    plan = make_plan(given, chosen, values, alphabet, segments, resources.threads, parent)
    plan.notices.extend(notices + bound.notices)
    check_memory(plan, resources)
    source = PairSource(monitor, Threads(resources.threads))
    outcome = run_plan(plan, Context(source, resources.threads, resources.memory))
    check_faithful(outcome.alignment, given, outcome.edits, method)
    for notice in (*outcome.notices, *outlier_notices(outcome.alignment)):
        monitor.notice(notice)
    if not bound.sets:
        return outcome.alignment
    moved = outcome.edits.move_genes
    genes = tuple(moved(row, bound.genes_of(row), len(whole)) for row, whole in enumerate(given))
    return replace(outcome.alignment, genes=genes)
