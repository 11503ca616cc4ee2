"""The method `pip` beside PRANK, MAFFT and the default: `python -m benchmarks.pip --help`.

Prints Markdown tables. Families are simulated from fixed seeds. Times are wall-clock, of whole
commands on one thread with an empty store, after a warm-up that compiles.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.exact import aligned, heading, row
from msadb.core.alignment import Alignment
from msadb.formats.newick import write_newick
from msadb.formats.read import read_alignment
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
PEERS = {"PRANK": "prank", "PRANK +F": "prank", "MAFFT L-INS-i": "mafft"}


def write_input(truth: Alignment, folder: Path) -> Path:
    path = folder / "input.fa"
    path.write_text("".join(f">{own.name}\n{own.residues}\n" for own in truth.sequences))
    return path


def peer_command(name: str, source: Path) -> tuple[list[str], Path]:
    """The command, and the file in which `run` leaves its alignment."""
    if PEERS[name] == "mafft":
        command = ["mafft", "--quiet", "--localpair", "--maxiterate", "1000", str(source)]
        return command, source.with_name("stdout.fa")
    command = ["prank", f"-d={source}", f"-o={source.with_name('prank')}", "-quiet", "-seed=1"]
    return command + ["+F"] * name.endswith("+F"), source.with_name("prank.best.fas")


def run(command: list[str], folder: Path) -> tuple[float, int]:
    """A command's seconds and peak bytes."""
    began = time.perf_counter()
    with (folder / "stdout.fa").open("w") as output:
        process = subprocess.Popen(command, stdout=output, cwd=folder)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - began, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def peer_alignment(name: str, truth: Alignment) -> Alignment:
    with TemporaryDirectory() as folder:
        command, result = peer_command(name, write_input(truth, Path(folder)))
        run(command, Path(folder))
        return read_alignment(result, "fasta", truth.alphabet).alignment


def installed_peers() -> list[str]:
    for program in sorted({own for own in PEERS.values() if not shutil.which(own)}):
        print(f"{program} is not installed, and is left out.", file=sys.stderr)
    return [name for name, program in PEERS.items() if shutil.which(program)]


def truth_options(truth: Alignment, simulated: SimulateOptions) -> dict[str, Any]:
    """The true tree and rates. TKF91 inserts per residue, so its λ is multiplied by the length."""
    assert truth.tree is not None
    per_sequence = simulated.chosen_length + 1 if simulated.process == "tkf91" else 1
    return {
        "tree": write_newick(truth.tree, truth.names),
        "insertion_rate": simulated.chosen_insertion_rate * per_sequence,
        "deletion_rate": simulated.deletion_rate,
    }


def measure_accuracy(arguments: argparse.Namespace) -> None:
    """SP, TC, length and rates on simulated families."""
    peers, rate_rows = installed_peers(), []
    heading("Accuracy", "families", "aligner", "SP", "TC", "length / true", "SP − PRANK's")
    for title, setting in SETTINGS.items():
        figures, ratios = defaultdict(list), defaultdict(list)
        for seed in range(1, arguments.families + 1):
            size = {"count": arguments.count, "length": arguments.length, "seed": seed}
            simulated = SimulateOptions(**setting, **size)
            truth = simulate(simulated)
            sequences, true = list(truth.sequences), truth_options(truth, simulated)
            own = aligned(sequences, "pip")
            results = {
                "`pip`": own.alignment,
                "`pip`, true tree and rates": aligned(sequences, "pip", **true).alignment,
                "`auto`": aligned(sequences, "auto").alignment,
                **{name: peer_alignment(name, truth) for name in peers},
            }
            for name, result in results.items():
                found = accuracy(result, truth)
                figures[name].append((found.sp, found.tc, result.width / truth.width))
            assert truth.tree is not None
            ideal = Process.fitted(truth, truth.tree, ProcessOptions()).rates
            for rate, from_truth in zip(("insertion_rate", "deletion_rate"), ideal, strict=True):
                ratios[rate].append(own.details[rate] / true[rate])
                ratios[f"{rate} from the truth"].append(from_truth / true[rate])
        for name, own_figures in figures.items():
            means = (f"{mean(column):.3f}" for column in zip(*own_figures, strict=True))
            paired = zip(own_figures, figures.get("PRANK", []), strict=False)
            lead = [ours[0] - theirs[0] for ours, theirs in paired if name != "PRANK"]
            row(title, name, *means, with_error(lead, "+.3f"))
        rate_rows.append([title, *(with_error(ratios[key], ".2f") for key in ratios)])
    columns = ("λ by `pip`", "λ from the truth", "μ by `pip`", "μ from the truth")
    heading("Estimated over true rates", "families", *columns)
    for cells in rate_rows:
        row(*cells)


