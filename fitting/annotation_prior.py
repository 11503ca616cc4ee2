"""Fit the factors of the annotation prior: `python -m fitting.annotation_prior SET`.

SET has `in/`, `ref/` and `segments/`. Counting gives the odds that two kinds of residues share a
column. Neighbouring residues repeat each other's evidence, so the odds are too strong as they are:
a coordinate search finds the power and the scale, and the few other factors, that align best with
right and with slightly wrong annotations. Worse ones are for `annotation_check` to catch. The
result replaces `msadb/pairwise/models/annotations.json`.
"""

import argparse
import json
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from fitting.annotated_families import AnnotatedFamily
from fitting.split import both_sides
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.methods.base import Context
from msadb.methods.consistency.annotation_check import with_credible_annotations
from msadb.methods.consistency.method import align_distinct
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.pairwise.annotation_prior import FITTED, STRUCTURE, AnnotationPrior, Factors
from msadb.pairwise.posteriors import PosteriorScheme
from msadb.scoring.accuracy import accuracy

START = {"power": 0.3, "scale": 0.95, "gap_inside": 0.5, "gap_at_loop": 1.3, "in_profiles": 1.0}
STEPS = {"power": 0.1, "scale": 0.05, "gap_inside": 0.2, "gap_at_loop": 0.3, "in_profiles": 0.5}
SAME_TYPE = (1.3, 1.5, 1.7)
# A step must gain this much, so that the search does not chase single columns.
LEAST_GAIN = 0.001
# The share of wrong types, and the largest shift of a boundary, of slightly wrong annotations.
SLIGHTLY = 0.05, 1
# Of a larger family only annotated sequences are aligned, since the rest would add mostly time.
MOST_SEQUENCES = 14
PROTEIN = Alphabet.PROTEIN


def annotated_part(family: AnnotatedFamily) -> AnnotatedFamily:
    """A small family whole, and of a large one the first annotated sequences."""
    if len(family.sequences) <= MOST_SEQUENCES:
        return family
    rows = [row for row, segments in enumerate(family.segments) if segments][:MOST_SEQUENCES]
    return replace(
        family,
        sequences=[family.sequences[row] for row in rows],
        segments=[family.segments[row] for row in rows],
    )


def counted_odds(families: list[AnnotatedFamily]) -> Array:
    """How much more often two structural types share a column than by chance within a family."""
    seen, expected = np.zeros((2, len(STRUCTURE), len(STRUCTURE)))
    for annotated in families:
        family, _ = Family.of(annotated.sequences, PROTEIN, annotated.segments)
        prior, names = AnnotationPrior.of(family), annotated.reference.names
        columns = annotated.reference.layout.take(
            [names.index(name) for name in family.names]
        ).columns
        kinds = prior.kinds[:-1]
        table = np.zeros((annotated.reference.width, len(STRUCTURE)))
        np.add.at(table, (columns[kinds > 0], prior.types[kinds[kinds > 0]]), 1)
        pairs = table.T @ table - np.diag(table.sum(axis=0))
        if not pairs.any():
            continue
        pairs /= pairs.sum()
        seen += pairs
        expected += np.outer(pairs.sum(axis=0), pairs.sum(axis=0))
    return seen / expected


def mean_accuracy(families: list[AnnotatedFamily], factors: Factors) -> Array:
    """Mean SP and TC of the default method under these factors."""
    found = []
    for annotated in families:
        family, order = Family.of(annotated.sequences, PROTEIN, annotated.segments)
        setup = Setup.of(family, LandmarkOptions(check_annotations=False))
        aligner = setup.aligner(setup.distinct, Context())
        aligner.scheme = PosteriorScheme(PROTEIN, factors)
        aligner = with_credible_annotations(aligner)
        layout, _, _ = align_distinct(aligner, setup.drafted)
        rows = tuple(annotated.sequences[row] for row in order[setup.distinct].tolist())
        scored = accuracy(Alignment(rows, layout, PROTEIN), annotated.reference)
        found.append((scored.sp, scored.tc))
    return np.mean(found, axis=0)


def search(objective: Callable[[dict[str, float]], float]) -> dict[str, float]:
    """Step each value up or down for as long as that gains."""
    values, best = START, objective(START)
    for name, step in STEPS.items():
        for direction in (step, -step):
            before = best
            while (value := round(values[name] + direction, 3)) >= 0:
                if (found := objective(values | {name: value})) < best + LEAST_GAIN:
                    break
                values, best = values | {name: value}, found
            if best > before:
                break
    return values


def fit(right: list[AnnotatedFamily]) -> Factors:
    """First the factors of helices, strands and loops, then the one of types with other names."""
    degraded = [family.degraded(0, *SLIGHTLY) for family in right]
    odds = counted_odds(right + degraded)[np.triu_indices(len(STRUCTURE))]

    def factors_of(values: dict[str, float]) -> Factors:
        table = (values["scale"] * odds ** values["power"]).round(3).tolist()
        return replace(Factors(*table), **{name: values[name] for name in list(STEPS)[2:]})

    def objective(
        factors: Factors, good: list[AnnotatedFamily], bad: list[AnnotatedFamily]
    ) -> float:
        gain, risk = (mean_accuracy(families, factors).mean() for families in (good, bad))
        print(f"right {gain:.4f}, degraded {risk:.4f}: {factors}", flush=True)
        return float(gain + risk) / 2

    fitted = factors_of(search(lambda values: objective(factors_of(values), right, degraded)))
    renamed = [[family.renamed() for family in side] for side in (right, degraded)]
    trials = [replace(fitted, same_type=factor) for factor in SAME_TYPE]
    return max(trials, key=lambda factors: objective(factors, *renamed))


def main() -> None:
    """Fit, report on the held-out families, and write the factors."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", type=Path)
    folder = parser.parse_args().set
    sides = []
    for files in both_sides([folder]):
        parts = (annotated_part(AnnotatedFamily.load(folder, file.stem)) for file in files)
        sides.append([part for part in parts if len(part.sequences) > 2 and any(part.segments)])
    fitted, held_out = fit(sides[0]), sides[1]
    for label, families in {
        "no": [family.bare() for family in held_out],
        "right": held_out,
        "degraded": [family.degraded(0) for family in held_out],
        "renamed": [family.renamed() for family in held_out],
    }.items():
        sp, tc = mean_accuracy(families, fitted)
        print(f"{len(families)} held-out families, {label} annotations: SP {sp:.4f}, TC {tc:.4f}")
    FITTED.write_text(json.dumps(asdict(fitted), indent=1) + "\n")


if __name__ == "__main__":
    main()
