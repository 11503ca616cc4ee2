"""A fit on pairs drawn from a known pair-HMM."""

import numpy as np
import pytest

from fitting import long_dna, pair_loss, pair_model
from fitting.references import load_references
from msadb.core.alphabet import Alphabet

# A with C and G with T are the common changes, where the fit's start expects transitions.
JOINT = np.array([[13, 5, 1, 1], [5, 13, 1, 1], [1, 1, 13, 5], [1, 1, 5, 13]]) / 80
BASES = list("ACGT")


def simulated_pair(rng, gap_open, gap_extend, matches=60):
    first, second = [], []
    for number, cell in enumerate(rng.choice(16, matches, p=JOINT.ravel())):
        if number and rng.random() < 2 * gap_open:
            inserted, gapped = (first, second) if rng.random() < 0.5 else (second, first)
            length = rng.geometric(1 - gap_extend)
            inserted += rng.choice(BASES, length).tolist()
            gapped += "-" * length
        first.append(BASES[cell // 4])
        second.append(BASES[cell % 4])
    return f">first\n{''.join(first)}\n>second\n{''.join(second)}\n"


@pytest.mark.parametrize(("gap_open", "gap_extend"), [(0.015, 0.6), (0.04, 0.4)])
def test_a_fit_recovers_the_scores_and_gap_rates(gap_open, gap_extend, tmp_path, monkeypatch):
    # Simulated references never err, so the fit may trust them fully and leave its start behind.
    monkeypatch.setattr(pair_model, "loss_of", long_dna.loss_of)
    monkeypatch.setattr(pair_loss, "DECAY", {})
    monkeypatch.setattr(pair_loss, "RATES", {"": 0.03, "scores": 0.1, "opens": 0.06})
    rng = np.random.default_rng(1)
    (tmp_path / "ref").mkdir()
    for number in range(400):
        pair = simulated_pair(rng, gap_open, gap_extend)
        (tmp_path / "ref" / f"pair{number}.fa").write_text(pair)
    references = load_references(sorted(tmp_path.glob("ref/*.fa")), Alphabet.NUCLEOTIDE)
    weights = pair_model.fit(references, references, steps=150)
    scores, true_scores = pair_loss.log_odds(weights), np.log(16 * JOINT)
    model = pair_model.as_model(weights)
    opens, extends = np.array(model["opens"]), np.array(model["extends"])
    # A score per residue, matched or not, is the same on every path, so no fit can tell it.
    per_residue = (scores - true_scores).mean() / 2
    assert scores - 2 * per_residue == pytest.approx(true_scores, abs=0.35)
    lengths = np.arange(1, 5)
    gaps = np.log(extends ** (lengths[:, None] - 1) @ opens) - per_residue * lengths
    true_gaps = gap_open / (1 - 2 * gap_open) * (1 - gap_extend) * gap_extend ** (lengths - 1)
    assert gaps == pytest.approx(np.log(true_gaps), abs=0.5)
