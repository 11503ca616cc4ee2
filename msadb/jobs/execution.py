"""Executing a task, and saving its run in the store."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from msadb.core.alignment import Alignment
from msadb.core.errors import JobError
from msadb.core.monitor import Monitor
from msadb.core.naming import checked_label
from msadb.core.records import Run
from msadb.core.resources import Resources
from msadb.jobs.parents import as_parent, stacked_parent
from msadb.jobs.task import Task
from msadb.methods.base import Context
from msadb.methods.registry import find_derived_method, find_method
from msadb.pairwise.executor import Executor, Threads
from msadb.pairwise.source import PairSource
from msadb.pipeline.defaults import changed_options
from msadb.pipeline.outliers import outlier_notices
from msadb.pipeline.plan import Plan, PlanOutcome, check_memory, make_plan, run_plan
from msadb.store.alignments import as_stored, load_alignment
from msadb.store.database import Connection, Store
from msadb.store.members import load_members
from msadb.store.pairs import StoredPairs, evict, save_packs
from msadb.store.run_saving import NewRun, checked_blocks, reuse_run, save_run
from msadb.store.runs import find_by_request, run_provenance, run_record


@dataclass(frozen=True, eq=False)
class Prepared:
    """A checked task. Its plan spares a process that runs it at once from planning again.

    `notices` are those of the plan that was made when the task went into the queue.
    """

    task: Task
    plan: Plan | None = None
    notices: tuple[str, ...] = ()

    def labelled(self, label: str) -> "Prepared":
        """The same task, for a run that gets this label."""
        return replace(self, task=self.task.model_copy(update={"label": checked_label(label)}))


@dataclass(frozen=True, eq=False)
class Computed:
    """A new run that is checked and encoded, and the source of its pairs."""

    new: NewRun
    blocks: list[tuple[bytes, bytes]]
    source: PairSource

    def save(self, connection: Connection) -> Run:
        """Store the run, with the pairs that have waited for it."""
        record = run_record(connection, save_run(connection, self.new, self.blocks))
        if self.source.deferred:
            save_packs(connection, *self.source.deferred)
        if self.source.computed:
            evict(connection)
        return record

    def hand_over(self, record: Run, fresh: dict[int, Alignment] | None) -> None:
        """Leave the alignment in `fresh`, if it is sure to be the whole of the stored one."""
        # An incomplete result gives way to a complete one that another process has stored.
        if fresh is not None and self.new.complete and not self.new.kept:
            fresh[record.run] = as_stored(self.new.alignment)


def execute(
    store: Store,
    prepared: Prepared,
    resources: Resources,
    monitor: Monitor,
    executor: Executor | None = None,
    runner: Callable[[Plan, Context], PlanOutcome] | None = None,
    on_stored: Callable[[Connection, Run], None] | None = None,
    fresh: dict[int, Alignment] | None = None,
) -> Run:
    """The stored run for an identical request, or else a new one.

    `executor` computes the pairs, and `runner` may execute the whole plan elsewhere.
    `on_stored` joins the transaction that stores a new run. `fresh` gets its alignment, by number.
    """
    # A queued job's transaction may fail and be tried again, so its pairs do not wait for it.
    found = compute(store, prepared, resources, monitor, executor, runner, on_stored is None)
    if isinstance(found, Run):
        return found
    with store.writing() as connection:
        record = found.save(connection)
        if on_stored:
            on_stored(connection, record)
    found.hand_over(record, fresh)
    return record


def compute(
    store: Store,
    prepared: Prepared,
    resources: Resources,
    monitor: Monitor,
    executor: Executor | None = None,
    runner: Callable[[Plan, Context], PlanOutcome] | None = None,
    defers_pairs: bool = True,
) -> Run | Computed:
    """All of `execute` but the transaction that stores a new run."""
    started = time.perf_counter()
    task, request = prepared.task, prepared.task.request()
    with store.reading() as connection:
        earlier = find_by_request(connection, request)
        stored = None if earlier is None else run_record(connection, earlier)
    if stored is not None:
        if stored.out_of_date or task.label:
            with store.writing() as connection:
                reuse_run(connection, stored.run, bytes.fromhex(task.project_state), task.label)
                stored = run_record(connection, stored.run)
        return as_reused(stored, time.perf_counter() - started)

    plan = prepared.plan or plan_task(store, task, resources)
    check_memory(plan, resources)
    executor = executor or Threads(resources.threads)
    source = PairSource(monitor, executor, StoredPairs(store), defers=defers_pairs)
    with _keeping_pairs(source):
        outcome = (runner or run_plan)(plan, Context(source, resources.threads, resources.memory))
    new = NewRun(
        task.project_id,
        bytes.fromhex(task.project_state),
        task.members,
        outcome.alignment,
        task.method,
        edits=outcome.edits,
        options=task.options,
        details=outcome.details,
        request=request,
        parents=task.parents,
        conditions=task.conditions,
        label=task.label,
        author=task.author,
        segments=task.segments,
        changed_options=changed_options(task.method, task.options),
        pairs_computed=source.computed,
        pairs_reused=source.reused,
        complete=outcome.complete,
    )
    given, first_judged = plan.sequences, 0
    with _keeping_pairs(source):
        if plan.parent and plan.parent.whole:
            from msadb.jobs.large_parents import with_kept_blocks

            (new, given), first_judged = with_kept_blocks(new, plan, outcome), len(plan.parent.rows)
        blocks = checked_blocks(new, given, monitor, resources.threads)
        outliers = outlier_notices(outcome.alignment, monitor, resources.threads, first_judged)
    notices = list(dict.fromkeys([*prepared.notices, *outcome.notices, *outliers]))
    new = replace(new, notices=notices, seconds=time.perf_counter() - started)
    return Computed(new, blocks, source)


@contextmanager
def _keeping_pairs(source: PairSource) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        source.save_deferred()
        if isinstance(error, MemoryError):
            raise JobError(
                "The memory ran out. The finished pairs are kept: close other programs or use "
                "fewer --threads, and run it again."
            ) from None
        raise


def plan_task(store: Store, task: Task, resources: Resources) -> Plan:
    """The plan for a task that has come through the queue."""
    with store.reading() as connection:
        if task.method == "extend" and task.parent and not (task.stacked or task.segments):
            from msadb.jobs.large_parents import plan_on_relatives

            run, threads = run_provenance(connection, task.parent), resources.threads
            if plan := plan_on_relatives(
                connection, run, task.members, task.options, threads, Monitor()
            ):
                return plan
        sequences = load_members(connection, task.members)
        parent = None
        if task.stacked:
            parent = stacked_parent(connection, task.parents)
        elif task.parent is not None:
            stored, keep_length = (
                load_alignment(connection, task.parent),
                task.options.get("keep_length", True),
            )
            parent = as_parent(connection, task.parent, stored, task.members, keep_length)
    method = find_derived_method(task.method) if parent else find_method(task.method)
    return make_plan(
        sequences, method, task.options, task.alphabet, task.segments, resources.threads, parent
    )


def as_reused(record: Run, seconds: float) -> Run:
    """A stored run's record, with this request's time and pair counts instead of the first's."""
    pairs = record.pairs_computed + record.pairs_reused
    cost = {"pairs_computed": 0, "pairs_reused": pairs, "seconds": round(seconds, 4)}
    return record.model_copy(update=cost | {"from_store": True})
