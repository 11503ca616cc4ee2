"""Access tokens. The store keeps only their hashes."""

import hashlib
import secrets
from datetime import datetime

from sqlalchemy import Connection, select

from msadb.core.errors import InputError, NotFoundError
from msadb.core.records import Record
from msadb.store.schema import now, tokens

_LONGEST_NAME = 100
_RECORDS = select(*tokens.c["name", "read_only", "created"])


class Token(Record):
    """What is known about a token. Its secret is not."""

    name: str
    read_only: bool
    created: datetime


def create_token(connection: Connection, name: str, read_only: bool = False) -> str:
    """Make a token, and return its secret."""
    if not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"{name[:60]!r} cannot name a token. Use 1 to {_LONGEST_NAME} printable characters."
        )
    if connection.execute(_RECORDS.filter_by(name=name)).first():
        raise InputError(f"There is a token {name!r} already. Revoke it, or choose another name.")
    secret = f"msadb_{secrets.token_urlsafe(32)}"
    new = {"name": name, "digest": _hashed(secret), "read_only": read_only, "created": now()}
    connection.execute(tokens.insert().values(new))
    return secret


def find_token(connection: Connection, secret: str) -> Token | None:
    """The token with that secret."""
    row = connection.execute(_RECORDS.where(tokens.c.digest == _hashed(secret))).first()
    return None if row is None else Token.model_validate(row._asdict())


def list_tokens(connection: Connection) -> list[Token]:
    """Tokens, the oldest first."""
    rows = connection.execute(_RECORDS.order_by(tokens.c.created))
    return [Token.model_validate(row._asdict()) for row in rows]


def revoke_token(connection: Connection, name: str) -> None:
    """Delete a token. It is refused from the next request on."""
    if not (name.isprintable() and connection.execute(_RECORDS.filter_by(name=name)).first()):
        # The name is not repeated, in case the secret was pasted in its place.
        raise NotFoundError("There is no token of that name. `msadb token list` lists them.")
    connection.execute(tokens.delete().filter_by(name=name))


def _hashed(secret: str) -> bytes:
    # 256 random bits cannot be guessed, so a slow, salted hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).digest()
