"""The fitted parameters of the pair-HMM, in the form that its kernels read."""

import json
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family, digest
from msadb.kernels.vector import aligned_empty
from msadb.pairwise.kernels.pair_hmm import BEGIN, FEATURES, GAP_AFTER, LANES
from msadb.pairwise.kernels.residue_context import residue_features

FITTED_MODELS = Path(__file__).with_name("models")
# X and N are just below neutral, so that runs of them do not attract each other.
_UNKNOWN_ODDS = 0.95

_features: WeakKeyDictionary[Family, dict[bytes, Array]] = WeakKeyDictionary()
_features_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class PairModel:
    """See `kernels.pair_hmm` and `kernels.residue_context`. All arrays are float32.

    A model for descriptors has a weight for each dimension of their vectors. That of RNA also has
    the weight of `kernels.stem_support`, and the factor on a gap within a stem.
    """

    digest: bytes
    odds: Array
    opening: float
    gaps: Array
    flanks: Array
    window: Array
    output: Array
    vector_weights: Array
    stems: float
    stem_gaps: float

    def features(self, family: Family) -> Array:
        """A row for each of the family's residues, and a last one that pads short lanes."""
        with _features_lock:
            known = _features.setdefault(family, {})
            if self.digest not in known:
                known[self.digest] = self._compute_features(family)
            return known[self.digest]

    def _compute_features(self, family: Family) -> Array:
        rows = len(family.codes) + 1
        features = aligned_empty(rows * FEATURES, np.float32).reshape(rows, FEATURES)
        residue_features(
            family.codes, family.offsets, self.window, self.output, self.flanks, self.opening,
            features,
        )  # fmt: skip
        features[-1] = 0
        features[-1, :GAP_AFTER], features[-1, BEGIN] = 0.01, 1
        return features


def pair_model(alphabet: Alphabet, name: str | None = None) -> PairModel:
    """The model that ships for an alphabet's letters, or for the descriptors of this name."""
    return _loaded(alphabet, f"{name or alphabet}.json")


@cache
def _loaded(alphabet: Alphabet, file: str) -> PairModel:
    text = (FITTED_MODELS / file).read_bytes()
    fitted = {name: np.array(value) for name, value in json.loads(text).items()}
    states, letters, mixture = len(alphabet.states), len(alphabet.letters), _mixtures(alphabet)
    odds = letter_odds(by_letter(fitted["odds"], alphabet).T, alphabet)

    if "window" in fitted:
        is_certain = mixture.max(axis=1) == 1
        embedded = fitted["embedding"][[*np.where(is_certain, mixture.argmax(axis=1), states), -1]]
        weights = fitted["window"].reshape(-1, embedded.shape[1], len(fitted["hidden_bias"]))
        window = np.einsum("ae,deh->dah", embedded, weights)
        window[0] += fitted["hidden_bias"]
        outputs = np.vstack([fitted["output"], fitted["output_bias"]])
    else:
        # No hidden units: four classes of 1/2 each, and a gap weight of 1.
        window, outputs = np.zeros((0, letters + 1, 0)), np.array([[-1.5] * GAP_AFTER + [0]])
    output = np.pad(outputs, ((0, 0), (0, FEATURES - outputs.shape[1])))
    opens = fitted["opens"]
    gaps = np.array([*fitted["extends"], opens[1] / opens[0], 1])
    return PairModel(
        digest(json.dumps(json.loads(text)).encode()),
        odds,
        float(opens[0]),
        _single(gaps),
        _single(fitted["flanks"]),
        _single(window),
        _single(output),
        _single(fitted.get("vector_weights", np.zeros(0))),
        float(fitted.get("stems", 0)),
        float(fitted.get("stem_gaps", 1)),
    )


def letter_odds(by_state: Array, alphabet: Alphabet) -> Array:
    """A table with a row per state, as the kernel reads it: a row per letter, in whole vectors."""
    return _single(np.pad(by_letter(by_state, alphabet), ((0, 0), (0, -by_state.shape[1] % LANES))))


def by_letter(by_state: Array, alphabet: Alphabet, unknown: float = _UNKNOWN_ODDS) -> Array:
    """A row per letter: the mean of its states' rows, and `unknown` for X or N."""
    mixture = _mixtures(alphabet)
    odds = (mixture[:, :, None] * by_state).sum(axis=1)
    odds[(mixture > 0).all(axis=1)] = unknown
    return odds


@cache
def letter_shares(alphabet: Alphabet) -> Array:
    """Letters × states: what a letter adds to a column's counts. N and X add nothing."""
    mixture = _mixtures(alphabet)
    return mixture * (mixture.min(axis=1, keepdims=True) == 0)


def _mixtures(alphabet: Alphabet) -> Array:
    return alphabet.state_sets() / alphabet.state_sets().sum(axis=1, keepdims=True)


def _single(values: Array) -> Array:
    # Rounding hides the last bits of sums, whose order differs between CPUs.
    return np.ascontiguousarray(values.round(11), dtype=np.float32)
