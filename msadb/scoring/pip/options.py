"""The options that define a Poisson Indel Process."""

from pydantic import Field, field_validator

from msadb.trees.substitution import SubstitutionOptions

LOWEST_RATE = 1e-12


class ProcessOptions(SubstitutionOptions):
    """What `score`, `compare` and the method `pip` share."""

    insertion_rate: float | None = Field(
        default=None,
        gt=0,
        le=1e12,
        description="PIP's λ: insertions per sequence and unit of branch length. "
        "Default: estimated.",
    )
    deletion_rate: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        description="PIP's μ: deletions per residue and unit of branch length. Default: estimated.",
    )

    @field_validator("insertion_rate", "deletion_rate")
    @classmethod
    def _not_vanishing(cls, rate: float | None) -> float | None:
        if rate is not None and rate < LOWEST_RATE:
            raise ValueError(f"the rate must be at least {LOWEST_RATE:g}")
        return rate

    @property
    def names_a_process(self) -> bool:
        """Whether any of these options is set."""
        fields = ProcessOptions.model_fields
        return any(getattr(self, name) != field.default for name, field in fields.items())
