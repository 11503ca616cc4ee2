"""The reference pages, as blocks of Markdown that are made from the code."""

import inspect
import json
import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import typer

import msadb
from msadb import plugin
from msadb.cli.app import app
from msadb.methods import registry
from msadb.pipeline.preparation import InputOptions
from msadb.pipeline.region import RegionOptions
from msadb.server.app import create_app
from msadb.server.service import QueueLimit, Service
from msadb.workspace.inputs.options import describe_options
from msadb.workspace.operations.methods import get_method
from msadb.workspace.operations.pairs import PairOptions

Schema = dict[str, Any]

_SURFACE = Path(__file__).parents[1] / "tests/release/surface.txt"
_READERS = {
    "FASTA": "fasta", "A2M and A3M": "a3m", "FASTQ": "fastq", "PIR": "pir", "MSF": "msf",
    "GenBank, EMBL and UniProt": "flatfile", "Clustal": "clustal", "Stockholm": "stockholm",
    "PHYLIP": "phylip", "Nexus": "nexus", "Tables": "table", "Traces": "abi",
    "SnapGene": "snapgene", "PDB and mmCIF": "chains", "Dot-bracket": "vienna",
}  # fmt: skip
_DETAILS = {
    "Input": {
        **{title: f"formats.readers.{module}" for title, module in _READERS.items()},
        "Folders": "formats.folders",
        "Workbooks": "formats.documents",
        "Protein or nucleotide": "core.detection",
        "Annotation files": "formats.annotations.read",
        "Matrix files": "formats.matrix_text",
        "Weight files": "formats.weights",
        "Limits": "formats.limits",
    },
    "Output": {
        "Formats": "formats.write",
        "Interrupted writing": "formats.replacing",
        "Labels": "formats.labels",
        "The consensus": "formats.consensus",
        "Variants": "formats.variants.calling",
        "Amino-acid changes": "formats.variants.effects",
        "VCF": "formats.writers.variants",
        "Translation": "formats.translation",
        "Stockholm markup": "core.markup",
        "Tracks of a figure": "formats.writers.svg_tracks",
    },
    "Aligning": {
        "Noticing genes": "pipeline.coding.detection",
        "Codon alignments": "core.coding",
        "Circular sequences": "pipeline.origins",
        "Regions": "pipeline.region",
        "Adding to an alignment": "workspace.operations.combining",
        "Which annotations count": "workspace.operations.annotations",
        "The annotations' factors": "pairwise.annotation_prior",
        "Anchors": "methods.consistency.anchors",
        "progressive": "methods.progressive.method",
        "exact and dca": "methods.exact.method",
        "Strategies of exact": "methods.exact.search",
        "Effort of dca": "methods.exact.divide",
        "pip": "methods.pip.method",
        "Merges of pip": "methods.pip.merge",
        "Estimates of pip": "methods.pip.initial_estimates",
        "segments": "methods.segments.method",
    },
    "Scores and simulation": {
        "Column scores": "scoring.report",
        "Weights": "scoring.weights",
        "The bound": "scoring.sum_of_pairs",
        "Queries": "scoring.profile",
        "The PIP likelihood": "scoring.pip.likelihood",
        "SP and TC": "scoring.accuracy",
        "Comparing": "scoring.comparison",
        "Quality of rows": "scoring.quality",
        "Substitution models": "trees.substitution",
        "Indels": "simulate.indels",
        "Strings": "simulate.strings",
        "Trees": "simulate.shapes",
    },
    "Projects, jobs and stores": {
        "Metadata": "workspace.operations.metadata",
        "Conditions": "core.conditions",
        "Workers": "jobs.worker",
        "Background workers": "jobs.launch",
        "HTTP conventions": "server.app",
        "Proxies": "workspace.http.transport",
        "Addresses": "store.address",
        "Frozen clients": "store.lock_watch",
        "Backups, copies and checks": "store.backup",
    },
    "The viewer": {
        "Rows, selections and genes": "tui.viewer.screen",
        "Large runs": "tui.viewer.tiles",
        "What it remembers": "tui.viewer.bookmarks",
    },
}
# A docstring's first line is for programmers, and is shown only where the rest builds on it.
_NEED_SUMMARY = {
    "A2M and A3M", "PIR", "MSF", "PHYLIP", "Dot-bracket", "Folders", "Matrix files", "Weight files",
    "Limits", "Circular sequences", "The annotations' factors", "Effort of dca", "Merges of pip",
    "Estimates of pip", "segments", "The bound", "Strings", "Addresses", "Strategies of exact",
}  # fmt: skip
_PYTHON_TYPE = re.compile(r"\s*<list\[.*\]>")
_PAGE = re.compile(r"docs/(methods/\w+\.md)")


def commands() -> Iterator[str]:
    """Each command with its arguments and flags."""
    yield from _command("msadb", typer.main.get_command(app))


def _command(name: str, command: Any) -> Iterator[str]:
    context = command.context_class(command, info_name=name)
    yield f"## {name}"
    yield f"```\n{name} {' '.join(command.collect_usage_pieces(context))}\n```"
    yield _text(inspect.cleandoc(command.help or ""))
    records = filter(None, (parameter.get_help_record(context) for parameter in command.params))
    rows = ([f"`{_PYTHON_TYPE.sub('', flag)}`", _text(text)] for flag, text in records)
    yield _table(["argument", "meaning"], rows)
    for child in command.list_commands(context) if hasattr(command, "list_commands") else ():
        yield from _command(f"{name} {child}", command.get_command(context, child))


