"""Scoring and simulating without a store."""

from collections.abc import Iterable
from typing import Any

from msadb.core.alignment import Alignment
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.resources import Resources
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.inputs.sequences import (
    AlignmentLike,
    SequencesLike,
    as_alignment,
    as_sequences,
)


def score(
    alignment: AlignmentLike,
    *,
    reference: AlignmentLike | None = None,
    bound: bool = False,
    rows: Iterable[str] = (),
    queries: SequencesLike | None = None,
    per_column: bool = False,
    monitor: Monitor | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Like `Workspace.score`, without a store. The pairs for a bound are computed each time."""
    from msadb.pairwise.executor import Threads
    from msadb.pairwise.source import PairSource
    from msadb.scoring.options import ScoreOptions
    from msadb.scoring.report import score_alignment

    monitor, resources = monitor or WarningMonitor(), Resources()
    source = PairSource(monitor, Threads(resources.threads)) if bound else None
    return score_alignment(
        as_alignment(alignment, monitor),
        ScoreOptions.parse(with_file_contents(options), "score"),
        reference=None if reference is None else as_alignment(reference, monitor, reference=True),
        pairs=source,
        rows=rows,
        queries=() if queries is None else as_sequences(queries, monitor),
        per_column=per_column,
        monitor=monitor,
        memory_limit=resources.memory,
    )


def simulate(*, monitor: Monitor | None = None, **options: Any) -> Alignment:
    """A simulated family as its true alignment, with its tree. See docs/simulation.md."""
    from msadb.simulate import family
    from msadb.simulate.options import SimulateOptions

    return family.simulate(SimulateOptions.parse(with_file_contents(options), "simulate"), monitor)
