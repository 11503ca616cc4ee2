"""Proxy and certificate variables."""

import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

import msadb
from msadb.core.errors import InputError, UnreachableError
from msadb.workspace.http.transport import proxy_for


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setitem(sys.modules, "socksio", None)
    return lambda variables: [monkeypatch.setenv(*item) for item in variables.items()]


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"ALL_PROXY": "socks5://me:secret@127.0.0.1:1"}, r"httpx\[socks\].*NO_PROXY"),
        ({"all_proxy": "socks://me:secret@127.0.0.1:1"}, "ALL_PROXY.*socks5://"),
        ({"HTTPS_PROXY": "http://me:secret@127.0.0.1:port"}, "HTTPS_PROXY"),
        ({"HTTPS_PROXY": "http://"}, "HTTPS_PROXY"),
        ({"SSL_CERT_FILE": "/absent/ca.pem"}, "/absent/ca.pem, which SSL_CERT_FILE.*No such"),
        ({"SSL_CERT_FILE": __file__}, "SSL_CERT_FILE.*no PEM certificate"),
        ({"SSLKEYLOGFILE": "/absent/keys"}, "SSLKEYLOGFILE"),
    ],
)
def test_an_unusable_variable_is_named(environment, variables, message):
    environment(variables)
    with pytest.raises(InputError, match=message) as refusal:
        msadb.connect("https://msa.invalid")  # Nothing is sent before the first call.
    assert "secret" not in str(refusal.value)


def test_variables_that_do_not_apply_are_ignored(environment, server):
    environment({"ALL_PROXY": "socks://", "SSL_CERT_FILE": "/absent", "NO_PROXY": "[::1],a:b"})
    with msadb.connect(server.url, token=server.token) as workspace:
        assert workspace.projects() == []


@pytest.mark.parametrize(
    ("host", "direct"),
    [("msa.lab.invalid", True), ("10.1.2.3", True), ("[fd00::5]", True), ("other.invalid", False)],
)
def test_exempt_hosts_are_reached_directly(environment, host, direct):
    environment({"http_proxy": "127.0.0.1:1", "no_proxy": ".lab.invalid, 10.0.0.0/8,fd00::/8"})
    assert (proxy_for(httpx.URL(f"http://{host}:8642")) is None) == direct


def test_a_proxy_is_used_and_named_when_it_refuses(environment):
    asked = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(407)

    with HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        address = f"127.0.0.1:{proxy.server_port}"
        environment({"HTTP_PROXY": f"http://me:secret@{address}", "HTTPS_PROXY": "socks://"})
        threading.Thread(target=proxy.handle_request).start()
        with (
            msadb.connect("http://msa.invalid") as workspace,
            pytest.raises(UnreachableError, match=f"407.* proxy {address};.*NO_PROXY"),
        ):
            workspace.projects()
    assert asked[0].startswith("http://msa.invalid/api/v1/projects")
