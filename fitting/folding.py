"""Fit the folding model: `python -m fitting.folding RFAM -o msadb/folding/weights.json`.

RFAM has `ref/NAME.fa`, and each one's consensus structure in `structures/`. As in CONTRAfold (Do,
Woods and Batzoglou 2006), the weights raise the probability of the known structures.
"""

import argparse
import json
from pathlib import Path

import numpy as np

from fitting.adam import Adam, Weights, zeros_like
from fitting.split import fitting_files, judging_files
from msadb.core.arrays import Array
from msadb.core.markup import base_pairs
from msadb.folding import kernels
from msadb.folding.kernels import LETTERS
from msadb.folding.model import CAN_PAIR, expanded, filled_tables, padded_letters
from msadb.formats.read import read_alignment

LONGEST, LARGEST_LOOP, HAIRPIN_SIZES = 300, 14, 30
# Known pairs gain this much in nats, and others lose it. It is finite, since a consensus
# structure leaves out the pairs of variable regions.
REWARD = 3.0
SEQUENCES_PER_STEP = 6
# A context's weight is the sum of terms that each see a part of it: the axes that they ignore.
TERMS = {"kind": (1, 2, 3, 4), "pair": (3, 4), "after": (4,), "before": (3,), "context": ()}
WEIGHT_DECAY = {"pair": 0.003, "after": 0.02, "before": 0.02, "context": 0.03}
# Neighbouring sizes of loop are pulled towards each other.
SMOOTHING = 0.05

Example = tuple[Array, Array]


def load_examples(files: list[Path]) -> list[list[Example]]:
    """For each family with a structure, its rows: padded letters, and pairs as (span, start)."""
    families = []
    for file in files:
        alignment = read_alignment(file, "fasta", "dna").alignment
        (source,) = (file.parents[1] / "structures").glob(f"{file.stem}.*")
        columns, examples = base_pairs(source.read_text().strip()), []
        for row, sequence in enumerate(alignment.sequences):
            letters = padded_letters(alignment.alphabet.to_codes(sequence.residues))
            positions = np.full(alignment.width, -1)
            positions[alignment.layout.row(row)] = np.arange(len(sequence))
            first, second = positions[columns].T
            kept = (first >= 0) & (second >= 0) & CAN_PAIR[letters[first + 1], letters[second + 1]]
            if len(sequence) <= LONGEST and kept.sum() > len(sequence) / 8:
                examples.append((letters, np.array([second - first, first])[:, kept]))
        families += [examples] if examples else []
    return families


def starting_weights() -> Weights:
    """Stacks gain and loops cost, whatever their bases."""
    shape = np.array([kernels.KINDS, *[LETTERS] * 4])
    weights = {
        name: np.zeros(np.where(np.isin(range(5), axes), 1, shape)) for name, axes in TERMS.items()
    }
    weights["kind"][kernels.STACK] = 1.0
    sizes = np.add.outer(np.arange(LARGEST_LOOP + 1), np.arange(LARGEST_LOOP + 1))
    return weights | {
        "hairpins": -2 - np.log1p(np.arange(HAIRPIN_SIZES)) / 2,
        "loops": -1.5 - 0.25 * sizes,
        "multi": np.array([-2.0, -0.05]),
    }


def log_weights(weights: Weights) -> Weights:
    """The weights as `msadb.folding.model` reads them."""
    contexts = sum(weights[name] for name in TERMS)
    loops = (weights["loops"] + weights["loops"].T) / 2
    return {"contexts": contexts, "loops": loops} | {k: weights[k] for k in ("hairpins", "multi")}


