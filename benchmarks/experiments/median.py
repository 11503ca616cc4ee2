"""Median warping beside ClustalW and T-Coffee (Arribas-Gil and Matias 2017, section 3).

An ancestor of 100 bases evolves into 10 to 50 sequences along a star tree, under TKF91 (λ = μ =
0.03) and Jukes-Cantor with 0.1 substitutions per site. There are 100 families of each size, of
which T-Coffee aligns the first five. Pairs are global, with 5/-4 and gaps of 10 + 0.5. The peers
are ClustalW 2.1 and T-Coffee 13.41 with their defaults; the paper had T-Coffee 10. `--keep` reuses
their alignments from an earlier run.

BAliBASE is sampled for T-Coffee's sake: of each group, the first four families by name that have at
most 6,000 residues. That gives 22, as RV50 has only two in the benchmarks' part of the set. Pairs
use BLOSUM62, and the overlap mode in RV40 and RV50. Without a SET this half is left out.
"""

from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Callable
from itertools import groupby, islice
from pathlib import Path
from statistics import fmean

from benchmarks import plots
from benchmarks.aligners import title_of
from benchmarks.families import family_files, gapped_fasta, reference_of, sequences_of, write_fasta
from benchmarks.harness import aligned
from benchmarks.means import mean_and_error, with_error
from benchmarks.peer_cache import align_or_reuse
from benchmarks.report import Report, positive
from benchmarks.tables import Table
from msadb.core.alignment import Alignment
from msadb.formats.read import read_alignment
from msadb.scoring.accuracy import accuracy
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions

MEDIAN, IDEAL, CLUSTALW, T_COFFEE = "median", "median, true pairs", "ClustalW", "T-Coffee"
SCORES = ("SP", "TC")
_LENGTH, _INDELS = 100, 0.03
_WINS_FROM = 20
_OVERLAP_GROUPS = ("RV40", "RV50")
_ALMOST_ALL = 0.9

# The SP and TC of each family, by aligner. A slow peer may have only the first families.
Scores = dict[str, list[tuple[float, float]]]


def add_options(parser: ArgumentParser) -> None:
    """The defaults are the paper's, but for T-Coffee's share and BAliBASE's sample."""
    parser.add_argument("set", type=Path, nargs="?", metavar="SET", help="BAliBASE")
    parser.add_argument("--counts", type=positive, nargs="+", default=[10, 20, 30, 40, 50])
    parser.add_argument("--replicates", type=positive, default=100, help="families of each count")
    parser.add_argument(
        "--t-coffee-replicates", type=int, default=5, help="how many of those T-Coffee aligns"
    )
    parser.add_argument(
        "--substitutions", type=float, default=0.1, help="per site, from the ancestor to a leaf"
    )
    parser.add_argument("--per-group", type=positive, default=4, help="families of BAliBASE")
    parser.add_argument("--most-residues", type=positive, default=6000, help="in such a family")
    parser.add_argument("--keep", action="store_true", help="reuse the peers' alignments")


def run(report: Report, given: Namespace) -> None:
    """Both halves."""
    sample = _sample(given) if given.set else {}
    peers = report.available(["clustalw", "t_coffee"])
    _judge_simulated(report, _on_simulated(report, peers, given))
    if sample:
        _judge_balibase(report, _on_balibase(report, peers, sample, given))
    else:
        report.say("No SET was given, so the half on BAliBASE is left out.")


def _sample(given: Namespace) -> dict[str, list[Path]]:
    files = family_files(given.set, ["BB[1-5]*"])
    small = [file for file in files if sum(map(len, sequences_of(file))) <= given.most_residues]
    groups = groupby(small, lambda file: f"RV{file.stem[2:4]}")
    return {name: list(islice(group, given.per_group)) for name, group in groups}


def _score_family(
    scores: Scores, file: Path, truth: Alignment, mode: str, peers: list[str], given: Namespace
) -> None:
    sequences = sequences_of(file)
    results = {
        MEDIAN: aligned(sequences, "median", mode=mode).alignment,
        IDEAL: aligned(sequences, "median", alignment=gapped_fasta(truth)).alignment,
    }
    for peer in peers:
        folder = given.results / "alignments" / "median-experiment" / peer
        align_or_reuse(peer, [file], folder, given.keep)
        results[title_of(peer)] = read_alignment(folder / file.name, "fasta").alignment
    for name, result in results.items():
        found = accuracy(result, truth)
        scores[name].append((found.sp, found.tc))


def _table_of_means(report: Report, name: str, title: str, across: str) -> Callable[..., None]:
    figures = ["SP", "SP ±", "TC", "TC ±"]
    columns = [across, "aligner", "families", *figures]
    add_row = report.table(name, title, columns, dict.fromkeys(figures, ".3f"))

    def add(label: int | str, scores: Scores) -> None:
        for aligner, found in scores.items():
            sp, tc = map(mean_and_error, zip(*found, strict=True))
            add_row(label, aligner, len(found), *sp, *tc)

    return add


