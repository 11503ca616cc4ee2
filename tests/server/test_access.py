import re
import sqlite3
from contextlib import closing
from pathlib import Path

import httpx
import pytest

import msadb
from msadb.core.errors import AccessError
from msadb.workspace import internal
from msadb.workspace.http.routes import PREFIX, ROUTES
from tests import processes
from tests.families import related_sequences


def operations(server):
    document = httpx.get(f"{server.url}/openapi.json", trust_env=False).json()
    for path, verbs in document["paths"].items():
        for verb, operation in verbs.items():
            yield verb.upper(), path, operation


def client(server, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=server.url, headers=headers, trust_env=False, timeout=None)


def contents(server):
    with closing(sqlite3.connect(server.database)) as connection:
        return [line for line in connection.iterdump() if 'INTO "workers"' not in line]


def test_no_route_but_health_answers_without_a_valid_token(server):
    unguarded, found = set(), list(operations(server))
    assert len(found) == len(ROUTES) + 1
    for token in (None, "msadb_wrong", server.token[:-1]):
        with client(server, token) as stranger:
            for verb, path, operation in found:
                reply = stranger.request(verb, re.sub(r"{\w+}", "x", path), content=b"{broken")
                if reply.status_code != 401 or operation.get("security") != [{"token": []}]:
                    unguarded.add(path)
    assert unguarded == {f"{PREFIX}/health"}
    with client(server) as stranger:
        assert stranger.get(f"{PREFIX}/openapi.json").json()["info"]["title"] == "msadb"


def test_the_docs_page_describes_every_route_and_loads_nothing(server):
    with client(server) as stranger:
        page = stranger.get("/docs").text
    for route in ROUTES:
        assert f"{route.verb} {PREFIX}{route.path}<" in page
    assert "<code>first_row</code>" in page and "<code>residues</code>" in page
    assert not re.search(r"<script|\bsrc=|@import|url\(", page)
    anchors = {f"#{name}" for name in re.findall(r' id="([^"]*)"', page)}
    assert set(re.findall(r'href="([^"]*)"', page)) - anchors == {"openapi.json", "data:,"}


def test_a_read_only_token_can_look_at_everything_and_change_nothing(server):
    with msadb.connect(server.url, token=server.token) as workspace:
        run = workspace.align(related_sequences(1, 4, 30), "center-star", project="p")
        numbers = {"run": run.run, "job": workspace.jobs()[0].job}
        workspace.prune_cache(0)  # So that `pair` and the bound have pairs that they could save.
    known = {"project": "p", "name": "center-star", "method": "center-star", "bound": True}
    known |= {"first": "s0", "second": "s1", "subject": run.run}
    before = contents(server)
    with client(server, server.read_only_token) as reader:
        schemas = reader.get("/openapi.json").json()["components"]["schemas"]
        for verb, path, operation in operations(server):
            query = [parameter["name"] for parameter in operation.get("parameters", [])]
            request = {"params": {name: known[name] for name in query if name in known}}
            if body := operation.get("requestBody"):
                model = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
                fields = schemas[model]["properties"]
                request["json"] = {name: known[name] for name in fields if name in known}
                if "rows" in schemas[model].get("required", []):
                    request["json"]["rows"] = [0]
            reply = reader.request(verb, path.format_map(numbers), **request)
            # A route that wrote without saying so would get 503 from the read-only store.
            allowed = [403] if operation.get("x-writes") else [200, 404, 422]
            assert reply.status_code in allowed, (verb, path, reply.text)
    assert contents(server) == before

    with msadb.connect(server.url, token=server.read_only_token) as workspace:
        assert workspace.pair("p", "s0", "s1").pairs_computed == 1
        assert workspace.score(run, bound=True)["run"] == run.run
        assert internal.window(workspace, run, range(2)).names == ["s0", "s1"]
        with pytest.raises(AccessError, match="is read-only"):
            workspace.delete_project("p")
    assert contents(server) == before


def test_a_token_is_printed_once_stored_hashed_and_revoked_at_once(server):
    made = processes.run_msadb("token", "create", "ada", "--db", server.database)
    assert re.fullmatch(r"\S{40,}\n", made.stdout) and not made.stderr
    token = made.stdout.strip()
    listed = processes.run_msadb("token", "list", "--db", server.database).stdout
    assert "ada" in listed and token not in listed
    assert token.encode() not in Path(server.database).read_bytes()
    with msadb.connect(server.url, token=token) as workspace:
        assert workspace.projects() == []
        assert (
            processes.run_msadb("token", "revoke", "ada", "--db", server.database).returncode == 0
        )
        with pytest.raises(AccessError, match="does not know this token"):
            workspace.projects()


def test_raw_input_is_checked_as_a_files_is(server):
    def add(content):
        return writer.post(f"{PREFIX}/project/members", content=content)

    template = '{"project": "p", "sequences": [{"name": "%s", "residues": "%s"}]}'
    with client(server, server.token) as writer:
        for bad in (
            template % ("a", "AC;GT"),
            template % ("a", "ACé"),
            template % ("a\\u0000", "AC"),
            template % ("\\ud800", "AC"),
            '{"project": "p", "sequences": "/etc/hostname"}',
            "[" * 10_000,
            b"\xff",
        ):
            reply = add(bad)
            assert (reply.status_code, reply.json()["error"]) == (422, "InputError")
        entry = {"labels": ["a"], "segments": [], "origin": "x", "line": 1}
        nothing = {"sequences": [], "annotations": {"set": [entry]}}
        assert writer.post(f"{PREFIX}/align", json=nothing).status_code == 422
        assert writer.get(f"{PREFIX}/projects").json() == []
        assert add(template % ("two\\nlines", "AC-GT 12")).is_success
        stored = writer.get(f"{PREFIX}/project/sequences", params={"project": "p"}).json()
        assert stored == [{"name": "two lines", "residues": "ACGT"}]
        for address in (f"/runs/{10**30}", "/runs?limit=1000000", "/jobs?offset=-1"):
            assert writer.get(PREFIX + address).status_code == 422
