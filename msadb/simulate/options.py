"""What to simulate."""

from typing import Literal, Self

from pydantic import Field, model_validator

from msadb.core.alphabet import Alphabet
from msadb.core.options import file_option
from msadb.trees.substitution import PROTEIN_MODELS, SubstitutionOptions

_INDEL_PROCESSES = ("tkf91", "pip")
_OF_A_MADE_TREE = ("count", "shape", "height")
_OF_MUTATED_STRINGS = ("fewest_mutations", "most_mutations")
_OF_INDEL_PROCESSES = (
    *SubstitutionOptions.model_fields,
    *("shape", "height", "tree", "insertion_rate", "deletion_rate", "root"),
)


class SimulateOptions(SubstitutionOptions):
    """Options of `simulate`."""

    process: Literal["tkf91", "pip", "random-strings", "center-strings", "tree-strings"] = Field(
        default="tkf91",
        description="tkf91 or pip evolve sequences along a tree. random-strings are unrelated; "
        "center-strings and tree-strings are mutated copies, without gaps.",
    )
    count: int = Field(default=8, ge=2, le=1_000_000, description="How many sequences.")
    length: int | None = Field(
        default=None,
        ge=1,
        le=10_000_000,
        description="Length of the ancestor; its mean, if root is stationary. "
        "Default: 200, or 50 for strings.",
    )
    alphabet: Literal["dna", "rna", "protein"] | None = Field(
        default=None, description="dna, rna or protein. Default: the model's, or dna."
    )
    seed: int = Field(default=1, ge=0, description="The same seed gives the same family.")
    shape: Literal["random", "star", "balanced"] = Field(
        default="random", description="The tree: random (a Yule tree), star or balanced."
    )
    height: float = Field(
        default=0.2, ge=0, le=1000, description="Substitutions per site from root to leaf."
    )
    tree: str | None = file_option(
        "A Newick file with branch lengths, in place of count, shape and height."
    )
    insertion_rate: float | None = Field(
        default=None,
        ge=0,
        le=1e9,
        description="Insertions per unit of branch length: per residue in tkf91, per sequence in "
        "pip. Default: the rate that keeps the mean length.",
    )
    deletion_rate: float = Field(
        default=0.05, ge=0, le=1000, description="Deletions per residue and unit of branch length."
    )
    root: Literal["fixed", "stationary"] | None = Field(
        default=None,
        description="The ancestor's length is fixed, or drawn from the process's stationary "
        "distribution. Default: fixed for tkf91, stationary for pip.",
    )
    fewest_mutations: int = Field(
        default=5, ge=0, description="Fewest changed letters in a mutated string."
    )
    most_mutations: int = Field(
        default=16, ge=0, description="Most changed letters in a mutated string."
    )

    @property
    def has_indels(self) -> bool:
        """Whether the process is TKF91 or PIP."""
        return self.process in _INDEL_PROCESSES

    @property
    def has_ancestor(self) -> bool:
        """Whether there is a true alignment and a tree."""
        return self.process != "random-strings"

    @property
    def is_stationary(self) -> bool:
        """Whether the ancestor's length is drawn."""
        return self.root == "stationary" or (self.root is None and self.process == "pip")

    @property
    def chosen_length(self) -> int:
        """`length`, or its default."""
        return self.length or (200 if self.has_indels else 50)

    @property
    def chosen_alphabet(self) -> Alphabet:
        """`alphabet`, or its default."""
        return Alphabet.named(
            self.alphabet or ("protein" if self.model in PROTEIN_MODELS else "dna")
        )

    @property
    def chosen_insertion_rate(self) -> float:
        """`insertion_rate`, or its default."""
        if self.insertion_rate is not None:
            return self.insertion_rate
        length = self.chosen_length
        if self.process == "pip":
            return self.deletion_rate * length
        return self.deletion_rate * (length / (length + 1) if self.is_stationary else 1)

    @model_validator(mode="after")
    def _options_fit_the_process(self) -> Self:
        process = f"process={self.process}"
        if not self.has_indels:
            self._refuse(_OF_INDEL_PROCESSES, process)
        if self.has_indels or not self.has_ancestor:
            self._refuse(_OF_MUTATED_STRINGS, process)
        elif not self.fewest_mutations <= min(self.most_mutations, self.chosen_length):
            raise ValueError("fewest_mutations must not be above most_mutations or length")
        if self.tree is not None:
            self._refuse(_OF_A_MADE_TREE, "a given tree")
        if self.is_stationary and self.insertion_rate is not None:
            self._refuse(("length",), "a stationary root, whose length follows from the two rates")
            least = self.insertion_rate if self.process == "tkf91" else 0
            if self.deletion_rate <= least:
                raise ValueError(
                    f"{self.process} has a stationary length only if deletion_rate is above "
                    f"{least:g}. Raise it, or set root=fixed"
                )
        return self

    def _refuse(self, options: tuple[str, ...], reason: str) -> None:
        for option in options:
            if getattr(self, option) != type(self).model_fields[option].default:
                raise ValueError(f"{option} has no effect with {reason}, so leave it out")
