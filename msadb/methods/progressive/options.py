"""The options of `progressive`."""

from typing import Literal

from pydantic import Field

from msadb.core.options import file_option
from msadb.pairwise.paths import Mode
from msadb.pairwise.scoring import ScoringOptions


class ProgressiveOptions(ScoringOptions):
    """Options of `progressive`."""

    form: Literal["clustalw", "plain"] | None = Field(
        default=None,
        description="ClustalW's rules, or the plain form: one matrix, fixed gap costs, no weights. "
        "Default: clustalw, or plain for scheme=unit.",
    )
    tree: str | None = file_option("A Newick guide tree. Default: neighbour joining.")
    mode: Mode | None = Field(
        default=None,
        description="Pair mode for the distances. Default: overlap, or global in the plain form.",
    )
    series: Literal["pfasum", "blosum", "pam"] = Field(
        default="pfasum",
        description="The protein matrices among which divergence chooses, unless matrix is set.",
    )
    weights: bool | None = Field(
        default=None, description="Weigh sequences by the tree. Default: only in ClustalW's form."
    )
    position_gaps: bool = Field(
        default=True,
        description="Make gaps cheaper at gaps and in loops, and dearer near gaps (ClustalW).",
    )
    delay: float = Field(
        default=0.3,
        ge=0,
        le=1,
        description="Add last the sequences less identical than this to all others (ClustalW).",
    )

    @property
    def is_plain(self) -> bool:
        """Whether the plain form applies."""
        return self.form == "plain" if self.form else self.scheme == "unit"
