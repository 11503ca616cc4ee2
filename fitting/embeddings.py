"""Fit a language model's projection: `python -m fitting.embeddings MODEL SET...`.

The states are reduced to their principal components. The projection starts from the directions in
which aligned residues agree most, and is then fitted together with the letters' scores and the
gaps. States take long to compute, so they are kept in the user's cache folder.
"""

import argparse
import hashlib
import json
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs
from scipy.linalg import eigh

from fitting.adam import Weights
from fitting.pair_loss import Slopes, letter_model, letter_weights, pair_loss, train, write_model
from fitting.pair_model import SHARPENING
from fitting.references import ReferencePair, draw_pairs, load_references
from fitting.split import both_sides
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.embeddings.catalogue import MODELS, LanguageModel
from msadb.embeddings.embedder import loaded
from msadb.embeddings.projection import BYTES_PER_RESIDUE, PROJECTIONS, window_sizes, window_sums
from msadb.pairwise.pair_model import FITTED_MODELS

PROTEIN = Alphabet.PROTEIN
ROWS_PER_FAMILY, LONGEST = 6, 600
COMPONENTS, SAMPLED_RESIDUES, STARTING_PAIRS = 512, 50_000, 800
DEFAULT_SHARE, DEFAULT_OFFSET, DEFAULT_CONTEXT_SHARE = 0.4, 0.06, 0.5
RATES = {"projection": 0.003, "scale": 0.02}
DECAY = {"projection": 0.15}


def states_of(model: LanguageModel, protein: str) -> Array:
    """From the cache folder, if they are there."""
    folder = platformdirs.user_cache_path("msadb") / model.name
    file = folder / f"{hashlib.sha256(protein.encode()).hexdigest()[:32]}.npy"
    if not file.exists():
        folder.mkdir(parents=True, exist_ok=True)
        np.save(file, loaded(model).states(protein, model.layers).astype(np.float16))
    return np.load(file).astype(np.float32)


def thinned(references: list[Alignment]) -> list[Alignment]:
    """A few rows of each family, since more families teach more than more rows."""
    kept = []
    for reference in references:
        rows = {s.residues.upper(): row for row, s in enumerate(reference.sequences)}
        proteins = [protein for protein in rows if len(protein) <= LONGEST]
        proteins.sort(key=lambda protein: hashlib.sha256(protein.encode()).digest())
        if len(proteins) > 1:
            kept.append(reference.take([rows[protein] for protein in proteins[:ROWS_PER_FAMILY]]))
    return kept


