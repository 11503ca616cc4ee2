"""A token for one project learns nothing of the others on any route, and changes nothing there."""

import inspect
import itertools
import json

import pytest

import msadb
from msadb.workspace.http.routes import PREFIX, ROUTES
from tests.families import related_sequences
from tests.processes import run_msadb
from tests.server.test_access import client, contents

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

_tokens = itertools.count()
FAMILY = related_sequences(1, 4, 30)
WIRE_ALIGNMENT = {"alphabet": "protein", "width": 4, "names": ["a", "b"]}
WIRE_ALIGNMENT |= {"residues": ["MKVL", "MKIL"], "gap_spacing": [], "gap_lengths": []}
ENTRY = {"labels": ["s0"], "segments": [], "origin": "x", "line": 1}
# A valid value for each argument that names nothing in the store.
VALUES = {
    "sequences": [{"name": "new", "residues": "MKVLAWEEDQ"}], "alignment": WIRE_ALIGNMENT,
    "names": ["s0"], "first": 0, "second": 1, "rows": [0], "text": "s", "motif": "K",
    "new_name": "renamed", "where": ["length>1"], "tables": {"t": [["name", "x"], ["s0", "1"]]},
    "sets": {"s": [ENTRY]}, "name": "auto", "method": "refine", "most_bytes": 0,
    "reference": 0, "row": 0,
}  # fmt: skip
NAMING = {"project", "run", "job", "other", "runs", "to", "alignments", "subject"}


@pytest.fixture
def lab(server):
    """The secret of a token for the project `mine`, and what names things of each project."""
    things = {}
    with msadb.connect(server.url, token=server.token) as workspace:
        for project in ("mine", "hidden"):
            run = workspace.align(FAMILY, "center-star", project=project, run_label=project).run
            things[project] = project, run, workspace.jobs()[0].job
    name = f"guest {next(_tokens)}"
    made = run_msadb("token", "create", name, "--project", "mine", "--db", server.database)
    return made.stdout.strip(), things["mine"], things["hidden"]


def requests(route, own, probed):
    """The route's request once for each argument that names something, with `probed` in it."""
    parameters = dict(list(inspect.signature(route.function()).parameters.items())[1:])
    naming = NAMING | ({"reference"} if route.path == "/run" else set())

    def named(project, run, job):
        runs = dict.fromkeys(("run", "other", "to", "subject"), run)
        several = {"runs": [own[1], run], "alignments": [own[1], run]}
        return {"project": project, "reference": project, "job": job, **runs, **several}

    for probe in sorted(naming & parameters.keys()):
        values = {}
        for name, parameter in parameters.items():
            if name in naming:
                values[name] = named(*(probed if name == probe else own))[name]
            elif parameter.default is parameter.empty:
                is_name = name in ("first", "second") and "project" in parameters
                values[name] = f"s{VALUES[name]}" if is_name else VALUES[name]
        yield (
            route.path.format_map(values),
            {name: value for name, value in values.items() if f"{{{name}}}" not in route.path},
        )
    if route.path in ("/score", "/project/compare"):
        for name in {"reference", "runs"} & parameters.keys():
            first = {"subject": own[1]} if "subject" in parameters else {"project": "mine"}
            yield route.path, first | {name: probed[1] if name == "reference" else [probed[1]]}


def send(guest, route, path, values):
    return guest.request(
        route.verb, PREFIX + path, **{"json" if route.has_body else "params": values}
    )


def test_what_is_hidden_is_answered_exactly_as_what_does_not_exist(server, lab):
    token, own, hidden = lab
    absent, before, unprobed = ("absent", 777_777, 777_777), contents(server), set()
    with client(server, token) as guest:
        for route in ROUTES:
            pairs = list(zip(*(requests(route, own, x) for x in (hidden, absent)), strict=True))
            unprobed |= set() if pairs else {route.path}
            for real, unreal in pairs:
                found, expected = send(guest, route, *real), send(guest, route, *unreal)
                assert found.status_code in (403, 404), (route, real, found.text)
                number = str(hidden[2] if "job" in route.path else hidden[1])
                worded = expected.text.replace("absent", "hidden").replace("777777", number)
                assert (found.status_code, found.text) == (expected.status_code, worded), route
    assert contents(server) == before
    whole_store = {route.path for route in ROUTES if route.whole_store}
    assert unprobed == {"/projects", "/methods", "/method"} | whole_store


def test_lists_hold_only_its_own_and_the_whole_store_is_closed(server, lab):
    token, own, _ = lab
    before = contents(server)
    with client(server, token) as guest:
        for path in ("/projects", "/runs", "/jobs"):
            found = guest.get(PREFIX + path).json()
            assert len(found) == 1 and "hidden" not in json.dumps(found)
        assert "hidden" not in guest.get(f"{PREFIX}/project?project=hiden").text
        for route in ROUTES:
            if route.whole_store:
                assert send(guest, route, route.path, {"most_bytes": 0}).status_code == 403
        for path, body in {
            "/align": {"sequences": VALUES["sequences"], "label": "hidden"},
            "/merge": {"alignments": [own[1], own[1]]},
            "/project/rename": {"project": "mine", "new_name": "hidden"},
        }.items():
            assert guest.post(PREFIX + path, json=body).status_code == 403
    assert contents(server) == before


def test_it_works_in_its_own_project_and_deleting_that_does_not_widen_it(server, lab):
    with msadb.connect(server.url, token=lab[0]) as guest:
        guest.add("mine", {"new": FAMILY[0].residues[2:]})
        assert len(guest.quality(guest.extend("mine")).rows) == 5
        assert {change.user[:11] for change in guest.history("mine")[:2]} == {"token guest"}
        guest.delete_project("mine")
        assert guest.projects() == guest.runs() == guest.jobs() == []
