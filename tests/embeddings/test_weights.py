"""Getting a model's file, from a small server on loopback that stands in for the hub."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import msadb
from msadb.core.errors import InputError, JobError
from msadb.core.monitor import Monitor
from msadb.embeddings import weights
from msadb.embeddings.catalogue import MODELS

CONTENT = bytes(range(256)) * 40
MODEL = MODELS["esm2-35m"]._replace(size=len(CONTENT), sha256=hashlib.sha256(CONTENT).hexdigest())


class Answering(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, length, body = self.server.answer
        self.send_response(status)
        self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(monkeypatch, tmp_path):
    for name in ("MSADB_MODELS", "HF_HUB_OFFLINE", "HF_HUB_CACHE", "HF_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(weights, "_cache_folder", lambda name: tmp_path / name)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Answering) as server:
        server.asked, server.answer = [], (200, len(CONTENT), CONTENT)
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_one_revision_is_downloaded_once_with_its_size(hub):
    file = weights.weights_file(MODEL, monitor := Monitor())
    assert file.read_bytes() == CONTENT
    assert monitor.stage == "Downloading esm2-35m (10.2 kB)" and monitor.done == len(CONTENT)
    assert weights.weights_file(MODEL, Monitor()) == file
    assert hub.asked == [f"/{MODEL.repository}/resolve/{MODEL.revision}/model.safetensors"]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((403, 0, b""), "the answer was 403"),
        ((200, len(CONTENT), CONTENT[:100]), "closed connection"),
        ((200, len(CONTENT), CONTENT[::-1]), "cut or wrong"),
    ],
    ids=["refused", "cut", "wrong"],
)
def test_a_failed_download_leaves_nothing_and_names_the_remedy(hub, tmp_path, answer, cause):
    hub.answer = answer
    with pytest.raises(JobError, match=f"Cannot download esm2-35m.*{cause}.*MSADB_MODELS=FOLDER"):
        weights.weights_file(MODEL, Monitor())
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


def test_a_named_folder_is_the_only_source(hub, tmp_path, monkeypatch):
    monkeypatch.setenv("MSADB_MODELS", str(tmp_path))
    with pytest.raises(InputError, match=r"does not have esm2-35m. Save http"):
        weights.weights_file(MODEL, Monitor())
    (folder := tmp_path / "esm2_t12_35M_UR50D").mkdir()
    (file := folder / "model.safetensors").write_bytes(CONTENT)
    assert weights.weights_file(MODEL, Monitor()) == file and not hub.asked
    weights.check_weights(MODEL, file)
    for content, fault in ((CONTENT[:99], "99 of 10,240 bytes"), (CONTENT[::-1], "checksum")):
        file.write_bytes(content)
        with pytest.raises(InputError, match=f"is not the whole of esm2-35m.*{fault}. Replace"):
            weights.check_weights(MODEL, file)


def test_nothing_is_downloaded_unasked_or_for_an_estimate(hub, sqlite_path):
    with msadb.connect(sqlite_path) as workspace:
        workspace.align(["MKVLAWEEDQ", "MKVLWEEDQ"], project="p")
        assert workspace.estimate("p", embeddings="esm2-150m").embeddings == 2
    assert not hub.asked


def test_requests_that_cannot_be_met_are_refused_before_any_download(hub, monkeypatch):
    proteins = ["MKVLAWEEDQ", "MKVLWEEDQ"]
    with pytest.raises(InputError, match="esm2-35m"):
        msadb.align(proteins, embeddings="someone/else")
    with pytest.raises(InputError, match="are DNA or RNA"):
        msadb.align(["ACGTACGTAC", "ACGTCGTAC"], embeddings="esm2-35m")
    with pytest.raises(InputError, match="needs full pairs"):
        msadb.align(proteins, embeddings="esm2-35m", pairs="anchored")
    monkeypatch.setattr(weights, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install 'msadb\[embeddings\]'"):
        msadb.align(proteins, embeddings="esm2-35m")
    assert not hub.asked
