"""Each table's autoincrement counter, which keeps the ids of deleted rows from being reused."""

from collections.abc import Mapping

from sqlalchemy import Connection, column, func, inspect, select, table

from msadb.store.schema import metadata

_sqlite_sequence = table("sqlite_sequence", column("name"), column("seq"))
_NUMBERED = [
    numbered.name
    for numbered in metadata.sorted_tables
    if numbered.dialect_options["sqlite"]["autoincrement"]
]


def read_counters(connection: Connection) -> dict[str, int]:
    """The counters by table. A table that never had a row may be missing."""
    if connection.dialect.name == "sqlite":
        if not inspect(connection).has_table(_sqlite_sequence.name):
            return {}
        return {row.name: row.seq for row in connection.execute(select(_sqlite_sequence))}
    return {
        name: connection.scalar(select(func.pg_sequence_last_value(_sequence_of(name)))) or 0
        for name in _NUMBERED
    }


def advance_counters(connection: Connection, counters: Mapping[str, int]) -> None:
    """Move each counter up to the given value, so that only higher ids are assigned."""
    present = read_counters(connection)
    for name, number in counters.items():
        if number <= present.get(name, 0):
            continue
        if connection.dialect.name == "sqlite":
            connection.execute(_sqlite_sequence.delete().where(_sqlite_sequence.c.name == name))
            connection.execute(_sqlite_sequence.insert().values(name=name, seq=number))
        else:
            connection.execute(select(func.setval(_sequence_of(name), number)))


def _sequence_of(name: str) -> object:
    return func.pg_get_serial_sequence(name, "id")
