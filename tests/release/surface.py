"""The public surface, one fact to a line. `python -m tests.release.surface` records additions.

Facts are cut so that a compatible change only adds lines: a new optional argument is a new line,
while a new required one changes the line that lists what is required.
"""

import inspect
import io
import json
import re
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import typer
from pydantic import BaseModel

import msadb
from msadb import plugin
from msadb.cli.app import app
from msadb.core import errors
from msadb.core.segment import Segment
from msadb.formats.read import INPUT_FORMATS
from msadb.formats.write import OUTPUT_FORMATS
from msadb.methods import registry
from msadb.server.app import create_app
from msadb.server.service import QueueLimit, Service
from msadb.workspace.inputs.options import describe_options
from msadb.workspace.operations.methods import get_method
from msadb.workspace.operations.pairs import PairOptions

SNAPSHOT = Path(__file__).with_suffix(".txt")

# The built-in methods and the workers use more of a monitor than docs/python.md promises.
_MONITOR = ("stage", "share", "seconds_left", "cancel", "changed", "notice", "begin", "advance")
_PROTOCOLS = (
    *("__enter__", "__exit__", "__iter__", "__len__"),
    *("__getitem__", "__array_interface__", "_repr_html_"),
)
_MADE_BY_USERS = (msadb.Sequence, msadb.Monitor)

_FAMILY = ">a\nMKVLAWEEDQ\n>b\nMKVLWEEDQ\n>c\nMKVLAWEDQH\n"
_OTHER_ALIGNMENT = ">a\nMKVLAWEEDQ\n>b\n-MKVLWEEDQ\n>c\nMKVLAWEDQH\n"
_SEGMENTS = "a\t1\t9\thelix\nb\t1\t8\thelix\n"
# Every way to a JSON document, but for jobs: they are the API's, and would need a worker here.
_JSON_COMMANDS = (
    "add p in.fa",
    "annotate p in.bed",
    "annotations p",
    "run p",
    "import p other.fa --reference",
    "align in.fa",
    "align --each in.fa -o each",
    "extend p --from 1",
    "refine 1",
    "runs",
    "show 1",
    "export 1 --max-gaps 0",
    "pair p a b",
    "score 1 --reference 2 --bound --columns --query in.fa",
    "compare p 1 2 --bound",
    "simulate",
    "methods",
    "sequences p",
    "remove p c",
    "projects",
    "cache",
    "token create ada",
    "token list",
    "db check",
    "db backup backup.sqlite",
    "db copy copy.sqlite",
    "db upgrade",
)
# Their keys are data: names of options, types of segments, tables.
_OPEN_MAPPINGS = ("options", "types", "rows")


def current_facts():
    document = create_app(Service(None, None, 1, QueueLimit(1), None)).openapi()
    command = typer.main.get_command(app)
    return {
        *_python(),
        *_command("msadb", command),
        *_http(document),
        *_printed(document["components"]["schemas"]),
        *_methods(),
        *(f"format read {name}" for name in INPUT_FORMATS),
        *(f"format written {name}" for name in OUTPUT_FORMATS),
        *(
            f"format written {name} for {extension}"
            for name, output in OUTPUT_FORMATS.items()
            for extension in output.extensions
        ),
    }


def recorded_facts():
    return set(SNAPSHOT.read_text().splitlines())


def _python():
    for module in (msadb, plugin):
        for name in module.__all__:
            yield from _object(f"{module.__name__}.{name}", getattr(module, name))
    yield from _object("Segment", Segment)
    yield from _object("AlignedPair", plugin.AlignedPair)
    for name, kind in vars(errors).items():
        if inspect.isclass(kind):
            yield f"error {name} exits with {kind.exit_code}"


def _object(name, thing):
    if inspect.isfunction(thing) and not name.endswith("__"):
        yield from _signature(name, thing)
        return
    yield f"python {name}"
    if inspect.isclass(thing) and issubclass(thing, Exception):
        for base in (msadb.MsadbError, msadb.InputError, ValueError):
            if thing is not base and issubclass(thing, base):
                yield f"python {name} is caught as {base.__name__}"
    elif inspect.isclass(thing) and thing is not plugin.Options:
        if thing in _MADE_BY_USERS:
            yield from _signature(name, thing)
        for member in members_of(thing):
            yield from _object(f"{name}.{member}", inspect.getattr_static(thing, member, None))


def members_of(kind):
    if kind is msadb.Monitor:
        return [name for name in _MONITOR if hasattr(kind(), name)]
    if issubclass(kind, BaseModel):
        return {*kind.model_fields, *(n for n in vars(kind) if n[0] != "_")} - {*dir(BaseModel)}
    names = {*dir(kind), *get_type_hints(kind)}
    return [name for name in names if name[0] != "_" or name in _PROTOCOLS]


def _signature(name, function):
    signature = inspect.signature(function)
    parameters = [
        parameter for parameter in signature.parameters.values() if parameter.name != "self"
    ]
    required = []
    for position, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"python {name}({parameter.replace(annotation=parameter.empty)})"
            continue
        place = "by keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {position}"
        if parameter.default is parameter.empty:
            required.append(parameter.name)
        yield f"python {name}({parameter.replace(annotation=parameter.empty)}) {place}"
    yield f"python {name} requires {', '.join(required) or 'nothing'}"
    if inspect.isfunction(function):
        reply = inspect.formatannotation(signature.return_annotation).strip("'")
        yield f"python {name} returns " + re.sub(r"(\w+\.)+", "", reply)


