"""The viewer, and the first screens."""

from dataclasses import replace

import numpy as np
import pytest
from rich.cells import cell_len
from textual import events

import msadb
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.segment import Segment
from msadb.core.tree import Tree
from msadb.formats.consensus import consensus
from msadb.tui.projects.home import HomeScreen
from msadb.tui.viewer.palette import segment_style
from msadb.tui.viewer.screen import ViewerScreen
from msadb.tui.viewer.stacked import StackedScreen
from msadb.workspace.sources import MemorySource, RunSource
from tests.tui.driving import looks_like, using

NAMES = ["[/b]x[red]", "\x1b[31mred", "血红蛋白" * 5, "seq10", "seq2"]
ROWS = ["MKV-LAHGKKW", "MKVELAHGKKW", "MRV-LSH-KKW", "MKI-LAHGRKW", "M-V-LAHGKKF"]


def source(rows=ROWS, names=NAMES):
    return MemorySource(Alignment.from_rows(zip(names, rows, strict=True), Alphabet.PROTEIN), "f")


async def test_awkward_names_stay_text_and_keep_the_columns_straight():
    async with using(lambda: ViewerScreen(source()), "MKV-LAHGKKW") as user:
        await looks_like(user, "viewer")
        lines = user.text.splitlines()[2:7]
        assert "[/b]x[red]" in lines[0] and r"\x1b[31mred" in lines[1] and "\x1b" not in user.text
        assert (
            len({cell_len(line.removesuffix(row)) for line, row in zip(lines, ROWS, strict=True)})
            == 1
        )
        await user.press("d", sees="·R·-·S·-···")
        await user.press("?", sees="Find a motif")
        await looks_like(user, "help")


async def test_searching_going_sorting_and_exporting_a_selection(tmp_path):
    async with using(lambda: ViewerScreen(source()), "MKV-LAHGKKW") as user:
        await user.press("m")
        await user.enter("V-L-[AS]", sees="column 3 · V3 · match 1 of 3")
        await user.press("n", sees="row 3 · column 3 · V3 · match 2 of 3")
        await user.press(":")
        await user.enter("seq2:99", sees="has 9 residues")
        await user.enter("seq2:3", sees="row 5 · column 5 · L3")
        await user.press("s")
        await user.choose("name", sees="by name")
        await user.until(lambda: user.text.index("seq10") > user.text.index("seq2"))
        await user.press("v", "j", "l", "l", "w")
        await user.enter(tmp_path / "part.fa", sees="Wrote 2 rows")
        await user.pilot.click("AlignmentGrid", offset=(user.app.screen.view.margin + 8, 2))
        await user.press(sees="row 2 · column 9")
        await user.press("space", "p", sees="optimal global pair")
    assert (tmp_path / "part.fa").read_text() == ">seq2/3-5\nLAH\n>seq10/4-6\nLAH\n"


async def test_dragging_selects_and_the_wheel_scrolls():
    rows = ["ACDEFGHIKL" * 20] * 40
    page = ViewerScreen(source(rows, [f"s{n}" for n in range(40)]))
    async with using(lambda: page, "ACDEFGHIKL") as user:
        grid, margin = page.grid, page.view.margin
        await user.pilot.mouse_down(grid, (margin + 2, 2))
        await user.pilot.hover(grid, (margin + 6, 4))
        await user.pilot.mouse_up(grid, (margin + 6, 4))
        await user.pilot.hover(grid, (margin + 20, 9))
        await user.press(sees="row 4 · column 7 · H7 · 3 × 5 columns selected")
        await user.press("escape")
        for shift in (False, True):
            grid.post_message(events.MouseScrollDown(grid, margin, 5, 0, 0, 0, shift, False, False))
            await user.until(lambda: grid.lines.start > 0)
            await user.until(lambda shift=shift: (grid.columns.start > 0) == shift)


