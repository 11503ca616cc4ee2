"""Scoring and simulating without a store."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from msadb.core import public
from msadb.core.alignment import Alignment
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.options import Options
from msadb.core.records import MethodInfo
from msadb.core.resources import Resources
from msadb.formats.read import read_alignment
from msadb.workspace.inputs import SequencesLike, as_fasta, as_sequences, with_file_contents

AlignmentLike = public.Alignment | str | os.PathLike[str] | Mapping[str, str] | Iterable[Any]


def as_alignment(
    given: AlignmentLike,
    monitor: Monitor,
    *,
    format: str | None = None,
    alphabet: str | None = None,
    reference: bool = False,
) -> Alignment:
    """An alignment, the one in a file, or gapped rows in any form that `as_sequences` takes."""
    if isinstance(given, Alignment):
        return given
    source = Path(given) if isinstance(given, str | os.PathLike) else as_fasta(given)
    read = read_alignment(source, format, alphabet, reference=reference)
    for notice in read.notices:
        monitor.notice(notice)
    return read.alignment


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
    """What `Workspace.score` gives, keeping nothing. The pairs for a bound are computed afresh."""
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


def describe_options(command: str) -> MethodInfo:
    """The options of `score`, `compare` or `simulate`, in the form that a method's have."""
    schemas = _model(command).model_json_schema()["properties"]
    return MethodInfo(name=command, summary="the options for --set.", options=schemas)


def check_options(command: str, values: Mapping[str, Any]) -> None:
    """Raise now what the command would raise about its options."""
    _model(command).parse(values, command)


def _model(command: str) -> type[Options]:
    if command == "simulate":
        from msadb.simulate.options import SimulateOptions

        return SimulateOptions
    from msadb.scoring.options import ScoreOptions

    return ScoreOptions
