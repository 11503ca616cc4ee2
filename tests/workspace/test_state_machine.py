"""Random sequences of operations, beside a model in memory. The five promises hold at each step.

A new operation gets a rule here. `make test-long` tries many more sequences than CI does.
"""

import os
import signal
import tempfile
from functools import partial
from itertools import combinations, count
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from sqlalchemy import Engine, event

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError, NotFoundError, TooLargeError
from msadb.core.sequence import Sequence
from msadb.store.backup import back_up
from msadb.store.pairs import DEFAULT_LIMIT
from msadb.workspace.location import open_store
from tests.families import related_sequences
from tests.workspace.model import Project, Run

pytestmark = [
    pytest.mark.hypothesis,
    pytest.mark.filterwarnings("ignore::UserWarning", "ignore:.*use of fork:DeprecationWarning"),
]


def spellings(alphabet):
    """Few enough for the same residues to come up again, under other names and in other cases."""
    family = [sequence.residues for sequence in related_sequences(1, 6, 24, alphabet)]
    stranger = related_sequences(2, 1, 30, alphabet)[0].residues
    mixed = family[1][:9].lower() + family[1][9:]
    return [family[0], "", family[0].lower(), mixed, family[2][4:19], stranger, *family[1:]]


RESIDUES = {alphabet.value: spellings(alphabet) for alphabet in Alphabet}
TOO_LARGE = related_sequences(1, 40, 200)

PROJECT_NAMES = st.sampled_from(["p", "P", "a/b %_'; é"])
SET_NAMES = st.sampled_from(["domains", "sites.gff"])
NAMES = st.sampled_from(["a", "b", "c", "d", "a [Homo sapiens]", "é'\"\\ %s"])
RECORDS = st.lists(st.tuples(NAMES, st.integers(0, 10)), min_size=1, max_size=5)
REQUESTS = st.sampled_from(
    [("center-star", ()), ("center-star", (("gap_open", 7),)), ("progressive", ()), ("auto", ())]
)
SEGMENTS = st.sampled_from([((0, 6, "helix"),), ((2, 9, "helix"), (10, 14, "site"))])
# Stands for one of whatever there is at that step.
CHOICE = st.integers(0, 11)


def pick(items, choice):
    items = list(items)
    return items[choice % len(items)]


def without_empty_columns(rows):
    columns = [column for column in zip(*rows, strict=True) if set(column) != {"-"}]
    return ["".join(column[row] for column in columns) for row in range(len(rows))]


def aligned_without_a_store(members, method, options, alphabet):
    """The rows, from the same residues under other names and in the opposite order."""
    backwards = {f"n{number}": member for number, member in enumerate(reversed(members))}
    sequences = [Sequence(name, member.sequence.residues) for name, member in backwards.items()]
    segments = {name: member.segments for name, member in backwards.items() if member.segments}
    chosen = dict(options, alphabet=alphabet, annotations=segments or None, threads=2)
    return msadb.align(sequences, method, **chosen).rows[::-1]


def refused_as_empty(sequences, operation):
    """Whether there are no residues. The operation must then be refused."""
    if any(sequence.residues for sequence in sequences):
        return False
    with pytest.raises(InputError, match="no residues"):
        operation()
    return True


def pairs_of(members):
    contents = [member.sequence.residues.upper() for member in members]
    return set(combinations(sorted(filter(None, contents)), 2))


