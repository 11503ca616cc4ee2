"""Finding out whether a family's helices and strands can be believed.

Right ones agree wherever the sequences align with confidence. Where many do not, they would
mislead in the doubtful regions too, so the family is aligned without them.
"""

from dataclasses import replace

import numpy as np

from msadb.core.arrays import Array
from msadb.methods.consistency.aligner import LandmarkAligner
from msadb.pairwise.annotation_prior import STRUCTURE, Factors, annotation_prior
from msadb.pairwise.posteriors import PosteriorScheme

# Solved structures have a κ of about 0.7, and about 1% of their helices and strands face the other.
_LEAST_AGREEMENT = 0.45
_MOST_OPPOSED = 0.1
# Annotations as good as those count for more in the merges. Slightly wrong ones would lose by it.
_SOUND_AGREEMENT, _SOUND_OPPOSED, _SOUND_EMPHASIS = 0.5, 0.04, 2.5
_SAMPLED_MEMBERS = 16
_CONFIDENT = 0.5
# A share of fewer pairs of residues says too little.
_LEAST_EVIDENCE = 25


def _structure_pairs(aligner: LandmarkAligner) -> Array:
    """For each two of helix, strand and loop, how many confidently aligned residues have them."""
    family, count = aligner.family, len(STRUCTURE)
    annotated = np.flatnonzero([bool(segments) for segments in family.segments])
    if len(annotated) < 2 or not np.isin(aligner.landmarks, annotated).any():
        return np.zeros((count, count))
    sample = annotated[:_SAMPLED_MEMBERS]
    is_all = len(aligner.landmarks) == len(family)
    posteriors, held = aligner.posteriors(aligner.landmarks if is_all else sample, keeps=True)
    prior, offsets = annotation_prior(posteriors.family), posteriors.family.offsets
    types = np.where(prior.trust > 0, prior.types.clip(max=count), count)[prior.kinds]
    landmarks = np.searchsorted(held, aligner.landmarks).tolist()
    of_landmarks = np.concatenate([types[offsets[row] : offsets[row + 1]] for row in landmarks])
    table = np.zeros((count + 1) ** 2)
    for member in np.searchsorted(held, sample).tolist():
        evidence = posteriors.evidence(member, 1.0, 0.0)
        pairs = np.repeat(of_landmarks * (count + 1), np.diff(evidence.starts))
        pairs += types[offsets[member] + evidence.columns]
        table += np.bincount(pairs[evidence.weights >= _CONFIDENT], minlength=len(table))
    return table.reshape(count + 1, -1)[:count, :count]


def _opposed(table: Array) -> float | None:
    """The share of helices and strands that face the opposite type, if there are enough."""
    elements = table[:2, :2].sum()
    return (table[0, 1] + table[1, 0]) / elements if elements >= _LEAST_EVIDENCE else None


def _agreement(table: Array) -> float | None:
    """Cohen's κ, if there are enough residues."""
    total = table.sum()
    by_chance = total - (table.sum(axis=0) * table.sum(axis=1)).sum() / max(total, 1)
    return 1 - (total - table.trace()) / by_chance if by_chance >= _LEAST_EVIDENCE else None


def with_credible_annotations(aligner: LandmarkAligner) -> LandmarkAligner:
    """An aligner that trusts helices and strands as far as they agree."""
    scheme = aligner.scheme
    if not isinstance(scheme, PosteriorScheme):
        return aligner
    table = _structure_pairs(aligner)
    opposed, agreement = _opposed(table), _agreement(table)
    if opposed is not None and opposed > _MOST_OPPOSED:
        doubt = f"{opposed:.0%} of them face the opposite type"
    elif agreement is None:
        return aligner
    elif agreement < _LEAST_AGREEMENT:
        doubt = f"their agreement κ is only {agreement:.2f}"
    else:
        is_sound = agreement >= _SOUND_AGREEMENT and (opposed or 0) <= _SOUND_OPPOSED
        return replace(aligner, emphasis=_SOUND_EMPHASIS) if is_sound else aligner
    aligner.context.monitor.notice(
        f"The helices and strands were left aside: where the sequences align well, {doubt}. "
        "--set check_annotations=false uses them all the same."
    )
    others = Factors(same_type=scheme.factors.same_type, in_profiles=scheme.factors.in_profiles)
    return replace(aligner, scheme=replace(scheme, factors=others), kept={})
