"""Finding nucleotide sequences that were given on the other strand than the rest."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.kernels.strands import visit_words

_SAMPLE = 100
_WORD_SIZES = range(7, 12)
_SLOTS_PER_WORD = 8
# The other strand must lead by this many standard deviations. Hits come in overlapping runs, so
# chance leads are larger than independent counts would give.
_LEAD = 4.0


def reversed_members(family: Family, settled: Array | None = None) -> Array:
    """A mask of the members whose other strand matches the majority, or the `settled` members."""
    distinct = np.unique(family.first_copies if settled is None else settled)[:_SAMPLE]
    residues = int(family.lengths[distinct].sum())
    size = next((k for k in _WORD_SIZES if 4**k >= _SLOTS_PER_WORD * residues), _WORD_SIZES[-1])
    seen = np.zeros(4**size, np.uint16)

    def visit(first: int, last: int, turned: bool = False, change: int = 0) -> Array:
        hits = np.zeros((last - first, 2), np.int64)
        visit_words(
            family.codes, family.offsets[first : last + 1], size, turned, change, seen, hits
        )
        return hits

    def leads(hits: Array) -> Array:
        return (hits[:, 1] - hits[:, 0]) / np.sqrt(hits.sum(axis=1) + 1)

    # The sample's words are gathered on one strand, then each is judged again without its own.
    strands: dict[int, bool] = {}
    sample_leads = {}
    for member in sorted(distinct.tolist(), key=lambda member: -family.lengths[member]) * 2:
        if member in strands:
            visit(member, member + 1, strands[member], -1)
        sample_leads[member] = leads(visit(member, member + 1))[0]
        strands[member] = settled is None and bool(sample_leads[member] > 0)
        visit(member, member + 1, strands[member], 1)
    lead = leads(visit(0, len(family)))
    lead[list(sample_leads)] = list(sample_leads.values())
    if settled is not None:
        lead[settled] = 0
        return lead > _LEAD
    lead = lead[family.first_copies]
    return (-lead if (lead > _LEAD).sum() > (lead < -_LEAD).sum() else lead) > _LEAD