def _command(name, command):
    required, positions = [], 0
    hints = get_type_hints(inspect.unwrap(command.callback)) if command.callback else {}
    for parameter in command.params:
        values = (
            ""
            if parameter.nargs == 1
            else " several"
            if parameter.nargs < 0
            else f" {parameter.nargs} values"
        )
        if parameter.param_type_name == "argument":
            spellings, positions = [f"argument {positions}"], positions + 1
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
            values += " flag" if parameter.is_flag else " repeatable" if parameter.multiple else ""
        if parameter.required:
            required.append(spellings[0])
        default = "" if parameter.default in (None, False) else f", default {parameter.default}"
        for spelling in spellings:
            same = "" if spelling == spellings[0] else f", as {spellings[0]}"
            yield f"command {name} {spelling}{values}{same or default}"
        if parameter.nargs < 0:  # What takes several values still takes one.
            yield f"command {name} {spellings[0]}{default}"
        for choice in _choices(hints.get(parameter.name)):
            yield f"command {name} {spellings[0]} accepts {choice}"
    yield f"command {name} requires {', '.join(required) or 'nothing'}"
    if hasattr(command, "list_commands"):
        for child in command.list_commands(None):
            yield from _command(f"{name} {child}", command.get_command(None, child))


def _choices(hint):
    if get_origin(hint) is Literal:
        return get_args(hint)
    return [choice for part in get_args(hint) for choice in _choices(part)]


def _http(document):
    for path, verbs in document["paths"].items():
        for verb, operation in verbs.items():
            name, parameters = f"route {path} {verb.upper()}", operation.get("parameters", [])
            for parameter in parameters:
                yield f"{name} {parameter['in']} {parameter['name']}: {_kind(parameter['schema'])}"
            required = sorted(
                parameter["name"] for parameter in parameters if parameter["required"]
            )
            yield f"{name} requires {', '.join(required) or 'nothing'}"
            if body := operation.get("requestBody"):
                yield f"{name} takes {_kind(body['content']['application/json']['schema'])}"
            for status, reply in operation["responses"].items():
                if status.startswith("2"):
                    shape = _kind(reply["content"]["application/json"]["schema"])
                    yield f"{name} answers {status} with {shape}"
    for name, schema in document["components"]["schemas"].items():
        for field, field_schema in schema.get("properties", {}).items():
            yield f"json {name}.{field}: {_kind(field_schema)}"
        if name.endswith("Request"):
            yield f"json {name} requires {', '.join(schema.get('required', [])) or 'nothing'}"


def _kind(schema):
    if "$ref" in schema:
        return schema["$ref"].rpartition("/")[2]
    if "anyOf" in schema:
        return " or ".join(sorted(map(_kind, schema["anyOf"])))
    if "items" in schema:
        return f"[{_kind(schema['items'])}]"
    return schema.get("type", "anything")


def _printed(schemas):
    replies = (name for name in schemas if not name.endswith("Request"))
    records = {name: set(schemas[name].get("properties", "?")) for name in replies}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("in.fa").write_text(_FAMILY)
        Path("other.fa").write_text(_OTHER_ALIGNMENT)
        Path("in.bed").write_text(_SEGMENTS)
        documents = {line: json.loads(_run(f"{line} --json")) for line in _JSON_COMMANDS}
        _run("export 1 -o out.json")
        documents["export 1 -o out.json"] = json.loads(Path("out.json").read_text())
    for line, document in documents.items():
        for field in _fields(document, records):
            yield f"prints `{line}` {field}"


def _run(line):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO())) as output, redirect_stderr(io.StringIO()):
        app([*line.split(), "--db", "store.sqlite"], standalone_mode=False)
    output.seek(0)
    return output.read()


def _fields(value, records, path=""):
    """The paths into a document. One of the API's records stands for all of its fields."""
    if isinstance(value, list):
        for item in value:
            yield from _fields(item, records, f"{path}[]")
    elif isinstance(value, dict):
        keys = set(value)
        if whole := [name for name in records if records[name] <= keys]:
            record = max(whole, key=lambda name: len(records[name]))
            yield f"{path} {record}".strip()
            keys -= records[record]
            if record == "Run":  # The rest is what a method tells about itself.
                keys &= {"alignment", "file", "kept_columns"}
        for key in keys:
            yield f"{path}.{key}"
            if key not in _OPEN_MAPPINGS:
                yield from _fields(value[key], records, f"{path}.{key}")


def _methods():
    names = (*registry._BUILT_IN, *registry._BUILDERS)
    owners = {f"method {name}": get_method(None, name).options for name in names}
    owners |= {f"options {name}": describe_options(name).options for name in ("score", "simulate")}
    owners["options pair"] = PairOptions.model_json_schema()["properties"]
    for owner, options in owners.items():
        for option, schema in options.items():
            yield f"{owner} {option}"
            for kind in schema.get("anyOf", [schema]):
                for choice in kind.get("enum", [kind["const"]] if "const" in kind else []):
                    yield f"{owner} {option} accepts {choice}"


if __name__ == "__main__":
    SNAPSHOT.write_text("".join(f"{fact}\n" for fact in sorted(recorded_facts() | current_facts())))
