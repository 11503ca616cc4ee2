"""The forward pass against its formulas, on a small network with random weights."""

import numpy as np
import pytest
from scipy.special import erf, softmax

from msadb.embeddings import network
from msadb.embeddings.network import Network
from msadb.embeddings.projection import REACH, SHRINKAGE, projected
from tests.families import random_residues

WIDTH, HEADS, LAYERS = 80, 20, 2
TOKENS = "....LAGVSERTIDPKQNFYMHWCXBUZO"


def random_tensors(rng):
    shapes = {"encoder.emb_layer_norm_after": (WIDTH,)}
    for layer in range(LAYERS):
        parts = dict.fromkeys(("attention.LayerNorm", "LayerNorm"), (WIDTH,))
        for name in ("self.query", "self.key", "self.value", "output.dense"):
            parts[f"attention.{name}"] = (WIDTH, WIDTH)
        parts |= {"intermediate.dense": (4 * WIDTH, WIDTH), "output.dense": (WIDTH, 4 * WIDTH)}
        shapes |= {f"encoder.layer.{layer}.{name}": shape for name, shape in parts.items()}
    tensors = {"esm.embeddings.word_embeddings.weight": rng.normal(size=(33, WIDTH))}
    for name, shape in shapes.items():
        tensors[f"esm.{name}.weight"] = rng.normal(0, 1 if len(shape) == 1 else 0.15, shape)
        tensors[f"esm.{name}.bias"] = rng.normal(0, 0.3, shape[0])
    return {name: value.astype(np.float32) for name, value in tensors.items()}


def plain_states(tensors, protein):
    def dense(name, x):
        return x @ tensors[name + ".weight"].T + tensors[name + ".bias"]

    def normed(name, x):
        x = (x - x.mean(axis=1, keepdims=True)) / np.sqrt(x.var(axis=1, keepdims=True) + 1e-5)
        return x * tensors[name + ".weight"] + tensors[name + ".bias"]

    def rotated(x):
        half = x.shape[2] // 2
        angles = np.outer(np.arange(len(x)), 10_000 ** -(np.arange(half) / half))[:, None]
        turned = (x[..., :half] + 1j * x[..., half:]) * np.exp(1j * angles)
        return np.dstack([turned.real, turned.imag])

    tokens = [0, *(TOKENS.index(letter if letter in TOKENS else "X") for letter in protein), 2]
    x, states = 0.88 * tensors["esm.embeddings.word_embeddings.weight"][tokens].astype(float), []
    for layer in (f"esm.encoder.layer.{number}." for number in range(LAYERS)):
        y = normed(layer + "attention.LayerNorm", x)
        query, key, value = (
            dense(f"{layer}attention.self.{part}", y).reshape(len(x), HEADS, -1)
            for part in ("query", "key", "value")
        )
        scores = np.einsum("ihd,jhd->hij", rotated(query), rotated(key)) / (WIDTH / HEADS) ** 0.5
        attended = np.einsum("hij,jhd->ihd", softmax(scores, axis=2), value).reshape(x.shape)
        x = x + dense(layer + "attention.output.dense", attended)
        y = dense(layer + "intermediate.dense", normed(layer + "LayerNorm", x))
        x = x + dense(layer + "output.dense", y * (1 + erf(y / 2**0.5)) / 2)
        states.append(x)
    states[-1] = normed("esm.encoder.emb_layer_norm_after", x)
    return np.hstack(states)[1:-1]


@pytest.mark.parametrize("length", [0, 30, 200])
def test_states_match_the_formulas(length):
    rng = np.random.default_rng(length)
    tensors, protein = random_tensors(rng), random_residues(rng, length) + "BJ*UX"
    found = Network(dict(tensors)).states(protein, (1, 2))
    assert found == pytest.approx(plain_states(tensors, protein), abs=2e-3)


@pytest.mark.parametrize("length", [network.WINDOW + 1, 2500])
def test_a_long_protein_is_read_in_windows_that_overlap(length, monkeypatch):
    rng, windows = np.random.default_rng(1), []
    protein, model = random_residues(rng, length), Network(random_tensors(rng))

    def own_tokens(tokens, layers):
        windows.append(len(tokens))
        return np.repeat(tokens[:, None], WIDTH, axis=1).astype(np.float32)

    monkeypatch.setattr(model, "_window_states", own_tokens)
    assert model.states(protein, (2,))[:, 0] == pytest.approx([TOKENS.index(c) for c in protein])
    assert max(windows) <= network.WINDOW
    assert sum(windows) >= length + 256 * (len(windows) - 1)


def test_a_direction_is_what_sets_a_residue_apart_from_its_surroundings():
    rng = np.random.default_rng(2)
    states, affine = rng.normal(size=(200, 30)), rng.normal(0, 0.2, (31, 48))
    values, found = states @ affine[:-1] + affine[-1], projected(states, affine)
    for residue in (0, 70, 199):
        near = values[max(0, residue - REACH) : residue + REACH + 1, :-1]
        centred = values[residue, :-1] - near.sum(axis=0) / (len(near) + SHRINKAGE)
        expected = np.r_[200 * centred / np.linalg.norm(centred), 16 * values[residue, -1]]
        assert found[residue] == pytest.approx(expected, abs=0.51)
