"""Conserved columns by segment scoring (Divakaran, Mithal and Jain, section 5).

SET has `in/NAME.fa`, `ref/NAME.fa` and `segments/NAME.gff3`. The paper's measure is taken as the
share of a reference's core columns that are recovered whole. It is measured twice:

- on each family's largest group of annotated sequences that are as alike as the paper's;
- on whole families, for every scoring at several α, with seeded random weights from 1 to 10.

The alike groups have three to eight members, all pairs 30% to 85% identical, and get the paper's
setting: α = 6, `linear` and `max`. Random weights say nothing about quality, so α only sets how
many segments are used.
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean

from benchmarks import plots
from benchmarks.annotated_families import AS_PUBLISHED, accuracies
from benchmarks.families import family_files
from benchmarks.harness import timed
from benchmarks.means import with_error
from benchmarks.report import Report
from benchmarks.tables import Table
from fitting.annotated_families import AnnotatedFamily
from msadb.core.alignment import GAP_CODE

PUBLISHED = "as published"
FORMS = {PUBLISHED: AS_PUBLISHED, "msadb's defaults": {}}
SCORINGS = list(product(("progressive", "linear", "quadratic"), ("zero", "max")))
ALPHAS = (1, 4, 6, 8, 10)
_PAPERS_ALPHA = 6
# In the paper's table 1, ten families have their pairs within this range, and all exceed 80%.
_ALIKE, _RECOVERED = (0.3, 0.85), 0.8
_SMALLEST_GROUP = 3


def add_options(parser: ArgumentParser) -> None:
    """The paper has eleven Pfam families; here any annotated set will do."""
    parser.add_argument("set", type=Path, nargs="?", metavar="SET")
    parser.add_argument(
        "--only", nargs="+", default=["*"], help="patterns of the families to try every scoring on"
    )


def run(report: Report, given: Namespace) -> None:
    """Both measurements."""
    chosen = family_files(given.set, given.only)
    loaded = {file: AnnotatedFamily.load(given.set, file.stem) for file in family_files(given.set)}
    compare_scorings(report, [loaded[file] for file in chosen])
    _on_alike_groups(
        report, [group for family in loaded.values() if (group := alike_group(family))]
    )


def compare_scorings(report: Report, families: list[AnnotatedFamily]) -> None:
    """Every scoring at every α, on the families that have annotations."""
    if not (annotated := [family for family in families if any(family.segments)]):
        raise SystemExit("None of the families has a file segments/NAME.gff3.")
    weighted = [family.reweighted(seed=1) for family in annotated]
    columns = ["form", "scoring", "α", "recovered", "CPU s"]
    title = f"Means over {len(annotated)} families"
    add = report.table("scorings", title, columns, {"recovered": ".1%"})
    accuracies(weighted[:1], "segments", alpha=ALPHAS[0])  # Compiles, outside the timing.
    at_papers_alpha = {}
    for form, (pair, gap), alpha in product(FORMS, SCORINGS, ALPHAS):
        options = {"pair_score": pair, "gap_score": gap, "alpha": alpha, **FORMS[form]}
        found, cost = timed(partial(accuracies, weighted, "segments", **options))
        add(form, f"{pair}, {gap}", alpha, float(found[:, 1].mean()), cost.cpu)
        if (form, alpha) == (PUBLISHED, _PAPERS_ALPHA):
            at_papers_alpha[pair, gap] = found[:, 1]
    gains = (100 * (at_papers_alpha["linear", "max"] - at_papers_alpha[SCORINGS[0]])).tolist()
    report.claim(
        "the paper's choice of scoring, linear with the maximum gap, beats the plainest one",
        f"{with_error(gains, '+.1f')} points over progressive with zero gaps, as published",
        fmean(gains) > 0,
    )
    by_alpha = report.tables["scorings"].where("form", PUBLISHED).split("α")
    paired = zip(*(by_alpha[alpha]["CPU s"] for alpha in (ALPHAS[0], ALPHAS[-1])), strict=True)
    changes = [100 * (high / low - 1) for low, high in paired]
    report.claim(
        "a higher α, and so fewer informative segments, saves time",
        f"from α = {ALPHAS[0]} to {ALPHAS[-1]}, CPU time changes by {with_error(changes, '+.0f')}%",
        fmean(changes) < 0,
    )


def alike_group(family: AnnotatedFamily) -> AnnotatedFamily | None:
    """Annotated sequences whose identities are all in the paper's range, gathered greedily."""
    rows = dict(zip(family.reference.names, family.reference.codes(), strict=True))
    names = [sequence.name for sequence in family.sequences]
    annotated = [
        at for at, segments in enumerate(family.segments) if segments and names[at] in rows
    ]

    def are_alike(first: int, second: int) -> bool:
        one, other = rows[names[first]], rows[names[second]]
        both = (one != GAP_CODE) & (other != GAP_CODE)
        return bool(both.any() and _ALIKE[0] <= (one == other)[both].mean() <= _ALIKE[1])

    groups = [[seed] for seed in annotated]
    for group, candidate in product(groups, annotated):
        if all(are_alike(candidate, member) for member in group):
            group.append(candidate)
    if len(largest := sorted(max(groups, key=len, default=[]))) < _SMALLEST_GROUP:
        return None
    sequences = [family.sequences[at] for at in largest]
    return replace(family, sequences=sequences, segments=[family.segments[at] for at in largest])


