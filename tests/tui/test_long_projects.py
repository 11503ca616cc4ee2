"""Labels, metadata, flags, subsets, undo and history, with keys alone."""

import pytest

import msadb
from msadb.core.sequence import Sequence
from msadb.formats.read import read_alignment
from msadb.tui.projects.home import HomeScreen
from msadb.tui.projects.project import ProjectScreen
from tests.families import related_sequences
from tests.processes import write_fasta
from tests.tui.driving import using

FAMILY = related_sequences(1, 6, 80)
STRANGER = Sequence("stranger", related_sequences(9, 1, 110)[0].residues)
FACTS = {"s0": {"host": "bat", "ct": "9"}, "s1": {"host": "[/b]", "ct": "100"}}
FACTS |= {"s2": {"host": "bat", "ct": "20.5"}}


def names_in(user):
    return [line[2:].split()[0] for line in user.text.splitlines()[4:14] if line[2:3] == "s"]


async def test_a_whole_small_study(staffed_workspace, tmp_path):
    workspace, file = staffed_workspace, write_fasta(tmp_path / "f.fa", [*FAMILY, STRANGER])
    workspace.create_project("p")
    async with using(lambda: ProjectScreen(workspace, "p"), "to add sequences") as user:
        await user.press("a")
        await user.enter(file, sees="7 sequences · 0 runs")
        await user.press("r", "enter", sees="Probably unrelated")
        assert "msadb quality" not in user.text
        await user.press("2", sees="1 flagged in run")
        await user.press("F", sees="1 of 1: stranger")
        await user.until(lambda: "unrelated" in user.line_with("stranger"))
        await user.press("d", sees="Remove 1 sequence: 'stranger'")
        await user.press("y", sees="6 sequences · 1 run")
        await user.press("1", sees="Out of date: 1 removed")
        await user.press("r", "enter", sees="2 runs")
        await user.press("1", sees="out of date")
        await user.until(lambda: len(user.app.screen.runs.table.items) == 2)
        await user.press("g", "L")
        await user.enter("clean", sees="clean ")
        await user.press("enter", sees="conservation")
        await user.until(lambda: user.app.screen.view.profile)
        await user.press("x", *["left"] * 10, sees="over 0% gaps")
        await user.press("enter", "w", sees="without the hidden columns")
        await user.enter(tmp_path / "out.fa", sees="Wrote 6 rows")
    written = read_alignment(tmp_path / "out.fa").alignment
    assert written == workspace.alignment("p:clean").trimmed(max_gaps=0)


async def test_the_cursor_stays_on_its_project_run_and_sequence(local):
    for name in ("third", "second", "first"):
        local.align(FAMILY, "center-star", project=name)
    async with using(lambda: HomeScreen(local), "third") as user:
        await user.press("G", "r")
        await user.enter("renamed", sees="renamed ")
        await user.until(lambda: "renamed" in user.text.splitlines()[2])
        await user.press("d", sees="Delete renamed,")
        await user.press("n", "enter", sees="Run 1:")
        local.run("renamed", "median")
        await user.press(sees="median")
        await user.press("d", sees="Delete run 1 (center-star)?")
        await user.press("n", "2", sees="1 of 6: s0")
        await user.press("j", "j", sees="3 of 6: s2")
        local.remove("renamed", "s0")
        await user.press(sees="2 of 5: s2")


async def test_runs_are_told_apart_starred_and_deleted(local):
    local.refine(local.align(FAMILY, "center-star", project="p", gap_open=12))
    async with using(lambda: ProjectScreen(local, "p"), "Run 2, from run 1") as user:
        await user.press(sees="center-star")  # Columns get their widths after the first paint.
        assert "gap_open=12" in user.line_with("center-star")
        await user.press("n")
        await user.enter("see [/b] p. 3", sees="Note: see [/b] p. 3")
        await user.press("*", sees="* 2")
        await user.press("d", sees="Run 2 is starred")
        await user.press("p", sees="References:")
        await user.press("y")
        assert user.app.clipboard.startswith(local.provenance(2).paragraph)
        await user.press("escape", "j", "d", "y", sees="1 run")
        await user.press("n")
        await user.enter("")
        await user.until(lambda: "Note:" not in user.text and "Run 2" in user.text)
        await user.press("4", sees="Deleted run 1")
    assert [(run.run, run.starred, run.note) for run in local.runs()] == [(2, True, "")]


