"""The forward pass of ESM-2, in NumPy.

Lin et al. (2023), Evolutionary-scale prediction of atomic-level protein structure with a language
model. Science 379, 1123-1130.
"""

import math
from collections.abc import Sequence
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.embeddings.kernels import GELU_REACH, GELU_STEPS, biased_gelu, layer_norm, split_heads

WINDOW = 1022
_OVERLAP = 256
_HEADS = 20
_LETTERS, _FIRST_LETTER = "LAGVSERTIDPKQNFYMHWCXBUZO", 4
_BEGIN, _END = 0, 2
# Training blanked this share of the letters, which a sequence without blanks must make up for.
_BLANKED = 0.15 * 0.8


class _Affine(NamedTuple):
    weight: Array
    bias: Array


class _Layer(NamedTuple):
    attention_norm: _Affine
    attention_in: _Affine
    attention_out: _Affine
    dense_norm: _Affine
    dense_in: _Affine
    dense_out: _Affine


class Network:
    """A model whose tensors have the names that `transformers` gives them. It uses them up."""

    def __init__(self, tensors: dict[str, Array]) -> None:
        self._letters = tensors["esm.embeddings.word_embeddings.weight"] * np.float32(1 - _BLANKED)
        self._last_norm = _take(tensors, "esm.encoder.emb_layer_norm_after")
        prefixes = (f"esm.encoder.layer.{number}." for number in count())
        present = takewhile(lambda prefix: prefix + "LayerNorm.bias" in tensors, prefixes)
        self._layers = [_take_layer(tensors, prefix) for prefix in present]
        size = self._letters.shape[1] // _HEADS
        angles = np.outer(np.arange(WINDOW + 2), 10_000.0 ** -(np.arange(0, size, 2) / size))
        self._rotation = np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)
        places = np.arange(2 * GELU_REACH * GELU_STEPS + 2) / GELU_STEPS - GELU_REACH
        # SciPy has this function, but importing it would slow every start.
        self._normal = np.array([math.erfc(-x / 2**0.5) / 2 for x in places], np.float32)

    def states(self, protein: str, layers: Sequence[int]) -> Array:
        """A row for each residue, with the hidden states after these layers side by side.

        A protein longer than the model's window is read in overlapping windows, and a residue's
        states are blended by its distance from their ends.
        """
        tokens = _tokens(protein)
        if len(tokens) <= WINDOW:
            return self._window_states(tokens, layers)
        windows = -(-(len(tokens) - _OVERLAP) // (WINDOW - _OVERLAP))
        size = -(-(len(tokens) + (windows - 1) * _OVERLAP) // windows)
        weight = np.minimum(np.arange(size), np.arange(size)[::-1])[:, None] + np.float32(1)
        total = np.zeros((len(tokens), len(layers) * self._letters.shape[1]), np.float32)
        weights = np.zeros((len(tokens), 1), np.float32)
        for start in np.linspace(0, len(tokens) - size, windows).round().astype(int):
            part = slice(start, start + size)
            total[part] += weight * self._window_states(tokens[part], layers)
            weights[part] += weight
        return total / weights

    def _window_states(self, tokens: Array, layers: Sequence[int]) -> Array:
        state, kept = self._letters[np.concatenate([[_BEGIN], tokens, [_END]])], []
        for number, layer in enumerate(self._layers[: max(layers)], start=1):
            state += self._attention(_normed(state, layer.attention_norm), layer)
            hidden = _normed(state, layer.dense_norm) @ layer.dense_in.weight.T
            biased_gelu(hidden, layer.dense_in.bias, self._normal)
            state += hidden @ layer.dense_out.weight.T + layer.dense_out.bias
            if number in layers:
                is_last = number == len(self._layers)
                kept.append(_normed(state, self._last_norm) if is_last else state.copy())
        return np.hstack(kept)[1:-1]

    def _attention(self, state: Array, layer: _Layer) -> Array:
        residues, width = state.shape
        parts = np.empty((3, _HEADS, residues, width // _HEADS), np.float32)
        weight, bias = layer.attention_in
        split_heads(state @ weight.T, bias, *self._rotation, parts)
        attended = np.empty((residues, _HEADS, width // _HEADS), np.float32)
        # One head at a time, so that its table stays in the processor's cache.
        for head, (queries, keys, values) in enumerate(zip(*parts, strict=True)):
            scores = keys @ queries.T
            scores -= scores.max(axis=0)
            np.exp(scores, out=scores)
            attended[:, head] = scores.T @ values / scores.sum(axis=0)[:, None]
        return (
            attended.reshape(state.shape) @ layer.attention_out.weight.T + layer.attention_out.bias
        )


def _tokens(protein: str) -> Array:
    table = np.full(256, _FIRST_LETTER + _LETTERS.index("X"))
    table[list(_LETTERS.encode())] = _FIRST_LETTER + np.arange(len(_LETTERS))
    return table[np.frombuffer(protein.upper().encode("ascii"), np.uint8)]


def _normed(state: Array, norm: _Affine) -> Array:
    normed = np.empty_like(state)
    layer_norm(state, *norm, normed)
    return normed


def _take(tensors: dict[str, Array], name: str) -> _Affine:
    return _Affine(tensors.pop(name + ".weight"), tensors.pop(name + ".bias"))


def _take_layer(tensors: dict[str, Array], prefix: str) -> _Layer:
    query, key, value = (
        _take(tensors, f"{prefix}attention.self.{part}") for part in ("query", "key", "value")
    )
    scale = np.float32((len(query.bias) // _HEADS) ** -0.5)
    query = _Affine(query.weight * scale, query.bias * scale)
    return _Layer(
        _take(tensors, prefix + "attention.LayerNorm"),
        _Affine(*map(np.concatenate, zip(query, key, value, strict=True))),
        _take(tensors, prefix + "attention.output.dense"),
        _take(tensors, prefix + "LayerNorm"),
        _take(tensors, prefix + "intermediate.dense"),
        _take(tensors, prefix + "output.dense"),
    )
