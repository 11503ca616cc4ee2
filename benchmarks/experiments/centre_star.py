"""Cost and time against the number of strings (Pryor 2021, section 3).

Strings of 50 bases are random, copies of a centre, or the leaves of a binary tree. The cost is the
sum of pairs under unit cost. His "ClustalW" is `progressive` in its plain form, and his exact
program the full table; A* gives the optimum for a few more strings.
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from itertools import combinations, product
from pathlib import Path
from statistics import fmean

from benchmarks import plots
from benchmarks.harness import aligned, timed
from benchmarks.means import mean_and_error, with_error
from benchmarks.report import Report, positive
from benchmarks.tables import Table
from msadb.core.alignment import Alignment
from msadb.core.sequence import Sequence
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions

TOPOLOGIES = {"random": "random-strings", "centre": "center-strings", "tree": "tree-strings"}
STAR, PROGRESSIVE, SEARCH, TABLE = "centre star", "progressive", "exact, A*", "exact, full table"
METHODS = {
    STAR: ("center-star", {}),
    PROGRESSIVE: ("progressive", {"form": "plain"}),
    SEARCH: ("exact", {}),
    TABLE: ("exact", {"strategy": "table"}),
}
_MOST_FOR_TABLE = 4
_FAR_SLOWER = 10


def add_options(parser: ArgumentParser) -> None:
    """The paper has one family of each size."""
    parser.add_argument("--counts", type=positive, nargs="+", default=[3, 4, 5, 10, 20, 50, 100])
    parser.add_argument("--replicates", type=positive, default=10, help="families of each count")
    parser.add_argument("--most-exact", type=int, default=5, help="the most strings to solve")


def sum_of_pairs(alignment: Alignment) -> int:
    """The paper's equation 3, counted from the rows and not by msadb."""
    pairs = combinations(alignment.codes(), 2)
    return sum(int((first != second).sum()) for first, second in pairs)


def run(report: Report, given: Namespace) -> None:
    """Every method on every family that it can take."""
    most = {SEARCH: given.most_exact, TABLE: min(given.most_exact, _MOST_FOR_TABLE)}
    add = report.table("families", None, ["topology", "strings", "method", "cost", "CPU s"])
    for topology, count in product(TOPOLOGIES, given.counts):
        for name in (name for name in METHODS if count <= most.get(name, count)):
            if topology == "random":
                _align(name, _strings(topology, count, 0))  # Compiles, outside the timing.
            for seed in range(1, given.replicates + 1):
                result, cost = timed(partial(_align, name, _strings(topology, count, seed)))
                add(topology, count, name, sum_of_pairs(result), cost.cpu)
    families = report.tables["families"]
    _summarise(report, families)
    _judge_costs(report, families)
    _judge_times(report, families)


def _strings(topology: str, count: int, seed: int) -> tuple[Sequence, ...]:
    return simulate(SimulateOptions(process=TOPOLOGIES[topology], count=count, seed=seed)).sequences


def _align(name: str, sequences: tuple[Sequence, ...]) -> Alignment:
    method, options = METHODS[name]
    outcome = aligned(sequences, method, scheme="unit", **options)
    if method == "exact" and not outcome.details["optimal"]:
        raise SystemExit(f"{len(sequences)} strings were not solved. Lower --most-exact.")
    return outcome.alignment


def _summarise(report: Report, families: Table) -> None:
    columns = ["topology", "strings", "method", "cost per pair", "cost per pair ±", "CPU ms"]
    formats = dict.fromkeys(columns[3:5], ".1f")
    add = report.table("means", "Means; ± is a standard error", columns, formats)
    for topology, of_topology in families.split("topology").items():
        for count, of_count in of_topology.split("strings").items():
            for name, of_method in of_count.split("method").items():
                per_pair = [cost / (count * (count - 1) / 2) for cost in of_method["cost"]]
                add(
                    topology,
                    count,
                    name,
                    *mean_and_error(per_pair),
                    1000 * fmean(of_method["CPU s"]),
                )


def _paired(table: Table, first: str, second: str) -> list[tuple[int, int, int]]:
    """The count and the two methods' costs, for each family that both aligned."""
    return [
        (count, *costs)
        for of_topology in table.split("topology").values()
        for count, sized in of_topology.split("strings").items()
        for costs in zip(*(sized.where("method", m)["cost"] for m in (first, second)), strict=False)
    ]


def _is_clearly_negative(values: list[float]) -> bool:
    """By two standard errors, so that a tie does not count against a claim of no gain."""
    mean, error = mean_and_error(values)
    return mean + 2 * (error or 0) < 0


def _judge_costs(report: Report, families: Table) -> None:
    for topology, of_topology in families.split("topology").items():
        changes = {
            count: [100 * (cost / star - 1) for _, cost, star in _paired(sized, PROGRESSIVE, STAR)]
            for count, sized in of_topology.split("strings").items()
        }
        listed = (f"{with_error(found, '+.1f')}% at {count}" for count, found in changes.items())
        report.claim(
            f"on {topology} strings, his ClustalW never beats centre star",
            f"its cost differs by {', '.join(listed)}",
            not any(map(_is_clearly_negative, changes.values())),
        )
    if solved := _paired(families, STAR, SEARCH):
        report.claim(
            "centre star costs at most twice the optimum",
            f"at most {max(cost / least for _, cost, least in solved):.2f} times, "
            f"in {len(solved)} families",
            all(cost <= 2 * least for _, cost, least in solved),
        )
    centred = _paired(families.where("topology", "centre"), STAR, SEARCH)
    if excess := [cost - least for count, cost, least in centred if count <= _MOST_FOR_TABLE]:
        report.claim(
            "on three or four centre strings, centre star is on average within 1 of the optimum",
            f"{with_error(excess, '.1f')} above it, and at most {max(excess)}",
            fmean(excess) <= 1,
        )


def _judge_times(report: Report, families: Table) -> None:
    def seconds(name: str, count: int) -> float:
        return fmean(families.where("method", name).where("strings", count)["CPU s"])

    largest = max(families["strings"])
    ratio = seconds(PROGRESSIVE, largest) / seconds(STAR, largest)
    report.claim(
        "his ClustalW is slower than centre star, but within the same order of magnitude",
        f"{ratio:.1f} times the CPU time on {largest} strings",
        1 < ratio < _FAR_SLOWER,
    )
    if count := max(families.where("method", TABLE)["strings"], default=0):
        ratio = seconds(TABLE, count) / max(seconds(STAR, count), seconds(PROGRESSIVE, count))
        report.claim(
            "the full table is far slower than both",
            f"{seconds(TABLE, count):.2g} s on {count} strings, {ratio:.0f} times the slower one",
            ratio >= _FAR_SLOWER,
        )


def plot(tables: dict[str, Table], target: Path) -> None:
    """Cost above and time below, as in the paper's figure 1."""
    topologies = tables["means"].split("topology")
    layouts = list(product(("cost per pair", "CPU ms"), topologies))
    with plots.panels(target, len(layouts), tables["means"].notes) as every:
        for axes, (figure, topology) in zip(every, layouts, strict=True):
            plots.curves(axes, topologies[topology], "method", "strings", figure, [*METHODS])
            axes.set(title=f"{topology} strings")
            plots.log_axis(axes, "x")
            if figure == "CPU ms":
                plots.log_axis(axes, "y")
        plots.shared_legend(every)
