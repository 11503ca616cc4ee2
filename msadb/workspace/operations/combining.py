"""Preparing runs from existing alignments, be they files or runs: `align --to` and `merge`.

The new run belongs to a project that gets all of its sequences, so a parent's own project is left
as it is. An alignment that is no run yet is stored there as one, to be the parent.

A codon alignment stays one if the new sequences are whole codons without inner stops, or with
`--set codons=true`.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from msadb.core.alignment import Alignment
from msadb.core.annotation import AnnotationEntry
from msadb.core.coding import genetic_code_of
from msadb.core.edits import Edits
from msadb.core.errors import InputError
from msadb.core.naming import checked_label
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.units import counted, listed
from msadb.jobs.execution import Prepared
from msadb.jobs.parents import stated_alphabet
from msadb.methods.registry import find_derived_method
from msadb.pipeline.parent import Parent, codon_options, extension_options, without_old_rows
from msadb.pipeline.plan import check_memory, make_plan
from msadb.store import members, runs
from msadb.store.alignments import load_alignment
from msadb.store.annotations import load_genes, segments_of
from msadb.store.database import Connection
from msadb.store.parts import field_names, read_field
from msadb.workspace.backend import LocalResources
from msadb.workspace.inputs.annotations import MatchedAnnotations
from msadb.workspace.operations.aligning import earlier_segments, prepare, store_sequences
from msadb.workspace.operations.derived_runs import inherited_options
from msadb.workspace.operations.importing import save_imported

# For each field, the text of each sequence that has one.
_Metadata = dict[str, dict[Sequence, str]]


@dataclass(frozen=True, eq=False)
class _Source:
    """An alignment to build on. `sequences` are its rows before the `edits`.

    A run brings its `options`, and the `annotations` (by row) and `metadata` of its project.
    """

    alignment: Alignment
    sequences: list[Sequence]
    edits: Edits
    options: dict[str, Any]
    run: int | None = None
    project: str | None = None
    annotations: list[Segments] | None = None
    metadata: _Metadata = field(default_factory=dict)

    @classmethod
    def of(cls, connection: Connection, given: int | Alignment) -> "_Source":
        if isinstance(given, Alignment):
            alignment, options = codon_options(given)
            return cls(alignment, list(given.sequences), Edits(), options)
        record, stored = runs.run_record(connection, given), load_alignment(connection, given)
        project_id, _ = runs.run_project_state(connection, given)
        genes, segments = load_genes(connection, project_id), []
        for member, own in zip(
            stored.members, segments_of(connection, project_id, stored.members), strict=True
        ):
            parts = (part for gene in genes.get(member, ()) for part in gene.as_segments())
            segments.append((*own, *parts))
        sequences, metadata = members.load_members(connection, stored.members), {}
        for title in field_names(connection, project_id):
            cells = read_field(connection, project_id, title) or {}
            rows = zip(sequences, stored.members, strict=True)
            metadata[title] = {row: cells[member] for row, member in rows if member in cells}
        return cls(
            replace(stored.alignment, genetic_code=genetic_code_of(record, stored.alignment)),
            sequences,
            stored.edits,
            inherited_options(record, stored),
            given,
            record.project,
            segments,
            metadata,
        )


def add_to_alignment(
    local: LocalResources,
    sequences: list[Sequence],
    to: int | Alignment,
    options: dict[str, Any] | None = None,
    alphabet: str | None = None,
    project: str | None = None,
    label: str = "sequences",
    annotations: dict[str, list[AnnotationEntry]] | None = None,
    metadata: dict[str, list[str]] | None = None,
    run_label: str = "",
) -> Prepared:
    """Add sequences to a run or an alignment, whose rows stay as they are and come first.

    All rows join `project`, or an automatic one named `label`.
    """
    with local.store.reading() as connection:
        source = _Source.of(connection, to)
    new, notices = without_old_rows(sequences, source.sequences)
    values, found = extension_options(source.options, options or {}, new)
    if alphabet is None and source.run is not None:
        alphabet = stated_alphabet(source.alignment)
    request = _Request("extend", values, alphabet, project, label, run_label)
    fields = _by_sequence(sequences, metadata or {})
    return _prepared(local, request, [source], new, annotations, fields, notices + found)


def merge_alignments(
    local: LocalResources,
    alignments: list[int | Alignment],
    options: dict[str, Any] | None = None,
    alphabet: str | None = None,
    project: str | None = None,
    label: str = "merged",
    annotations: dict[str, list[AnnotationEntry]] | None = None,
    run_label: str = "",
) -> Prepared:
    """Join runs or alignments, each of which keeps its columns. Their rows follow each other.

    All rows join `project`, or an automatic one named `label`.
    """
    if len(alignments) < 2:
        raise InputError("Merging takes two alignments or more. Name another file or run.")
    with local.store.reading() as connection:
        sources = [_Source.of(connection, given) for given in alignments]
    codes, notices = {source.alignment.genetic_code for source in sources}, []
    values: dict[str, Any] = {}
    if len(codes) == 1 and None not in codes:
        values = {"codons": True, "genetic_code": codes.pop()}
    elif any(codes) and "codons" not in (options or {}):
        notices.append(
            "The result is not a codon alignment, since its parts are not all codon alignments "
            "under one genetic code."
        )
    seen: set[Sequence] = set()
    repeated = []
    for source in sources:
        repeated += [sequence.name for sequence in source.sequences if sequence in seen]
        seen.update(source.sequences)
    if repeated:
        notices.append(
            f"Several alignments hold {listed(repeated)}, so the result has "
            f"{counted(len(repeated), 'row')} twice."
        )
    stated = (stated_alphabet(source.alignment) for source in sources if source.run is not None)
    alphabet = alphabet or next(filter(None, stated), None)
    request = _Request("merge", values | (options or {}), alphabet, project, label, run_label)
    return _prepared(local, request, sources, [], annotations, {}, notices)


def _by_sequence(sequences: list[Sequence], metadata: dict[str, list[str]]) -> _Metadata:
    if wrong := [title for title, column in metadata.items() if len(column) != len(sequences)]:
        raise InputError(f"The metadata {wrong[0][:60]!r} needs one value for each sequence.")
    return {title: dict(zip(sequences, column, strict=True)) for title, column in metadata.items()}


@dataclass(frozen=True)
class _Request:
    method: str
    options: dict[str, Any]
    alphabet: str | None
    project: str | None
    label: str
    run_label: str


def _prepared(
    local: LocalResources,
    request: _Request,
    sources: list[_Source],
    new: list[Sequence],
    annotations: dict[str, list[AnnotationEntry]] | None,
    metadata: _Metadata,
    notices: list[str],
) -> Prepared:
    """The task over the sources' rows and then the `new` sequences. It is checked, then stored."""
    checked_label(request.run_label)
    sequences = [sequence for source in sources for sequence in source.sequences] + new
    parent = Parent.stacked([(source.alignment, source.edits) for source in sources])
    annotated, firsts = MatchedAnnotations.of(annotations, sequences), parent.first_rows
    for source, first in zip(sources, firsts, strict=True):
        by_row = {row: own for row, own in enumerate(source.annotations or (), first) if own}
        if by_row and source.project != request.project:
            annotated.sets.setdefault(f"run {source.run}", {}).update(by_row)
    earlier = earlier_segments(local.store, request.project, sequences, list(annotated.sets))
    method, threads = find_derived_method(request.method), local.resources.threads
    segments = annotated.joined_with(earlier)
    plan = make_plan(
        sequences, method, request.options, request.alphabet, segments, threads, parent
    )
    check_memory(plan, local.resources)
    for source in sources:
        for title, cells in source.metadata.items():
            metadata.setdefault(title, {}).update(cells)
    columns = {title: [cells.get(s, "") for s in sequences] for title, cells in metadata.items()}
    with local.store.writing() as connection:
        row, state, ids, found = store_sequences(
            connection, sequences, annotated, request.project, request.label, columns
        )
        parents = []
        for source, first in zip(sources, firsts, strict=True):
            own = ids[first : first + len(source.sequences)]
            given = replace(source.alignment, alphabet=plan.alphabet)
            parents.append(
                source.run or save_imported(connection, row.id, own, given, source.options)
            )
    plan.notices.extend(notices + annotated.notices + found)
    prepared = prepare(plan, row.id, state, ids, parents[0])
    task = prepared.task.model_copy(update={"other_parents": parents[1:], "stacked": True})
    return replace(prepared, task=task).labelled(request.run_label)
