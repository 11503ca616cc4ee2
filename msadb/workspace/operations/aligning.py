"""Preparing alignments. Everything is checked before anything is stored.

Nothing is aligned here: the backend hands the `Prepared` task to `jobs.execution.execute`, or to
the queue through `jobs.submission.submit`.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from msadb.core.annotation import AnnotationEntry
from msadb.core.errors import InputError, NotFoundError
from msadb.core.monitor import Monitor
from msadb.core.naming import checked_label
from msadb.core.records import Estimate
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.jobs.execution import Prepared
from msadb.jobs.task import Task
from msadb.methods.base import PairRequest
from msadb.methods.registry import DEFAULT_METHOD, find_method
from msadb.pairwise.descriptors import EmbeddingScheme, letters_alone, unembedded
from msadb.pairwise.source import PairSource
from msadb.pipeline.plan import Plan, check_memory, make_plan
from msadb.store import members, projects
from msadb.store.annotations import load_segments, put_set, remove_sets, segments_of
from msadb.store.database import Connection, Store
from msadb.store.pairs import StoredPairs
from msadb.workspace.backend import LocalResources
from msadb.workspace.inputs.annotations import MatchedAnnotations
from msadb.workspace.operations.metadata import keep_brought_metadata, members_where
from msadb.workspace.operations.projects import changed_name_notices


def align_sequences(
    local: LocalResources,
    sequences: list[Sequence],
    method: str = DEFAULT_METHOD,
    options: dict[str, Any] | None = None,
    alphabet: str | None = None,
    project: str | None = None,
    label: str = "sequences",
    annotations: dict[str, list[AnnotationEntry]] | None = None,
    metadata: dict[str, list[str]] | None = None,
    run_label: str = "",
) -> Prepared:
    """Align exactly these sequences. They join `project`, or an automatic one named `label`.

    An automatic project gets exactly the given annotations, so those of an earlier call are never
    used. In a named project they update the sets of the same names, and its other sets apply too.
    `metadata` has a text for each sequence by field, and `run_label` is the new run's label.
    """
    store = plan_sequences(
        sequences,
        local,
        method,
        options,
        alphabet,
        project,
        label,
        annotations,
        metadata,
        run_label,
    )
    with local.store.writing() as connection:
        return store(connection)


def plan_sequences(
    sequences: list[Sequence],
    local: LocalResources,
    method: str,
    options: dict[str, Any] | None,
    alphabet: str | None,
    project: str | None,
    label: str,
    annotations: dict[str, list[AnnotationEntry]] | None,
    metadata: dict[str, list[str]] | None,
    run_label: str,
) -> Callable[[Connection], Prepared]:
    """The checks of `align_sequences`. Returns the rest of it, which needs a write transaction."""
    run_label = checked_label(run_label)
    chosen, annotated = find_method(method), MatchedAnnotations.of(annotations, sequences)

    def checked_plan(segments: list[Segments]) -> Plan:
        threads = local.resources.threads
        plan = make_plan(sequences, chosen, options or {}, alphabet, segments, threads)
        check_memory(plan, local.resources)
        return plan

    segments = annotated.joined_with(
        earlier_segments(local.store, project, sequences, list(annotated.sets))
    )
    first_plan = checked_plan(segments)

    def store(connection: Connection) -> Prepared:
        row, state, ids, notices = store_sequences(
            connection, sequences, annotated, project, label, metadata, local.monitor
        )
        plan = first_plan
        if project is not None and (stored := segments_of(connection, row.id, ids)) != segments:
            plan = checked_plan(stored)  # Someone has annotated the project meanwhile.
        plan.notices.extend(annotated.notices + notices)
        return prepare(plan, row.id, state, ids).labelled(run_label)

    return store


def store_sequences(
    connection: Connection,
    sequences: list[Sequence],
    annotated: MatchedAnnotations,
    project: str | None,
    label: str,
    metadata: dict[str, list[str]] | None,
    monitor: Monitor | None = None,
) -> tuple[Any, bytes, list[int], list[str]]:
    """Store what `align_sequences` is given: the project, its new state, the members, notices."""
    if project is None:
        row = projects.open_automatic_project(connection, label)
    else:
        row = projects.open_project(connection, project)
    mode: members.Mode = "mirror" if project is None else "add"
    if project is None:
        remove_sets(connection, row.id)
    changes = members.put_members(connection, row.id, sequences, mode, monitor)
    ids = changes.members
    keep_brought_metadata(connection, row.id, ids, sequences, metadata)
    for name, by_index in annotated.sets.items():
        by_member = {ids[index]: found for index, found in by_index.items()}
        put_set(connection, row.id, name, by_member, only=ids)
    state = projects.record_change(connection, row.id) if annotated.sets else changes.state
    return row, state, ids, changed_name_notices(changes, row.name)


def align_project(
    local: LocalResources,
    project: str,
    method: str = DEFAULT_METHOD,
    options: dict[str, Any] | None = None,
    alphabet: str | None = None,
    where: list[str] | None = None,
    label: str = "",
) -> Prepared:
    """Align what a project holds now; with `where`, the sequences that meet the conditions."""
    prepared, plan = _plan_project(local, project, method, options or {}, alphabet, where)
    check_memory(plan, local.resources)
    return prepared.labelled(label)


def estimate_project(
    local: LocalResources,
    project: str,
    method: str = DEFAULT_METHOD,
    options: dict[str, Any] | None = None,
    alphabet: str | None = None,
    where: list[str] | None = None,
) -> Estimate:
    """What aligning a project would cost. Nothing is computed or stored."""
    _, plan = _plan_project(local, project, method, options or {}, alphabet, where)
    pairs = plan.method.pairs
    return estimate_of(plan, local, lambda: pairs(plan.family, plan.options) if pairs else [])


def estimate_of(
    plan: Plan, local: LocalResources, requests: Callable[[], list[PairRequest]]
) -> Estimate:
    """A plan's cost. Its pairs are listed only if it fits in memory."""
    source, counts, embeddings, seconds = PairSource(cache=StoredPairs(local.store)), [], 0, 0.0
    family = plan.region.family if plan.region else plan.family
    fits = len(family) > 1 and plan.memory <= local.resources.memory
    for request in requests() if fits else ():
        if isinstance(scheme := request.scheme, EmbeddingScheme):
            lengths = unembedded(scheme, letters_alone(family, request.first)[0], source)
            embeddings, seconds = len(lengths), scheme.seconds(lengths, local.resources.threads)
        else:
            counts.append(source.count_stored(scheme, family, request.first, request.second))
    return Estimate(
        sequences=plan.size,
        alphabet=plan.alphabet.value,
        pairs=sum(needed for needed, _ in counts),
        pairs_stored=sum(stored for _, stored in counts),
        memory_bytes=plan.memory,
        memory_available=local.resources.memory,
        embeddings=embeddings,
        embedding_seconds=round(seconds, 1),
    )


