"""The commands that make a run's alignment again, and the files that they read."""

import io
import shlex
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

from msadb.core.alignment import Alignment
from msadb.core.records import Run
from msadb.core.run_words import is_file_text, option_text
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.formats.annotations import write_annotations
from msadb.jobs.parents import as_parent
from msadb.store.alignments import StoredAlignment, load_alignment, load_member_ids
from msadb.store.database import Connection
from msadb.store.members import load_members
from msadb.store.runs import run_record

_SEQUENCES, _ANNOTATIONS, _PARENT = "sequences.fasta", "annotations.tsv", "parent.fasta"
_BUILDERS, _NOT_COMPUTED = ("extend", "refine", "merge"), ("import", "simulate")


def lineage_of(connection: Connection, run: int) -> list[Run]:
    """A run and those that it was built on, the oldest first."""
    found, waiting = {}, [run]
    while waiting:
        if (number := waiting.pop()) not in found:
            found[number] = run_record(connection, number)
            waiting += found[number].parents
    return [found[number] for number in sorted(found)]


class Step:
    """The making of one run, from the folder `runN` and from its parents' `runN.fasta`."""

    def __init__(self, connection: Connection, run: Run) -> None:
        self._connection, self.run, self._name = connection, run, f"run{run.run}"

    @cached_property
    def is_repeatable(self) -> bool:
        """False for an alignment from outside, and for one whose parent is gone."""
        if self.run.method == "merge":
            sizes = (run_record(self._connection, run).sequences for run in self.run.parents)
            return sum(sizes) == self.run.sequences
        if self.run.method in _BUILDERS:
            return bool(self.run.parents)
        return self.run.method not in _NOT_COMPUTED

    @property
    def needs(self) -> list[int]:
        """The runs whose results the commands read."""
        is_cut = self.run.method == "extend" and self.is_repeatable and self._lost_rows
        return self.run.parents if self.is_repeatable and not is_cut else []

    def commands(self) -> list[str]:
        """Lines for a POSIX shell. All but the exports use a store of their own, in the folder."""
        run, name = self.run, self._name
        if not self.is_repeatable:
            return [f"msadb export {run.run} -o {name}.fasta"]
        store, alphabet = ["--db", f"{name}/store.sqlite"], ["--alphabet", run.alphabet]
        is_annotated = bool(run.details.get("annotated_sequences"))
        given = [*alphabet, *["-a", f"{name}/{_ANNOTATIONS}"] * is_annotated]
        parents = [f"run{parent}.fasta" for parent in self.needs] or [f"{name}/{_PARENT}"]
        steps = [["align", f"{name}/{_SEQUENCES}", "-m", run.method, *given]]
        if run.method == "extend":
            steps = [["align", f"{name}/{_SEQUENCES}", "--to", *parents, *given]]
        elif run.method in _BUILDERS:
            steps = [["import", name, parent, *alphabet] for parent in parents]
            steps += [["annotate", name, f"{name}/{_ANNOTATIONS}"]] * is_annotated
            if run.method == "merge" and not is_annotated:
                steps = [["merge", *parents, *alphabet]]
            elif run.method == "merge":
                steps.append(["merge", *parents, "-p", name, *alphabet])
            else:
                steps.append(["refine", name, *self._region()])
        steps[-1] += [*self._settings(), "-o", f"{name}.fasta"]
        export = f"msadb export {run.run} --inputs {name}"
        return [export, *(shlex.join(["msadb", *step, *store]) for step in steps)]

    def files(self) -> dict[str, str]:
        """The text of each file that the commands read from the folder."""
        stored, run = self._stored, self.run
        sequences = load_members(self._connection, stored.members)
        files = {f"{key}.txt": text for key, text in self._options.items() if is_file_text(text)}
        segments = stored.member_segments()
        if run.method in _BUILDERS and self.is_repeatable:
            # Rows of a parent come from a file, in which their edits have been made.
            old = list(range(len(sequences)))
            if run.method == "extend":
                shown, old = self._parent_rows()
                files |= {_PARENT: _fasta(shown)} if self._lost_rows else {}
            for row in old:
                sequences[row] = stored.alignment.sequences[row]
                if segments and stored.alignment.segments:
                    segments[row] = stored.alignment.segments[row]
        files[_SEQUENCES] = _fasta((sequence.name, sequence.residues) for sequence in sequences)
        return files | ({_ANNOTATIONS: _table(sequences, segments)} if segments else {})

    @cached_property
    def _stored(self) -> StoredAlignment:
        return load_alignment(self._connection, self.run.run)

    @cached_property
    def _is_stacked(self) -> bool:
        """Whether the parent is another project's, so that its rows are simply the first."""
        return run_record(self._connection, self.run.parents[0]).project != self.run.project

    @cached_property
    def _lost_rows(self) -> bool:
        """Whether sequences were removed between an extension and its parent."""
        old, new = (load_member_ids(self._connection, n) for n in (*self.run.parents, self.run.run))
        return not self._is_stacked and not set(old) <= set(new)

    def _parent_rows(self) -> tuple[Alignment, list[int]]:
        """What an extension kept of its parent, and which of its own rows those are."""
        parent, keep_length = self.run.parents[0], self.run.options["keep_length"]
        stored = load_alignment(self._connection, parent)
        if self._is_stacked:
            stored = replace(stored, members=self._stored.members[: len(stored.members)])
        kept = as_parent(self._connection, parent, stored, self._stored.members, keep_length)
        return kept.alignment, kept.rows.tolist()

    @cached_property
    def _options(self) -> dict[str, Any]:
        options = dict(self.run.changed_options)
        codons = self.run.options.get("codons")
        if (
            self.run.method in _BUILDERS
            and self.run.alphabet == "nucleotide"
            and codons is not None
        ):
            options["codons"] = codons  # Otherwise it is guessed from the file.
        region = ("rows", "columns", "method") if self.run.method == "refine" else ()
        return {key: value for key, value in options.items() if key not in region}

    def _settings(self) -> list[str]:
        words = []
        for key, value in self._options.items():
            text = f"{self._name}/{key}.txt" if is_file_text(value) else option_text(value)
            words += ["--set", f"{key}={text}"]
        return words

    def _region(self) -> list[str]:
        options, words = self.run.options, []
        for row in options.get("rows") or ():
            words += ["--rows", row if isinstance(row, str) else self._stored.alignment.names[row]]
        for key in ("columns", "method"):
            words += [f"--{key}", options[key]] if options.get(key) else []
        return words


def commands_for(connection: Connection, lineage: list[Run]) -> list[str]:
    """The commands for the last run of a lineage, after those for the runs that it needs."""
    needed = {lineage[-1].run}
    commands: list[str] = []
    for run in reversed(lineage):
        if run.run in needed:
            step = Step(connection, run)
            needed.update(step.needs)
            commands[:0] = step.commands()
    return commands


def _fasta(rows: Iterable[tuple[str, str]]) -> str:
    return "".join(f">{name}\n{letters}\n" for name, letters in rows)


def _table(sequences: list[Sequence], segments: list[Segments]) -> str:
    write_annotations(sequences, segments, stream := io.BytesIO(), "table")
    return stream.getvalue().decode()