class StoreMachine(RuleBasedStateMachine):
    def __init__(self, place):
        super().__init__()
        self.place, self.workspace = (
            place,
            msadb.connect(place.target, threads=1, token=place.token),
        )
        self.projects, self.deleted_runs, self.highest_run = {}, [], 0
        # What is certainly in the cache. More may be, after a crash or a partial eviction.
        self.stored_pairs, self.warm_requests, self.limit = {}, set(), DEFAULT_LIMIT

    def teardown(self):
        with self.workspace as workspace:
            for project in workspace.projects():
                workspace.delete_project(project.name)
            workspace.limit_cache(DEFAULT_LIMIT)
            workspace.prune_cache(0)

    def sequences(self, records):
        return [Sequence(name, RESIDUES[self.alphabet][number]) for name, number in records]

    def users_project(self, name):
        project = self.projects.setdefault(name, Project())
        project.automatic = False
        return project

    def filled(self):
        return [name for name, project in self.projects.items() if project.members]

    def with_runs(self):
        return [name for name, project in self.projects.items() if project.runs]

    @initialize(alphabet=st.sampled_from(sorted(RESIDUES)), records=RECORDS)
    def start(self, alphabet, records):
        self.alphabet = alphabet
        self.add("p", records, replace=False)

    @rule(name=PROJECT_NAMES, records=RECORDS, replace=st.booleans())
    def add(self, name, records, replace):
        project, given = self.users_project(name), self.sequences(records)
        before = set(project.members)
        project.put(given, "replace" if replace else "add")
        after, added = set(project.members), self.workspace.add(name, given, replace=replace)
        assert (added.added, added.replaced) == (len(after) - len(before), len(before - after))
        assert (added.unchanged, added.sequences) == (len(given) - len(after - before), len(after))

    @precondition(filled)
    @rule(choice=CHOICE, which=CHOICE)
    def remove(self, choice, which):
        members = self.projects[name := pick(self.filled(), choice)].members
        position = which % len(members)
        self.workspace.remove(name, self.workspace.members(name)[position].member)
        del members[position]

    @precondition(filled)
    @rule(choice=CHOICE, which=CHOICE, set_name=SET_NAMES, segments=SEGMENTS, update=st.booleans())
    def annotate(self, choice, which, set_name, segments, update):
        name = pick(self.filled(), choice)
        member = pick(self.projects[name].members, which)
        header, residues = member.sequence.name, member.sequence.residues
        if not residues or sum(s.name == header for s in self.projects[name].sequences) > 1:
            return
        self.workspace.annotate(name, {header: segments}, name=set_name, update=update)
        project = self.users_project(name)
        if not update:
            project.drop_set(set_name)
        project.sets.add(set_name)
        member.annotations[set_name] = segments

    @precondition(lambda self: any(project.sets for project in self.projects.values()))
    @rule(choice=CHOICE)
    def remove_annotations(self, choice):
        sets = [(name, s) for name, project in self.projects.items() for s in sorted(project.sets)]
        name, set_name = pick(sets, choice)
        self.workspace.remove_annotations(name, set_name)
        self.projects[name].drop_set(set_name)

    @precondition(filled)
    @rule(choice=CHOICE, request=REQUESTS)
    def run(self, choice, request):
        project = self.projects[name := pick(self.filled(), choice)]
        options = dict(request[1], alphabet=self.alphabet)
        run = partial(self.workspace.run, name, request[0], **options)
        if not refused_as_empty(project.sequences, run):
            self.check_fresh_alignment(project, project.members, request, run())

    @rule(name=PROJECT_NAMES, records=RECORDS, request=REQUESTS, is_automatic=st.booleans())
    def align(self, name, records, request, is_automatic):
        given, where = self.sequences(records), {"label" if is_automatic else "project": name}
        options = dict(request[1], alphabet=self.alphabet, **where)
        align = partial(self.workspace.align, given, request[0], **options)
        if refused_as_empty(given, align):
            return
        run = align()
        if is_automatic:
            names = (name if number == 1 else f"{name}-{number}" for number in count(1))
            name = next(n for n in names if n not in self.projects or self.projects[n].automatic)
            project = self.projects.setdefault(name, Project(automatic=True))
        else:
            project = self.users_project(name)
        assert run.project == name
        members = project.put(given, "mirror" if is_automatic else "add")
        self.check_fresh_alignment(project, members, request, run)

    @precondition(with_runs)
    @rule(choice=CHOICE, which=CHOICE)
    def extend(self, choice, which):
        project = self.projects[name := pick(self.with_runs(), choice)]
        parent = pick(project.runs, which)
        kept = [member for member in project.members if member in parent.members]
        if not any(member.sequence.residues for member in kept):
            with pytest.raises(InputError, match=r"is left|no residues"):
                self.workspace.extend(name, parent.number)
            return
        record = self.workspace.extend(name, parent.number)
        run = self.record(project, project.members, ("extend", parent.number), record)
        run.state = project.state_of_extension(parent)
        before, after = ([r.rows[r.members.index(m)] for m in kept] for r in (parent, run))
        assert without_empty_columns(after) == without_empty_columns(before)

    @precondition(with_runs)
    @rule(choice=CHOICE, which=CHOICE)
    def refine(self, choice, which):
        project = self.projects[pick(self.with_runs(), choice)]
        parent = pick(project.runs, which)
        is_current = not project.automatic and set(parent.members) == set(project.members)
        record = self.workspace.refine(parent.number)
        state = project.state if is_current else parent.state
        self.record(project, parent.members, ("refine", parent.number), record, state)

    @precondition(lambda self: self.projects)
    @rule(choice=CHOICE, new_name=PROJECT_NAMES)
    def rename(self, choice, new_name):
        name = pick(self.projects, choice)
        if new_name in self.projects:
            with pytest.raises(InputError, match="already"):
                self.workspace.rename_project(name, new_name)
        else:
            self.workspace.rename_project(name, new_name)
            self.projects[new_name] = self.projects.pop(name)
            self.users_project(new_name)

    @precondition(lambda self: self.projects)
    @rule(choice=CHOICE)
    def delete(self, choice):
        name, pairs = pick(self.projects, choice), self.workspace.cache().pairs
        self.workspace.delete_project(name)
        self.deleted_runs += [run.number for run in self.projects.pop(name).runs]
        assert self.workspace.cache().pairs == pairs

    @rule(most_bytes=st.sampled_from([0, 600, DEFAULT_LIMIT]), is_cap=st.booleans())
    def evict(self, most_bytes, is_cap):
        cache = (self.workspace.limit_cache if is_cap else self.workspace.prune_cache)(most_bytes)
        assert cache.bytes <= most_bytes
        self.limit = most_bytes if is_cap else self.limit
        if most_bytes < DEFAULT_LIMIT:
            self.stored_pairs, self.warm_requests = {}, set()

    @rule()
    def reopen(self):
        self.workspace.close()
        self.workspace = msadb.connect(self.place.target, threads=2, token=self.place.token)

    @rule()
    def back_up(self):
        with tempfile.TemporaryDirectory() as folder, open_store(self.place.database, "") as store:
            back_up(store, Path(folder, "copy"))
            with msadb.connect(Path(folder, "copy")) as copy:
                self.compare(copy)
                assert copy.cache() == self.workspace.cache()

    @rule(name=PROJECT_NAMES)
    def ask_for_too_much(self, name):
        """Promise 5. The invariant then finds nothing of it."""
        with pytest.raises(TooLargeError):
            self.workspace.align(TOO_LARGE, "exact", project=name)

    @precondition(lambda self: hasattr(os, "fork") and self.filled())
    @rule(
        choice=CHOICE,
        records=RECORDS,
        action=st.sampled_from(["add", "run", "delete"]),
        commit=st.integers(1, 5),
    )
    def crash(self, choice, records, action, commit):
        """Promise 4: `kill -9` just before a commit. The last one holds all of an operation."""
        project = self.projects[name := pick(self.filled(), choice)]
        given, request = self.sequences(records), ("center-star", ())
        if not any(sequence.residues for sequence in project.sequences):
            return
        # Loads the kernels, which each child would otherwise do again.
        aligned_without_a_store(project.members, *request, self.alphabet)
        with msadb.connect(self.place.database, threads=1) as direct:
            operations = {
                "add": lambda: direct.add(name, given, replace=True),
                "run": lambda: direct.run(name, request[0], alphabet=self.alphabet),
                "delete": lambda: direct.delete_project(name),
            }
            if not survives(operations[action], commit):
                return
        if action == "add":
            self.users_project(name).put(given, "replace")
        elif action == "delete":
            self.deleted_runs += [run.number for run in self.projects.pop(name).runs]
        else:
            again = self.workspace.run(name, request[0], alphabet=self.alphabet)
            assert again.from_store
            self.record(project, project.members, request, again, is_known=True)

    def check_fresh_alignment(self, project, members, request, record):
        run = self.record(project, members, request, record)
        # Promise 3.
        assert run.rows == aligned_without_a_store(members, *request, self.alphabet)
        # Promise 2. Only center-star is sure to need every pair.
        contents = sorted((member.sequence.residues.upper(), member.segments) for member in members)
        if (work := (request, *contents)) in self.warm_requests:
            assert record.pairs_computed == 0
        if request[0] == "center-star":
            assert record.pairs_computed <= len(
                pairs_of(members) - self.stored_pairs.get(request, set())
            )
        if self.limit == DEFAULT_LIMIT and not record.from_store:
            self.warm_requests.add(work)
            self.stored_pairs.setdefault(request, set()).update(pairs_of(members))

    def record(self, project, members, request, record, state=None, is_known=False):
        """Enter a run in the model, unless the same request has been answered before."""
        is_guided = request[0] not in ("center-star", "progressive")
        key = request, tuple((member, member.segments * is_guided) for member in members)
        state = state or project.state
        if run := project.answers.get(key):
            assert (record.run, record.from_store, record.pairs_computed) == (run.number, True, 0)
            run.state = state if state == project.state else run.state
            return run
        assert record.run > self.highest_run and record.from_store == is_known
        self.highest_run = record.run
        parent = request[1] if request[0] in ("extend", "refine") else None
        run = Run(record.run, list(members), self.workspace.alignment(record).rows, state, parent)
        project.answers[key] = run
        project.runs.append(run)
        return run

    @invariant()
    def the_store_is_as_the_model(self):
        self.compare(self.workspace)
        assert self.workspace.cache().bytes <= self.limit
        assert self.workspace.jobs(active=True) == []

    def compare(self, workspace):
        assert {p.name: (p.automatic, p.sequences, p.runs) for p in workspace.projects()} == {
            name: (project.automatic, len(project.members), len(project.runs))
            for name, project in self.projects.items()
        }
        records = {record.run: record for record in workspace.runs()}
        for name, project in self.projects.items():
            assert workspace.sequences(name) == project.sequences
            assert [held.name for held in workspace.annotation_sets(name)] == sorted(project.sets)
            assert [
                tuple((segment.start, segment.end, segment.type) for segment in member.segments)
                for member in workspace.segments(name)
            ] == [member.segments for member in project.members]
            for run in project.runs:
                record, alignment = records[run.number], workspace.alignment(run.number)
                assert (record.project, record.parent) == (name, run.parent)
                assert record.out_of_date == (run.state != project.state)
                # Promise 1, and a run never changes.
                assert alignment.rows == run.rows
                found = [Sequence(header, row.replace("-", "")) for header, row in alignment]
                assert found == [member.sequence for member in run.members]
        for number in self.deleted_runs[-2:]:
            with pytest.raises(NotFoundError):
                workspace.record(number)
        checked = workspace.check()
        held = [member for project in self.projects.values() for member in project.ever_held]
        assert checked.problems == []
        assert checked.sequences == len({member.sequence.residues.upper() for member in held})


def survives(operation, fatal_commit):
    """Whether a forked process gets through an operation before it is killed at that commit."""
    if (child := os.fork()) == 0:
        commits = count(1)

        @event.listens_for(Engine, "commit")
        def kill(_):
            if next(commits) == fatal_commit:
                signal.raise_signal(signal.SIGKILL)

        try:
            operation()
            os._exit(0)
        finally:
            os._exit(1)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, -signal.SIGKILL)
    return code == 0


def test_the_promises_hold_after_every_step(place):
    # An example here costs as much as dozens of another property test.
    fewer = settings(max_examples=max(6, settings().max_examples // 30))
    run_state_machine_as_test(lambda: StoreMachine(place), settings=fewer)
