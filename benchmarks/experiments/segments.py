"""Conserved columns by segment scoring (Divakaran, Mithal and Jain, section 5).

SET has `in/NAME.fa`, `ref/NAME.fa` and `segments/NAME.gff3`. The paper's measure is taken as the
share of a reference's core columns that are recovered whole. To compare the scorings at several α,
each segment gets a seeded random weight from 1 to 10.
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from itertools import combinations, product
from pathlib import Path
from statistics import fmean

from benchmarks import plots
from benchmarks.annotated_families import AS_PUBLISHED, AnnotatedFamily, accuracies
from benchmarks.families import family_files
from benchmarks.harness import timed
from benchmarks.means import with_error
from benchmarks.report import Report
from benchmarks.tables import Table
from msadb.core.alignment import GAP_CODE, Alignment

PUBLISHED = "as published"
FORMS = {PUBLISHED: AS_PUBLISHED, "msadb's defaults": {}}
SCORINGS = list(product(("progressive", "linear", "quadratic"), ("zero", "max")))
ALPHAS = (1, 4, 6, 8, 10)
_PAPERS_ALPHA = 6
# In the paper's table 1, all families but one have no pair below 30%; those all exceed 80%.
_ALIKE, _RECOVERED = 0.3, 0.8


def add_options(parser: ArgumentParser) -> None:
    """The paper has eleven Pfam families; here any annotated set will do."""
    parser.add_argument("set", type=Path, nargs="?", metavar="SET")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of family names")


def run(report: Report, given: Namespace) -> None:
    """On the families that have annotations."""
    loaded = (AnnotatedFamily.load(given.set, f.stem) for f in family_files(given.set, given.only))
    compare_scorings(report, list(loaded))


def compare_scorings(report: Report, families: list[AnnotatedFamily]) -> None:
    """The paper's setting on each family, then every scoring at every α."""
    if not (annotated := [family for family in families if any(family.segments)]):
        raise SystemExit("None of the families has a file segments/NAME.gff3.")
    _each_family(report, annotated)
    weighted = [family.reweighted(seed=1) for family in annotated]
    columns = ["form", "scoring", "α", "recovered", "CPU s"]
    title = f"Means over {len(annotated)} families"
    add = report.table("scorings", title, columns, {"recovered": ".1%"})
    at_papers_alpha = {}
    for form, (pair, gap), alpha in product(FORMS, SCORINGS, ALPHAS):
        options = {"pair_score": pair, "gap_score": gap, "alpha": alpha, **FORMS[form]}
        found, cost = timed(partial(accuracies, weighted, "segments", **options))
        add(form, f"{pair}, {gap}", alpha, float(found[:, 1].mean()), cost.cpu)
        if (form, alpha) == (PUBLISHED, _PAPERS_ALPHA):
            at_papers_alpha[pair, gap] = found[:, 1]
    _judge_families(report, report.tables["families"])
    gains = (100 * (at_papers_alpha["linear", "max"] - at_papers_alpha[SCORINGS[0]])).tolist()
    report.claim(
        "the paper's choice of scoring, linear with the maximum gap, beats the plainest one",
        f"{with_error(gains, '+.1f')} points over progressive with zero gaps, as published",
        fmean(gains) > 0,
    )
    by_alpha = report.tables["scorings"].where("form", PUBLISHED).split("α")
    low, high = (fmean(by_alpha[alpha]["CPU s"]) for alpha in (ALPHAS[0], ALPHAS[-1]))
    report.claim(
        "a higher α, and so fewer informative segments, saves time",
        f"{high:.2f} CPU seconds at α = {ALPHAS[-1]}, and {low:.2f} at α = {ALPHAS[0]}",
        high < low,
    )


def identities(reference: Alignment) -> list[float]:
    """For each pair of rows, the identical share of the columns in which both have a residue."""
    shares = []
    for first, second in combinations(reference.codes(), 2):
        both = (first != GAP_CODE) & (second != GAP_CODE)
        shares.append(float((first == second)[both].sum() / max(1, both.sum())))
    return shares


def _each_family(report: Report, families: list[AnnotatedFamily]) -> None:
    """With the given weights, and the paper's choice of α and scoring."""
    columns = ["family", "least identity", "mean identity", *FORMS]
    add = report.table("families", None, columns)
    chosen = {"pair_score": "linear", "gap_score": "max", "alpha": _PAPERS_ALPHA}
    for family in families:
        shares = identities(family.reference)
        found = (accuracies([family], "segments", **chosen, **own) for own in FORMS.values())
        add(family.name, min(shares), fmean(shares), *(float(own[0, 1]) for own in found))


def _judge_families(report: Report, table: Table) -> None:
    means = ", ".join(f"{fmean(table[form]):.1%} ({form})" for form in FORMS)
    report.say(f"With the given weights, the mean recovered is {means}.")
    claim = f"over {_RECOVERED:.0%} is recovered where every pair is at least {_ALIKE:.0%} alike"
    alike = [row for row in table.rows if row["least identity"] >= _ALIKE]
    if not alike:
        report.say(f"**Not tested:** {claim}. No family is so alike.")
        return
    shares = [row[PUBLISHED] for row in alike]
    report.claim(
        claim,
        f"as published, in {sum(own > _RECOVERED for own in shares)} of {len(alike)} such "
        f"families, from {min(shares):.0%} to {max(shares):.0%}",
        min(shares) > _RECOVERED,
    )


def plot(tables: dict[str, Table], target: Path) -> None:
    """The scorings against α in both forms, and each family against its identity."""
    scorings, families = tables["scorings"], tables["families"]
    with plots.panels(target, len(FORMS) + 1, scorings.notes) as (*by_form, each):
        for axes, (form, own) in zip(by_form, scorings.split("form").items(), strict=True):
            plots.curves(axes, own, "scoring", "α", "recovered", [*scorings.split("scoring")])
            limits = min(scorings["recovered"]) - 0.02, max(scorings["recovered"]) + 0.02
            axes.set(title=form, xticks=ALPHAS, ylim=limits, ylabel="core columns recovered")
        plots.shared_legend(by_form, across=len(SCORINGS))
        for form, style in zip(FORMS, ({"c": "black"}, {"c": "grey", "marker": "x"}), strict=True):
            each.scatter(families["mean identity"], families[form], s=12, label=form, **style)
        each.set(title="each family, given weights", xlabel="mean identity")
        each.legend(loc="best", fontsize=8, frameon=True)
        each.xaxis.set_major_formatter("{x:.0%}")
        for axes in (*by_form, each):
            axes.yaxis.set_major_formatter("{x:.0%}")
