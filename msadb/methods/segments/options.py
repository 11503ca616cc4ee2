"""The options of `segments`."""

from typing import Literal

from pydantic import Field

from msadb.core.options import Options, file_option


class SegmentOptions(Options):
    """Options of `segments`."""

    alpha: float = Field(
        default=6, ge=0, le=10, description="The least weight of an informative segment."
    )
    min_length: int = Field(
        default=5, ge=1, le=10**6, description="The least length of an informative segment."
    )
    merge_below: int = Field(
        default=4,
        ge=0,
        le=10**6,
        description="Informative segments of one type become one across fewer residues than this.",
    )
    threshold: float = Field(
        default=1,
        ge=0,
        le=100,
        description="A factor on the bits per position that a segment's neighbours must reach.",
    )
    pair_score: Literal["progressive", "linear", "quadratic"] = Field(
        default="linear",
        description="Score two segments alone, or with their mutual neighbours in other sequences.",
    )
    gap_score: Literal["zero", "max"] = Field(
        default="max",
        description="An unmatched segment costs nothing, or its best score with any neighbour.",
    )
    stitch_bits: float = Field(
        default=18,
        ge=0,
        description="Matched segments keep their local alignment if it has this many bits; weaker "
        "ones are aligned with their surroundings. The paper has 0.",
    )
    type_bonus: float = Field(
        default=2,
        ge=0,
        le=100,
        description="What two residues of one type gain in stitching, where a mean match gains "
        "about 8. The paper has 0.",
    )
    tree_share: float = Field(
        default=0.5,
        ge=0,
        le=1,
        description="The share of the segments' scores, beside identity, in the guide tree's "
        "distances. The paper has 1.",
    )
    tree: str | None = file_option("A Newick guide tree. Default: neighbour joining.")