def with_error(values: list[float], form: str) -> str:
    """The mean and its standard error."""
    if len(values) < 2:
        return "".join(format(value, form) for value in values)
    return f"{mean(values):{form}} ± {stdev(values) / len(values) ** 0.5:{form.lstrip('+')}}"


def measure_speed(arguments: argparse.Namespace) -> None:
    """Time and peak memory against length, and PRANK's on the first."""

    def timed(count: int, length: int, peer: str | None = None) -> tuple[float, int]:
        truth = simulate(SimulateOptions(process="pip", count=count, length=length))
        with TemporaryDirectory() as name:
            source = write_input(truth, Path(name))
            own = [sys.executable, "-m", "msadb", "align", str(source), "-m", "pip", "-q"]
            own += ["--threads", "1", "--db", str(source.with_name("store.sqlite"))]
            return run(peer_command(peer, source)[0] if peer else own, Path(name))

    count, length = arguments.count, arguments.length
    timed(count, 300)
    heading(f"{count} sequences", "aligner", "length", "seconds", "peak MB", "time ratio")
    seconds: list[float] = []
    for own_length in (length, 2 * length, 4 * length):
        taken, peak = timed(count, own_length)
        ratio = f"{taken / seconds[-1]:.1f} of half the length" if seconds else ""
        row("`pip`", own_length, f"{taken:.2f}", peak // 10**6, ratio)
        seconds.append(taken)
    if "PRANK" in installed_peers():
        # A child's peak starts at this process's own size, which would hide PRANK's.
        taken, _ = timed(count, length, "PRANK")
        row("PRANK", length, f"{taken:.2f}", "", f"{taken / seconds[0]:.1f} of `pip`")


def repeat_the_paper(arguments: argparse.Namespace) -> None:
    """Section 4 of the paper: the likelihood and every merge against the tests' slow twins."""
    from tests.slow_pip import small_tree_experiment

    columns = ("families", "merges", "alternatives", "merges not the best", "likelihood error")
    heading("Small trees", "leaves", *columns)
    for leaves in range(4, 8):
        found = [small_tree_experiment(leaves, seed) for seed in range(arguments.families)]
        tried, missed, errors = zip(*found, strict=True)
        merges = len(found) * (leaves - 1)
        row(leaves, len(found), merges, sum(tried), sum(missed), f"{max(errors):.0e}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    parts: list[tuple[str, Callable[[argparse.Namespace], None], dict[str, int]]] = [
        ("accuracy", measure_accuracy, {"families": 6, "count": 8, "length": 200}),
        ("speed", measure_speed, {"count": 32, "length": 1000}),
        ("paper", repeat_the_paper, {"families": 30}),
    ]
    for name, function, defaults in parts:
        command = commands.add_parser(name, help=function.__doc__)
        command.set_defaults(function=function)
        for option, default in defaults.items():
            command.add_argument(f"--{option}", type=int, default=default)
    arguments = parser.parse_args()
    arguments.function(arguments)


if __name__ == "__main__":
    main()
