"""What happens to nucleotide sequences before any method sees them: strands and origins."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from operator import not_
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.edits import Edits
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.options import Options
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.units import listed

if TYPE_CHECKING:
    from msadb.pipeline.coding.translation import Translation

# Shorter sequences have too few k-mers to tell their strand.
_SHORTEST_WITH_STRAND = 30


class InputOptions(Options):
    """The options that every method takes."""

    strand: Literal["keep", "auto"] = Field(
        default="keep",
        description="With auto, nucleotide sequences are turned to the strand of the majority.",
    )
    # Left out of a request when false, so that the runs of release 0.1.0 are still found.
    circular: bool = Field(
        default=False,
        exclude_if=not_,
        description="Turn plasmids and other circular sequences to a common strand and origin.",
    )
    codons: bool | None = Field(
        default=None,
        description="With true, DNA is aligned by its translation and codons stay whole; with "
        "false, never. Default: the default method translates diverged genes that it notices.",
    )
    genetic_code: int = Field(
        default=1, ge=1, le=99, description="NCBI's number of the genetic code, for codons."
    )
    use_annotations: bool = Field(
        default=True, description="With false, the project's annotations are left aside."
    )


def notices_coding(method: str) -> bool:
    """Whether a method may translate unasked. The others score the bases as the user says."""
    return method in ("auto", "extend", "refine", "merge")


def split_options(
    values: Mapping[str, Any], model: type[Options], owner: str
) -> tuple[Options, InputOptions]:
    """A method's own options, and those that every method takes."""
    shared = {key for key in values if key in InputOptions.model_fields} - set(model.model_fields)
    specific = {key: value for key, value in values.items() if key not in shared}
    chosen = model.parse(specific, owner, also=list(InputOptions.model_fields))
    return chosen, InputOptions.parse({key: values[key] for key in shared}, owner)


@dataclass(frozen=True, eq=False)
class PreparedInput:
    """The rows as the alignment will show them, and the family that the method gets.

    Family member i is row `order[i]`. With a `translation`, the members are proteins.
    """

    shown: list[Sequence]
    segments: list[Segments] | None
    edits: Edits
    family: Family
    order: Array
    translation: "Translation | None" = None
    notices: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)


def prepare(
    sequences: list[Sequence],
    segments: list[Segments] | None,
    alphabet: Alphabet,
    options: InputOptions,
    edits: Edits,
    settled_rows: Array | None,
) -> PreparedInput:
    """Apply an earlier run's `edits`, then the options. `settled_rows` keep strand and origin."""
    plain = _edited(sequences, segments, alphabet, edits)
    if alphabet is Alphabet.PROTEIN:
        if options.codons:
            raise InputError("codons=true needs DNA or RNA, and these are proteins. Leave it out.")
        if options.circular:
            raise InputError("circular=true needs DNA or RNA, not proteins. Leave it out.")
        return plain
    prepared, turned = plain, _reversed_rows(plain, settled_rows)
    names = listed([sequences[row].name for row in turned])
    if turned and (options.strand == "auto" or options.circular):
        edits = replace(edits, reversed=edits.reversed | set(turned))
        prepared = _edited(sequences, segments, alphabet, edits)
        prepared.notices.append(f"Turned to the other strand: {names}.")
    elif turned:
        prepared.notices.append(
            f"Likely on the other strand than the rest: {names}. --set strand=auto turns them."
        )
    if shifts := _origin_shifts(prepared, settled_rows, options.circular):
        edits, notices = replace(edits, rotated=edits.rotated | shifts), prepared.notices
        prepared = replace(_edited(sequences, segments, alphabet, edits), notices=notices)
    return prepared


def _edited(
    sequences: list[Sequence], segments: list[Segments] | None, alphabet: Alphabet, edits: Edits
) -> PreparedInput:
    shown = edits.applied(sequences)
    if segments:
        pairs = enumerate(zip(segments, sequences, strict=True))
        segments = [edits.move(row, spans, len(sequence)) for row, (spans, sequence) in pairs]
    return PreparedInput(shown, segments, edits, *Family.of(shown, alphabet, segments))


def _reversed_rows(plain: PreparedInput, settled_rows: Array | None) -> list[int]:
    if len(plain.family) < 2 or plain.family.lengths.max() < _SHORTEST_WITH_STRAND:
        return []
    from msadb.pipeline.strands import reversed_members

    settled = None if settled_rows is None else np.flatnonzero(np.isin(plain.order, settled_rows))
    return sorted(plain.order[reversed_members(plain.family, settled)].tolist())


def _origin_shifts(
    prepared: PreparedInput, settled_rows: Array | None, circular: bool
) -> dict[int, int]:
    """The rows to rotate, and by how much. This adds its notices to the prepared input's."""
    family, order = prepared.family, prepared.order
    settled = np.flatnonzero(np.isin(order, [] if settled_rows is None else settled_rows))
    if len(family) < 2 or len(settled) == len(family):
        return {}
    from msadb.pipeline.origins import origin_shifts, suspected_rotations

    def report(mask: Array, message: str) -> None:
        if names := [prepared.shown[row].name for row in sorted(order[mask])]:
            prepared.notices.append(message.format(listed(names)))

    if not circular:
        report(
            suspected_rotations(family, settled),
            "Likely circular, and opened at another place than the rest: {}. "
            "--set circular=true gives them a common origin.",
        )
        return {}
    shifts, is_alone = origin_shifts(family, settled)
    report(shifts > 0, "Turned to the common origin: {}.")
    report(is_alone, "Too unlike the rest to find a common origin, so left as given: {}.")
    return dict(zip(order[shifts > 0].tolist(), shifts[shifts > 0].tolist(), strict=True))