def options() -> Iterator[str]:
    """The options of each method, and of the commands that take `--set`."""
    common = InputOptions.model_json_schema()["properties"]
    yield from ("## Every method", _options(common))
    for name in (*registry._BUILT_IN, *registry._BUILDERS):
        method = get_method(None, name)
        own = {key: schema for key, schema in method.options.items() if key not in common}
        own |= RegionOptions.model_json_schema()["properties"] if name == "refine" else {}
        yield from (f"## {name}", _text(method.summary), _options(own))
    yield from ("## pair", _options(PairOptions.model_json_schema()["properties"]))
    for command, title in (("score", "score and compare"), ("simulate", "simulate")):
        yield from (f"## {title}", _options(describe_options(command).options))


def _options(schemas: Schema) -> str:
    rows = (
        [f"`{key}`", _type(schema), _default(schema), _text(schema.get("description", ""))]
        for key, schema in schemas.items()
    )
    return _table(["option", "values", "default", "meaning"], rows)


def python() -> Iterator[str]:
    """Directives that make Sphinx read the docstrings of the public names."""
    for module in (msadb, plugin):
        yield f"## {module.__name__}"
        for name in module.__all__:
            found, full_name = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(found):
                members = ", ".join(_promised_members(full_name, found))
                flags = f"\n   :members: {members}" * bool(members)
                yield f"```{{eval-rst}}\n.. autoclass:: {full_name}(){flags}\n```"
            elif callable(found):
                yield f"```{{eval-rst}}\n.. autofunction:: {full_name}\n```"


def _promised_members(name: str, owner: type) -> list[str]:
    """A class's methods and properties, without those that only msadb itself may use."""
    promised = set(re.findall(rf"^python {re.escape(name)}\.(\w+)", _SURFACE.read_text(), re.M))
    return [
        member
        for member, found in inspect.getmembers_static(owner)
        if member in promised
        and not member.startswith(("_", "model_"))
        and (inspect.isfunction(found) or isinstance(found, property))
    ]


def http() -> Iterator[str]:
    """Each route with its arguments and its reply, and then the replies' fields."""
    unused: Any = None
    document = create_app(Service(unused, unused, 1, QueueLimit(1), unused)).openapi()
    schemas, bodies = document["components"]["schemas"], set()
    yield "## Routes"
    for path, verbs in document["paths"].items():
        for verb, route in verbs.items():
            yield f"### {verb.upper()} {path}"
            yield _text(f"{route.get('summary', '')}\n\n{route.get('description', '')}")
            given = route.get("parameters", [])
            rows = [_field(one["name"], one["schema"], one["required"]) for one in given]
            if body := _content(route.get("requestBody", {})):
                bodies.add(name := body["$ref"].rpartition("/")[2])
                rows += _fields(schemas[name])
            yield _table(["argument", "type", "default", "meaning"], rows)
            for status, reply in route["responses"].items():
                if status.startswith("2"):
                    yield f"Answers {status} with {_type(_content(reply))}."
    yield "## Types"
    for name in sorted(schemas.keys() - bodies):
        yield from (f"### {name}", _text(schemas[name].get("description", "")))
        fields = _table(["field", "type", "default", "meaning"], _fields(schemas[name]))
        yield fields or _type(schemas[name])


def details() -> Iterator[str]:
    """The docstrings of the modules that state exact rules."""
    for topic, modules in _DETAILS.items():
        yield f"## {topic}"
        for title, name in modules.items():
            text = inspect.getdoc(import_module(f"msadb.{name}"))
            rules = text.partition("\n\n")[2]
            rules = _text(text if title in _NEED_SUMMARY or not rules else rules)
            yield from (f"### {title}", _PAGE.sub(r"[The method's page](../\1)", rules))


def _content(message: Schema) -> Schema:
    return message.get("content", {}).get("application/json", {}).get("schema", {})


def _fields(schema: Schema) -> list[list[str]]:
    fields, required = schema.get("properties", {}), schema.get("required", ())
    return [_field(name, field, name in required) for name, field in fields.items()]


def _field(name: str, schema: Schema, is_required: bool) -> list[str]:
    default = "required" if is_required else _default(schema)
    return [f"`{name}`", _type(schema), default, _text(schema.get("description", ""))]


def _default(schema: Schema) -> str:
    default = schema.get("default")
    return "" if default in (None, "") else f"`{json.dumps(default).strip(chr(34))}`"


def _type(schema: Any) -> str:
    if not isinstance(schema, dict):
        return "any"
    if name := schema.get("$ref", "").rpartition("/")[2]:
        return f"[{_text(name)}](#{name.lower()})"
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(_type(choice) for choice in choices if choice.get("type") != "null")
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{value}`" for value in schema.get("enum") or [schema["const"]])
    if schema.get("type") == "array":
        return f"list of {_type(schema.get('items'))}"
    return schema.get("type", "any")


def _text(text: str) -> str:
    """Help texts mark code with backticks, and mean every other character literally."""
    return re.sub(r"(`[^`]*`)|[<*_\[]", lambda found: found[1] or "\\" + found[0], text)


def _table(titles: list[str], rows: Iterable[list[str]]) -> str:
    cells = [[" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in rows]
    lines = (f"| {' | '.join(row)} |" for row in [titles, ["---"] * len(titles), *cells])
    return "\n".join(lines) if cells else ""


_PAGES = commands, options, python, http, details
REFERENCE = {f"reference/{page.__name__}": page for page in _PAGES}
