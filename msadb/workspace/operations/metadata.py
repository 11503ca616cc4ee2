"""A project's metadata, and the subsets that conditions choose by it.

`add` keeps these fields of the files:

- GenBank, EMBL and UniProt entries: `organism`, `taxon`, `gene`, and the source's `host`,
  `country`, `collection_date`, `strain` and the like
- UniProt's FASTA headers: `organism`, `taxon`, `gene`
- NCBI's FASTA headers: each `[key=value]`, and a closing `[Genus species]` as `organism`

In a written table, a cell that a spreadsheet would take for a formula starts with an apostrophe,
which `metadata` drops when it reads the table again.
"""

from collections import defaultdict

import numpy as np

from msadb.core.errors import InputError
from msadb.core.records import MemberColumns, MetadataUpdate
from msadb.core.sequence import Sequence
from msadb.formats.header_fields import header_fields
from msadb.store.database import Connection
from msadb.store.member_table import MemberTable
from msadb.store.members import current_members, load_members
from msadb.store.metadata import put_metadata
from msadb.store.parts import field_names
from msadb.store.projects import change_project, find_project
from msadb.workspace.backend import LocalResources
from msadb.workspace.inputs.metadata import MatchedMetadata, field_title

# What files bring along must never make `add` fail at the limit on fields.
_MOST_BROUGHT_FIELDS = 200


def set_metadata(
    local: LocalResources, project: str, tables: dict[str, list[list[str]]]
) -> MetadataUpdate:
    """Store tables of metadata, each as rows of cells under a row of titles.

    One column names the sequences. Other fields and members keep their values, and an empty cell
    clears one.
    """
    with local.store.writing() as connection:
        row = find_project(connection, project, lock=True)
        table = MemberTable(connection, row.id)
        if not table.names:
            raise InputError(f"The project {project!r} is empty. `msadb add` its sequences first.")
        found, ids = MatchedMetadata.of(tables, table.names), table.ids.tolist()
        # As in a table that `metadata` printed.
        if (given := found.fields.get("length")) and all(
            text == str(table.lengths[at]) for at, text in given.items()
        ):
            del found.fields["length"]
        if not found.fields:
            raise InputError(
                f"{next(iter(tables))}: there is nothing beside the names. Add a column with a "
                "title, and separate the columns by tabs, commas or semicolons."
            )
        cells = {
            title: {ids[at]: text for at, text in column.items()}
            for title, column in found.fields.items()
        }
        fields = put_metadata(connection, row.id, cells)
        change_project(connection, row.id)
    return MetadataUpdate(
        project=project,
        fields=fields,
        matched=len(found.matched),
        unmatched_rows=found.unmatched_rows,
        unmatched_members=[name for at, name in enumerate(table.names) if at not in found.matched],
        notices=found.notices,
    )


def get_member_columns(
    local: LocalResources,
    project: str,
    where: list[str] | None = None,
    search: str = "",
    with_fields: bool = True,
    sort: str | None = None,
    descending: bool = False,
    start: int = 0,
    count: int | None = None,
) -> MemberColumns:
    """The members that meet the conditions, with their metadata, sorted by any field.

    `start` and `count` choose a page. By default all come in one reply.
    """
    if start < 0 or (count or 0) < 0:
        raise InputError("A page's start and count cannot be negative. Count from 0.")
    with local.store.reading() as connection:
        table = MemberTable(connection, find_project(connection, project).id)
        chosen = table.where(where or []) & table.containing(search)
        order = np.arange(len(chosen)) if sort is None else table.cells(sort).order(descending)
        rows = order[chosen[order]][start:][:count].tolist()
        fields = table.fields if with_fields else []
        columns = {field: table.texts(field) if rows else [] for field in fields}
        return MemberColumns.model_construct(
            members=table.ids[rows].tolist(),
            names=[table.names[row] for row in rows],
            lengths=table.lengths_of(rows),
            fields={field: [texts[row] for row in rows] for field, texts in columns.items()},
            total=int(chosen.sum()),
            notices=table.notices,
        )


def get_subset(local: LocalResources, project: str, where: list[str]) -> list[Sequence]:
    """The sequences of a project that meet the conditions."""
    with local.store.reading() as connection:
        table = MemberTable(connection, find_project(connection, project).id)
        return load_members(connection, table.ids[table.where(where)].tolist())


def chosen_members(
    connection: Connection, project_id: int, where: list[str], notices: list[str] | None = None
) -> list[int]:
    """The current members that meet the conditions. It is an error if none does."""
    table = MemberTable(connection, project_id)
    ids = table.ids[table.where(where)].tolist()
    if not ids:
        raise nothing_chosen(where, table)
    if notices is not None:
        notices += table.notices
    return ids


def members_where(
    connection: Connection,
    project_id: int,
    where: list[str] | None,
    notices: list[str] | None = None,
) -> dict[int, Sequence]:
    """The sequences for a run, by member id: all that the project holds, or the chosen ones."""
    if not where:
        return current_members(connection, project_id)
    ids = chosen_members(connection, project_id, where, notices)
    return dict(zip(ids, load_members(connection, ids), strict=True))


def nothing_chosen(where: list[str], table: MemberTable) -> InputError:
    """The error for conditions that no sequence meets."""
    return InputError(
        " ".join(
            [
                f"No sequence meets {' and '.join(repr(text[:80]) for text in where[:10])}.",
                *table.notices,
                "`msadb metadata PROJECT` shows the values.",
            ]
        )
    )


def keep_brought_metadata(
    connection: Connection,
    project_id: int,
    member_ids: list[int],
    sequences: list[Sequence],
    brought: dict[str, list[str]] | None,
) -> None:
    """Store what the sequences' files and headers say. It never replaces a value that is there."""
    fields: dict[str, dict[int, str]] = defaultdict(dict)
    for member, sequence in zip(member_ids, sequences, strict=True):
        for title, text in header_fields(sequence.name).items():
            fields[title][member] = text
    for title, column in (brought or {}).items():
        if len(column) != len(sequences):
            raise InputError(f"The metadata {title[:60]!r} needs one value for each sequence.")
        cells = {member: text for member, text in zip(member_ids, column, strict=True) if text}
        fields[field_title(title)].update(cells)
    if fields:
        known = field_names(connection, project_id)
        allowed = list(dict.fromkeys([*known, *fields]))[: max(len(known), _MOST_BROUGHT_FIELDS)]
        kept = {title: fields[title] for title in allowed if title and fields.get(title)}
        put_metadata(connection, project_id, kept, overwrite=False)
