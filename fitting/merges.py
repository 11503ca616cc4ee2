"""Fit the merges' constants: `python -m fitting.merges ENTRY SET...`.

ENTRY is an alphabet or a model in `parameters.json`, and each SET has `in/NAME.fa` and
`ref/NAME.fa`. A coordinate search raises the mean of SP and TC on the families that fit. Then fit
the confidence curves again.
"""

import argparse
import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from fitting.families import TrainingFamily, load_families
from fitting.split import both_sides
from msadb.core.arrays import Array
from msadb.methods.consistency.parameters import FITTED, Parameters

STEPS = {
    "share": 0.1, "sharpness": 0.3, "context": 0.5, "offset": 0.12, "landmarks": 0.4, "gaps": 2.0,
    "edge_gaps": 0.1, "self_share": 0.4, "nearest_share": 0.2, "score_share": 0.3,
}  # fmt: skip
# Two sequences have no other witness than themselves, so `self_share` must not vanish.
LEAST_VALUES = {"offset": -np.inf, "self_share": 0.2}
# A step must gain this much, so that the search does not chase single columns.
LEAST_GAIN = 0.001
LARGEST_SEARCHED_RESIDUES = 12_000


def mean_accuracy(families: list[TrainingFamily], parameters: Parameters) -> Array:
    """Mean SP and TC."""
    return np.mean([family.accuracy(parameters) for family in families], axis=0)


def search(families: list[TrainingFamily], parameters: Parameters, rounds: int) -> Parameters:
    """Step each constant up or down for as long as that gains."""
    best = mean_accuracy(families, parameters).mean()
    for _ in range(rounds):
        for name, step in STEPS.items():
            for direction in (step, -step):
                before = best
                least = LEAST_VALUES.get(name, 0)
                while (value := round(getattr(parameters, name) + direction, 3)) >= least:
                    trial = replace(parameters, **{name: value})
                    if (found := mean_accuracy(families, trial).mean()) < best + LEAST_GAIN:
                        break
                    parameters, best = trial, found
                    print(f"{name} = {value}: {best:.4f}", flush=True)
                if best > before:
                    break
    return parameters


def shipped(entry: str) -> Parameters:
    """An entry as it is now, or the defaults."""
    return Parameters(**json.loads(FITTED.read_text()).get(entry, {}))


def write_entry(entry: str, parameters: Parameters) -> None:
    """Replace an entry, with a line for each of its values."""
    entries = json.loads(FITTED.read_text()) | {entry: asdict(parameters)}
    blocks = []
    for name, values in entries.items():
        lines = ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in values.items())
        blocks.append(f' "{name}": {{\n{lines}\n }}')
    FITTED.write_text("{\n" + ",\n".join(blocks) + "\n}\n")


def main() -> None:
    """Fit, report on the held-out families, and write the parameters."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("entry")
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--rounds", type=int, default=1)
    arguments = parser.parse_args()
    fitting, judging = (
        [
            family
            for family in load_families(files, arguments.entry)
            if len(family.aligner.family.codes) <= LARGEST_SEARCHED_RESIDUES
        ]
        for files in both_sides(arguments.sets)
    )
    start = shipped(arguments.entry)
    fitted = search(fitting, start, arguments.rounds)
    for label, parameters in (("start", start), ("fitted", fitted)):
        sp, tc = mean_accuracy(judging, parameters)
        print(f"{len(judging)} held-out families, {label}: SP {sp:.4f}, TC {tc:.4f}")
    write_entry(arguments.entry, fitted)


if __name__ == "__main__":
    main()
