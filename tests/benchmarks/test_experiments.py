"""The experiments run, and their verdicts follow their results."""

from pathlib import Path

import pytest

from benchmarks.experiments import median, pip
from benchmarks.experiments.__main__ import main
from benchmarks.report import Report
from benchmarks.tables import Table

pytestmark = pytest.mark.usefixtures("without_plots")


def table(path):
    return Table.load(Path("results/experiments", f"{path}.tsv"))


def test_median_leaves_claims_about_absent_peers_untested(capsys):
    main(["median", "--counts", "10", "--replicates", "2"])
    assert capsys.readouterr().out.count("**Not tested:**") == 4
    computed, ideal = table("median/tkf91")["SP"]
    assert 0.5 < computed < ideal


def test_a_lead_is_paired_and_needs_both_scores():
    scores = {"slow": [(0.5, 0.5)], "quick": [(0.4, 0.3), (1, 1)], "mixed": [(0.9, 0.1)]}
    assert median.lead(scores, "slow", "quick") == (True, "SP +0.100 and TC +0.200")
    assert not median.lead(scores, "quick", "slow")[0]
    assert not median.lead(scores, "mixed", "slow")[0]


def test_no_heuristic_beats_the_two_exact_programs(capsys):
    main(["centre-star", "--counts", "3", "--replicates", "1"])
    for of_topology in table("centre-star/families").split("topology").values():
        star, progressive, search, full = of_topology["cost"]
        assert search == full <= min(star, progressive)
    assert "**Held:** centre star costs at most twice" in capsys.readouterr().out


def test_one_beaten_merge_fails_pips_claim(tmp_path, capsys):
    row = {"families": 1, "merges": 3, "alternatives": 9, "likelihood error": 0.0}
    pip.judge(Report(tmp_path, "pip"), Table([], [], rows=[row | {"merges not the best": 1}]))
    printed = capsys.readouterr().out
    assert "**Held:** the likelihood" in printed and "**Did not hold:** every merge" in printed


def test_segments_tries_every_scoring(family_set):
    (family_set / "segments").mkdir()
    lines = (f"seq{row}\t.\thelix\t5\t25\t.\t.\t.\t.\n" for row in range(1, 5))
    (family_set / "segments" / "few.gff3").write_text("##gff-version 3\n" + "".join(lines))
    main(["segments", str(family_set)])
    assert table("segments/alike")["family"] == ["few"]
    assert len(table("segments/scorings").rows) == 2 * 6 * 5
