"""Copying text: through the terminal, which works over SSH, and through a local program too.

Some terminals ignore the request (OSC 52), and tmux by default passes on only its own.
"""

import os
import shutil
import subprocess
import sys
from contextlib import suppress

from textual.dom import DOMNode

from msadb.tui.background import change

# Several terminals drop a longer request without a word.
_SURELY_PASSED_BYTES = 74_000
_PATIENCE_SECONDS = 3


def copy(owner: DOMNode, text: str, what: str) -> None:
    """Put the text on the clipboard, and say that `what` was copied."""
    app = owner.app
    app.copy_to_clipboard(text)
    if not app.is_headless:
        change(owner, lambda: pass_to_programs(text), lambda _: None)
    doubt = " If your terminal refuses so much, export it." * (len(text) > _SURELY_PASSED_BYTES)
    app.notify(f"Copied {what}.{doubt}")


def pass_to_programs(text: str) -> None:
    """Give the text to tmux and to the desktop, as far as they are there."""
    for command in _programs():
        with suppress(OSError, subprocess.SubprocessError):
            subprocess.run(
                command,
                input=text.encode(errors="replace"),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=_PATIENCE_SECONDS,
                check=False,
            )


def _programs() -> list[list[str]]:
    is_local = "SSH_CONNECTION" not in os.environ
    wanted = {
        "tmux load-buffer -w -": "TMUX" in os.environ,
        "pbcopy": is_local and sys.platform == "darwin",
        "wl-copy": is_local and "WAYLAND_DISPLAY" in os.environ,
        "xclip -selection clipboard": is_local and "DISPLAY" in os.environ,
    }
    commands = [line.split() for line in wanted if wanted[line]]
    return [command for command in commands if shutil.which(command[0])]
