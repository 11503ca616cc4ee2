"""Requests generated from the OpenAPI document, valid and not, against a server of our own."""

import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

import msadb
from msadb.workspace.http.routes import ROUTES
from tests.families import related_sequences
from tests.processes import serving

CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]


def test_generated_requests_meet_no_fault(tmp_path, sqlite_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)  # Both libraries keep caches in the current folder.
    examples = request.config.getoption("--schema-examples")
    with (
        msadb.connect(sqlite_path) as workspace,
        serving(sqlite_path, tmp_path, "--workers=0") as server,
    ):
        schema = schemathesis.openapi.from_url(f"{server.url}/openapi.json")
        operations = [found.ok() for found in schema.get_all_operations()]
        assert len(operations) == len(ROUTES) + 1
        for operation in operations:
            run = workspace.align(related_sequences(1, 4, 20), "center-star", project="p")
            for mode in schemathesis.GenerationMode:
                exercise(operation, mode, examples, server.token, run.run)
        assert workspace.check().ok
    assert "Traceback" not in server.log.read_text()


def exercise(operation, mode, examples, token, run):
    has_input = operation.body or operation.query or operation.path_parameters
    if not has_input and mode is schemathesis.GenerationMode.NEGATIVE:
        return

    @settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(case=operation.as_strategy(generation_mode=mode))
    def send(case):
        case.call_and_validate(headers={"Authorization": f"Bearer {token}"}, checks=CHECKS)
        # Random names stop at "not found", so the request is sent again about what exists.
        existing = {"project": "p", "run": run, "subject": run, "method": "center-star"}
        for part in (case.path_parameters, case.query, case.body):
            if isinstance(part, dict):
                part.update({name: existing[name] for name in existing if name in part})
        case.call_and_validate(headers={"Authorization": f"Bearer {token}"}, checks=CHECKS)

    send()
