"""Fit the merges' constants and the confidence curves: `python -m fitting.merges protein SET...`.

Each SET has `in/NAME.fa` and `ref/NAME.fa`. A coordinate search raises the mean of SP and TC on
the families that fit, and the result replaces that alphabet's entry in `parameters.json`.
"""

import argparse
import json
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import isotonic_regression

from fitting.references import held_out_files
from msadb.core.alignment import FULL_CONFIDENCE, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.formats.read import read_alignment, read_sequences
from msadb.methods.base import Context
from msadb.methods.consistency.aligner import LandmarkAligner
from msadb.methods.consistency.choices import LARGE_FAMILY
from msadb.methods.consistency.confidence import column_support, confidences
from msadb.methods.consistency.method import align_distinct
from msadb.methods.consistency.parameters import FITTED, Parameters
from msadb.methods.consistency.setup import LandmarkOptions, Setup

STEPS = {
    "share": 0.1, "sharpness": 0.3, "context": 0.5, "offset": 0.12, "landmarks": 0.4, "gaps": 2.0,
    "edge_gaps": 0.1, "self_share": 0.4, "nearest_share": 0.2, "score_share": 0.3,
}  # fmt: skip
# Two sequences have no other witness than themselves, so `self_share` must not vanish.
LEAST_VALUES = {"offset": -np.inf, "self_share": 0.2}
# A step must gain this much, so that the search does not chase single columns.
LEAST_GAIN = 0.001
LARGEST_SEARCHED_RESIDUES = 12_000
KNOTS = 11


@dataclass(frozen=True, eq=False)
class TrainingFamily:
    """A family with its pairs, and the trusted residues: their flat positions and true columns."""

    aligner: LandmarkAligner
    drafted: int
    residues: Array
    true_columns: Array

    @classmethod
    def load(cls, file: Path, alphabet: Alphabet) -> "TrainingFamily":
        """From a reference's file, and the input beside it."""
        sequences = read_sequences(file.parents[1] / "in" / file.name).sequences
        reference: Alignment = read_alignment(file, "fasta", alphabet, reference=True).alignment
        family, _ = Family.of(sequences, alphabet)
        setup = Setup.of(family, LandmarkOptions())
        aligner = setup.aligner(setup.distinct, Context())
        part = aligner.family
        rows = np.searchsorted(setup.distinct, family.first_copies)
        starts = dict(zip(family.names, part.offsets[rows].tolist(), strict=True))
        residues = np.concatenate([starts[s.name] + np.arange(len(s)) for s in reference.sequences])
        trusted = reference.layout.occupancy() > 1
        trusted = (trusted if reference.core is None else trusted & reference.core)[
            reference.layout.columns
        ]
        return cls(aligner, setup.drafted, residues[trusted], reference.layout.columns[trusted])

    def align(self, parameters: Parameters) -> tuple[Layout, Array]:
        """The layout and its support under these parameters. The pairs are computed only once."""
        aligner = replace(self.aligner, parameters=parameters)
        return align_distinct(aligner, self.drafted)[:2]

    def column_counts(self, layout: Layout) -> tuple[Array, Array, Array]:
        """Per trusted residue: how many share both its columns, its true one, and its found one."""
        found = layout.columns[self.residues].astype(np.int64)
        labels = found * 10**6 + self.true_columns, self.true_columns, found
        groups = (np.unique(label, return_inverse=True, return_counts=True) for label in labels)
        both, true, made = (counts[inverse] for _, inverse, counts in groups)
        return both, true, made

    def accuracy(self, parameters: Parameters) -> tuple[float, float]:
        """SP and TC."""
        both, true, _ = self.column_counts(self.align(parameters)[0])
        return (both - 1).sum() / (true - 1).sum(), ((both == true) / true).sum() / (1 / true).sum()

    def observations(self, layout: Layout, by_residue: Array, by_column: Array) -> list[Array]:
        """For residues, then for columns: rows of a value, how right it was, and a weight."""
        both, _, made = self.column_counts(layout)
        judged = made > 1
        both, made, residues = both[judged], made[judged], self.residues[judged]
        ones = np.ones(len(made))
        residue_rows = by_residue[residues], (both - 1) / (made - 1), ones / len(made)
        column_rows = by_column[layout.columns[residues]], both == made, 1 / made / (1 / made).sum()
        return [np.array(rows, dtype=float) for rows in (residue_rows, column_rows)]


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


