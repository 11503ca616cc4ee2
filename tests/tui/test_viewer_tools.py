"""References, hidden columns, orders, translation, base pairs, copying and bookmarks."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.markup import Markup
from msadb.core.segment import Segment
from msadb.scoring.ranking import identities_to
from msadb.tui import clipboard
from msadb.tui.viewer import palette
from msadb.tui.viewer.ruler import ruler
from msadb.tui.viewer.screen import ViewerScreen
from msadb.tui.viewer.tiles import MOST_TILES, TILE_COLUMNS
from msadb.tui.viewer.tones import STEPS, tones
from msadb.workspace.sources import MemorySource, RunSource
from tests.tui.driving import using

ROWS = {
    "a": "MK--VLAHGKKWDE",
    "b/11-24 second": "MKEEVLAHGKKWDE",
    "c": "MR--VLSH-KKWDE",
    "d": "MK--ILAHGRKWDE",
}


def source(rows=ROWS, alphabet=Alphabet.PROTEIN, **parts):
    return MemorySource(replace(Alignment.from_rows(rows.items(), alphabet), **parts), "f")


def viewing(shown, sees="conservation"):
    return using(lambda: ViewerScreen(shown), sees)


async def counted(user):
    await user.until(lambda: user.app.screen.view.profile and user.app.screen.grid.is_filled)


def styled(user, name, style):
    strip = next(strip for strip in user.strips if strip.text.startswith(f" {name} "))
    return "".join(piece.text for piece in strip if piece.style == style)


async def test_a_reference_numbers_the_columns_and_stays_in_sight(tmp_path):
    rows = ROWS | {f"more{number}": ROWS["a"] for number in range(40)}
    async with viewing(source(rows)) as user:
        await user.press("]", sees="press r on the reference first")
        await user.press("r", sees="row 1 · ref M1")
        assert user.line_with("reference").endswith("╷1         ╷10")
        await user.press("G", ":")
        await user.enter("3", sees="row 44 · ref V3 · V3")
        assert user.text.splitlines()[2].startswith("►a ")
        await user.press("h", sees="ref 2+2 · gap")
        await user.press(":")
        await user.enter("13", sees="has 12 residues")
        await user.enter("c1", sees="ref M1")
        await user.press("]", sees="ref K2 · K2 · variant 1 of")
        await user.press("[", sees="ref K8 · K8 · variant")
        await user.press("g", "j", "j", "0", "}", sees="ref K2 · R2 · variant 1 of 3 here")
        await user.press("}", sees="ref A5 · S5")
        await user.press("d", sees="·R--··S·-·····")
        await user.press("v", "j", "l", "l", "l", "w")
        await user.fill(format="variants")
        await user.enter(tmp_path / "v.tsv", sees="Wrote 3 rows")
        await user.press("escape", "w")
        await user.fill(range="3-5")
        await user.enter(tmp_path / "r.fa", sees="Wrote 44 rows")
    assert (tmp_path / "r.fa").read_text().startswith(">a\nVLA\n")
    table = (tmp_path / "v.tsv").read_text()
    assert "A5S" in table and "K8R" in table and "K2R" not in table


async def test_a_range_in_a_name_numbers_the_residues():
    async with viewing(source()) as user:
        await user.press(":")
        await user.enter("b/11-24:13", sees="row 2 · column 3 · E13")


async def test_hidden_columns_move_live_and_are_marked(tmp_path):
    confidence = np.array([1] * 12 + [0.42, 0.2], np.float32)
    async with viewing(source(confidence=confidence)) as user:
        await counted(user)
        await user.press("x", sees="MKVLAHGKKWDE")
        assert user.line_with("2 hidden  ").index("▌") == user.line_with("MKVLA").index("V")
        await user.press(*["left"] * 6, sees="MKVLAHKKWDE")
        await user.press("down", *["right"] * 5, sees="4 hidden")
        await user.press("escape", sees="MK--VLAHGKKWDE")
        await user.press("x", "down", *["right"] * 9, "enter", sees="4 hidden")
        assert user.line_with("4 hidden").endswith("▐")
        await user.press("l", "l", sees="column 5 · V3")
        await user.press(":")
        await user.enter("14", sees="column 12 · W10 · that column is hidden")
        await user.press("w", sees="4 rows, 10 columns")
        await user.enter(tmp_path / "t.fa", sees="Wrote 4 rows and 10 columns")
        await user.press("X", sees="MKEEVLAHGKKWDE")
    assert (tmp_path / "t.fa").read_text().startswith(">a\nMKVLAHGKKW\n>b/11-24 second\n")


async def test_not_every_column_can_be_hidden():
    async with viewing(source({"a": "M--", "b": "-K-", "c": "--V"})) as user:
        await counted(user)
        await user.press("x", sees="would hide them all")
        assert "-K-" in user.text


async def test_a_screen_may_span_more_tiles_than_are_usually_kept():
    spaced = ("W" + "-" * (TILE_COLUMNS - 1)) * (MOST_TILES + 10)
    rows = {f"s{number}": spaced for number in range(3)} | {"long": "A" * len(spaced)}
    async with viewing(source(rows)) as user:
        await user.pilot.resize_terminal(130, 24)
        await counted(user)
        await user.press("x", "enter", sees="W" * (MOST_TILES + 10))


async def test_sorting_by_identity_quality_and_metadata(workspace):
    run = workspace.import_alignment("p", ROWS | {"e": ROWS["a"]})
    workspace.set_metadata("p", {"a": {"ct": "100"}, "c": {"ct": "9"}, "d": {"ct": "20"}})
    async with viewing(RunSource(workspace, run)) as user:
        order = user.app.screen.view
        await user.press("j", "j", "j", "s")
        await user.choose("identity", sees="by identity")
        assert order.tiles.order.tolist() == [3, 0, 1, 4, 2] and "83.3%" in user.text
        await user.press("s")
        await user.choose("quality", sees="duplicate")
        assert order.tiles.order.tolist()[:2] == [4, 2]
        await user.press("s")
        await user.choose("metadata: ct", sees="by ct")
        assert order.tiles.order.tolist() == [2, 3, 0, 1, 4] and order.row == 3


@given(st.lists(st.text("ACN-", min_size=6, max_size=6), min_size=1, max_size=5))
def test_identities_are_those_counted_by_hand(rows):
    alignment = source(dict(zip("abcde", rows, strict=False)), Alphabet.NUCLEOTIDE).alignment()
    for row, found in zip(rows, identities_to(alignment.codes()[0], alignment), strict=True):
        equal = [a == b for a, b in zip(row, rows[0], strict=True) if {a, b} <= set("AC")]
        assert found == pytest.approx(sum(equal) / max(1, len(equal)), abs=1e-4)


@given(st.sets(st.integers(1, 400), min_size=1, max_size=60))
def test_every_number_on_the_ruler_is_its_ticks(columns):
    numbers = sorted(columns)
    text = ruler(numbers)
    assert len(text) == len(numbers)
    for place in (place for place, glyph in enumerate(text) if glyph == "╷"):
        assert text[place + 1 :].split(" ")[0] in ("", str(numbers[place]))


async def test_conservation_colours_the_logo_and_the_composition():
    async with viewing(source()) as user:
        await user.press("l", sees="K2 · K 75%, R 25%")
        await user.press("l", sees="gap · gap 75%, E 25%")
        await user.press("c", "c", sees="colours: conservation")
        assert styled(user, "d", palette.conservation_style(1)) == "MKLAHKWDE"
        await user.press("6", sees="logo")
        start, lines = user.app.screen.view.margin, user.text.splitlines()
        last = lines.index(user.line_with("logo"))
        assert [line[start : start + 3].rstrip() for line in lines[last - 3 : last + 1]] == [
            "M", "MK", "MK", "MRE",
        ]  # fmt: skip


async def test_a_coding_alignment_as_amino_acids(local):
    rows = {"a": "ATGGCTAAA---TGGGATCAT", "b": "ATGGCCAGACCCTGGGACCAT"}
    run = local.align({n: row.replace("-", "") for n, row in rows.items()}, codons=True)
    async with viewing(RunSource(local, run)) as user:
        await user.press("j", *"l" * 7, "T", sees="MARPWDH")
        await user.press(sees="row 2 · column 3 · R3")
        await user.press("m")
        await user.enter("WD", sees="column 5 · W")
        await user.press("T", sees="column 13 · T")


async def test_a_selected_gene_of_any_alignment_is_translated():
    rows = {"a": "CCATGGC-TAAATGGC", "b": "CCATGGCATAGATGGC"}
    async with viewing(source(rows, Alphabet.NUCLEOTIDE)) as user:
        await user.press("T", sees="not a codon alignment")
        await user.press("r", sees="ref C1")
        await user.press("l", "l", "V", "end", "T", sees="MARW")


async def test_base_pairs():
    far = "A" * 600
    rows = {"a": f"GG{far}CC", "b": f"GG{far}CC", "c": f"AG{far}AU"}
    markup = Markup(columns=(("SS_cons", f"<<{'.' * 600}>>"),))
    async with viewing(source(rows, Alphabet.NUCLEOTIDE, markup=markup), "<<...") as user:
        await user.press("j", "j", sees="A:U with 604")
        await user.press("c", "c", sees="colours: base pairs")
        assert styled(user, "a", palette.pair_style("GC", "GC")) == "GG"
        assert styled(user, "c", palette.pair_style("GA", "GC")) == "G"
        await user.press("l")
        assert styled(user, "c", palette.pair_style("AU", "GC")) == "A"
        await user.press("%", sees="column 603 · A603 · A:G with 2")


async def test_a_selection_keeps_its_numbers_and_segments(tmp_path):
    segments = ((Segment(3, 9, "helix"),), (), (), ())
    async with viewing(source(segments=segments)) as user:
        await user.press("y", sees="Copied 1 row, 14 columns")
        assert user.app.clipboard == f">a\n{ROWS['a']}\n"
        await user.press("l", "l", "v", "j", *"llll", "ctrl+c", sees="Copied 2 rows")
        assert user.app.clipboard == ">a/3-5\n--VLA\n>b/13-17 second\nEEVLA\n"
        await user.press("w")
        await user.fill(ranges=False)
        await user.enter(tmp_path / "part.json", sees="Wrote 2 rows")
    first = json.loads((tmp_path / "part.json").read_text())["sequences"][0]
    (helix,) = first["segments"]
    assert (first["name"], first["row"], helix["start"], helix["end"]) == ("a", "--VLA", 2, 3)


def test_the_text_also_goes_to_tmux_but_to_no_desktop_over_ssh(monkeypatch, tmp_path):
    for program in ("tmux", "xclip"):
        (tmp_path / program).write_text(f"#!/bin/sh\n/bin/cat > {tmp_path}/{program}.got\n")
        (tmp_path / program).chmod(0o755)
    for name in ("PATH", "TMUX", "DISPLAY", "SSH_CONNECTION"):
        monkeypatch.setenv(name, str(tmp_path))
    clipboard.pass_to_programs(">a\nMK\n")
    assert [(got.name, got.read_text()) for got in tmp_path.glob("*.got")] == [
        ("tmux.got", ">a\nMK\n")
    ]


async def test_the_export_form_chooses_rows_positions_and_columns(local, tmp_path):
    run = local.import_alignment("p", ROWS)
    local.set_metadata("p", {"c": {"host": "bat"}, "d": {"host": "bat"}})
    async with viewing(RunSource(local, run)) as user:
        await user.press("w")
        await user.fill(format="vcf")
        await user.enter(tmp_path / "x.fa", sees="“Reference”")
        await user.fill(format="", where="host=bat", reference="a", range="2-8", max_gaps="0")
        await user.press("enter", sees="Wrote 3 rows")
    assert (tmp_path / "x.fa").read_text() == ">a\nKVLAHK\n>c\nRVLSHK\n>d\nKILAHR\n"


async def test_a_rectangle_is_realigned_beside_the_old_run(staffed_workspace):
    rows = {"a": "MKVLAHGKKWDEFY", "b": "MKVLAHGKKWDEFY", "c": "MKVLHGKKW-DEFY"}
    run = staffed_workspace.import_alignment("p", rows)
    async with viewing(RunSource(staffed_workspace, run)) as user:
        await user.press("R", sees="Select a rectangle")
        await user.press("l", "l", "V", *"l" * 8, "R")
        await user.choose("auto", sees="1 region")
        await user.press(sees="MKVL-HGKKWDEFY")
        await user.press(sees=rows["c"])
        await user.press("tab", "v", sees="consensus")
        await user.press(sees="MKVL-HGKKWDEFY")
    assert staffed_workspace.record("p").parent == run.run


async def test_a_run_opens_where_it_was_left(local, tmp_path):
    rows = {f"s{n}": ("ACDEFGHIK" + "L-"[n > 0]) * 30 for n in range(99, -1, -1)}
    first, other = (RunSource(local, local.import_alignment(name, rows)) for name in "pq")
    async with viewing(first) as user:
        await counted(user)
        await user.press("r", "x", "enter", "s")
        await user.choose("name", sees="by name")
        await user.press(":")
        await user.enter("s50:150", sees="row 51")
        await user.press("c", "6", "k", "h", sees="row 50")
        await counted(user)
        left = user.text.splitlines()[:-3]
    async with viewing(first, "row 50") as user:
        await user.until(lambda: user.text.splitlines()[:-3] == left)
        assert user.app.screen.view.scheme == "colour-blind"
    async with viewing(other, "row 1 · column 1"):
        pass
    (tmp_path / "state" / "viewer.json").write_text(json.dumps({first.key: {"row": "x"}}))
    async with viewing(first, "row 1 · column 1"):
        pass


async def test_the_overview_shows_one_substitution_and_no_n(monkeypatch):
    genome = "ACGT" * 8000
    rows = {f"g{number}": genome for number in range(100)}
    rows |= {"g7": "N" * 16000 + genome[16000:], "g50": genome[:20000] + "T" + genome[20001:]}
    shown = source(rows, Alphabet.NUCLEOTIDE)
    differing, filled, unknown = tones(shown.overview(range(100), 80), np.arange(100), 50).T
    assert np.argwhere(differing).tolist() == [[50, 25]] and differing.max() == STEPS
    assert (filled == STEPS).all() and np.count_nonzero(unknown) == 40
    monkeypatch.setenv("NO_COLOR", "1")
    async with viewing(shown) as user:
        await user.press("z", sees="every row")
        assert "".join(user.text.splitlines()[1:-3]).count("█") == 1
