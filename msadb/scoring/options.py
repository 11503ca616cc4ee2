"""The options that define a score."""

from typing import Literal

from pydantic import Field

from msadb.core.options import file_option
from msadb.pairwise.scoring import ScoringOptions
from msadb.scoring.pip.options import ProcessOptions


class SumOfPairsOptions(ScoringOptions):
    """What `score` shares with the methods that optimise the sum of pairs."""

    mode: Literal["global", "overlap"] = Field(
        default="global",
        description="global charges end gaps like others; in overlap they are free.",
    )
    weights: str | None = file_option(
        "Weights of the pairs: equal, tree, or a file with lines of NAME WEIGHT or "
        "NAME NAME WEIGHT. Default: equal."
    )
    tree: str | None = file_option(
        "A Newick file for weights=tree. Default: neighbour joining on the optimal pairs."
    )


class ScoreOptions(ProcessOptions, SumOfPairsOptions):
    """Options of `score` and `compare`."""

    weights: str | None = file_option(
        "Weights for the weighted sum of pairs: positions, tree, equal, or a file with lines of "
        "NAME WEIGHT or NAME NAME WEIGHT. Default: positions (Henikoff and Henikoff)."
    )
    tree: str | None = file_option(
        "A Newick file for the tree scores, the PIP likelihood and weights=tree. Default: the "
        "run's own tree, or neighbour joining on the alignment."
    )
    gap_pair_score: float = Field(
        default=0,
        ge=-10_000,
        le=10_000,
        description="Score of a gap against a gap, in the profile and tree scores.",
    )
