"""Preparing runs that start from an earlier run: `extend` and `refine`."""

from functools import partial
from typing import Any, Literal, cast

from msadb.core.alphabet import Alphabet
from msadb.core.coding import genetic_code_of
from msadb.core.errors import InputError
from msadb.core.records import Estimate, Run
from msadb.jobs.execution import Prepared
from msadb.jobs.large_parents import plan_on_relatives
from msadb.jobs.parents import as_parent, stated_alphabet
from msadb.methods.registry import find_derived_method
from msadb.pipeline.plan import check_memory, make_plan
from msadb.pipeline.preparation import InputOptions
from msadb.pipeline.region import RegionOptions
from msadb.store import members, projects, runs
from msadb.store.alignments import StoredAlignment, load_alignment
from msadb.store.annotations import segments_of
from msadb.store.database import Connection
from msadb.store.member_table import MemberTable
from msadb.workspace.backend import LocalResources
from msadb.workspace.operations.aligning import estimate_of, prepare
from msadb.workspace.operations.metadata import chosen_members
from msadb.workspace.operations.runs import get_run


def extend_run(
    local: LocalResources,
    project: str,
    run: int | None = None,
    options: dict[str, Any] | None = None,
    label: str = "",
) -> Prepared:
    """Add a project's new sequences to one of its runs, by default the newest.

    A run of a subset gets those that meet its conditions, and is the default only if all are such.
    """
    method = find_derived_method("extend")
    with local.store.reading() as connection:
        row = projects.find_project(connection, project)
        if not (run := run or runs.run_to_extend(connection, row.id)):
            raise InputError(f"{project!r} has no run to extend. Make one with `msadb run`.")
        record = runs.run_provenance(connection, run)
        if record.project != project:
            raise InputError(
                f"Run {record.run} belongs to {record.project!r}, not to {project!r}. "
                f"`msadb runs {project}` lists the runs that can be extended."
            )
        ids = (
            chosen_members(connection, row.id, record.where)
            if record.where
            else MemberTable(connection, row.id).ids.tolist()
        )
        segments, threads = segments_of(connection, row.id, ids), local.resources.threads
        values, plan = inherited_options(record, None) | (options or {}), None
        if not any(segments):
            plan = plan_on_relatives(connection, record, ids, values, threads, local.monitor)
        if plan is None:
            stored = load_alignment(connection, record.run, None, local.monitor)
            values = inherited_options(record, stored) | (options or {})
            option = {key: value for key, value in values.items() if key == "keep_length"}
            keep_length = method.options.parse(option, "extend").keep_length
            sequences = members.load_members(connection, ids)
            parent = as_parent(connection, record.run, stored, ids, keep_length)
    if plan is None:
        if not len(parent.rows):
            raise InputError(f"None of run {record.run}'s sequences is left. Use `msadb run`.")
        alphabet = stated_alphabet(stored.alignment)
        plan = make_plan(sequences, method, values, alphabet, segments, threads, parent)
    check_memory(plan, local.resources)
    return prepare(plan, row.id, row.state, ids, record.run, record.where).labelled(label)


def refine_run(
    local: LocalResources, run: int, options: dict[str, Any] | None = None, label: str = ""
) -> Prepared:
    """Refine a run's alignment, over the same members.

    With the options `columns`, `rows` or `method`, only that region is realigned, by that method.
    In a named project it uses the current annotations; in an automatic one, those of the run.
    """
    with local.store.reading() as connection:
        record, stored = runs.run_record(connection, run), load_alignment(connection, run)
        project_id, state = runs.run_project_state(connection, run)
        sequences = members.load_members(connection, stored.members)
        parent = as_parent(connection, run, stored, stored.members, keep_length=True)
        anchors = _inherited_anchors(connection, record)
        row = projects.find_project(connection, record.project)
        if row.automatic:
            segments = stored.member_segments()
        else:
            segments = segments_of(connection, project_id, stored.members)
            current = members.list_members(connection, project_id)
            if {member.member for member in current} == set(stored.members):
                state = row.state
    method = find_derived_method("refine")
    inherited = inherited_options(record, stored) | anchors
    region, given = RegionOptions.split(options or {})
    if region:  # Landmarks and anchors are for whole sequences.
        kept = set(InputOptions.model_fields)
        has_proteins = record.alphabet == Alphabet.PROTEIN or (inherited | given).get("codons")
        if has_proteins and "embeddings" in region.aligner().options.model_fields:
            kept.add("embeddings")
        inherited = {key: inherited[key] for key in inherited if key in kept}
    values = inherited | (options or {})
    plan = make_plan(
        sequences, method, values, record.alphabet, segments, local.resources.threads, parent
    )
    check_memory(plan, local.resources)
    return prepare(plan, project_id, state, stored.members, run, record.where).labelled(label)


def estimate_derived_run(
    local: LocalResources,
    run: int,
    method: Literal["extend", "refine"],
    options: dict[str, Any] | None = None,
) -> Estimate:
    """What extending or refining a run would cost. What would be refused is refused here too."""
    from msadb.methods.consistency import extend
    from msadb.methods.consistency.setup import Setup

    if method == "extend":
        plan = extend_run(local, get_run(local, run).project, run, options).plan
    else:
        plan = refine_run(local, run, options).plan
    assert plan is not None and plan.start is not None
    family, start, chosen = plan.family, plan.start, cast(Any, plan.options)
    if plan.region and plan.region_options:
        return estimate_of(
            plan, local, partial(plan.region.requests, plan.region_options.aligner(), chosen)
        )
    if method == "extend":
        return estimate_of(plan, local, lambda: extend.requests(family, chosen, start))
    return estimate_of(plan, local, lambda: Setup.of(family, chosen).requests())


def _inherited_anchors(connection: Connection, record: Run) -> dict[str, Any]:
    """The anchors of the run, or of the one whose rows it extended."""
    while "anchors" not in record.options and record.parent is not None:
        record = runs.run_record(connection, record.parent)
    return {"anchors": text} if (text := record.options.get("anchors")) else {}


def inherited_options(record: Run, stored: StoredAlignment | None) -> dict[str, Any]:
    """The parent's choices that still apply, so that its stored pairs serve again."""
    values = {
        key: record.options[key] for key in InputOptions.model_fields if key in record.options
    }
    if code := genetic_code_of(record, stored.alignment if stored else None):
        values |= {"codons": True, "genetic_code": code}
    chosen = record.details
    # What suited the proteins may not suit the bases, should the new run align those.
    if "pair_kind" in chosen and (code or "coding" not in chosen):
        values["pairs"] = chosen["pair_kind"]
    if model := chosen.get("region", chosen).get("embeddings"):
        values["embeddings"] = model
    if record.options.get("pairing") is not None:
        values["pairing"] = record.options["pairing"]
    if isinstance(chosen.get("landmarks"), int) and chosen["landmarks"]:  # Strains may need none.
        values["landmarks"] = chosen["landmarks"]
    return values
