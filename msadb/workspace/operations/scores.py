"""Scoring one alignment, and comparing a project's runs."""

from typing import Any

from msadb.core.alignment import Alignment
from msadb.core.errors import InputError
from msadb.core.records import Run
from msadb.core.sequence import Sequence
from msadb.pairwise.executor import Threads
from msadb.pairwise.source import PairSource
from msadb.scoring.comparison import compare_alignments
from msadb.scoring.options import ScoreOptions
from msadb.scoring.report import Report, score_alignment
from msadb.store.pairs import StoredPairs, evict
from msadb.workspace.backend import LocalResources
from msadb.workspace.operations.runs import get_alignment, get_run, list_runs

# Agreement is between every two runs, so its cost is quadratic in them.
_NEWEST_RUNS = 12
_FROM_THE_RECORD = (
    *("method", "options", "seconds", "pairs_computed", "pairs_reused"),
    *("reference", "complete", "out_of_date"),
)


def score(
    local: LocalResources,
    subject: int | Alignment,
    options: dict[str, Any] | None = None,
    reference: int | Alignment | None = None,
    bound: bool = False,
    rows: list[str] | None = None,
    queries: list[Sequence] | None = None,
    per_column: bool = False,
) -> Report:
    """Every score of a run or of an alignment. The pairs for a bound go through the cache."""
    source = _pair_source(local) if bound else None
    report = score_alignment(
        _alignment(local, subject),
        ScoreOptions.parse(options or {}, "score"),
        reference=None if reference is None else _alignment(local, reference),
        pairs=source,
        rows=rows or (),
        queries=queries or (),
        per_column=per_column,
        monitor=local.monitor,
        memory_limit=local.resources.memory,
    )
    _keep_cache_in_bounds(local, source)
    return {"run": subject, **report} if isinstance(subject, int) else report


def compare(
    local: LocalResources,
    project: str,
    runs: list[int] | None = None,
    options: dict[str, Any] | None = None,
    reference: int | Alignment | None = None,
    bound: bool = False,
    regions: bool = False,
) -> Report:
    """The given or the newest runs side by side, by default against the newest reference."""
    chosen, all_runs = ScoreOptions.parse(options or {}, "compare"), list_runs(local, project)
    if reference is None:
        reference = next((record.run for record in all_runs if record.reference), None)
    records, notices = _chosen_runs(local, project, all_runs, runs or [])
    # Runs of the same members are scored on the first one's tree, so the reference goes first.
    records.sort(key=lambda record: record.run != reference)
    source = _pair_source(local) if bound else None
    report = compare_alignments(
        {record.run: get_alignment(local, record.run) for record in records},
        chosen,
        reference=None if reference is None else _alignment(local, reference),
        pairs=source,
        regions=regions,
        monitor=local.monitor,
        memory_limit=local.resources.memory,
    )
    _keep_cache_in_bounds(local, source)
    for scores, record in zip(report["runs"], records, strict=True):
        scores |= record.model_dump(mode="json", include=set(_FROM_THE_RECORD))
        scores["label"] = record.label or None
    if len({scores["member_set"] for scores in report["runs"]}) > 1:
        notices.append("These runs hold different sequences. Compare scores only within a set.")
    return {
        "project": project,
        "reference_run": reference if isinstance(reference, int) else None,
        **report,
        "notices": notices + report["notices"],
    }


def _chosen_runs(
    local: LocalResources, project: str, all_runs: list[Run], wanted: list[int]
) -> tuple[list[Run], list[str]]:
    if wanted:
        records = [get_run(local, run) for run in dict.fromkeys(wanted)]
        for record in records:
            if record.project != project:
                raise InputError(
                    f"Run {record.run} belongs to the project {record.project!r}. "
                    f"`msadb runs` lists those of {project!r}."
                )
        return records, []
    usable = [record for record in all_runs if record.sequences > 1]
    if not usable:
        raise InputError(
            f"The project {project!r} has no alignment to compare. "
            "Make some with `msadb run` or `msadb import`."
        )
    notice = (
        f"These are the newest {_NEWEST_RUNS} of {len(usable):,} runs. Name runs to see others."
    )
    return usable[:_NEWEST_RUNS][::-1], [notice] if len(usable) > _NEWEST_RUNS else []


def _alignment(local: LocalResources, given: int | Alignment) -> Alignment:
    return get_alignment(local, given) if isinstance(given, int) else given


def _pair_source(local: LocalResources) -> PairSource:
    return PairSource(local.monitor, Threads(local.resources.threads), StoredPairs(local.store))


def _keep_cache_in_bounds(local: LocalResources, source: PairSource | None) -> None:
    if source is not None and source.computed and not local.store.read_only:
        with local.store.writing() as connection:
            evict(connection)
