"""The method `pip` beside PRANK, MAFFT and the default: `python -m benchmarks.pip --help`.

Families are simulated from fixed seeds. Times are of whole processes on one thread with an empty
store, after a warm-up that compiles.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.aligners import align_all, peer_alignment, title_of
from benchmarks.experiments import pip
from benchmarks.families import write_fasta
from benchmarks.harness import TIMES, Cost, aligned
from benchmarks.means import with_error
from benchmarks.report import Report, add_output_options, positive
from msadb.core.alignment import Alignment
from msadb.formats.newick import write_newick
from msadb.scoring.accuracy import accuracy
from msadb.scoring.pip.likelihood import Process
from msadb.scoring.pip.options import ProcessOptions
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions

SETTINGS: dict[str, dict[str, Any]] = {
    "PIP, close": {"process": "pip", "height": 0.15, "deletion_rate": 0.1},
    "PIP, distant": {"process": "pip", "height": 0.4, "deletion_rate": 0.1},
    "PIP, protein": {"process": "pip", "height": 0.6, "deletion_rate": 0.05, "model": "lg"},
    "TKF91, close": {"process": "tkf91", "height": 0.15, "deletion_rate": 0.1},
    "TKF91, distant": {"process": "tkf91", "height": 0.4, "deletion_rate": 0.1},
}
PEERS = ["prank", "prank+F", "linsi"]


def truth_options(truth: Alignment, simulated: SimulateOptions) -> dict[str, Any]:
    """The true tree and rates. TKF91 inserts per residue, so its λ is multiplied by the length."""
    assert truth.tree is not None
    per_sequence = simulated.chosen_length + 1 if simulated.process == "tkf91" else 1
    return {
        "tree": write_newick(truth.tree, truth.names),
        "insertion_rate": simulated.chosen_insertion_rate * per_sequence,
        "deletion_rate": simulated.deletion_rate,
    }


def measure_accuracy(report: Report, arguments: argparse.Namespace) -> None:
    """SP, TC, length and rates on simulated families."""
    peers, rate_rows = report.available(PEERS), []
    means = ["SP", "TC", "length / true"]
    columns = ["families", "aligner", *means, "SP − PRANK's"]
    add = report.table("accuracy", "Accuracy", columns, dict.fromkeys(means, ".3f"))
    for title, setting in SETTINGS.items():
        figures, ratios = defaultdict(list), defaultdict(list)
        for seed in range(1, arguments.families + 1):
            size = {"count": arguments.count, "length": arguments.length, "seed": seed}
            simulated = SimulateOptions(**setting, **size)
            truth = simulate(simulated)
            sequences, true = list(truth.sequences), truth_options(truth, simulated)
            outcome = aligned(sequences, "pip")
            results = {
                "`pip`": outcome.alignment,
                "`pip`, true tree and rates": aligned(sequences, "pip", **true).alignment,
                "`auto`": aligned(sequences, "auto").alignment,
                **{title_of(peer): peer_alignment(peer, sequences)[0] for peer in peers},
            }
            for name, result in results.items():
                found = accuracy(result, truth)
                figures[name].append((found.sp, found.tc, result.width / truth.width))
            assert truth.tree is not None
            ideal = Process.fitted(truth, truth.tree, ProcessOptions()).rates
            for rate, from_truth in zip(("insertion_rate", "deletion_rate"), ideal, strict=True):
                ratios[rate].append(outcome.details[rate] / true[rate])
                ratios[f"{rate} from the truth"].append(from_truth / true[rate])
        for name, method_scores in figures.items():
            paired = zip(method_scores, figures.get("PRANK", []), strict=False)
            lead = [ours[0] - theirs[0] for ours, theirs in paired if name != "PRANK"]
            add(title, name, *map(mean, zip(*method_scores, strict=True)), with_error(lead, "+.3f"))
        rate_rows.append([title, *(with_error(ratios[key], ".2f") for key in ratios)])
    columns = ["families", "λ by `pip`", "λ from the truth", "μ by `pip`", "μ from the truth"]
    add = report.table("rates", "Estimated over true rates", columns)
    for cells in rate_rows:
        add(*cells)


def measure_speed(report: Report, arguments: argparse.Namespace) -> None:
    """Time and peak memory against length, and PRANK's on the first."""

    def cost_of(aligner: str, length: int) -> Cost:
        truth = simulate(SimulateOptions(process="pip", count=arguments.count, length=length))
        with TemporaryDirectory() as name:
            source = write_fasta(Path(name, "family.fa"), truth.sequences)
            return align_all(aligner, [source], Path(name, "aligned"))

    pip_aligner = "msadb -m pip"
    runs = [(pip_aligner, factor * arguments.length) for factor in (1, 2, 4)]
    runs += [(peer, arguments.length) for peer in report.available(["prank"])]
    cost_of(pip_aligner, 300)
    columns = ["aligner", "length", *TIMES, "peak MB", "over the first"]
    add, costs = report.table("speed", f"{arguments.count} sequences", columns), []
    for aligner, length in runs:
        costs.append(cost := cost_of(aligner, length))
        add(title_of(aligner), length, *cost.times, cost.megabytes, cost.seconds / costs[0].seconds)


def repeat_the_paper(report: Report, arguments: argparse.Namespace) -> None:
    """The same as `python -m benchmarks.experiments pip`, without the plot."""
    pip.run(report, arguments)


PARTS = {
    "accuracy": (measure_accuracy, {"families": 6, "count": 8, "length": 200}),
    "speed": (measure_speed, {"count": 32, "length": 1000}),
    "paper": (repeat_the_paper, {"families": 30}),
}


def main(argv: list[str] | None = None) -> None:
    """Run one part."""
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="part", required=True)
    for name, (function, defaults) in PARTS.items():
        command = commands.add_parser(name, help=function.__doc__)
        add_output_options(command, has_plots=False)
        for option, default in defaults.items():
            command.add_argument(f"--{option}", type=positive, default=default)
    arguments = parser.parse_args(argv)
    report = Report(arguments.results / "pip" / arguments.part, f"`pip`: {arguments.part}")
    PARTS[arguments.part][0](report, arguments)


if __name__ == "__main__":
    main()
