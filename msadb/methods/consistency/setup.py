"""The settled choices of one job, and what follows from them before it runs."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.options import Options
from msadb.embeddings.catalogue import MODELS
from msadb.methods.base import Context, PairRequest
from msadb.methods.consistency.aligner import STAGE_RESIDUES, LandmarkAligner
from msadb.methods.consistency.anchoring import PairKind, choose_pairs
from msadb.methods.consistency.annotation_check import with_credible_annotations
from msadb.methods.consistency.choices import (
    LARGE_FAMILY,
    Preset,
    choose_draft,
    choose_landmarks,
    pick_landmarks,
)
from msadb.methods.consistency.describing import (
    Embeddings,
    choose_model,
    embedding_advice,
    representatives,
)
from msadb.methods.consistency.evidence import landmark_pairs
from msadb.methods.consistency.parameters import Parameters, fitted_parameters
from msadb.methods.consistency.part_choice import part_size, suits_parts
from msadb.methods.consistency.subtrees import waiting_subtrees
from msadb.pairwise.anchored import AnchoredScheme, anchored_memory
from msadb.pairwise.described_posteriors import DescribedScheme, descriptor_memory
from msadb.pairwise.descriptors import PAIRING, EmbeddingScheme, described
from msadb.pairwise.posteriors import PosteriorScheme, posterior_memory, records_memory
from msadb.pairwise.records import PairScheme

_FEATURE_BYTES = 40
_EVIDENCE_BYTES = 60
_PROFILE_BYTES = 300
_JOIN_BYTES = 14
_SOURCE_RATIO = 20
# For each residue of a part, for each two of its members, and for each residue of its family.
_PART_BYTES, _TABLE_BYTES, _LAYOUT_BYTES = 110, 8, 11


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
    embeddings: Embeddings = Field(
        default="none",
        description="A language model for remote proteins. It is downloaded at its first use, and "
        "the store keeps what it says of each sequence. esm2-150m is slower and more accurate.",
    )
    pairing: bool | None = Field(
        default=None,
        description="Align RNA by its base pairs too, given or predicted. Default: if the "
        "sequences are short and not much alike.",
    )


@dataclass(frozen=True, eq=False)
class Setup:
    """`distinct` are the members without an earlier copy, and `landmarks` are some of those.

    Both rise. Up to `drafted` members give the family's profile. `model` names the descriptors
    that inform the pairs.
    """

    family: Family
    distinct: Array
    landmarks: Array
    pairs: PairKind
    drafted: int
    check_annotations: bool = True
    model: str | None = None
    preset: Preset = "default"

    @classmethod
    def of(cls, family: Family, options: LandmarkOptions, preset: Preset = "default") -> "Setup":
        """The user's choices, with the preset's for the rest."""
        model = choose_model(family, options.embeddings, options.pairing, options.pairs)
        pairs: PairKind = "full" if model else options.pairs or choose_pairs(family)
        distinct = np.unique(family.first_copies)
        wanted = len(distinct) if options.landmarks == "all" else options.landmarks
        count = min(wanted or choose_landmarks(family, preset, pairs), len(distinct))
        drafted = choose_draft(len(distinct), preset, pairs)
        landmarks = distinct[pick_landmarks(family.lengths[distinct], count)]
        return cls(
            family, distinct, landmarks, pairs, drafted, options.check_annotations, model, preset
        )

    @property
    def scheme(self) -> PairScheme:
        """What computes the pairs of the landmarks with each other."""
        if self.model:
            return DescribedScheme(self.family.alphabet, model=self.model)
        kind = AnchoredScheme if self.pairs == "anchored" else PosteriorScheme
        return kind(self.family.alphabet)

    @property
    def parameters(self) -> Parameters:
        """The constants of the merges."""
        return fitted_parameters(self.family.alphabet, self.model)

    @property
    def suits_parts(self) -> bool:
        """Whether the family is aligned in parts, unless the user gives a tree or anchors."""
        return self.pairs == "full" and suits_parts(self.family, self.distinct, self.landmarks)

    def details(self, drafted: int) -> dict[str, Any]:
        """The choices, for the run's record."""
        landmarks = "all" if len(self.landmarks) == len(self.distinct) else len(self.landmarks)
        chosen = {"landmarks": landmarks, "pair_kind": self.pairs, "drafted": drafted}
        if model := MODELS.get(self.model or ""):
            return chosen | {"embeddings": model.name, "embeddings_revision": model.revision}
        if self.family.alphabet is Alphabet.NUCLEOTIDE:
            return chosen | {"pairing": self.model == PAIRING}
        return chosen

    def advice(self, residue_confidence: Array, threads: int) -> tuple[str, ...]:
        """A notice for doubtful proteins that were aligned by their letters alone."""
        if self.model or self.family.alphabet is not Alphabet.PROTEIN:
            return ()
        lengths = self.family.lengths[self._representatives(self.distinct)]
        return embedding_advice(residue_confidence, lengths, threads)

    def aligner(
        self, members: Array, context: Context, new: Array | None = None
    ) -> LandmarkAligner:
        """The aligner over some members, which rise and include the landmarks."""
        part = self.family if len(members) == len(self.family) else self.family.take(members)
        landmarks = np.searchsorted(members, self.landmarks)
        if self.model and len(members) > 1:
            chosen = np.searchsorted(members, self._representatives(members, new))
            part = described(part, chosen, self.model, context.pairs)
        made = LandmarkAligner(part, landmarks, self.scheme, self.parameters, context)
        return with_credible_annotations(made) if self.check_annotations else made

    def requests(self, members: Array | None = None, new: Array | None = None) -> list[PairRequest]:
        """What `aligner` asks for: each landmark with each member, or each distinct one."""
        members, scheme = self.distinct if members is None else members, self.scheme
        if not isinstance(scheme, DescribedScheme):
            return [PairRequest(scheme, *landmark_pairs(self.family, self.landmarks, members))]
        chosen = self._representatives(members, new)
        requests = [
            PairRequest(kind, *landmark_pairs(self.family, self.landmarks, rows))
            for kind, rows in ((scheme, chosen), (scheme.plain, np.setdiff1d(members, chosen)))
        ]
        if scheme.model in MODELS and len(members) > 1:
            requests.append(PairRequest(EmbeddingScheme(scheme.model), chosen, chosen))
        return requests

    def _representatives(self, members: Array, new: Array | None = None) -> Array:
        return representatives(self.family, members, self.landmarks, self.preset, new)

    def memory_in_parts(self, threads: int) -> int:
        """Peak bytes: a part for each thread, the layout, and the finished parts' groups."""
        lengths, size = self.family.lengths[self.distinct], part_size(self.family.lengths)
        one = replace(self, distinct=self.distinct[:size]).memory(1, in_stages=False)
        one += size * (_PART_BYTES * lengths.mean() + _TABLE_BYTES * size)
        has_copies = len(self.distinct) < len(self.family)
        whole = _LAYOUT_BYTES * (lengths.sum() + has_copies * len(self.family.codes))
        return int(min(threads, 2 * len(lengths) / size) * one + whole)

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
            working = posterior_memory(family, threads, self.drafted > 0, bool(self.model))
        if self.model:
            lengths = family.lengths[self._representatives(self.distinct)]
            working += descriptor_memory(self.model, lengths, threads)
        waiting = np.log2(count) + 2 * min(threads, count)
        if count >= LARGE_FAMILY:  # Subtrees wait together, and the draft's records are copied.
            waiting += min(waiting_subtrees(length, threads), count / 8)
            records += records_memory(family, landmarks * self.drafted)
        groups = waiting * length * (landmarks * _EVIDENCE_BYTES + _PROFILE_BYTES)
        per_residue = held * _FEATURE_BYTES + count * _JOIN_BYTES
        # A read's path is as long as its source.
        longest = int(family.lengths.max())
        paths = 2 * count * longest * (longest > _SOURCE_RATIO * length)
        return int(records + working + groups + paths + length * per_residue)
