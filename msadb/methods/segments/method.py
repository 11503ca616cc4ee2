"""Heuristic A: align the informative segments, then stitch in the rest.

Divakaran, Mithal and Jain, "A fast template based heuristic for global multiple sequence
alignment". docs/methods/segments.md says where this departs from their steps, which follow.

- 1: A segment is informative if its weight is at least `alpha` and its length at least
  `min_length`. Two of one type merge across fewer than `merge_below` residues.
- 2: SEG(s,t) is the score in bits of the best local alignment of two informative segments of one
  type.
- 3: Two sequences' divergence is the bits per position of the local alignment of their informative
  residues, over the shorter of the two, and at most 2.
- 4, 5: t is a neighbour of s if SEG(s,t) ≥ c(divergence)·|s|. Segments that are nobody's neighbour
  drop out.
- 6: In each third sequence, the closest mutual neighbour u of s and t has the largest SEG(s,u) +
  SEG(t,u).
- 7, 8: Pairs and gaps get the scores below.
- 9: Each two sequences' segments are aligned globally.
- 10: Neighbour joining gives a tree. Along it, groups are aligned by their segments, and the
  stretches between the local alignments of matched segments are aligned as profiles.

Steps 2 and 3 are cached for each pair of sequences. Other scorings and thresholds reuse them.

With n closest mutual neighbours u, and T = SEG(s,t) + Σ (SEG(s,u) + SEG(t,u)):

- `pair_score` is SEG(s,t) if `progressive`, (n + 1)·T if `linear`, and (n + 1)²·T if `quadratic`.
- `gap_score` is 0 if `zero`, and minus the best SEG of s with any neighbour if `max`.

What the paper leaves open:

- Local alignments are Smith-Waterman under BLOSUM62, with gaps of 11 + 1 per residue. The paper
  used BLASTP and found no significant difference. A unit is half a bit, without BLAST's constant
  term, which alone would make any two short segments neighbours. Nucleotides get +5/-4, gaps of
  12+4 and 0.28 bits per unit.
- The threshold c is the relative entropy of the BLOSUM matrix nearest to the divergence: 0.38,
  0.48, 0.70, 0.99 or 1.18 bits per position, for BLOSUM45, 50, 62, 80 and 90. `threshold` scales
  it.
- Overlapping segments: the shorter one has the residues.
- Distances. Step 9 gives a similarity. It is scaled from 0, if every segment has its best match, to
  1, if none has any. A pair without neighbour segments on both sides takes its distance from
  sequence identity, to whose mean and spread the others are brought.
- Groups are aligned by the sum of their members' segment scores. Of two matched columns of
  segments, the two segments with the best SEG give the local alignment. If those of different
  columns cross, the heavier stays. The stretches have the matrices and gap costs of `progressive`.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import InputError, TooLargeError
from msadb.core.family import Family
from msadb.core.tree import Tree
from msadb.methods.base import Context, Method, PairRequest, Result
from msadb.methods.progressive.options import ProgressiveOptions
from msadb.methods.segments.comparison import SegmentScheme
from msadb.methods.segments.informative import InformativeSegments, Selection
from msadb.methods.segments.neighbours import Neighbourhoods, SegmentScores, annotated_pairs
from msadb.methods.segments.options import SegmentOptions
from msadb.methods.segments.progressive import ProgressiveAligner
from msadb.methods.shared.merging import merged_layout
from msadb.pairwise.paths import PathScheme, path_memory
from msadb.pairwise.source import all_pairs
from msadb.trees.building import neighbour_joining, square
from msadb.trees.given import given_tree
from msadb.trees.rooting import midpoint_rooted
from msadb.trees.weights import branch_sharing_weights

_BYTES_PER_SEGMENT_PAIR = 24
_BYTES_PER_PAIR = 200
# The consistency scores take time in proportion to segments² × sequences.
_MOST_CONSISTENCY_WORK = 5e11


def align(family: Family, options: SegmentOptions, context: Context) -> Result:
    """Steps 1 to 10."""
    scheme, monitor = segment_scheme(family, options), context.monitor
    found = InformativeSegments.of(family, scheme.selection)
    if np.count_nonzero(np.diff(found.firsts)) < 2:
        monitor.notice(
            f"Fewer than two sequences have a segment of weight {options.alpha:g} and length "
            f"{options.min_length}, so annotations played no part. Lower alpha or min_length."
        )
    records = context.pairs.records(scheme, family, *annotated_pairs(found))
    scores = SegmentScores.of(
        Neighbourhoods.of(found, records, scheme.bits, options.threshold), options, monitor
    )
    first, second = all_pairs(len(family))
    identical = context.pairs.paths(_path_scheme(family), family, first, second).identical
    shorter = np.minimum(family.lengths[first], family.lengths[second])
    identities = square(identical / shorter, len(family))
    if (tree := _given_tree(family, options)) is None:
        by_identity = square(1 - identical / shorter, len(family))
        distances = blended_distances(scores.distances(), by_identity, options.tree_share)
        tree = midpoint_rooted(neighbour_joining(distances, monitor))
    aligner = ProgressiveAligner(family, scheme, scores, options)
    paths = aligner.paths(tree, branch_sharing_weights(tree), identities, monitor)
    details = {
        "informative_segments": len(found),
        "neighbour_segments": len(scores.kept),
        "segment_matches": aligner.matched,
        "fixed_matches": aligner.fixed,
    }
    return Result(merged_layout(tree, paths), tree, details)


def blended_distances(by_segments: Array, by_identity: Array, share: float) -> Array:
    """A mix of both, and identity alone for pairs about which segments say nothing (NaN).

    The segments' distances get the mean and the spread that identity has on the same pairs, so
    that annotated and target sequences stand on one scale.
    """
    known = ~np.isnan(by_segments) & ~np.eye(len(by_segments), dtype=bool)
    distances = by_identity.copy()
    if known.any() and (spread := by_segments[known].std()) > 0:
        source, target = by_segments[known], by_identity[known]
        scaled = target.mean() + (source - source.mean()) * (target.std() / spread)
        # Rounded, as the last bits of a long sum differ between processors.
        distances[known] = (share * scaled.clip(0) + (1 - share) * target).round(9)
    return distances


def segment_scheme(family: Family, options: SegmentOptions) -> SegmentScheme:
    """What compares this family's segments."""
    selection = Selection(options.alpha, options.min_length, options.merge_below)
    return SegmentScheme(family.alphabet, selection)


