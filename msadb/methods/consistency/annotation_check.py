"""Finding out whether a family's helices and strands can be believed.

Right ones agree wherever the sequences align with confidence. Where many do not, they would
mislead in the doubtful regions too, so the family is aligned without them.
"""

from dataclasses import replace

import numpy as np

from msadb.methods.consistency.progression import Progression
from msadb.pairwise.annotation_prior import STRUCTURE, Factors, annotation_prior
from msadb.pairwise.posteriors import PosteriorScheme

# Solved structures reach about 0.75; with a fifth of the types wrong and loose ends, about 0.35.
LEAST_AGREEMENT = 0.5
_SAMPLED_MEMBERS = 16
_CONFIDENT = 0.8
# Chance alone must give this many disagreeing pairs of residues, or their number says little.
_LEAST_EVIDENCE = 25


def structure_agreement(progression: Progression) -> float | None:
    """Cohen's κ of helix, strand and loop over confidently aligned residues, if enough."""
    family, count = progression.family, len(STRUCTURE)
    annotated = np.flatnonzero([bool(own) for own in family.segments])
    if len(annotated) < 2 or not np.isin(progression.landmarks, annotated).any():
        return None
    sample = annotated[:_SAMPLED_MEMBERS]
    is_all = len(progression.landmarks) == len(family)
    posteriors, held = progression.posteriors(np.arange(len(family)) if is_all else sample)
    prior, offsets = annotation_prior(posteriors.family), posteriors.family.offsets
    types = np.where(prior.trust > 0, prior.types.clip(max=count), count)[prior.kinds]
    landmarks = np.searchsorted(held, progression.landmarks).tolist()
    of_landmarks = np.concatenate([types[offsets[own] : offsets[own + 1]] for own in landmarks])
    table = np.zeros((count + 1) ** 2)
    for member in np.searchsorted(held, sample).tolist():
        evidence = posteriors.evidence(member, 1.0, 0.0)
        pairs = np.repeat(of_landmarks * (count + 1), np.diff(evidence.starts))
        pairs += types[offsets[member] + evidence.columns]
        table += np.bincount(pairs[evidence.weights >= _CONFIDENT], minlength=len(table))
    table = table.reshape(count + 1, -1)[:count, :count]
    total = table.sum()
    by_chance = total - (table.sum(axis=0) * table.sum(axis=1)).sum() / max(total, 1)
    return float(1 - (total - table.trace()) / by_chance) if by_chance >= _LEAST_EVIDENCE else None


def with_credible_annotations(progression: Progression) -> Progression:
    """The progression itself, or one for which helices and strands say nothing."""
    scheme = progression.scheme
    if not isinstance(scheme, PosteriorScheme):
        return progression
    agreement = structure_agreement(progression)
    if agreement is None or agreement >= LEAST_AGREEMENT:
        return progression
    progression.context.monitor.notice(
        f"The helices and strands often disagree where the sequences clearly align (κ is "
        f"{agreement:.2f}), so they were left aside. --set check_annotations=false uses them."
    )
    others = Factors(same_type=scheme.factors.same_type, in_profiles=scheme.factors.in_profiles)
    return replace(progression, scheme=replace(scheme, factors=others))
