import sys

import pytest

from benchmarks.harness import CommandError, measure
from benchmarks.report import Report
from benchmarks.tables import Table


def python(code):
    return [sys.executable, "-I", "-S", "-c", code]


def test_a_process_is_measured_apart_from_its_large_parent(tmp_path):
    small = measure(python("print('hello')"), tmp_path / "printed")
    large = measure(python("data = b'x' * 80_000_000"))
    assert (tmp_path / "printed").read_text() == "hello\n"
    assert small.megabytes < 40 and large.megabytes >= 80


def test_failures_and_time_limits_are_told():
    with pytest.raises(CommandError, match="code 1: no good"):
        measure(python("raise SystemExit('no good')"))
    with pytest.raises(CommandError, match=r"stopped after 0\.1 s"):
        measure(python("import time; time.sleep(600)"), limit=0.1)


def test_a_report_rounds_its_markdown_and_not_its_tables(tmp_path, capsys):
    report = Report(tmp_path / "report", "Title")
    add = report.table("figures", "Figures", ["name", "SP", "seconds", "count"])
    add("a", 1 / 3, 1234.5, None)
    report.claim("it is quick", "1,234 s", False)
    add("b", 1.0, 0.012345, 10_000)
    printed = capsys.readouterr().out
    assert printed == (report.folder / "report.md").read_text("utf-8")
    assert "| a | 0.3333 | 1,234 |  |\n\n**Did not hold:** it is quick." in printed
    assert printed.endswith("|---|\n| b | 1.0000 | 0.0123 | 10,000 |\n")
    saved = Table.load(report.folder / "figures.tsv")
    assert saved.rows == report.tables["figures"].rows and "Numba" in saved.notes[0]
    assert not report.all_held
