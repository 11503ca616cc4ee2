from msadb.tui.viewer.screen import ViewerScreen
from msadb.workspace.sources import RunSource
from tests.tui.driving import using


async def test_the_options_for_tree_programs(workspace, tmp_path):
    first = workspace.import_alignment("a", {"Mus musculus": "MK*", "Mus caroli": "X--"})
    second = workspace.import_alignment("b", {"Mus musculus": "LE"})
    async with using(lambda: ViewerScreen(RunSource(workspace, first)), "MK*") as user:
        await user.press("w", sees="Partitions")
        values = {
            "names": "safe", "stops": "mask", "drop-empty": True, "join": str(second.run),
            "name-map": str(tmp_path / "map"), "partitions": str(tmp_path / "genes"),
            "threshold": "90%",
        }  # fmt: skip
        for field, value in values.items():
            user.app.screen.query_one(f"#{field}").value = value
        await user.enter(tmp_path / "x.fa", sees="consensus only")
        user.app.screen.query_one("#threshold").value = ""
        await user.enter(tmp_path / "x.fa", sees="Wrote 1 row")
    assert (tmp_path / "x.fa").read_text() == ">Mus_musculus\nMKXLE\n"
    assert (tmp_path / "map").read_text() == "label\theader\nMus_musculus\tMus musculus\n"
    assert (tmp_path / "genes").read_text() == "LG, a = 1-3\nLG, b = 4-5\n"
