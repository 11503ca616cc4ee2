"""Queries whose answers come at an awkward moment."""

import asyncio
import threading

from textual.app import App
from textual.screen import Screen
from textual.widgets import Static

from msadb.tui.background import fetch


async def test_an_answer_is_dropped_while_its_screen_is_taken_down():
    may_answer, answers, workers = threading.Event(), [], []

    class SlowToLeave(Static):
        async def on_unmount(self):
            may_answer.set()
            await asyncio.wait([asyncio.ensure_future(worker.wait()) for worker in workers])

    class Asking(Screen):
        def compose(self):
            yield SlowToLeave()

        def on_mount(self):
            fetch(self, may_answer.wait, answers.append, topic="late")
            workers.extend(self.workers)

    async with App().run_test() as pilot:
        await pilot.app.push_screen(Asking())
        await pilot.app.pop_screen()
        await pilot.pause()
    assert [worker.state.name for worker in workers] == ["SUCCESS"] and not answers
