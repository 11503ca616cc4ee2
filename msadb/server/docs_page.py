"""The page at /docs, made from the OpenAPI document. It loads nothing, so it works offline."""

import json
from html import escape
from itertools import groupby
from typing import Any

Schema = dict[str, Any]

_STYLE = """
:root { color-scheme: light dark }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 60rem; margin: auto; padding: 1rem }
h3 { font-family: monospace; border-top: 1px solid #8886; padding-top: 1rem }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .2rem 1rem .2rem 0 }
tbody tr { border-top: 1px solid #8883 }
p { white-space: pre-line }
"""
_BOUNDS = {
    "minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most",
    "exclusiveMaximum": "below", "maxLength": "length at most", "maxItems": "length at most",
}  # fmt: skip


def docs_page(document: Schema) -> str:
    """Every route with its arguments and replies, then every schema."""
    info, schemas = document["info"], document["components"]["schemas"]
    routes = [
        (operation["tags"][0], f"{verb.upper()} {path}", operation)
        for path, operations in document["paths"].items()
        for verb, operation in operations.items()
    ]
    routes.sort(key=lambda route: route[0])
    tags = [*dict.fromkeys(tag for tag, _, _ in routes), "schemas"]
    title = escape(f"{info['title']} {info['version']}: the HTTP API")
    parts = [
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>',
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">',
        f"<style>{_STYLE}</style><h1>{title}</h1>{_text(info['description'])}",
        "<p>Send a token as <code>Authorization: Bearer TOKEN</code>. "
        'Programs can read all of this in <a href="openapi.json">openapi.json</a>.</p>',
        f"<nav>{' · '.join(map(_link, tags))}</nav>",
    ]
    for tag, group in groupby(routes, key=lambda route: route[0]):
        parts.append(_heading("h2", tag))
        parts += (_route(name, operation, schemas) for _, name, operation in group)
    parts.append(_heading("h2", "schemas"))
    for name, schema in sorted(schemas.items()):
        parts += [_heading("h3", name), _text(schema.get("description")), _fields(schema)]
    return "\n".join([*parts, "</html>"])


def _route(name: str, operation: Schema, schemas: Schema) -> str:
    arguments = [
        _row(parameter["name"], parameter["schema"], parameter["required"], parameter["in"])
        for parameter in operation.get("parameters", [])
    ]
    if body := _content(operation.get("requestBody", {})):
        arguments += _rows(schemas[_referred(body)], "body")
    replies = [
        [status, _type(_content(reply)) if _content(reply) else "", escape(reply["description"])]
        for status, reply in operation["responses"].items()
    ]
    writes = "A read-only token cannot use it." if operation.get("x-writes") else None
    return "".join(
        [
            f"<h3>{escape(name)}</h3>",
            *map(_text, (operation.get("summary"), operation.get("description"), writes)),
            _table(["argument", "type", "notes"], arguments),
            _table(["status", "reply", "meaning"], replies),
        ]
    )


def _fields(schema: Schema) -> str:
    return _table(["field", "type", "notes"], _rows(schema)) or f"<p>{_type(schema)}</p>"


def _rows(schema: Schema, place: str = "") -> list[list[str]]:
    fields, required = schema.get("properties", {}), schema.get("required", ())
    return [_row(name, field, name in required, place) for name, field in fields.items()]


def _row(name: str, schema: Schema, required: bool, place: str) -> list[str]:
    notes = [place and f"in the {place}", "required" if required else "optional"]
    notes += [f"default {json.dumps(schema['default'])}"] if "default" in schema else []
    notes += [f"{phrase} {schema[key]:,.15g}" for key, phrase in _BOUNDS.items() if key in schema]
    remarks = ", ".join(filter(None, notes))
    remarks = f"{remarks[0].upper()}{remarks[1:]}. {schema.get('description', '')}"
    return [f"<code>{escape(name)}</code>", _type(schema), escape(remarks)]


def _type(schema: Any) -> str:
    if not isinstance(schema, dict):
        return "any"
    if "$ref" in schema:
        return _link(_referred(schema))
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(map(_type, choices))
    if "enum" in schema:
        return escape(" or ".join(map(json.dumps, schema["enum"])))
    if "prefixItems" in schema:
        return f"[{', '.join(map(_type, schema['prefixItems']))}]"
    if schema.get("type") == "array":
        return f"list of ({_type(schema.get('items'))})"
    if schema.get("additionalProperties"):
        return f"object of ({_type(schema['additionalProperties'])})"
    return escape(schema.get("type", "any"))


def _content(message: Schema) -> Schema:
    return message.get("content", {}).get("application/json", {}).get("schema", {})


def _referred(schema: Schema) -> str:
    return schema["$ref"].rpartition("/")[2]


def _table(titles: list[str], rows: list[list[str]]) -> str:
    body = "".join(f"<tr><td>{'<td>'.join(row)}" for row in rows)
    return body and f"<table><thead><tr><th>{'<th>'.join(titles)}<tbody>{body}</table>"


def _text(text: str | None) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def _heading(level: str, name: str) -> str:
    return f'<{level} id="{escape(name)}">{escape(name)}</{level}>'


def _link(name: str) -> str:
    return f'<a href="#{escape(name)}">{escape(name)}</a>'
