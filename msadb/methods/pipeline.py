"""From sequences as users give them to an alignment: what happens around every method."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of, ragged_take
from msadb.core.detection import detect_alphabet
from msadb.core.edits import Edits
from msadb.core.errors import InputError, TooLargeError
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.options import Options
from msadb.core.resources import Resources
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.tree import Tree
from msadb.core.units import counted, format_bytes
from msadb.methods.base import Context, Method, Result
from msadb.methods.registry import DEFAULT_METHOD, find_method

PROGRAM_BYTES = 200_000_000
_BYTES_PER_RESIDUE = 36
_BYTES_PER_SEQUENCE = 1200


@dataclass(frozen=True, eq=False)
class Plan:
    """A job that has been checked and not yet run. Family member i is `sequences[order[i]]`."""

    sequences: list[Sequence]
    segments: list[Segments] | None
    method: Method[Any]
    options: Options
    family: Family
    order: Array
    memory: int
    edits: Edits = field(default_factory=Edits)
    notices: list[str] = field(default_factory=list)

    @property
    def alphabet(self) -> Alphabet:
        """The alphabet of the sequences as given."""
        return self.family.alphabet

    def all_options(self) -> dict[str, Any]:
        """Every option's value, defaults included."""
        return self.options.model_dump(mode="json")


@dataclass(frozen=True, eq=False)
class Outcome:
    """An alignment in input order, and what is recorded with it."""

    alignment: Alignment
    edits: Edits = field(default_factory=Edits)
    details: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    complete: bool = True


def make_plan(
    sequences: list[Sequence],
    method: Method[Any],
    values: Mapping[str, Any],
    alphabet: str | None = None,
    segments: list[Segments] | None = None,
    threads: int = 1,
) -> Plan:
    """Check everything that can be checked before the work starts, and estimate its memory."""
    options = method.options.parse(values, f"the method {method.name}")
    if not sequences:
        raise InputError("There are no sequences to align. Add some first.")
    if not (method.uses_segments and segments and any(segments)):
        segments = None
    family, order = Family.of(sequences, detect_alphabet(sequences, alphabet), segments)
    memory = PROGRAM_BYTES + _BYTES_PER_RESIDUE * len(family.codes)
    memory += _BYTES_PER_SEQUENCE * len(sequences)
    if len(family) > 1:
        memory += method.memory(family, options, threads)
    return Plan(sequences, segments, method, options, family, order, memory)


def check_memory(plan: Plan, resources: Resources) -> None:
    """Promise 5: refuse a job that would not fit, and name a way that would."""
    if plan.memory <= resources.memory:
        return
    raise TooLargeError(
        f"The method {plan.method.name} would need about {format_bytes(plan.memory)} for "
        f"{counted(len(plan.sequences), 'sequence')} of up to "
        f"{int(plan.family.lengths.max(initial=0)):,} residues, and "
        f"{format_bytes(resources.memory)} is available. {_way_out(plan, resources)}"
    )


def _way_out(plan: Plan, resources: Resources) -> str:
    default = find_method(DEFAULT_METHOD)
    for values, advice in (({}, "-m auto"), ({"preset": "fast"}, "-m auto --set preset=fast")):
        for threads in (resources.threads, 1):
            lighter = make_plan(plan.sequences, default, values, plan.alphabet, None, threads)
            if lighter.memory <= resources.memory:
                advice += " --threads 1" if threads < resources.threads else ""
                return f"Use {advice}, which needs about {format_bytes(lighter.memory)}."
    return (
        f"The lightest choice, -m auto --set preset=fast, needs about "
        f"{format_bytes(lighter.memory)}: allow more memory, or align fewer sequences."
    )


def carry_out(plan: Plan, context: Context) -> Outcome:
    """Run the method, and put its rows back into input order, empty records included."""
    if len(plan.family) > 1:
        result = plan.method.align(plan.family, plan.options, context)
    else:
        result = Result(Layout.ungapped(plan.family.offsets))
    alignment = in_input_order(result, plan.sequences, plan.order, plan.alphabet)
    alignment = replace(alignment, segments=tuple(plan.segments) if plan.segments else None)
    return Outcome(alignment, plan.edits, result.details, plan.notices, result.complete)


def in_input_order(
    result: Result, sequences: list[Sequence], order: Array, alphabet: Alphabet
) -> Alignment:
    """The alignment in which the result's row i is row `order[i]`, and other rows are empty."""
    positions, _ = ragged_take(result.layout.offsets, np.argsort(order))
    lengths = np.zeros(len(sequences), np.int64)
    lengths[order] = result.layout.lengths
    columns = result.layout.columns[positions].astype(np.int32, copy=False)
    own = result.residue_confidence
    if own is not None and own.dtype != np.uint8:
        own = (own * FULL_CONFIDENCE).round().astype(np.uint8)
    return Alignment(
        tuple(sequences),
        Layout(columns, offsets_of(lengths), int(result.layout.width)),
        alphabet,
        confidence=None if result.confidence is None else result.confidence.astype(np.float32),
        residue_confidence=None if own is None else own[positions],
        tree=result.tree and _with_empty_rows(result.tree, order, len(sequences)),
    )


def _with_empty_rows(tree: Tree, order: Array, rows: int) -> Tree:
    empty = np.setdiff1d(np.arange(rows), order)
    if len(empty):
        tree = tree.with_twins(np.zeros(len(empty), np.int64))
    return tree.relabelled(np.concatenate([order, empty]))