async def test_two_alignments_scroll_together_to_their_differences():
    left, right = "ACDEFGHIKL" * 12, "MNPQRSTVWY" * 12
    upper = source([f"{left}WW{right}", f"{left}W-{right}"], "ab")
    lower = source([f"{left}WW{right}", f"{left}-W{right}"], "ab")
    page = StackedScreen(upper, lower, lambda: upper.differences(lower))
    async with using(lambda: page, "1 region") as user:
        await user.press("n", sees="column 121 · W121 · region 1 of 1")
        await user.until(lambda: user.text.count("▼▼") == 2)
        assert page.grids[0].columns == page.grids[1].columns
        await looks_like(user, "differences")


async def test_the_first_screens(sqlite_path):
    with msadb.connect(sqlite_path) as workspace:
        async with using(lambda: HomeScreen(workspace), "no projects yet") as user:
            await looks_like(user, "welcome")
            await user.press("e", sees="45 sequences ·")
            await user.press("2", sees="1 of 45")
            await looks_like(user, "sequences")


async def test_without_colour_the_cursor_is_reversed(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with using(lambda: ViewerScreen(source()), "MKV-LAHGKKW") as user:
        await user.press("l", sees="K2")
        reversed_text = [piece.text.strip() for piece in user.strips[2] if piece.style.reverse]
        assert reversed_text == [NAMES[0], "K"]


def test_a_stored_run_answers_as_one_in_memory(workspace):
    memory = source(names=["b", "a", "c", "seq10", "seq2"])
    stored = RunSource(workspace, workspace.import_alignment("p", memory.alignment()))
    assert stored.column_summary() == memory.column_summary()
    assert stored.column_summary().consensus == consensus(memory.alignment())
    scored = workspace.score(stored.run, per_column=True)["per_column"]["conservation"]
    assert stored.column_summary().conservation == pytest.approx(scored, abs=1e-3)
    assert stored.rows_by_name() == [1, 0, 2, 4, 3]
    assert stored.find_names("SEQ").places == [[3, 0, 0], [4, 0, 0]]
    assert stored.find_motif("H-{G}-x(1,2)-W").places == [[2, 6, 11]]
    assert stored.overview([0, 2], 3) == memory.overview([0, 2], 3)
    assert stored.tree() is None and not stored.differences(stored).regions
    assert "computed now" in stored.pair(0, 2).title and "from the store" in stored.pair(0, 2).title
    with pytest.raises(InputError, match="cannot be read"):
        stored.find_motif("(A+)+")


async def test_tracks_the_tree_and_the_overview():
    plain = source().alignment()
    children = np.array([[0, 4], [1, 2], [5, 3], [7, 6]])
    whole = replace(
        plain,
        confidence=np.linspace(0, 1, plain.width),
        segments=((Segment(1, 5, "helix"), Segment(7, 9, "[/b]")), (), (), (), ()),
        tree=Tree(children, np.ones(9)),
    )
    async with using(lambda: ViewerScreen(MemorySource(whole, "f")), "≈≈ ≈≈  ==") as user:
        await user.press("end", "h", sees="K9 · [/b] · K 100% · confidence 0.90")
        await user.press("c", "c", "c", sees="colours: confidence")
        await user.press("c", sees="colours: segments")
        assert "KV" in [
            piece.text for piece in user.strips[2] if piece.style == segment_style("helix")
        ]
        await user.press("t", sees="by tree")
        assert user.app.screen.view.tiles.order.tolist() == [0, 4, 3, 1, 2]
        await looks_like(user, "tree")
        await user.press("z", sees="every row")
        await user.press("enter", sees="by tree")


async def test_finding_a_primer_by_name_goes_to_where_it_lies():
    rows = ["ACDEFGHIKL" * 50, "-" * 400 + "ACDEF" + "-" * 95, "--DEFGHIKL" + "ACDEFGHIKL" * 49]
    page = ViewerScreen(source(rows, ["genome", "primer", "other"]))
    async with using(lambda: page, "ACDEFGHIKL") as user:
        await user.press("/")
        await user.enter("primer", sees="row 2 · column 401 · A1")
        await user.press("/")
        await user.enter("other", sees="row 3 · column 401")
