"""Access tokens. The store keeps only their hashes."""

import hashlib
import secrets
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, select

from msadb.core.errors import InputError, NotFoundError
from msadb.core.records import Record
from msadb.store import schema
from msadb.store.access import Caller
from msadb.store.projects import open_project
from msadb.store.schema import now, token_projects, tokens

_LONGEST_NAME = 100
_RECORDS = select(*tokens.c["name", "read_only", "created", "scoped"])


class Token(Record):
    """What is known about a token. Its secret is not. `projects` is None if it sees all."""

    name: str
    read_only: bool
    created: datetime
    projects: list[str] | None = None


def create_token(
    connection: Connection, name: str, read_only: bool = False, projects: list[str] | None = None
) -> str:
    """Make a token, and return its secret. Given projects, it sees only those."""
    if not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"{name[:60]!r} cannot name a token. Use 1 to {_LONGEST_NAME} printable characters."
        )
    if connection.execute(_RECORDS.filter_by(name=name)).first():
        raise InputError(f"There is a token {name!r} already. Revoke it, or choose another name.")
    secret = f"msadb_{secrets.token_urlsafe(32)}"
    new = {"name": name, "digest": _hashed(secret), "read_only": read_only, "created": now()}
    connection.execute(tokens.insert().values(new | {"scoped": bool(projects)}))
    for project in sorted(set(projects or [])):
        project_id = open_project(connection, project).id
        connection.execute(token_projects.insert().values(token=name, project_id=project_id))
    return secret


def find_token(connection: Connection, secret: str) -> Token | None:
    """The token with that secret."""
    row = connection.execute(_RECORDS.where(tokens.c.digest == _hashed(secret))).first()
    return None if row is None else _record(connection, row)


def caller_with(connection: Connection, token: Token) -> Caller:
    """The caller who shows this token."""
    own = select(token_projects.c.project_id).filter_by(token=token.name)
    visible = None if token.projects is None else frozenset(connection.scalars(own))
    return Caller(f"token {token.name}", visible)


def list_tokens(connection: Connection) -> list[Token]:
    """Tokens, the oldest first."""
    rows = connection.execute(_RECORDS.order_by(tokens.c.created))
    return [_record(connection, row) for row in rows.all()]


def revoke_token(connection: Connection, name: str) -> None:
    """Delete a token. It is refused from the next request on."""
    if not (name.isprintable() and connection.execute(_RECORDS.filter_by(name=name)).first()):
        # The name is not repeated, in case the secret was pasted in its place.
        raise NotFoundError("There is no token of that name. `msadb token list` lists them.")
    connection.execute(tokens.delete().filter_by(name=name))


def _record(connection: Connection, row: Row[Any]) -> Token:
    own = select(schema.projects.c.name).join(token_projects).filter_by(token=row.name)
    names = sorted(connection.scalars(own)) if row.scoped else None
    return Token.model_validate(row._asdict() | {"projects": names})


def _hashed(secret: str) -> bytes:
    # 256 random bits cannot be guessed, so a slow, salted hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).digest()
