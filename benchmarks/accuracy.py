"""Accuracy and time beside the installed peers: `python -m benchmarks.accuracy SET...`.

A SET is a folder with `in/NAME.fa` and `ref/NAME.fa`. Every aligner runs on one thread, as whole
processes; msadb starts from an empty store. The plot, accuracy against time, has a panel for each
set that the output folder holds, from this run or an earlier one.
"""

import re
from argparse import Namespace
from pathlib import Path
from statistics import mean

from benchmarks import plots
from benchmarks.aligners import add_aligners_option, align_all, is_msadb, title_of, warm_up
from benchmarks.families import alphabet_of, family_files, reference_of, size_of
from benchmarks.harness import TIMES, CommandError
from benchmarks.peer_cache import align_or_reuse
from benchmarks.report import Report, command_line
from fitting.split import judges
from msadb.core.errors import InputError
from msadb.formats.read import read_alignment
from msadb.scoring.accuracy import accuracy

ALIGNERS = ["msadb", "msadb --set preset=fast", "famsa", "kalign", "mafft"]


def run_set(family_set: Path, given: Namespace) -> bool:
    """Write a set's tables, and return whether every run of msadb succeeded."""
    files = family_files(family_set, given.only)
    files = [file for file in files if judges(file.absolute()) or not given.held_out]
    references = [reference_of(file) for file in files]
    set_name = family_set.resolve().name
    name = given.name or set_name + "-sample" * (given.only != ["*"])
    report = Report(given.results / "accuracy" / name, f"Accuracy on {name}")
    aligners = report.available(given.aligners, alphabet_of(files[0]))
    columns = ["aligner", "families", "SP", "TC", *TIMES, "peak MB", "kept"]
    add_summary = report.table("summary", "Means, and the time for all families", columns)
    add_family = report.table("families", None, ["aligner", "family", "SP", "TC"])
    # Large families have kernels of their own.
    warm_up_files = {min(files, key=size_of), max(files, key=size_of)}
    succeeded = True
    for aligner in aligners:
        # By the set and not by `name`, so that a sample and its whole set share what is kept.
        folder = given.results / "alignments" / set_name / re.sub(r"\W+", "-", aligner)
        try:
            if is_msadb(aligner):
                for file in warm_up_files:
                    warm_up(aligner, file)
                cost, kept = align_all(aligner, files, folder), 0
                (folder / "store.sqlite").unlink()
            else:
                cost, kept = align_or_reuse(aligner, files, folder, given.keep)
            found = [
                accuracy(read_alignment(folder / file.name, "fasta").alignment, reference)
                for file, reference in zip(files, references, strict=True)
            ]
        except (CommandError, InputError) as error:
            report.say(f"{title_of(aligner)} is left out: {error}")
            succeeded &= not is_msadb(aligner)
            continue
        for file, score in zip(files, found, strict=True):
            add_family(title_of(aligner), file.stem, score.sp, score.tc)
        means = mean(score.sp for score in found), mean(score.tc for score in found)
        add_summary(title_of(aligner), len(files), *means, *cost.times, cost.megabytes, kept)
    return succeeded


def plot(results: Path, chosen: list[str] | None, clock: str) -> None:
    """SP against time as `accuracy`, and TC against time as `accuracy-tc`."""
    saved = plots.saved_tables(results / "accuracy", "*/summary.tsv")
    tables = {Path(path).parent.name: table for path, table in saved.items()}
    if absent := set(chosen or ()) - set(tables):
        raise SystemExit(f"There is no table of {', '.join(absent)}, only of {', '.join(tables)}.")
    tables = {name: tables[name] for name in chosen or tables}
    notes = plots.notes_of(tables.values())
    for score, target in (("SP", "accuracy"), ("TC", "accuracy-tc")):
        with plots.panels(results / target, len(tables), notes) as every:
            placed = []
            for axes, (name, table) in zip(every, tables.items(), strict=True):
                points = {row["aligner"]: (row[f"{clock} s"], row[score]) for row in table.rows}
                colours = [plots.colour_of(aligner) for aligner in points]
                axes.scatter(*zip(*points.values(), strict=True), s=28, c=colours)
                axes.set(title=f"{name}, {table['families'][0]} families", ylabel=f"mean {score}")
                axes.set(xlabel=f"{clock} seconds on one thread", xmargin=0.25, ymargin=0.15)
                plots.log_axis(axes, "x")
                placed.append((axes, points))
            every[0].figure.draw_without_rendering()
            for axes, points in placed:
                plots.label_points(axes, points)


def main(arguments: list[str] | None = None) -> int:
    """Run every set. The exit code is 1 if msadb failed on one."""
    parser = command_line(__doc__)
    parser.add_argument("sets", type=Path, nargs="*", metavar="SET")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of family names")
    parser.add_argument("--held-out", action="store_true", help="only families that no fit saw")
    add_aligners_option(parser, ALIGNERS)
    parser.add_argument(
        "--keep",
        action="store_true",
        help="reuse the peers' alignments and times, if input, version and machine are the same",
    )
    parser.add_argument("--name", help="of one SET's tables and panel (default: its folder's)")
    parser.add_argument("--panels", nargs="+", help="the names to plot, in order (default: all)")
    parser.add_argument("--clock", choices=["CPU", "wall"], default="CPU", help="the time to plot")
    given = parser.parse_args(arguments)
    if not (given.sets or given.redraw):
        parser.error("give a SET, or --redraw")
    if given.name and len(given.sets) > 1:
        parser.error("--name takes one SET")
    succeeded = [run_set(folder, given) for folder in given.sets if not given.redraw]
    plots.draw(plot, given.results, given.panels, given.clock)
    return 0 if all(succeeded) else 1


if __name__ == "__main__":
    raise SystemExit(main())
