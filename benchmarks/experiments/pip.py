"""Every possible merge on small trees (Maiolo, Zhang, Gil and Anisimova 2017, section 4).

Families of 4 to 7 sequences with 5 to 8 bases are aligned with their true trees and rates. The
judge is the tests' separate, slow implementation of the paper's equations.

Merges that differ only in the order of unmatched columns count once. μ is 0.1 or 1, and λ is 6.5 μ,
since the paper's rates rarely give such lengths.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from benchmarks import plots
from benchmarks.report import Report, positive
from benchmarks.tables import Table
from tests.slow_pip import small_tree_experiment

LEAVES = range(4, 8)
# A run's record keeps six decimals.
_TOLERANCE = 1e-6


def add_options(parser: ArgumentParser) -> None:
    """The paper has 120 families."""
    parser.add_argument("--families", type=positive, default=30, help="for each number of leaves")


def run(report: Report, given: Namespace) -> None:
    """Both of the paper's checks."""
    figures = ["alternatives", "merges not the best", "likelihood error"]
    add_family = report.table("families", None, ["leaves", "seed", *figures])
    columns = ["leaves", "families", "merges", *figures]
    add = report.table("sums", "Small trees", columns, {"likelihood error": ".1e"})
    for leaves in LEAVES:
        found = [small_tree_experiment(leaves, seed) for seed in range(given.families)]
        for seed, result in enumerate(found):
            add_family(leaves, seed, *result)
        tried, missed, errors = zip(*found, strict=True)
        add(leaves, len(found), len(found) * (leaves - 1), sum(tried), sum(missed), max(errors))
    judge(report, report.tables["sums"])


def judge(report: Report, sums: Table) -> None:
    """The verdicts, from the table of sums."""
    error, missed = max(sums["likelihood error"]), sum(sums["merges not the best"])
    report.claim(
        "the likelihood matches an independent implementation's",
        f"the logs differ by at most {error:.1e} in {sum(sums['families'])} families",
        error <= _TOLERANCE,
    )
    report.claim(
        "every merge is the most likely one",
        f"{missed} of {sum(sums['merges'])} merges were beaten by one of "
        f"{sum(sums['alternatives']):,} alternatives",
        missed == 0,
    )


def plot(tables: dict[str, Table], target: Path) -> None:
    """A dot for each family."""
    table = tables["families"]
    spread = np.array(table["seed"]) / max(1, *table["seed"]) - 0.5
    places, missed = table["leaves"] + spread / 2, np.array(table["merges not the best"]) > 0
    with plots.panels(target, 2, table.notes) as (tried, errors):
        kinds = (~missed, "every merge the best"), (missed, "a merge beaten")
        for (chosen, label), colour in zip(kinds, plots.COLOURS, strict=False):
            style = {"s": 12, "color": colour, "label": f"{label}: {chosen.sum()} families"}
            tried.scatter(places[chosen], np.array(table["alternatives"])[chosen], **style)
            errors.scatter(places[chosen], np.array(table["likelihood error"])[chosen], **style)
        errors.axhline(_TOLERANCE, color=plots.PEER_COLOUR, linestyle="--", label="tolerance")
        tried.set(title="Against all possible merges", ylabel="alternatives scored")
        errors.set(title="Against an independent scorer", ylabel="error of the log, in millionths")
        errors.yaxis.set_major_formatter(lambda value, _: f"{value * 1e6:g}")
        plots.log_axis(tried, "y")
        for axes in (tried, errors):
            axes.set(xlabel="leaves", xticks=LEAVES)
        plots.shared_legend([tried, errors])
