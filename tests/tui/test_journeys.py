import msadb
from msadb.core.errors import UnreachableError
from msadb.formats.read import read_alignment
from msadb.tui.projects.home import HomeScreen
from tests.families import related_sequences
from tests.processes import write_fasta
from tests.tui.driving import using


async def choose(user, method):
    await user.until(lambda: getattr(user.app.screen, "forms", None))
    await user.press(*["m"] * user.app.screen.has_class("-folded"))
    names = [form.method.name for form in user.app.screen.forms]
    user.app.screen.query_one("MethodList").highlighted = names.index(method)
    await user.press(sees=f"Options of {method}")


async def test_from_an_empty_store_to_an_exported_file(staffed_workspace, tmp_path):
    workspace, file = staffed_workspace, write_fasta(tmp_path / "f.fa", related_sequences(1, 5, 40))
    async with using(lambda: HomeScreen(workspace), "no projects yet") as user:
        await user.press("n")
        await user.enter("[/b]x[red]", sees="to add sequences")
        await user.press("a")
        await user.enter(file, sees="5 sequences · 0 runs")
        await user.press("r")
        for method in ("center-star", "median"):
            await choose(user, method)
            await user.press("space")
        await user.until(lambda: user.text.count("of 10 pairs stored") == 2)
        await user.press("s", sees="2 runs")
        await user.press("1", "c", sees="of residue pairs")
        await user.press("enter", sees="differs")
        await user.until(lambda: user.app.screen.regions is not None)
        newest = workspace.runs()[0]
        await user.press("escape", "escape", "g", "enter", sees="row 1 · column 1")
        await user.press("w")
        await user.enter(tmp_path / "out.aln", sees="Wrote 5 rows")
        await user.press("w")
        await user.enter(tmp_path / "out.aln", sees="out.aln exists")
    assert newest.project == "[/b]x[red]"
    assert read_alignment(tmp_path / "out.aln").alignment.rows == workspace.alignment(newest).rows


async def test_watching_cancelling_and_failing(staffed_workspace, tmp_path):
    workspace = staffed_workspace
    workspace.add("p", related_sequences(1, 4, 30))
    job = workspace.submit("p", "scripted", gate=str(tmp_path / "never"))
    async with using(lambda: HomeScreen(workspace), "last activity") as user:
        await user.press("J", sees="25%")
        await user.press("x", sees="cancelled")
        workspace.submit("p", "scripted", ending="error")
        await user.press(sees="The script says no.")
    assert workspace.job(job).state == "cancelled"


async def test_bad_options_annotations_renaming_and_deleting(sqlite_path, tmp_path):
    (bed := tmp_path / "parts.bed").write_text("MYG_HORSE\t3\t18\thelix\n")
    with msadb.connect(sqlite_path) as workspace:
        async with using(lambda: HomeScreen(workspace), "no projects yet") as user:
            await user.press("e", sees="45 sequences")
            await user.press("A")
            await user.enter(bed, sees="Added the annotations")
            await user.press("2", "/", *"horse", sees="1 of 2: MYG_HORSE")
            await user.press("enter", "r")
            await choose(user, "center-star")
            user.app.screen.forms[2].query("Input")[2].focus()
            await user.press("x", sees="gap_open: Give a number")
            await user.press("ctrl+s", sees="center-star did not start. gap_open")
            assert not workspace.jobs()
            await user.press("escape", "escape", "escape", sees="last activity")
            await user.press("r")
            await user.enter("haem", sees="haem ")
            await user.press("d", sees="Delete haem")
            await user.press("enter")
            assert workspace.project("haem")
            await user.press("d", "y", sees="no projects yet")


async def test_a_lost_store_is_a_message_until_it_returns(sqlite_path, monkeypatch):
    def lost():
        if outage:
            raise UnreachableError(outage[0])
        return real()

    with msadb.connect(sqlite_path) as workspace:
        workspace.create_project("kept")
        real, outage = workspace.projects, ["Cannot reach [/b]it."]
        monkeypatch.setattr(workspace, "projects", lost)
        async with using(lambda: HomeScreen(workspace), "Cannot reach [/b]it.") as user:
            outage.clear()
            await user.until(lambda: "kept" in user.text and "reconnect" not in user.text)
