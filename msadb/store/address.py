"""Parsing a store's address: a SQLite file's path, or any PostgreSQL address that `psql` takes.

Some forms for PostgreSQL:

- `"host=db.example.org dbname=msadb"`: libpq's keywords
- `service=lab`: an entry of `~/.pg_service.conf`
- `postgresql://%2Fvar%2Frun%2Fpostgresql/msadb`: a socket's folder
- `postgresql://db1,db2/msadb?target_session_attrs=read-write`: whichever server is the primary
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote

from msadb.core.errors import InputError

_URL = re.compile(r"(\w+)(?:\+\w+)?://(.*)", re.DOTALL)
_SETTING = re.compile(r"\s*\w+\s*=")
# One of these tells libpq's keyword form from a file such as `k=5.sqlite`.
_KEYWORD = re.compile(
    r"(?:^|\s)(?:host|hostaddr|port|dbname|user|password|passfile|service|options|ssl\w+"
    r"|application_name|connect_timeout|target_session_attrs)\s*=",
    re.IGNORECASE,
)
_PASSWORD = re.compile(r"^([^:/@]*:)([^@]*)@")


@dataclass(frozen=True)
class Address:
    """A SQLite `path`, or else libpq's `parameters`. Only `name` is free of the password.

    `text` names the same store to another process.
    """

    name: str
    text: str = field(repr=False)
    path: Path | None = None
    parameters: dict[str, str] = field(default_factory=dict, repr=False)


def is_keyword_form(text: str) -> bool:
    """Whether the text is meant as `host=... dbname=...`."""
    return bool(_SETTING.match(text) and _KEYWORD.search(text))


def parse_address(target: str | Path) -> Address:
    """The store that a path, a URL or libpq's keywords name. No error repeats the text."""
    text = str(target)
    if is_keyword_form(text):
        if (parameters := _libpq_parameters(text)) is None:
            raise InputError(
                "The store's address has an unknown keyword or a faulty value. Write it as in "
                "\"host=HOST dbname=DATABASE\", with 'quotes' around a value that has spaces."
            )
        return _postgresql(text, parameters)
    if "://" not in text:
        path = _absolute(text)
        return Address(str(path), str(path), path)
    if not (url := _URL.fullmatch(text)):
        raise _invalid_url()
    scheme, rest = url[1].lower(), url[2]
    if scheme in ("postgresql", "postgres"):
        return _postgresql(text, _url_parameters(rest))
    if scheme == "sqlite" and (file := rest.partition("?")[0].partition("/")[2]):
        return parse_address(_absolute(unquote(file)))
    raise InputError(
        f"A store cannot be {scheme}://. "
        "Give a file's path, a postgresql:// URL or a server's http(s):// address."
    )


def _url_parameters(rest: str) -> dict[str, str]:
    # Unlike libpq, msadb also takes a password whose / or % is not escaped.
    escaped = _PASSWORD.sub(lambda found: f"{found[1]}{quote(unquote(found[2]), safe='')}@", rest)
    for candidate in (rest, escaped):
        parameters = _libpq_parameters(f"postgresql://{candidate}")
        # After a stray @, part of the password would pass for a host or a database, and be shown.
        is_stray = "@" in re.sub(r"^[^/@]*@", "", candidate).partition("?")[0]
        if parameters is not None and not is_stray:
            return parameters
    if rest.count("@") > 1:
        raise InputError("The store's address has a stray @. In a password, write it as %40.")
    raise _invalid_url()


def _libpq_parameters(text: str) -> dict[str, str] | None:
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        raise InputError(
            "PostgreSQL needs the driver psycopg. Install msadb with its extra: msadb[postgresql]."
        ) from None
    try:
        parameters = {key: str(value) for key, value in conninfo_to_dict(text).items()}
    except (ProgrammingError, UnicodeError):  # Its message may quote the password.
        return None
    return parameters if re.fullmatch(r"[0-9, ]*", parameters.get("port", "")) else None


def _absolute(file: str) -> Path:
    try:
        return Path(file).expanduser().absolute()
    except RuntimeError:
        raise InputError(
            f"The store {file} lies in a home folder that is not known. Give its full path."
        ) from None


def _postgresql(text: str, parameters: dict[str, str]) -> Address:
    hosts = parameters.get("host", parameters.get("hostaddr", "")).split(",")
    ports = parameters.get("port", "").split(",")
    ports = ports if len(ports) == len(hosts) else ports[:1] * len(hosts)
    servers = ",".join(map(_server_name, hosts, ports))
    user = f"{quote(parameters['user'])}@" if parameters.get("user") else ""
    service = f"?service={quote(parameters['service'])}" if "service" in parameters else ""
    name = f"postgresql://{user}{servers}/{quote(parameters.get('dbname', ''))}{service}"
    return Address(name, text, None, parameters)


def _server_name(host: str, port: str) -> str:
    shown = f"[{host}]" if ":" in host else quote(host, safe="")
    return f"{shown}:{port}" if port else shown


def _invalid_url() -> InputError:
    return InputError(
        "The store's address is no valid URL. Write postgresql://USER@HOST:PORT/DATABASE."
    )
