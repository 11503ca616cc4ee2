"""Reading options that name a file, and checking those that belong to a command."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from msadb.core.options import Options
from msadb.core.records import MethodInfo
from msadb.formats.text import read_text


def with_file_contents(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with each path replaced by its file's text."""
    return {
        key: read_text(Path(value)) if isinstance(value, os.PathLike) else value
        for key, value in options.items()
    }


def describe_options(command: str) -> MethodInfo:
    """The options of `score`, `compare` or `simulate`, in the form that a method's have."""
    schemas = _model(command).model_json_schema()["properties"]
    return MethodInfo(name=command, summary="the options for --set.", options=schemas)


def check_options(command: str, values: Mapping[str, Any]) -> None:
    """Raise now what the command would raise about its options."""
    _model(command).parse(values, command)


def _model(command: str) -> type[Options]:
    if command == "simulate":
        from msadb.simulate.options import SimulateOptions

        return SimulateOptions
    from msadb.scoring.options import ScoreOptions

    return ScoreOptions
