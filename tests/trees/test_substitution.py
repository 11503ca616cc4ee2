import numpy as np
import pytest
from scipy.linalg import expm

from msadb.core.alphabet import AMINO_ACIDS, Alphabet
from msadb.core.errors import InputError
from msadb.trees.substitution import SubstitutionOptions, gamma_rates

DNA, PROTEIN = Alphabet.NUCLEOTIDE, Alphabet.PROTEIN


def model_of(alphabet, **values):
    return SubstitutionOptions.parse(values, "test").substitution_model(alphabet)


@pytest.mark.parametrize(
    ("alphabet", "values"),
    [
        (DNA, {}),
        (DNA, {"model": "HKY", "kappa": 5, "frequencies": "1,2,3,4"}),
        (DNA, {"model": "gtr", "exchange_rates": "1,2,3,4,5,6", "frequencies": ".4,.3,.2,.1"}),
        *((PROTEIN, {"model": name, "gamma_shape": 0.5}) for name in ("wag", "lg", "jtt")),
    ],
)
def test_models_are_reversible_chains_with_one_substitution_per_unit(alphabet, values):
    model = model_of(alphabet, **values)
    flow = model.frequencies[:, None] * model.rate_matrix
    assert np.allclose(flow, flow.T)
    assert np.allclose(flow.sum(axis=1), 0)
    assert np.trace(flow) == pytest.approx(-1)
    times = [0, 0.3, 40]
    expected = [[expm(model.rate_matrix * r * t) for r in model.site_rates] for t in times]
    assert np.allclose(model.transitions(times), expected)


def test_k80_equals_its_closed_form():
    kappa, time = 4, 0.3
    slow, fast = np.exp(-4 * time / (kappa + 2)), np.exp(-2 * time * (kappa + 1) / (kappa + 2))
    same, transition = (1 + slow + 2 * fast) / 4, (1 + slow - 2 * fast) / 4
    from_a = model_of(DNA, model="k80", kappa=kappa).transitions(time)[0, 0]
    assert np.allclose(from_a, [same, (1 - slow) / 4, transition, (1 - slow) / 4])


def test_gtr_reads_its_rates_in_the_documented_order():
    exchange = model_of(DNA, model="gtr", exchange_rates="1,2,3,4,5,6").exchange
    assert (exchange[0, 3], exchange[1, 2], exchange[3, 1]) == (3, 4, 5)


@pytest.mark.parametrize(
    ("name", "isoleucine_valine", "tryptophan"),
    [("wag", 7.8213, 0.0143859), ("lg", 10.649107, 0.012066), ("jtt", 961, 0.014261)],
)
def test_published_tables_are_in_the_alphabets_order(name, isoleucine_valine, tryptophan):
    model, at = model_of(PROTEIN, model=name), AMINO_ACIDS.index
    assert model.exchange[at("I"), at("V")] == isoleucine_valine
    assert model.frequencies[at("W")] == pytest.approx(tryptophan, abs=1e-6)


def test_gamma_rates_are_the_means_of_the_quartiles():
    draws = np.sort(np.random.default_rng(0).gamma(0.5, 2, 400_000))
    assert np.allclose(gamma_rates(0.5, 4), draws.reshape(4, -1).mean(axis=1), rtol=0.02)
    assert gamma_rates(0.5, 4).mean() == pytest.approx(1)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"model": "wag"}, "not for nucleotide"),
        ({"model": "jc69", "kappa": 3}, "kappa needs one of the models k80, hky"),
        ({"model": "hky", "frequencies": "1,2,3"}, "4 positive numbers"),
        ({"model": "gtr", "exchange_rates": "1,1,1,1,1,nan"}, "6 positive numbers"),
    ],
)
def test_parameters_that_do_not_fit_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        model_of(DNA, **values)