def _on_alike_groups(report: Report, groups: list[AnnotatedFamily]) -> None:
    """With the given weights, and the paper's choice of α and scoring."""
    claim = f"over {_RECOVERED:.0%} is recovered where all pairs are {_ALIKE[0]:.0%} alike or more"
    if not groups:
        report.say(f"**Not tested:** {claim}. No annotated sequences are so alike.")
        return
    formats = dict.fromkeys(FORMS, ".1%")
    add = report.table("alike", "Alike sequences", ["family", "sequences", *FORMS], formats)
    chosen = {"pair_score": "linear", "gap_score": "max", "alpha": _PAPERS_ALPHA}
    for group in groups:
        found = (
            accuracies([group], "segments", **chosen, **form_options)
            for form_options in FORMS.values()
        )
        add(group.name, len(group.sequences), *(float(scores[0, 1]) for scores in found))
    table = report.tables["alike"]
    figures = (
        f"in {sum(share > _RECOVERED for share in table[form])} of {len(groups)} groups, "
        f"with a mean of {fmean(table[form]):.1%} ({form})"
        for form in FORMS
    )
    report.claim(claim, "; ".join(figures), min(table[PUBLISHED]) > _RECOVERED)


def plot(tables: dict[str, Table], target: Path) -> None:
    """The scorings against α in both forms, and the alike groups in one form against the other."""
    scorings, alike = tables["scorings"], tables.get("alike")
    limits = min(scorings["recovered"]) - 0.02, max(scorings["recovered"]) + 0.02
    with plots.panels(target, len(FORMS) + bool(alike), scorings.notes) as every:
        for axes, (form, of_form) in zip(every, scorings.split("form").items(), strict=False):
            plots.curves(axes, of_form, "scoring", "α", "recovered", [*scorings.split("scoring")])
            axes.set(title=form, xticks=ALPHAS, ylim=limits, ylabel="core columns recovered")
        plots.shared_legend(every, across=len(SCORINGS))
        if alike:
            axes, (across, up) = every[-1], FORMS
            axes.scatter(alike[across], alike[up], s=14, color="black")
            axes.axvline(_RECOVERED, color=plots.PEER_COLOUR, linestyle="--")
            axes.set(title="alike sequences", xlabel=f"{across}; dashed: the claim", ylabel=up)
            axes.set(xlim=(0, 1.04), ylim=(0, 1.04))
            axes.xaxis.set_major_formatter("{x:.0%}")
        for axes in every:
            axes.yaxis.set_major_formatter("{x:.0%}")
