"""Whether a sequence joins a cluster, and adding it, in one call that needs no GIL."""

from typing import Any, NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.bits import bit_length
from msadb.kernels.jit import helper, kernel
from msadb.methods.consistency.close.kernels.counts import add_row
from msadb.methods.consistency.close.kernels.paths import runs_of
from msadb.methods.consistency.close.kernels.placement import LEAST_SLIPS, CloseModel, Fit, place

_PART, _SHARE_OF_SHORT = 0.6, 0.7
# The bits that a path needs beyond those that name its place.
_LEAST_BITS = 3
# So many mismatches are what a further gap counts as, and a crowded one; see `placement`.
_MISMATCHES_PER_GAP, _MISMATCHES_PER_CROWDED_GAP = 10, 400
_SHORTEST_DOMAIN, _REPEAT_BITS = 30, 12


class Limits(NamedTuple):
    """What counts as close in one alphabet.

    The least `identity` is lower for a part of the longer side, since then the main question is
    where that part lies, and one best path answers it well. `shared` equal letters are more than
    chance. Among remote members, a sequence with a gap may have `changed_among_remote`.
    """

    identity: float
    identity_of_part: float
    shared: int
    changed_among_remote: float
    has_domains: bool


def is_close(same: Any, compared: Any, longer: Any, limits: Limits) -> Any:
    """Whether so many equal letters among those compared suffice. It takes arrays too."""
    as_part = (compared < _PART * longer) & (same >= limits.identity_of_part * compared)
    return as_part | (same >= limits.identity * compared)


def is_enough(same: Any, shorter: Any, limits: Limits) -> Any:
    """Whether so many equal letters are more than a chance overlap. It takes arrays too."""
    return (same >= limits.shared) | (same >= _SHARE_OF_SHORT * shorter)


_is_close, _is_enough = helper(is_close), helper(is_enough)


@helper
def _may_join(fit: Fit, residues: int, limits: Limits, has_remote: bool) -> bool:
    """Whether a sequence's path is no chance, and so clear that no other relative need be asked.

    That is not so where gaps and mismatches meet, as they do in a variable loop. If the family
    `has_remote` members, they know more of such places, and get the say sooner.
    """
    if not _is_enough(fit.agreeing, min(residues, fit.length), limits) or not fit.compared:
        return False
    longer, mismatches, penalty = max(residues, fit.length), fit.compared - fit.agreeing, 0
    if fit.compared < _PART * longer:
        if fit.bits < _LEAST_BITS + bit_length(residues + fit.length):
            return False
    # Evolution makes far more substitutions than gaps. Where it is otherwise, a sequencer erred.
    elif fit.slips < max(LEAST_SLIPS, mismatches / 4):
        if has_remote and fit.gaps and mismatches > limits.changed_among_remote * fit.compared:
            return False
        penalty = _MISMATCHES_PER_GAP * min(max(fit.gaps - 1, 0), mismatches)
        penalty += _MISMATCHES_PER_CROWDED_GAP * fit.crowded_gaps
    return bool(_is_close(fit.agreeing - penalty, fit.compared, longer, limits))


@helper
def _repeats(codes: Array, kinds: Array, sizes: Array, counts: Array, model: CloseModel) -> bool:
    """Whether a sequence that overlaps the cluster's end goes on with more of the same domain.

    Pieces of a protein with tandem domains do overlap. But they belong above each other in their
    domain's family, and not end to end.
    """
    if SECOND_ONLY not in (kinds[0], kinds[-1]) or FIRST_ONLY not in (kinds[0], kinds[-1]):
        return False
    if min(sizes[0], sizes[-1]) < _SHORTEST_DOMAIN:
        return False
    overhang = codes[: sizes[0]] if kinds[0] == SECOND_ONLY else codes[len(codes) - sizes[-1] :]
    anywhere = CloseModel(model[0], model[1], model.diverged, model.word_size, len(overhang))
    _, fit = place(overhang, np.zeros(len(overhang), np.int32), counts, anywhere)
    return bool(fit.bits > _REPEAT_BITS)


@kernel
def join(
    codes: Array, types: Array, counts: Array, shares: Array, weight: float,
    model: CloseModel, limits: Limits, has_remote: bool,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """The counts with the row, as by `add_row`, and its path's runs: none if it stays out.

    The last letter of `shares` is the unknown one.
    """
    steps, fit = place(codes, types, counts, model)
    kinds, sizes = runs_of(steps)
    if not _may_join(fit, len(codes), limits, has_remote) or (
        limits.has_domains and _repeats(codes, kinds, sizes, counts, model)
    ):
        return counts, kinds[:0], sizes[:0]
    # An adapter's letters are not counted, or they would draw other reads' adapters to them.
    counted, residue = codes.copy(), 0
    for run in range(len(kinds)):
        end = residue + sizes[run] * (kinds[run] != FIRST_ONLY)
        if kinds[run] == MATCH:
            counted[residue : max(min(end, fit.start), residue)] = len(shares) - 1
            counted[max(residue, fit.end) : end] = len(shares) - 1
        residue = end
    return add_row(counts, counted, types, steps, shares, weight), kinds, sizes
