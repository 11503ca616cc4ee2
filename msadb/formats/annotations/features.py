"""The feature tables of UniProt, GenBank and EMBL entries."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

from msadb.core.annotation import AnnotatedSegment, AnnotationEntry
from msadb.core.segment import HELIX, MAX_WEIGHT, STRAND
from msadb.core.units import counted
from msadb.formats.annotations.types import segment_type
from msadb.formats.counting import check_segments, count_ahead
from msadb.formats.readers.flatfile import FlatEntry, entries
from msadb.formats.text import Text, excerpt

# These span the whole entry, describe other versions of it, or join two distant residues.
_NOT_SEGMENTS = {
    "source", "chain", "protein", "init_met", "variant", "variation", "var_seq", "varsplic",
    "mutagen", "conflict", "unsure", "misc_difference", "old_sequence", "non_ter", "non_cons",
    "disulfid", "crosslnk", "bond", "het", "gap", "assembly_gap",
}  # fmt: skip
# Two domains are alike only if they have the same name, so that becomes part of the type.
_NAMED = {"domain", "repeat", "motif", "region", "zn_fing", "topo_dom"}
_KEY_OF_GFF_TYPE = {
    "initiator methionine": "init_met", "natural variant": "variant", "mutagenesis": "mutagen",
    "alternative sequence": "var_seq", "sequence conflict": "conflict", "cross-link": "crosslnk",
    "sequence uncertainty": "unsure", "non-terminal residue": "non_ter", "zinc finger": "zn_fing",
    "non-adjacent residues": "non_cons", "disulfide bond": "disulfid", "active site": "act_site",
    "topological domain": "topo_dom", "transmembrane": "transmem", "intramembrane": "intramem",
    "signal peptide": "signal", "transit peptide": "transit", "propeptide": "propep",
    "binding site": "binding", "dna binding": "dna_bind", "coiled coil": "coiled",
    "compositional bias": "compbias", "modified residue": "mod_res", "lipidation": "lipid",
    "glycosylation": "carbohyd",
}  # fmt: skip
_FEATURE_START = re.compile(r"^(?:FT|  )   [A-Za-z]\S* +[<>?]?(?:\d|[a-z]+\()", re.MULTILINE)
_SPAN = re.compile(r"[<>?]?(\d{1,12})(?:\.\.[<>?]?(\d{1,12}))?")
_QUALIFIER = re.compile(r'/(\w+)="([^"]*)"')
_OLD_UNIPROT = re.compile(r"([<>?]?\d*)\s+([<>?]?\d+|\?)(?:\s+([^.{]*).*)?")


def read_features(text: Text) -> Iterator[AnnotationEntry]:
    """Each part of a feature's location is a segment of weight 10."""
    count_ahead(text, _FEATURE_START)
    left_out = 0
    for entry in entries(text):
        segments: list[AnnotatedSegment] = []
        for line, key, content in entry.features():
            location, name = _location_and_name(content, entry)
            codes_for_entry = entry.is_protein and key in ("CDS", "gene")
            kind = None if codes_for_entry else _feature_type(key, name)
            check_segments(len(segments) + location.count(","), text)
            if kind and (spans := list(_spans(location, line, text))):
                segments += [AnnotatedSegment(*span, kind, MAX_WEIGHT, line) for span in spans]
            else:
                left_out += 1
        labels = (entry.header(), *entry.identifiers())
        residues = entry.letters.decode() or None
        yield AnnotationEntry(
            labels, tuple(segments), text.origin, entry.line, residues, genes=entry.genes()
        )
    if left_out:
        text.notice(f"left out {counted(left_out, 'feature')} such as variants and whole chains.")


def uniprot_gff_type(kind: str, attributes: str) -> str | None:
    """The type that the same feature gets from UniProt text; None if it is no segment."""
    note = re.search(r"Note=([^;]*)", attributes)
    return _feature_type(_KEY_OF_GFF_TYPE.get(kind.lower(), kind), unquote(note[1]) if note else "")


def _location_and_name(content: str, entry: FlatEntry) -> tuple[str, str]:
    if entry.is_uniprot and (old := _OLD_UNIPROT.fullmatch(content)):  # Until 2019: two columns.
        return f"{old[1]}..{old[2]}", old[3] or ""
    qualifiers = dict(_QUALIFIER.findall(content))
    names = (
        qualifiers[key] for key in ("sec_str_type", "region_name", "note") if key in qualifiers
    )
    return "".join(content.partition("/")[0].split()), next(names, "")


def _feature_type(key: str, name: str) -> str | None:
    key = key.lower()
    if key in _NOT_SEGMENTS:
        return None
    if key in ("secstr", "region") and segment_type(name) in (HELIX, STRAND):
        return segment_type(name)
    # Copies are numbered, as in `EGF-like 2`.
    name = re.sub(r"(?:^| )\d+$", "", name.partition(";")[0].strip())
    return f"{key}:{name}" if key in _NAMED and name else segment_type(key)


def _spans(location: str, line: int, text: Text) -> Iterator[tuple[int, int]]:
    for part in re.sub(r"[a-z]+\(|\)", "", location).split(","):
        if span := _SPAN.fullmatch(part):
            yield int(span[1]) - 1, int(span[2] or span[1])
        # Left out: a place in another entry, between two residues, or with an unknown end.
        elif not re.search(r"[:^?]|\d\.\d", part):
            raise text.error(line, f"{excerpt(location)} is not a location. Write it like 12..40.")
