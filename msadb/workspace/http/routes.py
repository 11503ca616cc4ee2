"""The one table of routes, from which both the server and the HTTP backend derive.

An argument named in the path goes there. The others go into the query of a GET or DELETE, and
into the JSON body of anything else. Only numbers stand in paths: a name may hold slashes or be
`..`, and proxies rewrite such paths. An operation that returns `Prepared` answers with its job.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

PREFIX = "/api/v1"
_PACKAGE = "msadb.workspace.operations."
# Release 0.1.0 published these operations under other names, which generated clients rely on.
_PUBLISHED_NAMES = {
    "estimate_derived_run": "estimate_building",
    "get_column_summary": "survey_run",
    "get_overview": "sketch_run",
}


@dataclass(frozen=True)
class Route:
    """The HTTP address of an operation, which is given as `module.function`.

    A route that `writes` is refused to read-only tokens, and one for the `whole_store` to tokens
    that are kept to certain projects.
    """

    verb: Literal["GET", "POST", "PUT", "DELETE"]
    path: str
    operation: str
    writes: bool = False
    whole_store: bool = False

    @property
    def has_body(self) -> bool:
        """Whether the arguments travel as JSON."""
        return self.verb in ("POST", "PUT")

    @property
    def operation_id(self) -> str:
        """The operation's name in the OpenAPI document."""
        name = self.operation.rpartition(".")[2]
        return _PUBLISHED_NAMES.get(name, name)

    def function(self) -> Callable[..., Any]:
        """The operation. Only the server loads them all."""
        module, _, name = self.operation.rpartition(".")
        return getattr(import_module(_PACKAGE + module), name)


ROUTES = (
    Route("GET", "/projects", "projects.list_projects"),
    Route("POST", "/projects", "projects.create_project", writes=True),
    Route("GET", "/project", "projects.get_project"),
    Route("DELETE", "/project", "projects.delete_project", writes=True),
    Route("POST", "/project/rename", "projects.rename_project", writes=True),
    Route("GET", "/project/members", "projects.list_members"),
    Route("POST", "/project/members", "projects.add_members", writes=True),
    Route("POST", "/project/members/remove", "projects.remove_members", writes=True),
    Route("GET", "/project/sequences", "projects.get_sequences"),
    Route("POST", "/project/subset", "metadata.get_subset"),
    Route("POST", "/project/table", "metadata.get_member_columns"),
    Route("POST", "/project/metadata", "metadata.set_metadata", writes=True),
    Route("GET", "/project/history", "history.list_changes"),
    Route("POST", "/project/undo", "history.undo_change", writes=True),
    Route("GET", "/project/annotations", "annotations.list_annotation_sets"),
    Route("POST", "/project/annotations", "annotations.annotate_project", writes=True),
    Route("POST", "/project/annotations/remove", "annotations.remove_annotation_sets", writes=True),
    Route("GET", "/project/segments", "annotations.get_segments"),
    Route("POST", "/project/pair", "pairs.align_pair"),
    Route("POST", "/project/estimate", "aligning.estimate_project"),
    Route("POST", "/project/run", "aligning.align_project", writes=True),
    Route("POST", "/project/extend", "derived_runs.extend_run", writes=True),
    Route("POST", "/runs/{run}/refine", "derived_runs.refine_run", writes=True),
    Route("POST", "/runs/{run}/estimate", "derived_runs.estimate_derived_run"),
    Route("POST", "/project/import", "importing.import_alignment", writes=True),
    Route("POST", "/project/simulate", "importing.simulate_project", writes=True),
    Route("POST", "/project/compare", "scores.compare"),
    Route("POST", "/align", "aligning.align_sequences", writes=True),
    Route("POST", "/align-to", "combining.add_to_alignment", writes=True),
    Route("POST", "/merge", "combining.merge_alignments", writes=True),
    Route("POST", "/score", "scores.score"),
    Route("GET", "/runs", "runs.list_runs"),
    Route("POST", "/runs/delete", "run_management.delete_runs", writes=True),
    Route("POST", "/runs/{run}/mark", "run_management.mark_run", writes=True),
    Route("GET", "/run", "runs.find_run"),
    Route("GET", "/runs/{run}", "runs.get_run"),
    Route("POST", "/runs/{run}/alignment", "runs.get_alignment"),
    Route("POST", "/runs/{run}/genes", "runs.get_genes"),
    Route("GET", "/runs/{run}/quality", "quality.get_quality"),
    Route("POST", "/runs/{run}/rows", "quality.choose_rows"),
    Route("GET", "/runs/{run}/metadata", "quality.get_row_metadata"),
    Route("GET", "/runs/{run}/provenance", "provenance.get_provenance"),
    Route("GET", "/runs/{run}/inputs", "provenance.get_inputs"),
    Route("GET", "/runs/{run}/names", "runs.get_names"),
    Route("GET", "/runs/{run}/window", "windows.get_window"),
    Route("POST", "/runs/{run}/window", "windows.get_window_of_rows"),
    Route("GET", "/runs/{run}/survey", "viewing.get_column_summary"),
    Route("POST", "/runs/{run}/sketch", "viewing.get_overview"),
    Route("GET", "/runs/{run}/by-name", "viewing.rows_by_name"),
    Route("GET", "/runs/{run}/identities", "viewing.get_identities"),
    Route("GET", "/runs/{run}/tree", "viewing.get_tree"),
    Route("POST", "/runs/{run}/find-names", "viewing.find_names"),
    Route("POST", "/runs/{run}/find-motif", "viewing.find_motif"),
    Route("POST", "/runs/{run}/find-variants", "viewing.find_variants"),
    Route("POST", "/runs/{run}/differences", "viewing.get_differences"),
    Route("POST", "/runs/{run}/pair", "viewing.pair_of_rows"),
    Route("GET", "/jobs", "jobs.list_jobs"),
    Route("GET", "/jobs/{job}", "jobs.get_job"),
    Route("POST", "/jobs/{job}/cancel", "jobs.cancel_job", writes=True),
    Route("GET", "/methods", "methods.list_methods"),
    Route("GET", "/method", "methods.get_method"),
    Route("GET", "/cache", "maintenance.describe_cache", whole_store=True),
    Route("POST", "/cache/prune", "maintenance.prune_cache", writes=True, whole_store=True),
    Route("PUT", "/cache/limit", "maintenance.limit_cache", writes=True, whole_store=True),
    Route("POST", "/check", "maintenance.check_store", whole_store=True),
)

_BY_OPERATION = {_PACKAGE + route.operation: route for route in ROUTES}


def route_of(operation: Callable[..., Any]) -> Route:
    """An operation's route."""
    name = f"{operation.__module__}.{operation.__name__}"
    if name not in _BY_OPERATION:
        raise LookupError(f"The operation {name} has no line in msadb/workspace/http/routes.py.")
    return _BY_OPERATION[name]
