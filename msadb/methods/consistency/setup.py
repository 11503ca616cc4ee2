"""The settled choices of one job, and what follows from them before it runs."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.options import Options
from msadb.methods.base import Context, PairRequest
from msadb.methods.consistency.aligner import STAGE_RESIDUES, LandmarkAligner
from msadb.methods.consistency.annotation_check import with_credible_annotations
from msadb.methods.consistency.choices import (
    PairKind,
    Preset,
    choose_draft,
    choose_landmarks,
    choose_pairs,
    pick_landmarks,
)
from msadb.methods.consistency.evidence import landmark_pairs
from msadb.methods.consistency.parameters import fitted_parameters
from msadb.pairwise.anchored import AnchoredScheme, anchored_memory
from msadb.pairwise.posteriors import PosteriorScheme, posterior_memory, records_memory
from msadb.pairwise.records import PairScheme

_FEATURE_BYTES = 40
_EVIDENCE_BYTES = 60
_PROFILE_BYTES = 300
_JOIN_BYTES = 14
_SOURCE_RATIO = 20


class LandmarkOptions(Options):
    """The options of everything that works through landmarks."""

    landmarks: Annotated[int, Field(ge=1)] | Literal["all"] | None = Field(
        default=None,
        description="How many sequences each one is compared with, or all. More is slower and a "
        "little more accurate. Default: by the family's size.",
    )
    pairs: PairKind | None = Field(
        default=None,
        description="Compare pairs in full, or only between shared words, which suits long "
        "sequences. Default: by length and similarity.",
    )
    check_annotations: bool = Field(
        default=True,
        description="Leave helices and strands aside if they disagree where sequences align well.",
    )


@dataclass(frozen=True, eq=False)
class Setup:
    """`distinct` are the members without an earlier copy, and `landmarks` are some of those.

    Both rise. Up to `drafted` members give the family's profile.
    """

    family: Family
    distinct: Array
    landmarks: Array
    pairs: PairKind
    drafted: int
    check_annotations: bool = True

    @classmethod
    def of(cls, family: Family, options: LandmarkOptions, preset: Preset = "default") -> "Setup":
        """The user's choices, with the preset's for the rest."""
        distinct, pairs = np.unique(family.first_copies), options.pairs or choose_pairs(family)
        wanted = len(distinct) if options.landmarks == "all" else options.landmarks
        count = min(wanted or choose_landmarks(family, preset, pairs), len(distinct))
        drafted = choose_draft(len(distinct), preset, pairs)
        landmarks = distinct[pick_landmarks(family.lengths[distinct], count)]
        return cls(family, distinct, landmarks, pairs, drafted, options.check_annotations)

    @property
    def scheme(self) -> PairScheme:
        """What computes the pairs."""
        kind = AnchoredScheme if self.pairs == "anchored" else PosteriorScheme
        return kind(self.family.alphabet)

    def details(self, drafted: int) -> dict[str, Any]:
        """The choices, for the run's record."""
        landmarks = "all" if len(self.landmarks) == len(self.distinct) else len(self.landmarks)
        return {"landmarks": landmarks, "pair_kind": self.pairs, "drafted": drafted}

    def aligner(self, members: Array, context: Context) -> LandmarkAligner:
        """The aligner over some members, which rise and include the landmarks."""
        part = self.family if len(members) == len(self.family) else self.family.take(members)
        landmarks = np.searchsorted(members, self.landmarks)
        made = LandmarkAligner(
            part, landmarks, self.scheme, fitted_parameters(part.alphabet), context
        )
        return with_credible_annotations(made) if self.check_annotations else made

    def requests(self) -> list[PairRequest]:
        """Every distinct member with every landmark."""
        pairs = landmark_pairs(self.family, self.landmarks, self.distinct)
        return [PairRequest(self.scheme, *pairs)]

    def memory(self, threads: int, in_stages: bool = True) -> int:
        """Peak bytes: one stage's posteriors, the groups that wait, and every merge's path."""
        family, count, landmarks = self.family, len(self.distinct), len(self.landmarks)
        length = float(family.lengths[self.distinct].mean())
        held = float(count)
        if in_stages and landmarks < count:
            held = min(held, self.drafted + STAGE_RESIDUES / (length * landmarks))
        records = records_memory(family, landmarks * (held - min(held, landmarks) / 2))
        if self.pairs == "anchored":
            working, records = anchored_memory(family, threads), records // 2
        else:
            working = posterior_memory(family, threads, with_profile=self.drafted > 0)
        waiting = np.log2(count) + 2 * min(threads, count)
        groups = waiting * length * (landmarks * _EVIDENCE_BYTES + _PROFILE_BYTES)
        per_residue = held * _FEATURE_BYTES + count * _JOIN_BYTES
        # A read's path is as long as its source.
        longest = int(family.lengths.max())
        paths = 2 * count * longest * (longest > _SOURCE_RATIO * length)
        return int(records + working + groups + paths + length * per_residue)
