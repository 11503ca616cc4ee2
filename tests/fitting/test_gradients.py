"""The hand-derived gradients against finite differences, and the split of the families."""

from functools import partial

import numpy as np
import pytest

from fitting import embeddings, folding, pair_model, split
from fitting.adam import zeros_like
from fitting.pair_loss import letter_weights
from fitting.references import ReferencePair
from msadb.core.alphabet import Alphabet
from msadb.folding.model import expanded, padded_letters
from tests.families import related_sequences
from tests.parts import program


def check_gradient(weights, loss_of):
    rng, gradient = np.random.default_rng(1), zeros_like(weights)
    loss_of(weights, gradient)
    for name, value in weights.items():
        step = rng.normal(0, 1e-4, value.shape)
        up, down = (
            loss_of(weights | {name: value + s}, zeros_like(weights)) for s in (step, -step)
        )
        assert (gradient[name] * step).sum() == pytest.approx((up - down) / 2, rel=0.03, abs=1e-6)


def random_pair(rng):
    first, second = (rng.integers(0, 20, length).astype(np.uint8) for length in (25, 30))
    return ReferencePair(first, second, (np.arange(3, 20), np.r_[2:10, 15:24]))


def test_the_context_network():
    rng = np.random.default_rng(0)
    pair, weights = random_pair(rng), letter_weights(Alphabet.PROTEIN)
    weights |= pair_model.network_weights(rng)
    check_gradient(weights, lambda w, gradient: pair_model.loss_of(w, pair, gradient).loss)


def test_the_projection():
    rng = np.random.default_rng(0)
    pair, weights = random_pair(rng), letter_weights(Alphabet.PROTEIN)
    weights |= {"projection": rng.normal(0, 0.2, (12, 6)), "scale": np.array([3.0])}
    loss_of = partial(embeddings.loss_of, (rng.normal(size=(25, 12)), rng.normal(size=(30, 12))))
    check_gradient(weights, lambda w, gradient: loss_of(w, pair, gradient).loss)


def test_the_folding_model():
    letters = padded_letters(Alphabet.NUCLEOTIDE.to_codes("GGGCAGCUUCGGCAGGCGAAAGCCAUGCCC"))
    example = letters, np.array([[29, 27, 25], [0, 1, 2]])

    def loss_of(weights, gradient):
        return 30 * folding.loss_of(expanded(folding.log_weights(weights)), example, gradient)[0]

    check_gradient(folding.starting_weights(), loss_of)


def test_a_relative_of_a_judging_family_does_not_fit(tmp_path, monkeypatch):
    program("hmmbuild", "Install HMMER.")
    monkeypatch.setattr(split.platformdirs, "user_cache_path", lambda *_, **__: tmp_path)
    (folder := tmp_path / "homstrad" / "ref").mkdir(parents=True)
    files = [folder / f"family{number}.fa" for number in range(20)]
    judge = next(filter(split.judges, files))
    relative, stranger, *_ = (file for file in files if not split.judges(file))
    kin = related_sequences(1, 8, 90, indel=0)
    contents = {judge: kin[:4], relative: kin[4:], stranger: related_sequences(2, 4, 90, indel=0)}
    for file, rows in contents.items():
        file.write_text("".join(f">{row.name}\n{row.residues}\n" for row in rows))
    assert split.both_sides([folder.parent]) == ([stranger], [judge])