@pytest.mark.usefixtures("_worker")
async def test_sorting_filtering_and_aligning_subsets(local, tmp_path):
    local.add("p", FAMILY)
    table = "".join(f"{name},{row['host']},{row['ct']}\n" for name, row in FACTS.items())
    (tmp_path / "facts.csv").write_text(f"id,host,ct\n{table}")
    async with using(lambda: ProjectScreen(local, "p"), "6 sequences") as user:
        await user.press("2", "M")
        await user.enter(tmp_path / "facts.csv", sees="No row was found for 3 sequences")
        await user.press(sees="[/b]")
        await user.press("s")
        await user.choose("ct", sees="ct ▲")
        assert names_in(user)[:3] == ["s0", "s2", "s1"]
        await user.pilot.click(offset=(user.line_with("ct ▲").index("ct ▲"), 3))
        await user.press(sees="3 of 6: s0")
        await user.press("f")
        await user.enter("hots=bat", sees="Did you mean 'host'")
        await user.enter("host=bat and ct<50", sees="only host=bat, ct<50")
        await user.press("w")
        await user.enter(tmp_path / "shown.csv", sees="Wrote 2 rows")
        await user.press("r", sees="2 sequences · 0 of 1 pair")
        await user.press("enter", sees="1 run")
        await user.press("2", "escape", sees=" of 6: s0")
        await user.press("g", "space", "j", "space", "space", sees="3 marked")
        await user.press("r", sees="3 sequences ·")
        await user.press("enter", sees="2 runs")
        await user.press("1", sees="[chosen rows]")
        await user.press("g", "space", "space", "m", sees="3 runs")
    merged, chosen, filtered = local.runs()
    assert filtered.where == ["host=bat", "ct<50"] and merged.parents == [1, 2]
    assert local.alignment(chosen).names == ["s0", "s1", "s3"]
    assert (tmp_path / "shown.csv").read_text("utf-8-sig").splitlines()[1].endswith(",bat,20.5")


async def test_removing_in_bulk_and_undoing(local):
    local.add("p", FAMILY)
    local.set_metadata("p", FACTS)
    async with using(lambda: ProjectScreen(local, "p"), "6 sequences") as user:
        await user.press("2", sees="1 of 6")
        await user.press("f")
        await user.enter("host=bat", sees="1 of 2")
        await user.press("*", "d", sees="Remove 2 sequences: 's0', 's2'?")
        await user.press("y", sees="No sequence fits host=bat")
        await user.press("u", sees="Removed 2 sequences")
        await user.press("y", sees="6 sequences")
        await user.press("u", sees="Set 'host'")
        await user.press("y", sees=" of 6")
        await user.press("4", sees="(undone) Removed 2 sequences")
    assert list(local.metadata("p")[0]) == ["name", "length"]


async def test_the_search_box_has_the_focus_only_when_asked(local, tmp_path):
    local.create_project("p")
    async with using(lambda: ProjectScreen(local, "p"), "No runs yet") as user:
        table = user.app.screen.members.table
        await user.press("2", sees="No sequences yet")
        await user.press("a")
        await user.enter(write_fasta(tmp_path / "f.fa", FAMILY[:1]), sees="1 of 1: s0")
        assert user.app.focused is table
        await user.press("/", "z", "enter", sees="No sequence fits")
        assert user.app.focused is table
        await user.press("escape", sees="1 of 1: s0")
        await user.press("d", "y", sees="No sequences yet")
        assert user.app.focused is table


async def test_a_wide_and_long_table(local):
    local.add("p", {f"s{number}": "MKV" for number in range(3000)})
    local.set_metadata("p", {"s2999": {f"field{number}": "x" * 20 for number in range(9)}})
    async with using(lambda: ProjectScreen(local, "p"), "3,000 sequences") as user:
        await user.press("2", sees="field0")
        await user.press("G", *"l" * 12, sees="3,000 of 3,000")
        await user.until(lambda: all(text in user.text for text in ("◄ name", "field8", "  s2999")))
        assert "field8" in user.line_with("◄ name") and "xxx" in user.line_with("  s2999")
        await user.press("/", "1", "2", sees="1 of 159: s12")


async def test_the_add_form_reads_encodings_and_trims(local, tmp_path):
    (tmp_path / "a.fa").write_bytes(">血红蛋白\nACGTACGT\n".encode("gbk"))
    (tmp_path / "r.fastq").write_text(f"@read\nAA{'ACGT' * 10}AA\n+\n!!{'I' * 40}!!\n")
    local.create_project("p")
    async with using(lambda: ProjectScreen(local, "p"), "No runs yet") as user:
        await user.press("a")
        await user.fill(encoding="ascii")
        await user.enter(tmp_path / "a.fa", sees="“Encoding”")
        await user.press("shift+tab", "shift+tab", "shift+tab", "ctrl+u", *"gbk")
        await user.press("enter", sees="Added 1 sequence")
        await user.press("a")
        await user.fill(trim_quality="high")
        await user.enter(tmp_path / "r.fastq", sees="takes a Phred score")
        await user.fill(trim_quality="20")
        await user.press("enter", sees="2 sequences")
    named, read = local.sequences("p")
    assert (named.name, read.residues) == ("血红蛋白", "ACGT" * 10)


async def test_a_project_is_copied_for_a_colleague(local, tmp_path):
    local.align(FAMILY, "center-star", project="p")
    async with using(lambda: HomeScreen(local), "last activity") as user:
        await user.press("w")
        await user.enter(tmp_path / "theirs.sqlite", sees="Copied p")
    with msadb.connect(tmp_path / "theirs.sqlite") as theirs:
        assert theirs.alignment("p") == local.alignment("p")