def _path_scheme(family: Family) -> PathScheme:
    """The pairs of `progressive`, which serve for sequences and stretches without segments."""
    return PathScheme(ProgressiveOptions().scoring(family.alphabet), "overlap")


def _given_tree(family: Family, options: SegmentOptions) -> Tree | None:
    if options.tree is None:
        return None
    return given_tree(options.tree, family.names, family.empty_names)


def _memory(family: Family, options: SegmentOptions, threads: int) -> int:
    _given_tree(family, options)
    if not any(family.segments):
        raise InputError(
            "The method segments needs annotations, and these sequences have none. Give a file "
            "with `msadb align --annotations FILE` or `msadb annotate PROJECT FILE`: GFF3, BED, "
            "PSIPRED, DSSP, or a table of name, start, end and type. -m auto needs none."
        )
    found = InformativeSegments.of(family, segment_scheme(family, options).selection)
    annotated = np.count_nonzero(np.diff(found.firsts))
    if options.pair_score != "progressive" and len(found) ** 2 * annotated > _MOST_CONSISTENCY_WORK:
        raise TooLargeError(
            f"The consistency scores of {len(found):,} segments in {annotated:,} sequences are "
            "out of reach. Use -m auto, which takes annotations too, or "
            "--set pair_score=progressive."
        )
    pairs = len(family) * (len(family) - 1) // 2
    merges = int(1.5 * family.lengths.max()) ** 2 + 100 * len(family.codes)
    tables = _BYTES_PER_SEGMENT_PAIR * len(found) ** 2 + _BYTES_PER_PAIR * pairs
    return max(merges, path_memory(family, pairs, threads)) + tables


def _pairs(family: Family, options: SegmentOptions) -> list[PairRequest]:
    scheme = segment_scheme(family, options)
    return [
        PairRequest(scheme, *annotated_pairs(InformativeSegments.of(family, scheme.selection))),
        PairRequest(_path_scheme(family), *all_pairs(len(family))),
    ]


METHOD = Method(
    "segments",
    "Aligns annotated helices, strands or domains first, and stitches in the rest.",
    SegmentOptions,
    align,
    _memory,
    _pairs,
    uses_segments=True,
    version=2,
)
