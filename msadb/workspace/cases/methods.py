"""What methods there are."""

from msadb.core.records import MethodInfo
from msadb.methods.registry import find_method, method_names
from msadb.workspace.backend import Site


def get_method(site: Site, name: str) -> MethodInfo:
    """A method, with the JSON schema of each option."""
    method = find_method(name)
    options = method.options.model_json_schema().get("properties", {})
    return MethodInfo(name=name, summary=method.summary, options=options)


def list_methods(site: Site) -> list[MethodInfo]:
    """The methods that can run beside the store."""
    return [get_method(site, name) for name in method_names()]