def _on_simulated(report: Report, peers: list[str], given: Namespace) -> dict[int, Scores]:
    add = _table_of_means(report, "tkf91", "TKF91; ± is a standard error", "sequences")
    # msadb's branch lengths count substitutions, while the paper's rates are per branch.
    rate = _INDELS / given.substitutions
    model = {"shape": "star", "length": _LENGTH, "height": given.substitutions}
    model |= {"insertion_rate": rate, "deletion_rate": rate}
    by_count: dict[int, Scores] = {}
    for count in given.counts:
        by_count[count] = scores = defaultdict(list)
        for replicate in range(given.replicates):
            truth = simulate(SimulateOptions(count=count, seed=1000 * replicate + count, **model))
            file = write_fasta(report.folder / f"{count}-{replicate}.fa", truth.sequences)
            is_for_all = replicate < given.t_coffee_replicates
            chosen = [peer for peer in peers if is_for_all or peer != "t_coffee"]
            _score_family(scores, file, truth, "global", chosen, given)
            file.unlink()
        add(count, scores)
    return by_count


def _on_balibase(
    report: Report, peers: list[str], sample: dict[str, list[Path]], given: Namespace
) -> Scores:
    add, everything = _table_of_means(report, "balibase", "BAliBASE", "group"), defaultdict(list)
    for group, files in sample.items():
        scores: Scores = defaultdict(list)
        mode = "overlap" if group in _OVERLAP_GROUPS else "global"
        for file in files:
            _score_family(scores, file, reference_of(file), mode, peers, given)
        add(group, scores)
        for aligner, found in scores.items():
            everything[aligner] += found
    add("all", everything)
    report.say(
        f"The sample: {', '.join(file.stem for group in sample.values() for file in group)}."
    )
    return everything


def lead(scores: Scores, winner: str, loser: str) -> tuple[bool, str]:
    """Whether one is ahead in both SP and TC on the families that both aligned, and by how much."""
    paired = list(zip(scores[winner], scores[loser], strict=False))
    sp, tc = ([first[at] - other[at] for first, other in paired] for at in range(len(SCORES)))
    figures = f"SP {with_error(sp, '+.3f')} and TC {with_error(tc, '+.3f')}"
    return fmean(sp) > 0 and fmean(tc) > 0, figures


def _claim_leads(
    report: Report, claim: str, cases: dict[str, Scores], winner: str, loser: str
) -> None:
    if not cases or not all(winner in scores and loser in scores for scores in cases.values()):
        report.say(f"**Not tested:** {claim}.")
        return
    leads = {label: lead(scores, winner, loser) for label, scores in cases.items()}
    figures = "; ".join(f"{text} {label}" for label, (_, text) in leads.items())
    report.claim(claim, f"its lead is {figures}", all(holds for holds, _ in leads.values()))


def _claim_perfect(report: Report, where: str, found: list[tuple[float, float]]) -> None:
    perfect, (sp, tc) = found.count((1, 1)), map(fmean, zip(*found, strict=True))
    report.claim(
        f"{where}, median warping of the true pairs almost always scores 1",
        f"in {perfect} of {len(found)} families, with mean SP {sp:.4f} and TC {tc:.4f}",
        perfect >= _ALMOST_ALL * len(found),
    )


def _judge_simulated(report: Report, by_count: dict[int, Scores]) -> None:
    few = {f"at {count}": scores for count, scores in by_count.items() if count < _WINS_FROM}
    many = {f"at {count}": scores for count, scores in by_count.items() if count >= _WINS_FROM}
    for claim, cases, winner, loser in (
        (f"from {_WINS_FROM} sequences, median warping beats ClustalW", many, MEDIAN, CLUSTALW),
        ("with fewer, ClustalW beats median warping", few, CLUSTALW, MEDIAN),
        ("T-Coffee always beats median warping", few | many, T_COFFEE, MEDIAN),
        ("T-Coffee always beats ClustalW", few | many, T_COFFEE, CLUSTALW),
    ):
        _claim_leads(report, claim, cases, winner, loser)
    ideal = [found for scores in by_count.values() for found in scores[IDEAL]]
    _claim_perfect(report, "on TKF91 data", ideal)


def _judge_balibase(report: Report, scores: Scores) -> None:
    for peer in (CLUSTALW, T_COFFEE):
        claim = f"on BAliBASE, {peer} beats median warping"
        _claim_leads(report, claim, {"over the sample": scores}, peer, MEDIAN)
    _claim_perfect(report, "on BAliBASE", scores[IDEAL])


def plot(tables: dict[str, Table], target: Path) -> None:
    """SP and TC, as in the paper's figures 3 and 4."""
    halves = [("tkf91", "TKF91", "sequences"), ("balibase", "BAliBASE", "group")]
    layouts = [(*half, score) for half in halves if half[0] in tables for score in SCORES]
    with plots.panels(target, len(layouts), tables["tkf91"].notes, across=2) as every:
        for axes, (name, title, across, score) in zip(every, layouts, strict=True):
            order = [MEDIAN, CLUSTALW, T_COFFEE, IDEAL]
            plots.curves(axes, tables[name], "aligner", across, score, order)
            axes.set(title=title, ylabel=f"mean {score}")
            if name == "tkf91":
                axes.set_xticks(sorted(set(tables[name][across])))
        plots.shared_legend(every)
