"""The one table of routes, from which both the server and the HTTP backend derive.

An argument named in the path goes there. The others go into the query of a GET or DELETE, and
into the JSON body of anything else. Only numbers stand in paths: a name may hold slashes or be
`..`, and proxies rewrite such paths. A use case that returns `Prepared` answers with its job.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

PREFIX = "/api/v1"
_CASES = "msadb.workspace.cases."


@dataclass(frozen=True)
class Route:
    """`case` is `module.function` in `workspace.cases`. Read-only tokens cannot use `writes`."""

    verb: Literal["GET", "POST", "PUT", "DELETE"]
    path: str
    case: str
    writes: bool = False

    @property
    def has_body(self) -> bool:
        """Whether the arguments travel as JSON."""
        return self.verb in ("POST", "PUT")

    def function(self) -> Callable[..., Any]:
        """The use case. Only the server loads them all."""
        module, _, name = self.case.rpartition(".")
        return getattr(import_module(_CASES + module), name)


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
    Route("GET", "/project/annotations", "annotations.list_annotation_sets"),
    Route("POST", "/project/annotations", "annotations.annotate_project", writes=True),
    Route("POST", "/project/annotations/remove", "annotations.remove_annotation_sets", writes=True),
    Route("GET", "/project/segments", "annotations.get_segments"),
    Route("POST", "/project/pair", "pairs.align_pair"),
    Route("POST", "/project/estimate", "aligning.estimate_project"),
    Route("POST", "/project/run", "aligning.align_project", writes=True),
    Route("POST", "/project/extend", "building.extend_run", writes=True),
    Route("POST", "/runs/{run}/refine", "building.refine_run", writes=True),
    Route("POST", "/runs/{run}/estimate", "building.estimate_building"),
    Route("POST", "/project/import", "importing.import_alignment", writes=True),
    Route("POST", "/project/simulate", "importing.simulate_project", writes=True),
    Route("POST", "/project/compare", "scores.compare"),
    Route("POST", "/align", "aligning.align_sequences", writes=True),
    Route("POST", "/score", "scores.score"),
    Route("GET", "/runs", "runs.list_runs"),
    Route("GET", "/runs/{run}", "runs.get_run"),
    Route("POST", "/runs/{run}/alignment", "runs.get_alignment"),
    Route("GET", "/runs/{run}/window", "windows.get_window"),
    Route("POST", "/runs/{run}/window", "windows.get_window_of_rows"),
    Route("GET", "/runs/{run}/survey", "viewing.survey_run"),
    Route("POST", "/runs/{run}/sketch", "viewing.sketch_run"),
    Route("GET", "/runs/{run}/by-name", "viewing.rows_by_name"),
    Route("GET", "/runs/{run}/tree", "viewing.get_tree"),
    Route("POST", "/runs/{run}/find-names", "viewing.find_names"),
    Route("POST", "/runs/{run}/find-motif", "viewing.find_motif"),
    Route("POST", "/runs/{run}/differences", "viewing.get_differences"),
    Route("POST", "/runs/{run}/pair", "viewing.pair_of_rows"),
    Route("GET", "/jobs", "jobs.list_jobs"),
    Route("GET", "/jobs/{job}", "jobs.get_job"),
    Route("POST", "/jobs/{job}/cancel", "jobs.cancel_job", writes=True),
    Route("GET", "/methods", "methods.list_methods"),
    Route("GET", "/method", "methods.get_method"),
    Route("GET", "/cache", "cache.describe_cache"),
    Route("POST", "/cache/prune", "cache.prune_cache", writes=True),
    Route("PUT", "/cache/limit", "cache.limit_cache", writes=True),
    Route("POST", "/check", "upkeep.check_store"),
)

_BY_CASE = {_CASES + route.case: route for route in ROUTES}


def route_of(case: Callable[..., Any]) -> Route:
    """A use case's route."""
    name = f"{case.__module__}.{case.__name__}"
    if name not in _BY_CASE:
        raise LookupError(f"The use case {name} has no line in msadb/workspace/routes.py.")
    return _BY_CASE[name]
