"""Reversible substitution models: how residues change along a branch.

The models are those of Jukes and Cantor (1969), Kimura (1980), Hasegawa, Kishino and Yano (1985),
Tavaré (1986), Le and Gascuel (2008), Whelan and Goldman (2001), and Jones, Taylor and Thornton
(1992). The protein tables are the published ones, as distributed with PAML. Gamma rates are the
means of equally likely slices of the distribution.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator, model_validator

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.options import Options

ModelName = Literal["jc69", "k80", "hky", "gtr", "wag", "lg", "jtt"]

PROTEIN_MODELS = ("wag", "lg", "jtt")
_USUAL_KAPPA = 2.0
_MODELS_WITH = {
    "kappa": ("k80", "hky"),
    "exchange_rates": ("gtr",),
    "frequencies": ("hky", "gtr", *PROTEIN_MODELS),
}


@dataclass(frozen=True, eq=False)
class SubstitutionModel:
    """A chain over `alphabet.states`. Time is in expected substitutions per site.

    `exchange` is symmetric, and its scale does not matter. A site keeps one of the equally likely
    `site_rates`, whose mean is 1.

    >>> model = SubstitutionOptions(model="jc69").substitution_model(Alphabet.NUCLEOTIDE)
    >>> model.transitions(0.1)[0, 0].round(4).tolist()
    [0.9064, 0.0312, 0.0312, 0.0312]
    """

    name: str
    alphabet: Alphabet
    exchange: Array
    frequencies: Array
    site_rates: Array

    @cached_property
    def rate_matrix(self) -> Array:
        """Q, whose rows sum to zero."""
        rates = self.exchange * self.frequencies
        np.fill_diagonal(rates, 0)
        np.fill_diagonal(rates, -rates.sum(axis=1))
        return rates / -(self.frequencies @ rates.diagonal())

    def transitions(self, time: ArrayLike) -> Array:
        """exp(Q · rate · time), with the axes of `time`, then site rate, old state, new state."""
        values, left, right = self._spectrum
        decay = np.exp(np.multiply.outer(np.multiply.outer(time, self.site_rates), values))
        return ((left * decay[..., None, :]) @ right).clip(0)

    @cached_property
    def _spectrum(self) -> tuple[Array, Array, Array]:
        # Reversibility makes Q similar to a symmetric matrix, whose eigenvectors are stable.
        root = np.sqrt(self.frequencies)
        values, vectors = np.linalg.eigh(self.rate_matrix * root[:, None] / root)
        values[-1] = 0.0
        return values, vectors / root[:, None], vectors.T * root


def gamma_rates(shape: float, categories: int) -> Array:
    """The mean of each equally likely slice of a gamma distribution of mean 1 (Yang 1994)."""
    from scipy.special import gammainc, gammaincinv

    borders = gammaincinv(shape, np.arange(categories + 1) / categories)
    return np.diff(gammainc(shape + 1, borders)) * categories


class SubstitutionOptions(Options):
    """The options of everything that needs a substitution model."""

    model: ModelName | None = Field(
        default=None,
        description="Substitution model: jc69, k80, hky or gtr for nucleotides; wag, lg or jtt "
        "for proteins. Default: jc69, or lg.",
    )
    kappa: float | None = Field(
        default=None,
        gt=0,
        le=1e6,
        description="Transition rate over transversion rate, for k80 and hky. Default: 2.",
    )
    exchange_rates: str | None = Field(
        default=None, description="Six relative rates for gtr: AC,AG,AT,CG,CT,GT. Default: equal."
    )
    frequencies: str | None = Field(
        default=None,
        description="Stationary frequencies with commas between them, in the order ACGT or "
        "ARNDCQEGHILKMFPSTWYV. Default: equal, or the protein model's own.",
    )
    gamma_shape: float | None = Field(
        default=None,
        ge=0.01,
        le=1000,
        description="Shape of the gamma distribution of site rates. Default: one rate for all.",
    )
    gamma_categories: int = Field(
        default=4, ge=1, le=64, description="How many site rates stand for the gamma distribution."
    )

    @field_validator("model", mode="before")
    @classmethod
    def _any_case(cls, name: object) -> object:
        return name.lower() if isinstance(name, str) else name

    @model_validator(mode="after")
    def _parameters_fit_the_model(self) -> Self:
        for option, models in _MODELS_WITH.items():
            if getattr(self, option) is not None and self.model not in models:
                raise ValueError(f"{option} needs one of the models {', '.join(models)}")
        self._numbers("exchange_rates", 6)
        self._numbers("frequencies", 20 if self.model in PROTEIN_MODELS else 4)
        return self

    def substitution_model(self, alphabet: Alphabet) -> SubstitutionModel:
        """The chosen model, or the usual one for the alphabet."""
        is_protein = alphabet is Alphabet.PROTEIN
        name = self.model or ("lg" if is_protein else "jc69")
        if (name in PROTEIN_MODELS) != is_protein:
            fitting = "wag, lg or jtt" if is_protein else "jc69, k80, hky or gtr"
            raise InputError(f"The model {name} is not for {alphabet} sequences. Use {fitting}.")
        size = len(alphabet.states)
        exchange = np.zeros((size, size))
        if is_protein:
            exchange[np.tril_indices(size, -1)], frequencies = _published(name)
        else:
            kappa = self.kappa or (_USUAL_KAPPA if name in _MODELS_WITH["kappa"] else 1.0)
            rates = self._numbers("exchange_rates", 6) or [1, kappa, 1, 1, kappa, 1]
            exchange[np.triu_indices(size, 1)], frequencies = rates, np.ones(size)
        frequencies = np.array(self._numbers("frequencies", size) or frequencies)
        shape = self.gamma_shape
        site_rates = np.ones(1) if shape is None else gamma_rates(shape, self.gamma_categories)
        return SubstitutionModel(
            name, alphabet, exchange + exchange.T, frequencies / frequencies.sum(), site_rates
        )

    def _numbers(self, option: str, count: int) -> list[float]:
        text = getattr(self, option)
        if text is None:
            return []
        try:
            numbers = [float(word) for word in text.replace(",", " ").split()]
        except ValueError:
            numbers = []
        if len(numbers) != count or not all(1e-9 <= number <= 1e9 for number in numbers):
            raise ValueError(f"{option} must be {count} positive numbers with commas between them")
        return numbers


@cache
def _published(name: str) -> tuple[Array, Array]:
    text = files("msadb.trees").joinpath("amino_acid_rates.txt").read_text()
    numbers = np.array(text.split(f"[{name}]")[1].split("[")[0].split(), dtype=np.float64)
    return numbers[:-20], numbers[-20:]
