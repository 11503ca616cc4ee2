"""What only the HTTP backend can meet, and the commands through it."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import msadb
from msadb.core.errors import AccessError, InputError, UnreachableError
from tests import processes
from tests.families import related_sequences
from tests.server.test_access import client


def test_a_server_that_is_down_gets_one_message():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}"
        ended = processes.run_msadb("projects", "--db", url, env={"MSADB_TOKEN": "msadb_secret"})
    (message,) = ended.stderr.splitlines()
    assert ended.returncode == 1 and url in message and "`msadb serve`" in message
    assert "secret" not in message


def test_a_missing_or_wrong_token_is_explained_and_never_repeated(server):
    for token in (None, "msadb_secret", "secret\nX: y", "secrét"):
        with (
            pytest.raises(AccessError, match="MSADB_TOKEN") as refusal,
            msadb.connect(server.url, token=token) as workspace,
        ):
            workspace.projects()
        assert "secr" not in str(refusal.value)
    assert "secr" not in server.log.read_text() and server.token not in server.log.read_text()


@pytest.mark.parametrize(
    "address", ["http://", "http://me:secret@127.0.0.1", "http://127.0.0.1/?token=secret"]
)
def test_a_malformed_address_is_not_repeated(address):
    with pytest.raises(InputError, match="HOST:PORT") as refusal:
        msadb.connect(address)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("status", "error"), [(200, InputError), (404, InputError), (502, UnreachableError)]
)
def test_another_kind_of_server_is_recognised(status, error):
    class Page(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(b"<html></html>")

    with HTTPServer(("127.0.0.1", 0), Page) as other:
        threading.Thread(target=other.handle_request).start()
        with (
            msadb.connect(f"http://127.0.0.1:{other.server_port}") as workspace,
            pytest.raises(error, match="Check the address"),
        ):
            workspace.projects()


def test_commands_give_the_same_bytes_through_a_server(server, tmp_path):
    file = processes.write_fasta(tmp_path / "in.fa", related_sequences(1, 8, 50))
    remote = {"MSADB_DB": server.url, "MSADB_TOKEN": server.token}
    records = []
    for name, env in (("here", None), ("there", remote)):
        command = ("align", file, "-m", "progressive", "-o", tmp_path / f"{name}.fa", "--json")
        record = json.loads(processes.run_msadb(*command, env=env).stdout)
        records.append(record | dict.fromkeys(["run", "seconds", "created", "members_digest"]))
    assert (tmp_path / "here.fa").read_bytes() == (tmp_path / "there.fa").read_bytes()
    assert records[0] == records[1]

    refused = processes.run_msadb("token", "create", "mine", env=remote)
    assert refused.returncode == 2 and "server's machine" in refused.stderr
    with pytest.raises(InputError, match="msadb serve"):
        msadb.connect(server.url, scheduler="tcp://127.0.0.1:1")


def test_markup_is_sent_only_to_a_client_that_asks_as_release_one_does_not(server, tmp_path):
    text = (
        "# STOCKHOLM 1.0\n#=GF ID hairpin\na GGGAAACCC\nb GGCAAAGCC\n#=GC SS_cons <<<...>>>\n//\n"
    )
    (file := tmp_path / "hairpin.sto").write_text(text)
    with msadb.connect(server.url, token=server.token) as workspace:
        run = workspace.import_alignment("p", file)
        assert dict(workspace.alignment(run).markup.columns)["SS_cons"] == "<<<...>>>"
    with client(server, server.token) as older:
        reply = older.post(f"/api/v1/runs/{run.run}/alignment", json={"rows": None}).json()
    assert reply["names"] == ["a", "b"] and not any("markup" in field for field in reply)
