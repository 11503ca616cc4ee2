import json
import sys

import pytest

from msadb.cli import main


@pytest.fixture
def cli(monkeypatch, capfd, tmp_path):
    """Runs a line through the real entry point in the test's folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", ["msadb", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capfd.readouterr()
        assert stop.value.code == code, err
        return json.loads(out) if "--json" in line else out + err

    return run
