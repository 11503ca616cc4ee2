import pytest

from tests.processes import run_msadb


@pytest.mark.parametrize(
    ("shell", "line", "offered"),
    [
        ("bash", "msadb ser", "serve"),
        ("zsh", "msadb db upg", "upgrade"),
        ("fish", "msadb align --threa", "--threads"),
        ("bash", "msadb run p -m prog", "progressive"),
    ],
)
def test_a_shell_is_offered_what_fits(shell, line, offered):
    asked = {
        "_MSADB_COMPLETE": f"complete_{shell}",
        "COMP_WORDS": line,
        "COMP_CWORD": str(line.count(" ")),
        "_TYPER_COMPLETE_ARGS": line,
        "_TYPER_COMPLETE_FISH_ACTION": "get-args",
    }
    reply = run_msadb(env=asked).stdout
    assert offered in reply and len(reply.splitlines()) == 1
