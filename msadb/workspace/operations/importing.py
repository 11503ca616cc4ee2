"""Storing alignments that msadb did not compute: imported and simulated ones."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.coding import recognised_code
from msadb.core.errors import InputError, NotFoundError
from msadb.core.family import digest
from msadb.core.records import Run
from msadb.core.sequence import Sequence
from msadb.core.units import counted, listed
from msadb.pipeline.defaults import changed_options
from msadb.scoring.rows import UNMATCHED, first_difference, match_sequences
from msadb.store import members, projects
from msadb.store.database import Connection
from msadb.store.run_saving import NewRun, save_run
from msadb.store.runs import find_by_request, run_record
from msadb.workspace.backend import LocalResources


def import_alignment(
    local: LocalResources,
    project: str,
    alignment: Alignment,
    reference: bool = False,
    label: str = "",
) -> Run:
    """Store an alignment as a run. The same import again returns the same run."""
    code = recognised_code(alignment)
    options = {"codons": True, "genetic_code": code} if code else {}
    return _save(local, project, alignment, "import", options, reference, label)


def simulate_project(
    local: LocalResources, project: str, options: dict[str, Any] | None = None
) -> Run:
    """Store a simulated family in a project, with its true alignment as the reference."""
    from msadb.simulate.family import simulate
    from msadb.simulate.options import SimulateOptions

    chosen = SimulateOptions.parse(options or {}, "simulate")
    if not chosen.has_ancestor:
        raise InputError(
            "random-strings are unrelated, so they have no true alignment to keep. "
            "Add them to the project as plain sequences."
        )
    family, values = simulate(chosen, local.monitor), chosen.model_dump(mode="json")
    return _save(local, project, family, "simulate", values, True, chosen.process)


def _save(
    local: LocalResources,
    project: str,
    alignment: Alignment,
    method: str,
    options: dict[str, Any],
    reference: bool,
    label: str,
) -> Run:
    with local.store.writing() as connection:
        try:
            row = projects.find_project(connection, project, lock=True)
        except NotFoundError:
            row = projects.open_project(connection, project)
        current = list(members.current_members(connection, row.id).values())
        sequences, new_names = _as_members(alignment, current, project)
        if new_names:
            # An automatic project no longer mirrors its file, so it becomes a named one.
            projects.open_project(connection, project)
        changes = members.put_members(connection, row.id, sequences, "add")
        ids = changes.members
        request = _request_digest(alignment, [row.id, ids, method, options, reference, label])
        if (earlier := find_by_request(connection, request)) is not None:
            return run_record(connection, earlier).model_copy(update={"from_store": True})
        notices = []
        if current and new_names:
            notices.append(f"The project did not hold {listed(new_names)}, and does now.")
        if absent := len(current) + len(new_names) - len(sequences):
            notices.append(f"The alignment lacks {counted(absent, 'sequence')} of the project.")
        if options.get("codons"):
            notices.append(
                f"This is a codon alignment (genetic code {options['genetic_code']}), so `extend`, "
                "`refine` and trimming keep its codons whole. To extend or refine it base by base, "
                "use --set codons=false."
            )
        new = NewRun(
            row.id,
            changes.state,
            ids,
            replace(alignment, sequences=tuple(sequences)),
            method,
            options=options,
            label=label,
            changed_options=changed_options(method, options),
            notices=notices,
            request=request,
            reference=reference,
        )
        return run_record(connection, save_run(connection, new))


def save_imported(
    connection: Connection,
    project_id: int,
    ids: list[int],
    alignment: Alignment,
    options: dict[str, Any],
) -> int:
    """Store an alignment of some of a project's members, unless it is there, for a run's parent."""
    request = _request_digest(alignment, [project_id, ids, "import", options, False, ""])
    state = projects.members_digest(ids)
    new = NewRun(
        project_id,
        state,
        ids,
        alignment,
        "import",
        options=options,
        request=request,
        changed_options=changed_options("import", options),
    )
    return save_run(connection, new)


def _as_members(
    alignment: Alignment, current: list[Sequence], project: str
) -> tuple[list[Sequence], list[str]]:
    """Each row as the matching member, and the names of the rows that match none.

    The member's header and case are used, since other aligners shorten names and change the case.
    """
    found = match_sequences(alignment.sequences, current, alignment.alphabet)
    if clash := first_difference(alignment.sequences, current, found, alignment.alphabet):
        raise InputError(
            f"The project {project!r} holds {clash.name!r} with other residues: at residue "
            f"{clash.position:,} it has {clash.other} and the alignment has {clash.expected}. "
            "Choose another project, or an alignment of this one's sequences."
        )
    # In a reference the case marks the core, which is kept as a track.
    set_case = str if alignment.core is None else str.upper
    sequences = [
        Sequence(given.name, set_case(given.residues)) if member == UNMATCHED else current[member]
        for given, member in zip(alignment.sequences, found.tolist(), strict=True)
    ]
    return sequences, [sequences[row].name for row in np.flatnonzero(found == UNMATCHED)]


def _request_digest(alignment: Alignment, described: list[Any]) -> bytes:
    head = json.dumps([*described, alignment.width, alignment.alphabet], sort_keys=True)
    core = b"" if alignment.core is None else alignment.core.tobytes()
    markup = alignment.markup.encoded() if alignment.markup else b""
    return digest(head.encode() + alignment.layout.columns.astype("<i4").tobytes() + core + markup)
