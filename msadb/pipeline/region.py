"""Realigning some columns or rows of an alignment, while the rest stays as it is.

The residues of the region become a small family of their own, which any method can align.

By default, the default method aligns the stretches, and sees about 60 residues on either side. With
`--rows`, those rows are put back among the others, as `extend` adds new ones. A method that `-m`
names aligns the bare stretches, or the chosen rows and the consensus of the others.

`--set` gives the method's options, and the record's `region` has what the method reports. The run
keeps its parent's tree and residue confidence. A column gets the lowest confidence of the columns
that its residues came from.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import Field

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, offsets_of, ragged_take
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.options import Options
from msadb.core.ranges import parse_range
from msadb.core.sequence import NameIndex, Sequence
from msadb.formats.columns import commonest_codes, letter_counts
from msadb.formats.selection import cut_out
from msadb.methods.base import Context, Method, PairRequest, Result, Start
from msadb.methods.registry import DEFAULT_METHOD, find_derived_method, find_method
from msadb.pipeline.preparation import PreparedInput

# These methods take ends for ragged, and judge a residue by its neighbours. So they also see so
# many residues on either side, whose new places are then ignored.
_WITH_CONTEXT, _CONTEXT_RESIDUES = ("auto", "consistency", "extend"), 60
_FEWEST_TRANSLATED = 15
_COLUMNS = "the alignment's columns"


class RegionOptions(Options):
    """The options that make `refine` realign a region."""

    columns: str | None = Field(default=None, description="Columns from 1, as in 120-180.")
    rows: list[str | int] | None = Field(
        default=None, min_length=1, description="The rows to move: names, or numbers from 0."
    )
    method: str = Field(default=DEFAULT_METHOD, description="The method for the region.")

    @classmethod
    def split(cls, values: Mapping[str, Any]) -> tuple["RegionOptions | None", dict[str, Any]]:
        """The region that these options of `refine` name, if any, and the other options."""
        own = {key: values[key] for key in cls.model_fields if values.get(key) is not None}
        rest = {key: value for key, value in values.items() if key not in cls.model_fields}
        if own and rest.get("anchors"):
            raise InputError("Anchors count in whole sequences. Use them without a region.")
        if own and rest.get("keep_length"):
            raise InputError("Realigning never drops residues. Leave out keep_length.")
        return cls.parse(own, "refine") if own else None, rest

    def is_narrow(self, alignment: Alignment) -> bool:
        """Whether the columns are too few to be aligned by their translation."""
        first, last = parse_range(self.columns or "1-", 1, alignment.width, _COLUMNS)
        return last - first < _FEWEST_TRANSLATED

    def aligner(self) -> Method[Any]:
        """By default, chosen rows are put back among the others as new sequences are."""
        if self.rows and self.method == DEFAULT_METHOD:
            return find_derived_method("extend")
        return find_method(self.method)


@dataclass(frozen=True, eq=False)
class Region:
    """The columns `first` to before `last` of `whole`, which has a row for each family member.

    The method gets `family`, whose member i is row `order[i]` of `given`. Those are the stretches
    of the rows `moved`; and after them the consensus of the rows `fixed`, or for `extend`, those
    rows themselves.
    """

    whole: Layout
    first: int
    last: int
    shown: Array
    moved: Array
    fixed: Array
    given: Alignment
    family: Family
    order: Array
    start: Start | None

    @classmethod
    def of(
        cls, chosen: RegionOptions, method: Method[Any], prepared: PreparedInput, whole: Layout
    ) -> "Region":
        """The region of the prepared family's alignment `whole`. Codons are never split."""
        family, translation = prepared.family, prepared.translation
        grid = None if translation is None else translation.grid
        span = "1-" if chosen.columns is None else chosen.columns
        first, last = parse_range(span, 1, whole.width if grid is None else len(grid), _COLUMNS)
        first -= 1
        if translation is not None and grid is not None:
            if translation.keeps_codons:
                first, last = int(grid[first]) // 3, int(grid[last - 1]) // 3 + 1
            else:  # Only the codons that lie wholly inside, so that nothing else moves.
                codons = np.r_[-1, grid // 3, whole.width]
                first, last = int(codons[first]) + 1, int(codons[last + 1])
        is_inside = (whole.columns >= first) & (whole.columns < last)
        has_residues = np.bincount(whole.residue_rows()[is_inside], minlength=len(whole)) > 0
        is_chosen = _chosen_members(chosen.rows, prepared)
        moved, fixed = (np.flatnonzero(has_residues & side) for side in (is_chosen, ~is_chosen))
        if not len(moved):
            raise InputError("These rows have no residues in these columns. Choose others.")
        low, high = first, last
        if method.name in _WITH_CONTEXT:
            filled = np.r_[0, whole.take(np.r_[moved, fixed]).occupancy().cumsum()]
            reach = _CONTEXT_RESIDUES * (len(moved) + len(fixed))
            low, high = np.searchsorted(filled, [filled[first] - reach, filled[last] + reach])
        window = (np.arange(whole.width) >= min(low, first)) & (
            np.arange(whole.width) < max(high, last)
        )
        rows = np.r_[moved, fixed]
        given = cut_out(_as_alignment(family, whole).take(rows), window)
        shown = ragged_take(whole.offsets, rows)[0]
        shown = shown[window[whole.columns[shown]]]
        sequences, segments = list(given.sequences), list(given.segments or ())
        if len(fixed) and method.name != "extend":
            sequences[len(moved) :] = [_consensus(given.take(np.arange(len(moved), len(rows))))]
            segments[len(moved) :] = [()]
        part, order = Family.of(sequences, family.alphabet, segments)
        absent = set(family.names + family.empty_names).difference(part.names)
        part, start = replace(part, empty_names=tuple(sorted(absent))), None
        if len(fixed) and method.name == "extend":
            old = np.flatnonzero(order >= len(moved))
            start = Start(old, given.layout.take(order[old]).compacted())
        return cls(whole, first, last, shown, moved, fixed, given, part, order, start)

    def _method(self, method: Method[Any], options: Options) -> tuple[Method[Any], Options]:
        """If the chosen rows are all that the region has, there is nothing to extend."""
        if method.name == "extend" and self.start is None:
            method = find_method(DEFAULT_METHOD)
            return method, method.options.parse(options.model_dump(exclude={"keep_length"}), "auto")
        return method, options

    def requests(self, method: Method[Any], options: Any) -> list[PairRequest]:
        """The pairs that `realigned` will ask for."""
        from msadb.methods.consistency import extend

        if self.start is not None:
            return extend.requests(self.family, options, self.start)
        method, options = self._method(method, options)
        return method.pairs(self.family, options) if method.pairs and len(self.family) > 1 else []

    def realigned(self, method: Method[Any], options: Options, context: Context) -> Result:
        """The whole alignment, with the region as the method has it."""
        if len(self.family) < 2:
            return Result(self.whole)
        method, options = self._method(method, options)
        result = method.align(self.family, options, replace(context, start=self.start))
        placed = result.layout.take(np.argsort(self.order))
        places = placed.columns
        if len(self.fixed) and self.start is None:
            others = self.given.layout.take(len(self.moved) + np.arange(len(self.fixed)))
            consensus = placed.row(len(self.moved))
            places = np.r_[places[: -len(consensus)], consensus[others.compacted().columns]]
        old = self.whole.columns[self.shown]
        is_inside = (old >= self.first) & (old < self.last)
        used, ranks = np.unique(places[is_inside], return_inverse=True)
        growth = len(used) - (self.last - self.first)
        columns = self.whole.columns + growth * (self.whole.columns >= self.last).astype(np.int32)
        columns[self.shown[is_inside]] = self.first + ranks
        # A score or a proof is about the stretch, and would be taken for the whole alignment's.
        details = {"region": result.details}
        layout = Layout(columns, self.whole.offsets, self.whole.width + growth)
        return Result(layout, None, details, complete=result.complete)


def _chosen_members(rows: list[str | int] | None, prepared: PreparedInput) -> Array:
    if rows is None:
        return np.ones(len(prepared.order), bool)
    count, names = len(prepared.shown), NameIndex(sequence.name for sequence in prepared.shown)
    numbers = [names.find(row) if isinstance(row, str) else row for row in rows]
    if not all(0 <= number < count for number in numbers):
        raise InputError(f"The run has rows 0 to {count - 1}. Choose rows among those.")
    return np.isin(prepared.order, numbers)


def _spelled(codes: Array, alignment_letters: str) -> str:
    return np.frombuffer(alignment_letters.encode(), np.uint8)[codes].tobytes().decode()


def _as_alignment(family: Family, layout: Layout) -> Alignment:
    text, offsets = _spelled(family.codes, family.alphabet.letters), offsets_of(family.lengths)
    spans = zip(family.names, offsets, offsets[1:], strict=False)
    sequences = tuple(Sequence(name, text[start:end]) for name, start, end in spans)
    return Alignment(sequences, layout, family.alphabet, segments=family.segments)


def _consensus(rows: Alignment) -> Sequence:
    """A letter for each column that has any."""
    counts = letter_counts(rows)
    codes = commonest_codes(counts[counts.any(axis=1)], rows.alphabet)
    return Sequence("consensus of the other rows", _spelled(codes, rows.alphabet.letters))