class Components:
    """The map from states to their leading principal components.

    They are not whitened: the weak ones would then fit the noise of these few families.
    """

    def __init__(self, model: LanguageModel, references: list[Alignment]) -> None:
        proteins = [s.residues.upper() for reference in references for s in reference.sequences]
        step = max(1, sum(map(len, proteins)) // SAMPLED_RESIDUES)
        self.model = model
        self.mean = np.mean([states_of(model, p).mean(axis=0) for p in proteins], axis=0)
        sample = np.vstack(
            [_centred(states_of(model, p) - self.mean)[::step].astype(np.float32) for p in proteins]
        )
        sample /= (spread := sample.std(axis=0))
        variances, axes = _leading(sample.T @ sample / len(sample), COMPONENTS)
        typical = np.exp(np.log(variances).mean() / 2)
        self.matrix = (axes / typical / spread[:, None]).astype(np.float32)
        self.of = cache(self._reduced)

    def _reduced(self, codes: bytes) -> Array:
        protein = "".join(PROTEIN.letters[code] for code in codes)
        return (states_of(self.model, protein) - self.mean) @ self.matrix


def _leading(symmetric: Array, count: int) -> tuple[Array, Array]:
    return eigh(symmetric, subset_by_index=(len(symmetric) - count, len(symmetric) - 1))


def _centred(values: Array) -> Array:
    return values - window_sums(values) / window_sizes(len(values))


def starting_weights(components: Components, references: list[Alignment]) -> Weights:
    """Canonical correlation of aligned residues, soft letters, and gaps alike everywhere."""
    agreement = np.zeros((COMPONENTS, COMPONENTS))
    for pair in draw_pairs(np.random.default_rng(0), references, STARTING_PAIRS):
        first, second = (
            _centred(components.of(codes.tobytes()))[places].astype(np.float32)
            for codes, places in zip((pair.first, pair.second), pair.matched, strict=True)
        )
        agreement += first.T @ second / (len(first) + 50)
    strengths, axes = _leading(agreement + agreement.T, BYTES_PER_RESIDUE - 1)
    projection = np.pad(axes * strengths / strengths.mean(), ((0, 0), (0, 1)))
    return letter_weights(PROTEIN) | {
        "projection": projection,
        "scale": np.array([4.0]),
        "sharpness": np.array([-0.7]),
        "offset": np.array([-0.7]),
    }


class Projected:
    """One sequence's directions and gap weights, and the way back to the projection."""

    def __init__(self, weights: Weights, inputs: Array) -> None:
        self.inputs = inputs
        values = (inputs @ weights["projection"].astype(np.float32)).astype(float)
        centred = _centred(values[:, :-1])
        self.lengths = np.linalg.norm(centred, axis=1, keepdims=True)
        self.directions, self.gaps = centred / self.lengths, np.exp(values[:, -1])

    def add_gradient(self, gradient: Weights, by_directions: Array, by_log_gaps: Array) -> None:
        """Add the derivatives that pass through this sequence."""
        along = (by_directions * self.directions).sum(axis=1, keepdims=True)
        by_centred = (by_directions - along * self.directions) / self.lengths
        by_values = by_centred - window_sums(by_centred / window_sizes(len(by_centred)))
        gradient["projection"] += self.inputs.T @ np.c_[by_values, by_log_gaps].astype(np.float32)


def loss_of(
    inputs: tuple[Array, Array], weights: Weights, pair: ReferencePair, gradient: Weights
) -> Slopes:
    """See `fitting.pair_loss.Loss`. `inputs` are the two sequences' principal components."""
    first, second = (Projected(weights, side) for side in inputs)
    cosines = first.directions @ second.directions.T
    factors = np.exp(weights["scale"] * cosines)
    slopes = pair_loss(weights, pair, factors, (first.gaps, second.gaps), gradient)
    gradient["scale"] += (slopes.by_matches * cosines).sum()
    by_cosines = weights["scale"] * slopes.by_matches
    first.add_gradient(gradient, by_cosines @ second.directions, slopes.by_gaps[0])
    second.add_gradient(gradient, by_cosines.T @ first.directions, slopes.by_gaps[1])
    return slopes


def fit(
    components: Components, fitting: list[Alignment], judging: list[Alignment], steps: int
) -> Weights:
    """Weights fitted on some families, with a report on others."""

    def reduced_loss(weights: Weights, pair: ReferencePair, gradient: Weights) -> Slopes:
        first, second = (components.of(codes.tobytes()) for codes in (pair.first, pair.second))
        return loss_of((first, second), weights, pair, gradient)

    weights = starting_weights(components, fitting)
    train(weights, reduced_loss, fitting, judging, steps, RATES, DECAY)
    return weights


def write(components: Components, weights: Weights) -> None:
    """Replace the projection and the pair model that ship."""
    name, matrix = components.model.name, components.matrix @ weights["projection"]
    rounded = matrix.astype(np.float16)
    affine = np.vstack([rounded, -components.mean @ rounded.astype(float)])
    np.save(PROJECTIONS / f"{name}.npy", affine.astype(np.float16))
    # The offset moves from the letters to the vectors, so that it also holds for close pairs.
    scale = np.r_[weights["scale"].repeat(BYTES_PER_RESIDUE - 1), weights["offset"]]
    model = with_default_model(letter_model(weights | {"offset": np.zeros(1)}, SHARPENING))
    write_model(model | {"vector_weights": SHARPENING * scale}, FITTED_MODELS / f"{name}.json")


def with_default_model(model: dict[str, Array]) -> dict[str, Array]:
    """With a share of the default's letters and context network, and with its ends.

    A fit on remote pairs all but drops the letters, which closer relatives need. And its pairs are
    too short to say what a long overhang costs.
    """
    shipped = json.loads((FITTED_MODELS / f"{PROTEIN}.json").read_text())
    default = {name: np.array(value) for name, value in shipped.items()}
    return default | {
        "odds": model["odds"] * default["odds"] ** DEFAULT_SHARE * np.exp(DEFAULT_OFFSET),
        "output": default["output"] * DEFAULT_CONTEXT_SHARE,
        "opens": model["opens"],
        "extends": model["extends"],
    }


def main() -> None:
    """Fit, and write the projection and the pair model."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--steps", type=int, default=1200)
    arguments = parser.parse_args()
    fitting, judging = (thinned(load_references(f, PROTEIN)) for f in both_sides(arguments.sets))
    components = Components(MODELS[arguments.model], fitting)
    write(components, fit(components, fitting, judging, arguments.steps))


if __name__ == "__main__":
    main()
