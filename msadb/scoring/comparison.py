"""Several alignments side by side, under one scoring scheme.

- Without run numbers, `compare` takes the newest twelve. SP and TC are against the project's newest
  reference, or `--reference`.
- Runs over the same sequences share a `member_set`, and only their scores can be compared. The
  table has a column `set` when there is more than one. Each set is scored by the tree and weights
  of its first run; the reference comes first.
- `pair_agreement` is twice the residue pairs that two runs have in common, over the sum of each
  one's pairs. `column_agreement` is the same for whole columns. Both use the rows that the runs
  share.
- A region is a range of columns in each of two runs that holds the same residues, differently
  aligned. Columns count from 1, both ends included. Regions are listed for two runs, or with
  `--regions`; `--regions --tsv` prints them alone. JSON then also lists each run's differing
  columns.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.pairwise.source import PairSource
from msadb.scoring.agreement import Agreement, agreement
from msadb.scoring.columns import Columns
from msadb.scoring.context import ScoringContext
from msadb.scoring.options import ScoreOptions
from msadb.scoring.report import (
    Report,
    bound_scores,
    bounds_of,
    column_report,
    notices_for,
    reference_scores,
    rows_with_residues,
)
from msadb.scoring.rows import UNMATCHED, match_rows


@dataclass(frozen=True, eq=False)
class _MemberSet:
    """The first alignment seen of some sequences, and what all alignments of them share."""

    number: int
    alignment: Alignment
    context: ScoringContext
    bounds: tuple[float, float] | None


def compare_alignments(
    alignments: Mapping[int, Alignment],
    options: ScoreOptions | None = None,
    *,
    reference: Alignment | None = None,
    pairs: PairSource | None = None,
    regions: bool = False,
    monitor: Monitor | None = None,
    memory_limit: int = 4 << 30,
) -> Report:
    """`runs`, a report for each numbered alignment, and `agreement`, one for each two.

    Alignments of the same sequences have the same `member_set`. They are scored by the tree and
    the weights of the first among them, and only their scores can be compared.
    """
    options, monitor = options or ScoreOptions(), monitor or Monitor()
    names = {name for each in alignments.values() for name in each.names}
    member_sets: list[_MemberSet] = []
    runs, notices = [], []
    for run, whole in alignments.items():
        alignment = whole.take(rows_with_residues(whole))
        for members in member_sets:
            if (order := _same_rows(members.alignment, alignment)) is not None:
                columns = Columns.of(alignment.take(order), monitor)
                break
        else:
            columns = Columns.of(alignment, monitor)
            context = ScoringContext.of(columns, options, names - set(alignment.names))
            bounds = None
            if pairs is not None:
                bounds = bounds_of(alignment, options, context, pairs, memory_limit)
            members = _MemberSet(len(member_sets) + 1, alignment, context, bounds)
            member_sets.append(members)
        report: Report = {"run": run, "member_set": members.number}
        report |= column_report(columns, options, members.context)
        del report["consensus"]
        if members.bounds:
            report |= bound_scores(report, members.bounds)
        if reference is not None:
            try:
                report |= reference_scores(alignment, reference)
            except InputError as error:
                # One run from before an edit must not hide the accuracy of the others.
                report |= {"sp": None, "tc": None}
                notices.append(f"No SP and TC for run {run}. {error}")
        runs.append(report)
        notices += notices_for(report)

    agreements = []
    monitor.begin("Comparing runs", len(runs) * (len(runs) - 1) // 2)
    for first, second in combinations(alignments, 2):
        if found := agreement(alignments[first], alignments[second]):
            agreements.append({"first": first, "second": second, **_described(found, regions)})
        monitor.advance()
    return {"runs": runs, "agreement": agreements, "notices": list(dict.fromkeys(notices))}


def _same_rows(first: Alignment, second: Alignment) -> Array | None:
    if len(first) != len(second) or first.alphabet is not second.alphabet:
        return None
    order = match_rows(first, second)
    return None if UNMATCHED in order else order


def _described(found: Agreement, regions: bool) -> Report:
    """With columns counted from 1 and both ends included, as viewers show them."""
    report: Report = {
        "shared_sequences": found.rows,
        "pair_agreement": found.pairs,
        "column_agreement": found.columns,
        "differing_regions": len(found.regions),
    }
    if regions:
        report["regions"] = [
            {
                "first_start": region.first_start + 1,
                "first_end": region.first_end,
                "second_start": region.second_start + 1,
                "second_end": region.second_end,
                "pair_agreement": region.agreement,
            }
            for region in found.regions
        ]
        report["first_differing_columns"] = (np.flatnonzero(found.first_differs) + 1).tolist()
        report["second_differing_columns"] = (np.flatnonzero(found.second_differs) + 1).tolist()
    return report
