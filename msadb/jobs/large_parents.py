"""Extending a large run without loading or storing most of its rows.

One pass over the old residues finds the rows that matter. The extension is planned and run on
those alone, and its run shares the parent's blocks.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.coding import genetic_code_of
from msadb.core.edits import Edits
from msadb.core.family import KEY_DTYPE, Family, side_key
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.records import Run
from msadb.core.sequence import Sequence
from msadb.jobs.parents import stated_alphabet
from msadb.methods.consistency.relatives import DRAWN_ROWS, Relatives, ranks_of
from msadb.methods.registry import find_derived_method
from msadb.pipeline.outcome import PlanOutcome
from msadb.pipeline.parent import Parent, WholeRun
from msadb.pipeline.plan import Plan, make_plan
from msadb.store.alignments import load_alignment, load_heads
from msadb.store.database import Connection
from msadb.store.members import load_member_names, load_members, scan_residues
from msadb.store.row_blocks import ROWS_PER_BLOCK
from msadb.store.run_saving import KeptBlocks, NewRun


def plan_on_relatives(
    connection: Connection,
    run: Run,
    members: list[int],
    options: Mapping[str, Any],
    threads: int,
    monitor: Monitor,
) -> Plan | None:
    """The plan for extending a run to these members, which have no annotations.

    None if all its rows are needed: it is small, translated or annotated, or the members do not
    start with its rows.
    """
    if run.sequences <= DRAWN_ROWS or options.get("codons") or "coding" in run.details:
        return None
    old, edits = load_heads(connection, run.run)
    if not np.array_equal(old, members[: len(old)]):
        return None
    last = list(range(len(old) // ROWS_PER_BLOCK * ROWS_PER_BLOCK, len(old)))
    tail, given = (
        load_alignment(connection, run.run, last),
        load_members(connection, old[last].tolist()),
    )
    whole = WholeRun(len(old), run.details, tail.alignment, given, tail.edits)
    new, alphabet = load_members(connection, members[len(old) :]), Alphabet(run.alphabet)

    def plan_for(seekers: list[Sequence]) -> Plan | None:
        rows = _relevant_rows(connection, old, edits, Family.of(seekers, alphabet)[0], monitor)
        stored = load_alignment(connection, run.run, rows)
        part = stored.alignment
        has_one_track = (part.confidence is None) != (part.residue_confidence is None)
        if not rows or has_one_track or part.segments or genetic_code_of(run, part):
            return None
        added = run.details.get("added_since_full_run", 0)
        parent = Parent(part, np.arange(len(rows)), stored.edits, added, whole=whole)
        given = load_members(connection, stored.members) if stored.edits.rows else part.sequences
        method, stated = find_derived_method("extend"), stated_alphabet(part)
        plan = make_plan([*given, *new], method, options, stated, None, threads, parent)
        return None if plan.prepared.translation or plan.alphabet is not alphabet else plan

    plan = plan_for(new)
    # Rows that were turned or rotated have other words, and so other relatives.
    if plan and (shown := plan.prepared.shown[len(plan.sequences) - len(new) :]) != new:
        return plan_for(shown)
    return plan


def with_kept_blocks(
    new: NewRun, plan: Plan, outcome: PlanOutcome
) -> tuple[NewRun, list[Sequence]]:
    """The run of such a plan as it is stored, and the sequences of the rows to encode."""
    assert plan.parent and plan.parent.whole and outcome.moves is not None
    whole, first, width = plan.parent.whole, len(plan.parent.rows), outcome.alignment.width
    added, last = outcome.alignment.take(range(first, len(outcome.alignment))), whole.last_rows
    by_residue = added.residue_confidence
    if by_residue is not None and last.residue_confidence is not None:
        by_residue = np.concatenate([last.residue_confidence, by_residue])
    alignment: Alignment = replace(
        added,
        sequences=last.sequences + added.sequences,
        layout=Layout.joined([last.layout.moved(outcome.moves, width), added.layout], width),
        residue_confidence=by_residue,
    )
    own = outcome.edits.renumbered({first + row: row for row in range(len(added))})
    details = dict(outcome.details)
    for key, rows in ("reversed", own.reversed), ("rotated", own.rotated):
        of_added = details.pop(key, [])[::-1][: len(rows)][::-1]
        if listed := whole.details.get(key, []) + of_added:
            details[key] = listed
    stored = replace(
        new,
        alignment=alignment,
        edits=Edits.joined([(0, whole.last_edits), (len(last), own)]),
        details=details,
        kept=KeptBlocks(new.parents[0], whole.size // ROWS_PER_BLOCK, outcome.moves),
    )
    return stored, whole.last_given + plan.sequences[first:]


def _relevant_rows(
    connection: Connection, old: Array, edits: Edits, new: Family, monitor: Monitor
) -> list[int]:
    """The rows that the method would choose among all, in rising order."""
    alphabet, relatives = new.alphabet, Relatives(new, np.arange(len(new)))
    ranks, lengths = np.empty(len(old), np.uint64), np.empty(len(old), np.int64)
    is_edited = np.zeros(len(old), bool)
    is_edited[list(edits.rows)] = True
    monitor.begin("Finding the new sequences' relatives", len(old))
    for rows, keys, texts in scan_residues(connection, old):
        for at in np.flatnonzero(is_edited[rows]).tolist():
            texts[at] = edits.apply(int(rows[at]), Sequence("", texts[at])).residues
            keys[at] = side_key(alphabet.normalise(texts[at]))
        if alphabet is Alphabet.NUCLEOTIDE:
            for at in (at for at, text in enumerate(texts) if "U" in text):
                keys[at] = side_key(alphabet.normalise(texts[at]))
        ranks[rows] = ranks_of(np.frombuffer(b"".join(keys), KEY_DTYPE))
        lengths[rows] = np.fromiter(map(len, texts), np.int64, len(texts))
        offsets = offsets_of(lengths[rows])
        codes = alphabet.joined_codes(texts, offsets)
        relatives.look_at(codes, offsets, np.arange(len(rows)), ranks[rows])
        monitor.advance(len(rows))
    filled = np.flatnonzero(lengths)
    if not len(filled):
        return []
    chosen = relatives.chosen(ranks[filled], lengths[filled])
    rows = filled[chosen.take(chosen.searchsorted(ranks[filled]), mode="clip") == ranks[filled]]
    # Of several copies, a family has the first by name in front.
    names, copies = load_member_names(connection, old[rows].tolist()), defaultdict(list)
    for row, member, rank in zip(
        rows.tolist(), old[rows].tolist(), ranks[rows].tolist(), strict=True
    ):
        copies[rank].append((names[member], row))
    return sorted(min(group)[1] for group in copies.values())
