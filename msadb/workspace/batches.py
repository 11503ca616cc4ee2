"""Aligning several small families with two transactions for all of them.

The runs, pairs and notices are those that aligning them one by one would give.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from msadb.core.errors import MsadbError, StoreError
from msadb.core.monitor import Monitor
from msadb.core.records import Run
from msadb.jobs.execution import Computed, Prepared, compute
from msadb.store.database import Connection
from msadb.workspace.backend import LocalResources
from msadb.workspace.inputs.annotations import EntrySets, embedded_sets
from msadb.workspace.inputs.options import with_file_contents
from msadb.workspace.inputs.sequences import CleanSequences
from msadb.workspace.interface import Workspace
from msadb.workspace.local import LocalBackend
from msadb.workspace.operations.aligning import plan_sequences

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class SmallFamily:
    """`label` names its automatic project."""

    label: str
    sequences: CleanSequences
    annotations: EntrySets
    monitor: Monitor


def takes_batches(workspace: Workspace) -> bool:
    """Only a SQLite store does. On PostgreSQL, two that lock several projects could deadlock."""
    backend = workspace._backend
    return (
        isinstance(backend, LocalBackend) and not backend.cluster and bool(backend.local.store.path)
    )


def align_batch(
    workspace: Workspace,
    families: list[SmallFamily],
    method: str,
    options: dict[str, Any],
    alphabet: str | None,
    run_label: str,
) -> dict[SmallFamily, Run | MsadbError]:
    """Each family's run, or what went wrong with it. An error of the store is raised."""
    assert isinstance(workspace._backend, LocalBackend)
    batch, values = _Batch(workspace._backend.local), with_file_contents(options)
    plans = {}
    for family in families:
        local, given = replace(batch.local, monitor=family.monitor), family.sequences
        sets = embedded_sets(given) | family.annotations
        arguments = method, values, alphabet, None, family.label, sets, given.metadata, run_label
        try:
            plans[family] = plan_sequences(given, local, *arguments)
        except MsadbError as error:
            batch.fail(family, error)
    for family, prepared in batch.written(plans).items():
        batch.compute(family, prepared)
    batch.save()
    for family, result in batch.results.items():
        for notice in result.notices if isinstance(result, Run) else ():
            family.monitor.notice(notice)
    return batch.results


class _Batch:
    def __init__(self, local: LocalResources) -> None:
        self.local = local
        self.results: dict[SmallFamily, Run | MsadbError] = {}
        self._unsaved: dict[SmallFamily, Computed] = {}
        self._unsaved_keys: set[bytes] = set()

    def fail(self, family: SmallFamily, error: MsadbError) -> None:
        if isinstance(error, StoreError):
            raise error
        self.results[family] = error

    def written(
        self, steps: Mapping[SmallFamily, Callable[[Connection], Value]]
    ) -> dict[SmallFamily, Value]:
        """Take the steps in one transaction or, if one of them fails, each in its own."""
        if not steps:
            return {}
        try:
            with self.local.store.writing() as connection:
                return {family: step(connection) for family, step in steps.items()}
        except MsadbError as error:
            if len(steps) == 1 or isinstance(error, StoreError):
                self.fail(next(iter(steps)), error)
                return {}
        alone = (self.written({family: step}) for family, step in steps.items())
        return {family: value for found in alone for family, value in found.items()}

    def compute(self, family: SmallFamily, prepared: Prepared) -> None:
        assert prepared.plan is not None
        keys = prepared.plan.family.keys.tolist()
        if not self._unsaved_keys.isdisjoint(keys):  # They may share a pair.
            self.save()
        try:
            found = compute(self.local.store, prepared, self.local.resources, family.monitor)
        except MsadbError as error:
            return self.fail(family, error)
        if isinstance(found, Run):
            self.results[family] = found
        else:
            self._unsaved[family] = found
            self._unsaved_keys.update(keys)

    def save(self) -> None:
        steps = {family: computed.save for family, computed in self._unsaved.items()}
        for family, run in self.written(steps).items():
            self._unsaved[family].hand_over(run, self.local.fresh)
            self.results[family] = run
        self._unsaved, self._unsaved_keys = {}, set()
