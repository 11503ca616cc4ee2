"""Fit the confidence curves: `python -m fitting.confidence ENTRY SET...`.

ENTRY is an alphabet or a model in `parameters.json`. The curves are fitted on families that do not
judge, and the tables show how often each level of confidence was right on those that do.
"""

import argparse
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import isotonic_regression

from fitting.families import TrainingFamily, load_families
from fitting.merges import shipped, write_entry
from fitting.split import fitting_files, judging_files, spare_files
from msadb.core.alignment import FULL_CONFIDENCE
from msadb.embeddings.catalogue import MODELS
from msadb.methods.consistency.choices import LARGE_FAMILY
from msadb.methods.consistency.confidence import column_support, confidences
from msadb.methods.consistency.parameters import Parameters

Curves = list[list[float]]
KNOTS = 11
# References trust few columns of weak support, and those are the lucky ones. So each knot is pulled
# towards a cautious guess, with the weight of this share of the families.
PRIOR_SHARE, LEAST_PRIOR = 0.005, 0.2


def fitted_curves(
    families: list[TrainingFamily], parameters: Parameters, guesses: Curves
) -> Curves:
    """Rising curves from support to the share that was right: for residues, and for columns."""
    tables = []
    for family in families:
        layout, support = family.align(parameters)
        by_column = column_support(layout, support)
        tables.append(family.observations(layout, support / FULL_CONFIDENCE, by_column))
    curves = []
    prior = max(LEAST_PRIOR, PRIOR_SHARE * len(families))
    for table, guess in zip(zip(*tables, strict=True), guesses, strict=True):
        support, right, weight = np.hstack(table)
        near = np.maximum(1 - np.abs(support * (KNOTS - 1) - np.arange(KNOTS)[:, None]), 0) * weight
        mass = near.sum(axis=1) + prior
        means = ((near * right).sum(axis=1) + prior * np.array(guess)) / mass
        curves.append(isotonic_regression(means, weights=mass).x.round(3).tolist())
    return curves


def by_size(families: list[TrainingFamily]) -> dict[str, list[TrainingFamily]]:
    """The small and the large families, as far as there are any."""
    parts: dict[str, list[TrainingFamily]] = {}
    for family in families:
        is_large = len(family.aligner.family) >= LARGE_FAMILY
        parts.setdefault("large" if is_large else "small", []).append(family)
    return parts


def calibrated(families: list[TrainingFamily], parameters: Parameters) -> Parameters:
    """With its curves. The first guess is the root of the support.

    Given only large families, it keeps the curves of small ones.
    """
    parts, small = by_size(families), [np.sqrt(np.linspace(0, 1, KNOTS)).tolist()] * 2
    small = fitted_curves(parts["small"], parameters, small) if "small" in parts else small
    large = fitted_curves(parts["large"], parameters, small) if "large" in parts else small
    if "small" in parts:
        parameters = replace(parameters, residue_curve=small[0], column_curve=small[1])
    return replace(parameters, large_residue_curve=large[0], large_column_curve=large[1])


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
            if (
                weight[inside := (low <= confidence) & (confidence < high)].sum()
                > weight.sum() / 200
            ):
                said, was = (
                    np.average(v[inside], weights=weight[inside]) for v in (confidence, right)
                )
                share = weight[inside].sum() / weight.sum()
                print(f"{kind} {low:.2f}-{high:.2f}: {share:.0%}, said {said:.3f}, right {was:.3f}")


def main() -> None:
    """Fit, write the curves, and report."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("entry")
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--most", type=int, help="Take at most so many of each side of a set.")
    arguments = parser.parse_args()

    def sample(files: list[Path]) -> list[Path]:
        return files[:: max(1, len(files) // (arguments.most or 10**6))][: arguments.most]

    def unseen(folder: Path) -> list[Path]:
        # A projection has so many weights that it is too sure of the families it was fitted on.
        fitted = fitting_files(folder) if arguments.entry in MODELS else []
        return [file for file in spare_files(folder) if file not in fitted]

    spare, judging = (
        load_families([file for s in arguments.sets for file in sample(side(s))], arguments.entry)
        for side in (unseen, judging_files)
    )
    write_entry(arguments.entry, fitted := calibrated(spare, shipped(arguments.entry)))
    for size, families in by_size(judging).items():
        print(f"{len(families)} {size} held-out families")
        print_calibration(families, fitted)


if __name__ == "__main__":
    main()
