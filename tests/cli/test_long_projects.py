"""The commands for labels, metadata, subsets, history and quality."""

from pathlib import Path

import pytest

import msadb
from msadb.core.cells import Cells
from msadb.core.conditions import Condition
from msadb.core.errors import InputError
from tests.families import related_sequences
from tests.processes import write_fasta

FAMILY = related_sequences(1, 5, 60)


@pytest.fixture(autouse=True)
def _project(cli):
    cli(f"add p {write_fasta(Path('family.fa'), FAMILY)}")


def test_runs_are_labelled_starred_and_deleted(cli, tmp_path):
    cli("run p -m center-star --label first --set gap_open=12")
    cli("refine p:first --label second")
    cli("remove p s4")
    cli("runs --star p:first --note 2 doubtful")
    lines = cli("runs p").splitlines()
    assert "doubtful" in lines[1] and "out of date: 1 removed" in lines[1]
    assert "*  first" in lines[2] and "gap_open=12" in lines[2]
    assert cli("show p --json")["run"] == 1
    assert "is starred" in cli("runs --delete 2 1", 2)
    assert "would mean" in cli("runs p --delete 2", 2)
    cli("runs --unstar 1")
    assert "Deleted 2 runs" in cli("runs --delete 1 p:second")
    assert "Deleted run 2 (refine, 'second')." in cli("history p")


def test_deleting_a_run_shrinks_the_file(cli, tmp_path):
    with msadb.connect() as workspace:
        run = workspace.simulate("big", count=600, length=400, seed=1)
        size = (tmp_path / "default.sqlite").stat().st_size
        workspace.delete_runs(run)
    assert (tmp_path / "default.sqlite").stat().st_size < size


def test_a_table_goes_in_and_chooses_rows_for_export(cli):
    Path("facts.csv").write_text("id;host\ns0;bat\ns1;cat\ns2;bat\nzz;bat\n")
    report = cli("metadata p facts.csv")
    assert "1 row: 'zz'" in report and "2 sequences: 's3', 's4'" in report
    assert [row["name"] for row in cli("sequences p --where host=bat --json")] == ["s0", "s2"]
    cli("run p")
    kept = cli("export p --where host=bat --relative-to s1 --json")["alignment"]
    assert [row["name"] for row in kept] == ["s0", "s1", "s2"]
    assert "Kept 1 of the 5 rows" in cli("export p --max-identity 0.3")
    assert "Give one like 0.9" in cli("export p --max-identity 90", 2)
    assert [row["flags"] for row in cli("quality p --json")["rows"]] == [[]] * 5
    assert "Set 'host'" in cli("undo p") and "host" not in cli("metadata p")


def test_users_text_stays_text(cli):
    hostile = "=HYPERLINK(1)<script>[/b]"
    with msadb.connect() as workspace:
        workspace.set_metadata(
            "p", {"s0": {"@title": hostile, "n": "-1.5"}, "s1": {"n": "\x1b[2J"}}
        )
        workspace.mark(workspace.run("p", label=hostile), note="\x1b]0;x\x07" + hostile)
    for line in ("runs", "show p", "history p", "metadata p", "show p --methods"):
        assert "\x1b" not in cli(line)
    assert hostile in cli("runs") and "<script>" not in cli("export p --format html")
    cli("metadata p -o out.csv")
    titles, first = Path("out.csv").read_text("utf-8-sig").splitlines()[:2]
    assert titles.endswith(",'@title,n") and first.endswith(f",'{hostile},-1.5")
    cli("metadata p out.csv")
    assert cli("metadata p --json")[0]["@title"] == hostile


@pytest.mark.parametrize(
    ("condition", "cells", "expected"),
    [
        ("x>1000", "1,200|999|1.5e3|2 kb|1 000|NA", "101100"),
        ("x<1.3", "1,25|1,200|3,5", "110"),
        ("x=7", "7.0|007|seven", "110"),
        ("x<2024-06", "2024-05-31|2024|2023|31/05/2024|01-Jun-2024|May 2024|2024-05-XX", "1011011"),
        ("x>=3 March 2024", "3/13/2024|3/2/2024|2024-03-03T10:00:00Z", "101"),
    ],
)
def test_numbers_and_dates_compare_in_peoples_spellings(condition, cells, expected):
    found = Condition.parse(condition, ["x"]).holds(Cells(cells.split("|")), [])
    assert "".join(str(int(met)) for met in found) == expected


def test_a_date_that_reads_two_ways_is_not_guessed():
    with pytest.raises(InputError, match="day or the month"):
        Condition.parse("x<2024-03", ["x"]).holds(Cells(["01/04/2024", "02/02/2024"]), [])
