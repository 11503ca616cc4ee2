"""The pictures in docs/images, from the example's globins: `python -m benchmarks.screenshots`."""

import asyncio
import os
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
    "sequences": "enter 2 s j j j enter g space",
    "launch": "escape r",
    "viewer": "escape 1 enter t",
    "overview": "z",
    "reference": "escape t r 6 x left left left left enter j j L h h h ]",
    "compare": "escape c G R",
    "differences": "enter n",
}
# Hen lysozyme, as a contaminant.
_STRANGER = {
    "LYSC_CHICK": "KVFGRCELAAAMKRHGLDNYRGYSLGNWVCAAKFESNFNTQATNRNTDGSTDYGILQINSRWWCNDGRTPGSRNLCNIPC"
    "SALLSSDITASVNCAKKIVSDGNGMNAWVAWRNRCKGTDVQAWIRGCRL"
}
_CHAINS = {"MYG": "myoglobin", "HBA": "alpha", "HBB": "beta", "HBE": "epsilon"}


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
        os.environ["XDG_STATE_HOME"] = folder
        workspace.add("globins", globins())
        workspace.add("globins", _STRANGER)
        names = [member.name for member in workspace.members("globins")]
        chains = {name: {"chain": _CHAINS.get(name[:3], "")} for name in names}
        workspace.set_metadata("globins", chains)
        for method in _METHODS:
            workspace.run("globins", method, monitor=msadb.Monitor())
        asyncio.run(_take_screenshots(workspace))


if __name__ == "__main__":
    main()
