"""From an option's JSON schema to what a form offers, and from typed text back to a value."""

import math
import operator
from typing import Any

from msadb.core.errors import InputError

Schema = dict[str, Any]

_BOUNDS = {
    "minimum": (operator.ge, "at least"),
    "exclusiveMinimum": (operator.gt, "above"),
    "maximum": (operator.le, "at most"),
    "exclusiveMaximum": (operator.lt, "below"),
}
_NUMBERS = {"integer": (int, "a whole number"), "number": (float, "a number")}


def kinds(schema: Schema) -> list[Schema]:
    """The alternatives that an option allows, besides being left out."""
    return [kind for kind in schema.get("anyOf", [schema]) if kind.get("type") != "null"]


def choices(schema: Schema) -> list[Any] | None:
    """Every allowed value, if they can be listed."""
    listed = [_listed(kind) for kind in kinds(schema)]
    return [choice for group in listed for choice in group] if all(listed) else None


def is_switch(schema: Schema) -> bool:
    """Whether the option is on or off, and nothing else."""
    return schema.get("type") == "boolean"


def parse(schema: Schema, text: str) -> Any:
    """The value that the text stands for. What the schema cannot tell is left to the method."""
    expected: list[str] = []
    for kind in kinds(schema):
        if listed := _listed(kind):
            if matching := [choice for choice in listed if str(choice) == text]:
                return matching[0]
            expected += map(str, listed)
        elif kind.get("type") in _NUMBERS:
            convert, noun = _NUMBERS[kind["type"]]
            bounds = [(*_BOUNDS[name], kind[name]) for name in _BOUNDS if name in kind]
            try:
                value = convert(text)
                if math.isfinite(value) and all(holds(value, limit) for holds, _, limit in bounds):
                    return value
            except (ValueError, OverflowError):
                pass
            limits = " and ".join(f"{phrase} {limit:,.10g}" for _, phrase, limit in bounds)
            expected.append(f"{noun} ({limits})" if limits else noun)
        else:
            return text
    raise InputError(f"Give {' or '.join(expected)}.")


def _listed(kind: Schema) -> list[Any]:
    if kind.get("type") == "boolean":
        return [True, False]
    return kind.get("enum", [kind["const"]] if "const" in kind else [])
