"""The fitted weights of RNA loops, and a sequence's pairing probabilities under them."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from msadb.core.arrays import Array, Codes
from msadb.folding.kernels import (
    KINDS,
    LETTERS,
    PAIRED,
    STACK,
    TABLES,
    Weights,
    inside_outside,
)

FITTED = Path(__file__).with_name("weights.json")
# Bases further apart than this are not paired. It bounds the time per base, and the weights' range.
SPANS = 400
# A, C, G, U and unknown: the Watson-Crick pairs, and G with U.
CAN_PAIR = np.zeros((LETTERS, LETTERS), bool)
CAN_PAIR[[0, 1, 2, 2, 3, 3], [3, 2, 1, 3, 0, 2]] = True
_NO_FACTORS = np.empty((0, 0))


def expanded(logs: Mapping[str, Array]) -> Weights:
    """The kernel's form of weights that are given in nats."""
    # Rounding hides the last bits of `exp`, which differ between CPUs.
    contexts, hairpins, loops, multi = (
        np.exp(logs[name]).round(9) for name in ("contexts", "hairpins", "loops", "multi")
    )
    contexts *= CAN_PAIR[:, :, None, None]
    contexts[STACK] *= CAN_PAIR
    sizes = np.add.outer(np.arange(len(loops)), np.arange(len(loops)))
    loops *= (sizes > 0) & (sizes < len(loops))
    beyond = (len(hairpins) / np.arange(len(hairpins), SPANS)) ** 2
    hairpins = np.append(hairpins, hairpins[-1] * beyond)
    return Weights(contexts.reshape(KINDS, -1), hairpins, loops, *multi.tolist())


@cache
def fitted_weights() -> Weights:
    """The weights that ship; `fitting.folding` makes them."""
    logs = {name: np.array(value) for name, value in json.loads(FITTED.read_text()).items()}
    contexts = np.zeros((KINDS, *[LETTERS] * 4))
    contexts[:, CAN_PAIR] = logs["contexts"]
    return expanded(logs | {"contexts": contexts})


def padded_letters(codes: Codes) -> Array:
    """The kernel's letters, with an unknown one beyond each end."""
    return np.pad(np.minimum(codes, LETTERS - 1).astype(np.int64), 1, constant_values=LETTERS - 1)


def filled_tables(
    letters: Array, weights: Weights, spans: int, pair_factors: Array = _NO_FACTORS
) -> tuple[Array, Array]:
    """The tables and the growth of `inside_outside`."""
    bases = len(letters) - 2
    tables, growth = np.zeros((2, TABLES, min(spans, bases), bases)), np.empty(bases)
    inside_outside(letters, weights, pair_factors, tables, growth)
    return tables, growth


def pairing_probabilities(codes: Codes) -> Array:
    """Spans × bases: the probability that base i pairs with base i + span."""
    (inside, derivatives), _ = filled_tables(padded_letters(codes), fitted_weights(), SPANS)
    return inside[PAIRED] * derivatives[PAIRED]