def fitted_curves(families: list[TrainingFamily], parameters: Parameters) -> list[list[float]]:
    """Rising curves from support to the share that was right: for residues, and for columns."""
    tables = []
    for family in families:
        layout, support = family.align(parameters)
        by_column = column_support(layout, support)
        tables.append(family.observations(layout, support / FULL_CONFIDENCE, by_column))
    curves = []
    for support, right, weight in map(np.hstack, zip(*tables, strict=True)):
        near = np.maximum(1 - np.abs(support * (KNOTS - 1) - np.arange(KNOTS)[:, None]), 0) * weight
        mass = near.sum(axis=1)
        means = (near * right).sum(axis=1)[mass > 0] / mass[mass > 0]
        rising = isotonic_regression(means, weights=mass[mass > 0]).x
        curves.append(np.interp(np.arange(KNOTS), np.flatnonzero(mass), rising).round(3).tolist())
    return curves


def calibrated(
    small: list[TrainingFamily], large: list[TrainingFamily], parameters: Parameters
) -> Parameters:
    """With its curves. Without large families, the small ones' curve serves for both."""
    residues, columns = fitted_curves(small, parameters)
    of_large = fitted_curves(large, parameters)[1] if large else columns
    # Large references trust only their easy columns, so weak support looks better than it is.
    of_large = np.minimum(of_large, columns).tolist()
    return replace(
        parameters, residue_curve=residues, column_curve=columns, large_column_curve=of_large
    )


def print_calibration(families: list[TrainingFamily], parameters: Parameters) -> None:
    """How often each level of confidence was right. Every family has the same weight."""
    tables = []
    for family in families:
        layout, support = family.align(parameters)
        by_column, by_residue = confidences(layout, support, parameters)
        tables.append(family.observations(layout, by_residue / FULL_CONFIDENCE, by_column))
    for kind, table in zip(("residues", "columns"), zip(*tables, strict=True), strict=True):
        confidence, right, weight = np.hstack(table)
        borders = [0, 0.2, 0.4, 0.6, 0.75, 0.85, 0.95, 1.001]
        for low, high in pairwise(borders):
            if (inside := (low <= confidence) & (confidence < high)).any():
                said, was = (
                    np.average(v[inside], weights=weight[inside]) for v in (confidence, right)
                )
                share = weight[inside].sum() / weight.sum()
                print(f"{kind} {low:.2f}-{high:.2f}: {share:.0%}, said {said:.3f}, right {was:.3f}")


def main() -> None:
    """Fit, report on the held-out families, and write the parameters."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("alphabet", type=Alphabet.named)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--rounds", type=int, default=1)
    arguments = parser.parse_args()
    sides: dict[bool, list[TrainingFamily]] = {False: [], True: []}
    large: dict[bool, list[TrainingFamily]] = {False: [], True: []}
    for folder in arguments.sets:
        for file, is_held_out in held_out_files(folder, arguments.alphabet).items():
            loaded = TrainingFamily.load(file, arguments.alphabet)
            if len(loaded.aligner.family) >= LARGE_FAMILY:
                large[is_held_out].append(loaded)
            elif len(loaded.aligner.family.codes) <= LARGEST_SEARCHED_RESIDUES:
                sides[is_held_out].append(loaded)
    searched = search(sides[False], Parameters(), arguments.rounds)
    fitted = calibrated(sides[False], large[False], searched)
    for label, parameters in (("start", Parameters()), ("fitted", fitted)):
        sp, tc = mean_accuracy(sides[True], parameters)
        print(f"{len(sides[True])} held-out families, {label}: SP {sp:.4f}, TC {tc:.4f}")
    print_calibration(sides[True], fitted)
    if large[True]:
        print(f"{len(large[True])} large held-out families")
        print_calibration(large[True], fitted)
    entries = json.loads(FITTED.read_text()) | {arguments.alphabet.value: asdict(fitted)}
    FITTED.write_text(json.dumps(entries, indent=1) + "\n")


if __name__ == "__main__":
    main()