def prepare(
    plan: Plan,
    project_id: int,
    state: bytes,
    member_ids: list[int],
    parent: int | None = None,
    where: list[str] | None = None,
) -> Prepared:
    """The task for a plan whose sequences are these members."""
    task = Task(
        project_id=project_id,
        project_state=state.hex(),
        members=member_ids,
        method=plan.method.name,
        method_version=plan.version,
        options=plan.all_options(),
        alphabet=plan.alphabet.value,
        segments=plan.segments,
        parent=parent,
        conditions=where or [],
    )
    return Prepared(task, plan)


def _plan_project(
    local: LocalResources,
    project: str,
    method: str,
    options: dict[str, Any],
    alphabet: str | None,
    where: list[str] | None,
) -> tuple[Prepared, Plan]:
    chosen = find_method(method)
    notices: list[str] = []
    with local.store.reading() as connection:
        row = projects.find_project(connection, project)
        current = members_where(connection, row.id, where, notices)
        segments = segments_of(connection, row.id, list(current))
    if not current:
        raise InputError(f"The project {project!r} is empty. Give it sequences with `msadb add`.")
    threads = local.resources.threads
    plan = make_plan(list(current.values()), chosen, options, alphabet, segments, threads)
    plan.notices.extend(notices)
    return prepare(plan, row.id, row.state, list(current), where=where), plan


def earlier_segments(
    store: Store, project: str | None, sequences: list[Sequence], replaced_sets: list[str]
) -> list[Segments]:
    """The segments that a named project already has for these sequences."""
    if project is not None:
        with suppress(NotFoundError), store.reading() as connection:
            project_id = projects.find_project(connection, project).id
            if found := load_segments(connection, project_id, without=replaced_sets):
                matched = members.matching_members(connection, project_id, sequences)
                return [found.get(member, ()) if member else () for member in matched]
    return [()] * len(sequences)
