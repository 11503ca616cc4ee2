"""The pictures in docs/images, from the example's globins: `python -m benchmarks.screenshots`."""

import asyncio
import tempfile
from pathlib import Path

import msadb
from msadb.examples import globins
from msadb.tui.app import MsadbApp
from msadb.tui.projects.home import HomeScreen

_FOLDER = Path(__file__).parent.parent / "docs" / "images"
_METHODS = ("progressive", "center-star", "median", "auto")
# Each picture, and the keys that lead to it from the one before.
_TOUR = {
    "viewer": "enter enter t",
    "overview": "z",
    "launch": "escape escape r space j j space",
    "compare": "escape c G R",
    "differences": "enter n",
}


async def _take_screenshots(workspace: msadb.Workspace) -> None:
    app = MsadbApp(lambda: HomeScreen(workspace), "dark")
    async with app.run_test(size=(110, 32)) as pilot:

        async def settle() -> None:
            await pilot.pause(0.4)
            while any(worker.is_running for worker in app.workers):
                await pilot.pause(0.1)
            await pilot.pause()

        await settle()
        for name, keys in _TOUR.items():
            for key in keys.split():
                await pilot.press(key)
                await settle()
            # Some renderers would drop the spaces at the start of each piece of text.
            picture = app.export_screenshot(simplify=True)
            picture = picture.replace("<svg ", '<svg xml:space="preserve" ', 1)
            (_FOLDER / f"{name}.svg").write_text(picture, "utf-8")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, msadb.connect(f"{folder}/store") as workspace:
        workspace.add("globins", globins())
        for method in _METHODS:
            workspace.run("globins", method)
        asyncio.run(_take_screenshots(workspace))


if __name__ == "__main__":
    main()
