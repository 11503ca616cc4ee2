"""Driving the real app as a user would: keys in, the screen's text out.

`MSADB_UPDATE_SNAPSHOTS=1 pytest tests/tui` writes the snapshots anew.
"""

import os
import time
from contextlib import asynccontextmanager
from pathlib import Path

from msadb.tui.app import MsadbApp
from msadb.tui.dialogs.chooser import Chooser
from msadb.tui.dialogs.dialog import Dialog
from tests.processes import PATIENCE


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def text(self):
        return "\n".join(strip.text.rstrip() for strip in self.strips) + "\n"

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"It never happened:\n{self.text}"
            await self.pilot.pause(0.02)

    async def press(self, *keys, sees=None):
        if keys:
            self.app.clear_notifications()
        await self.pilot.press(*keys)
        if sees:
            await self.until(lambda: sees in self.text)

    async def enter(self, text, sees=None):
        """Replace the focused field's text, and press enter."""
        await self.until(lambda: hasattr(self.app.focused, "insert_text_at_cursor"))
        self.app.focused.value = str(text)
        await self.press("enter", sees=sees)

    async def choose(self, label, sees=None):
        """Take the entry of a dialog's list that starts so."""
        await self.until(lambda: isinstance(self.app.screen, Chooser) and self.app.focused)
        labels = [str(option.prompt) for option in self.app.focused.options]
        self.app.focused.highlighted = [text.startswith(label) for text in labels].index(True)
        await self.press("enter", sees=sees)

    async def fill(self, **values):
        """Set a form's fields, by their ids."""
        await self.until(lambda: isinstance(self.app.screen, Dialog) and self.app.focused)
        for field, value in values.items():
            self.app.screen.query_one(f"#{field.replace('_', '-')}").value = value

    def line_with(self, text):
        return next(line for line in self.text.splitlines() if text in line)


@asynccontextmanager
async def using(page, sees, theme=None):
    async with MsadbApp(page, theme).run_test(size=(80, 24), notifications=True) as pilot:
        pilot.app.NOTIFICATION_TIMEOUT = PATIENCE  # A message waits for a slow test.
        user = User(pilot)
        await user.press(sees=sees)
        yield user


async def looks_like(user, name):
    file = Path(__file__).with_name("snapshots") / f"{name}.txt"
    if os.environ.get("MSADB_UPDATE_SNAPSHOTS"):
        await user.pilot.pause(0.5)
        file.write_text(user.text, "utf-8")
    await user.until(lambda: user.text == file.read_text("utf-8"))
