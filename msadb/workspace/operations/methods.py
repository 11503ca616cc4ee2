"""Listing the alignment methods and their options."""

import logging

from msadb.core.errors import InputError
from msadb.core.records import MethodInfo
from msadb.methods.registry import find_derived_method, find_method, is_builder, method_names
from msadb.pipeline.preparation import InputOptions
from msadb.workspace.backend import LocalResources


def get_method(local: LocalResources, name: str) -> MethodInfo:
    """A method, with the JSON schema of each option."""
    method = find_derived_method(name) if is_builder(name) else find_method(name)
    options = method.options.model_json_schema().get("properties", {})
    options |= InputOptions.model_json_schema()["properties"]
    return MethodInfo(name=name, summary=method.summary, options=options)


def list_methods(local: LocalResources) -> list[MethodInfo]:
    """The installed methods. A broken plug-in does not hide the others."""
    found = []
    for name in method_names():
        try:
            found.append(get_method(local, name))
        except InputError as error:
            logging.getLogger("msadb").warning("%s", error)
    return found
