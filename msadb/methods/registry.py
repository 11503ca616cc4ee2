"""Finding methods by name. A method's module is imported only when it is used."""

from functools import cache
from importlib import import_module
from typing import Any

from msadb.core.errors import InputError
from msadb.core.options import suggestion
from msadb.methods.base import Method

DEFAULT_METHOD = "auto"
ENTRY_POINT_GROUP = "msadb.methods"

# Each module defines METHOD.
_BUILT_IN = {
    "auto": "msadb.methods.auto",
    "consistency": "msadb.methods.consistency.method",
    "center-star": "msadb.methods.center_star",
    "exact": "msadb.methods.exact.method",
    "dca": "msadb.methods.exact.dca",
    "median": "msadb.methods.median.method",
    "progressive": "msadb.methods.progressive.method",
    "pip": "msadb.methods.pip.method",
    "segments": "msadb.methods.segments.method",
}
# These build on an earlier run, so they have commands of their own.
_BUILDERS = {
    "extend": "msadb.methods.consistency.extend",
    "refine": "msadb.methods.consistency.refine",
    "merge": "msadb.methods.consistency.merge",
}


def method_names() -> list[str]:
    """The built-in methods, then those of other installed packages."""
    return [*_BUILT_IN, *(name for name in sorted(_plugins()) if name not in _BUILT_IN)]


def find_method(name: str) -> Method[Any]:
    """The method of that name."""
    if name in _BUILT_IN:
        return import_module(_BUILT_IN[name]).METHOD
    if name not in _plugins():
        known = method_names()
        raise InputError(
            f"Unknown method {name!r}.{suggestion(name, known)} "
            f"The methods are: {', '.join(known)}."
        )
    try:
        return _plugins()[name].load()
    except Exception as error:
        raise InputError(
            f"The package that provides the method {name!r} fails to load ({error}). "
            "Reinstall or remove it."
        ) from error


def find_derived_method(name: str) -> Method[Any]:
    """`extend`, `refine` or `merge`."""
    return import_module(_BUILDERS[name]).METHOD


def is_builder(name: str) -> bool:
    """Whether the name is that of `extend`, `refine` or `merge`."""
    return name in _BUILDERS


@cache
def _plugins() -> dict[str, Any]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}