def expected_counts(
    model: kernels.Weights, letters: Array, factors: Array
) -> tuple[float, Weights, Array]:
    """log Z, its derivatives by the log weights, and the pairs' probabilities."""
    n = len(letters) - 2
    (inside, by), growth = filled_tables(letters, model, n, factors)
    first = np.arange(n)[None, :]
    second = np.minimum(first + np.arange(n)[:, None], n - 1)
    within = kernels.context.py_func(letters, first, second)
    around = kernels.context.py_func(letters, second, first)
    closes, inner = by[kernels.PAIRED] * factors, np.zeros_like(inside)
    closes[: kernels.LEAST_SPAN], inner[:, 2:, :-1] = 0, inside[:, :-2, 1:]
    weight, chances = model.contexts[:, within], inside * by
    hairpins = closes * weight[kernels.HAIRPIN] * model.hairpins[:n, None]
    multi = closes * weight[kernels.MULTI] * model.closing * inner[kernels.SEVERAL]
    stacks = closes * weight[kernels.STACK] * inner[kernels.PAIRED]
    branches = by[kernels.BRANCH] * inside[kernels.PAIRED] * model.contexts[kernels.MULTI, around]
    stacked = np.zeros_like(stacks)
    stacked[:-2, 1:] = stacks[2:, :-1]
    enclosed = stacked + branches + chances[kernels.AS_INTERIOR] + chances[kernels.AS_BULGE]
    contexts = np.zeros_like(model.contexts)
    for kind, where, counts in (
        (kernels.STACK, within, stacks),
        (kernels.HAIRPIN, within, hairpins),
        (kernels.INTERIOR, within, chances[kernels.INTERIORS]),
        (kernels.INTERIOR, around, chances[kernels.AS_INTERIOR]),
        (kernels.BULGE, within, chances[kernels.BULGES]),
        (kernels.BULGE, around, chances[kernels.AS_BULGE]),
        (kernels.MULTI, within, multi),
        (kernels.MULTI, around, branches),
        (kernels.EXTERIOR, around, chances[kernels.PAIRED] - enclosed),
    ):
        contexts[kind] += np.bincount(where.ravel(), counts.ravel(), LETTERS**4)
    loops = np.zeros_like(model.loops)
    for a, b in np.argwhere(model.loops).tolist():
        kind, shift = int(not (a and b)), (2 + a + b) * n - 1 - a
        outer = by[kernels.INTERIORS + kind].ravel()[shift:]
        loops[a, b] = outer @ inside[kernels.AS_INTERIOR + kind].ravel()[: len(outer)]
    unpaired = (chances[kernels.ONE] - by[kernels.ONE] * inside[kernels.BRANCH]).sum()
    unpaired += (chances[kernels.BRANCH] - branches).sum()
    counts = {
        "contexts": contexts.reshape(-1, *[LETTERS] * 4),
        "hairpins": np.bincount(
            np.arange(n).clip(max=HAIRPIN_SIZES - 1), hairpins.sum(axis=1), HAIRPIN_SIZES
        ),
        "loops": loops * model.loops,
        "multi": np.array([multi.sum(), unpaired]),
    }
    return np.log(growth).sum(), counts, chances[kernels.PAIRED]


def loss_of(model: kernels.Weights, example: Example, gradient: Weights) -> tuple[float, float]:
    """The loss per base, and the expected F measure of the pairs. The gradient is added in."""
    letters, pairs = example
    n = len(letters) - 2
    rewards = np.full((n, n), np.exp(-REWARD))
    rewards[*pairs] = np.exp(REWARD)
    free, free_counts, chances = expected_counts(model, letters, np.ones((n, n)))
    known, known_counts, _ = expected_counts(model, letters, rewards)
    slopes = {name: free_counts[name] - known_counts[name] for name in free_counts}
    for name, axes in TERMS.items():
        gradient[name] += slopes["contexts"].sum(axis=axes, keepdims=True)
    gradient["loops"] += (slopes["loops"] + slopes["loops"].T) / 2
    gradient["hairpins"] += slopes["hairpins"]
    gradient["multi"] += slopes["multi"]
    loss = (free - known + REWARD * pairs.shape[1]) / n
    return loss, 2 * chances[*pairs].sum() / (chances.sum() + pairs.shape[1])


def _roughness(table: Array) -> Array:
    """The gradient of half the squared second differences along each axis."""
    slope = np.zeros_like(table)
    for axis in range(table.ndim):
        widths = [(2, 2) if other == axis else (0, 0) for other in range(table.ndim)]
        slope += np.diff(np.pad(np.diff(table, 2, axis), widths), 2, axis)
    return slope


def fit(folder: Path, steps: int) -> Weights:
    """Weights fitted on one side of the split, with a report on the other."""
    rng, weights = np.random.default_rng(0), starting_weights()
    families, adam = load_examples(fitting_files(folder)), Adam(weights, {"": 0.04}, steps)
    for _ in range(steps):
        model, gradient = expanded(log_weights(weights)), zeros_like(weights)
        for family in rng.choice(len(families), SEQUENCES_PER_STEP):
            loss_of(model, families[family][rng.integers(len(families[family]))], gradient)
        for name, decay in WEIGHT_DECAY.items():
            gradient[name] += decay * weights[name]
        for name in ("hairpins", "loops"):
            gradient[name] += SMOOTHING * _roughness(weights[name])
        adam.step(gradient)
    judged = load_examples(judging_files(folder))
    loss, measure = np.mean([loss_of(model, rows[0], gradient) for rows in judged], axis=0)
    print(f"{len(families)} families fit, {len(judged)} judge: loss {loss:.4f}, F {measure:.3f}")
    return weights


def main() -> None:
    """Fit, and write the weights."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=600)
    arguments = parser.parse_args()
    fitted = log_weights(fit(arguments.set, arguments.steps))
    fitted["contexts"] = fitted["contexts"][:, CAN_PAIR]
    rounded = {name: value.round(2).tolist() for name, value in fitted.items()}
    arguments.output.write_text(json.dumps(rounded, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
