"""What a language model costs on one thread: `python -m benchmarks.embeddings MODEL FILE...`.

The first file's proteins go through msadb's forward pass and through `transformers`, which needs
`pip install torch transformers`. Each file is then aligned with the model, from an empty store and
with stored embeddings, beside the default and MUSCLE5.
"""

import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import msadb
from benchmarks.aligners import align_all, package_version, warm_up
from benchmarks.families import sequences_of
from benchmarks.harness import TIMES, Cost, best_in_turns, new_store, timed
from benchmarks.report import Report, command_line
from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.embeddings.catalogue import MODELS, LanguageModel
from msadb.embeddings.embedder import loaded
from msadb.embeddings.network import WINDOW

FAMILY, REPEATS = 30, 2


def compare_networks(report: Report, model: LanguageModel, proteins: list[str]) -> None:
    """The states and the speed of both forward passes."""
    import torch
    from transformers import AutoTokenizer, EsmModel

    torch.set_num_threads(1)
    tokenizer = AutoTokenizer.from_pretrained(model.repository, revision=model.revision)
    peer = EsmModel.from_pretrained(model.repository, revision=model.revision).eval()

    @torch.inference_mode()
    def theirs(protein: str) -> Array:
        states = peer(**tokenizer(protein, return_tensors="pt"), output_hidden_states=True)
        return np.hstack([states.hidden_states[layer][0, 1:-1] for layer in model.layers])

    def ours(protein: str) -> Array:
        return loaded(model).states(protein, model.layers)

    expected = theirs(proteins[0])
    error = np.abs(ours(proteins[0]) - expected).max() / np.abs(expected).max()
    report.claim("the states are those of transformers", f"within {error:.1e}", error < 1e-3)
    with threadpool_limits(1):
        runs = {f: lambda f=f: timed(lambda: [*map(f, proteins)])[1] for f in (ours, theirs)}
        costs = best_in_turns(runs, REPEATS)
    own, other = (sum(map(len, proteins)) / costs[f].cpu for f in (ours, theirs))
    measured = f"{own:.0f} against {other:.0f} residues a CPU second"
    report.claim("at least as fast as transformers", measured, own >= other)


def compare_processes(report: Report, model: LanguageModel, files: list[Path]) -> None:
    """Whole processes from an empty store."""
    add = report.table("processes", "From an empty store", ["aligner", *TIMES, "peak MB"])
    for aligner in report.available(["msadb", f"msadb --set embeddings={model.name}", "muscle"]):
        warm_up(aligner, Path("examples/globins.fa"))
        with tempfile.TemporaryDirectory() as folder:
            cost = align_all(aligner, files, Path(folder))
        add(aligner, *cost.times, cost.megabytes)


def stored_costs(model: LanguageModel, family: list[Sequence], folder: Path) -> dict[str, Cost]:
    """Runs in this process, on a store that knows more and more."""
    chosen, costs = {"embeddings": model.name, "monitor": Monitor()}, {}
    with msadb.connect(new_store(folder), threads=1) as workspace:
        costs["default"] = timed(lambda: workspace.align(family, monitor=Monitor()))[1]
        costs[f"cold, {FAMILY}"] = timed(lambda: workspace.align(family[:FAMILY], **chosen))[1]
        costs["one more"] = timed(lambda: workspace.align(family[: FAMILY + 1], **chosen))[1]
    with msadb.connect(new_store(folder), threads=1) as workspace:
        # With one landmark, every sequence is embedded and hardly a pair is stored.
        workspace.align(family, landmarks=1, **chosen)
        costs["stored embeddings"] = timed(lambda: workspace.align(family, **chosen))[1]
    return costs


def compare_stored(report: Report, model: LanguageModel, files: list[Path]) -> None:
    """What is left to pay once the store has the embeddings."""
    with tempfile.TemporaryDirectory() as folder:
        # The first runs of a process load kernels and modules.
        stored_costs(model, sequences_of(files[0]), Path(folder))
        found = [stored_costs(model, sequences_of(file), Path(folder)) for file in files]
    seconds = {label: sum(costs[label].cpu for costs in found) for label in found[0]}
    ratio = seconds["stored embeddings"] / seconds["default"]
    report.claim("with stored embeddings, at most twice the default", f"{ratio:.2f}", ratio <= 2)
    share = seconds["one more"] / seconds[f"cold, {FAMILY}"]
    report.claim(f"one more on {FAMILY} takes a tenth of the time", f"{share:.2f}", share <= 0.1)


def main(arguments: list[str] | None = None) -> int:
    """Run all three parts."""
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    given = parser.parse_args(arguments)
    model = MODELS[given.model]
    report = Report(given.results / "embeddings" / model.name, f"The cost of {model.name}")
    if package_version("transformers"):
        report.note_peers(f"{name} {package_version(name)}" for name in ("transformers", "torch"))
        proteins = [s.residues.upper() for s in sequences_of(given.files[0]) if len(s) <= WINDOW]
        compare_networks(report, model, proteins[:FAMILY])
    else:
        report.say("transformers is not installed, and is left out.")
    compare_processes(report, model, given.files)
    compare_stored(report, model, given.files)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
