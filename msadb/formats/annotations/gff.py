"""What a GFF3 line stands for, where that is not simply the segment from its start to its end."""

import re
from collections import Counter
from urllib.parse import unquote

from msadb.core.units import counted
from msadb.formats.cds import GffGenes
from msadb.formats.text import Text

_LANDMARKS = {"region", "chromosome", "contig", "supercontig", "scaffold", "source", "plasmid"}
# GFF3 gives a site between two residues the same start and end, so only its type tells.
_SITES = re.compile(r"(?i)(?:\w*_)?(?:insertion_site|junction|breakpoint|cleavage_site)")
_SEQUENCE_REGION = re.compile(r"^##sequence-region\s+(\S+)\s+1\s+(\d{1,12})\s*$", re.MULTILINE)


class GffSpans:
    """Follows a file's landmarks, to turn each feature into spans that count from 1."""

    def __init__(self, text: Text, blocks: list[str]) -> None:
        self._text = text
        self._lengths = {
            unquote(label): int(end)
            for block in blocks
            for label, end in _SEQUENCE_REGION.findall(block)
        }
        self._circular: set[str] = set()
        self._counts: Counter[str] = Counter()
        self.genes = GffGenes()

    def of(self, cells: list[str], line: int, start: int, end: int) -> list[tuple[int, int]]:
        """No span, one, or two on either side of the origin. `cells` are the nine columns."""
        label, source, kind, _, _, _, strand, phase, attributes = cells
        label = unquote(label)
        is_circular = "is_circular=true" in attributes.lower()
        is_landmark = is_circular or (kind.lower() in _LANDMARKS and source != "msadb")
        if is_landmark and start == 1 and source != "UniProtKB":
            # Where the length is not stated, a region with a note is taken for a part.
            says_whole = is_circular or kind != "region" or "Note=" not in attributes
            if end == self._lengths.get(label, end if says_whole else 0):
                self._lengths[label] = end
                self._circular.update([label] * is_circular)
                self._counts["left out {} for a whole sequence"] += 1
                return []
        if end == start - 1 or (end == start and source != "msadb" and _SITES.fullmatch(kind)):
            self._counts["left out {} of zero length"] += 1
            return []
        length = self._lengths.get(label, 0) if label in self._circular else 0
        if 0 < end < start <= length:
            end += length
        if source != "msadb":  # Its own exports have neither strands nor joins.
            self.genes.add(cells, line, start, _around_origin(start, end, length))
        if kind == "CDS" and phase in ("1", "2") and end - start >= int(phase):
            start, end = (start, end - int(phase)) if strand == "-" else (start + int(phase), end)
            self._counts["started {} of type CDS at the first whole codon, by the phase"] += 1
        return _around_origin(start, end, length)

    def report(self) -> None:
        """Give a notice of each kind of change."""
        for message, count in self._counts.items():
            self._text.notice(message.format(counted(count, "feature")) + ".")


def _around_origin(start: int, end: int, length: int) -> list[tuple[int, int]]:
    if length < start <= end <= 2 * length:
        return [(start - length, end - length)]
    if start <= length < end < start + length:
        return [(start, length), (1, end - length)]
    return [(start, end)]
