"""The CDS features of GenBank, EMBL and GFF, with their names, joins, strands and phases."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from urllib.parse import unquote

from msadb.core.annotation import AnnotatedSegment
from msadb.core.cds import Cds, Span

_QUALIFIER = re.compile(r'/(\w+)=(?:"([^"]*)"|(\S+))')
_TOKEN = re.compile(r"[a-z]+\(|\)|[^(),]+")
_SPAN = re.compile(r"[<>]?(\d{1,12})(?:\.\.[<>]?(\d{1,12}))?")
_ATTRIBUTE = re.compile(r'(?:^|;)\s*(\w+)(?:=([^;]*)|\s+"([^"]*)")')
_GENE_KEYS, _OTHER_KEYS = ("gene", "gene_name"), ("locus_tag", "product", "protein_id")
_MOST_PARTS = 10_000


def flat_file_genes(
    features: Iterable[tuple[int, str, str]], length: int
) -> tuple[AnnotatedSegment, ...]:
    """The genes among an entry's features. One that does not lie in the entry is left out."""
    found: list[AnnotatedSegment] = []
    for line, key, content in features:
        parts = _parts("".join(content.partition("/")[0].split())) if key == "CDS" else []
        if not parts or not all(0 <= start < end <= (length or end) for start, end, _ in parts):
            continue
        values = {key: quoted or bare for key, quoted, bare in _QUALIFIER.findall(content)}
        name = _first(values, *_GENE_KEYS, *_OTHER_KEYS, "label")
        phase = {"2": 1, "3": 2}.get(values.get("codon_start", ""), 0)
        found += _annotated(Cds.of(name, parts, phase, _genetic_code(values)), line)
    return tuple(found)


def _parts(location: str) -> list[Span]:
    """A location's spans in the order of reading; none if it is not plain."""
    levels: list[tuple[str, list[Span]]] = [("", [])]
    if location.count(",") + location.count("(") > _MOST_PARTS:
        return []
    for token in _TOKEN.findall(location):
        if token.endswith("("):
            levels.append((token, []))
        elif token == ")" and len(levels) > 1:
            operator, inner = levels.pop()
            if operator == "complement(":
                inner = [(start, end, -strand) for start, end, strand in reversed(inner)]
            levels[-1][1].extend(inner)
        elif span := _SPAN.fullmatch(token):
            levels[-1][1].append((int(span[1]) - 1, int(span[2] or span[1]), 1))
        else:
            return []
    return levels[0][1]


@dataclass
class _GffFeature:
    """Each piece of a CDS is its start as written, its phase, and its spans on the sequence."""

    kind: str
    attributes: dict[str, str]
    line: int
    pieces: list[tuple[int, int, list[Span]]] = field(default_factory=list)

    @property
    def parents(self) -> list[str]:
        return self.attributes.get("Parent", self.attributes.get("transcript_id", "")).split(",")


class GffGenes:
    """Collects a file's lines, since those of one CDS and its gene may come in any order."""

    def __init__(self) -> None:
        self._lines: list[tuple[str, _GffFeature]] = []
        self._by_id: dict[tuple[str, str], _GffFeature] = {}

    def add(self, cells: list[str], line: int, start: int, spans: list[tuple[int, int]]) -> None:
        """Take note of a line's nine columns. `spans` count from 1, before the phase is applied."""
        label, _, kind, _, _, _, strand, phase, text = cells
        is_cds = kind.upper() == "CDS"
        if not (spans and (is_cds or kind.endswith(("gene", "RNA", "transcript")))):
            return
        attributes = {key: unquote(one or other) for key, one, other in _ATTRIBUTE.findall(text)}
        feature = _GffFeature(kind, attributes, line)
        if is_cds:
            way = -1 if strand == "-" else 1
            parts = [(first - 1, last, way) for first, last in spans][::way]
            feature.pieces.append((way * start, int(phase) if phase in ("1", "2") else 0, parts))
            self._lines.append((unquote(label), feature))
        elif "ID" in attributes:
            self._by_id[unquote(label), attributes["ID"]] = feature

    def by_sequence(self) -> dict[str, list[AnnotatedSegment]]:
        """Each sequence's genes."""
        joined: dict[tuple[str, str], _GffFeature] = {}
        for label, feature in self._lines:
            for key in self._keys(label, feature):
                empty = _GffFeature(feature.kind, feature.attributes, feature.line)
                joined.setdefault((label, key), empty).pieces += feature.pieces
        found: dict[str, list[AnnotatedSegment]] = {}
        for (label, _), feature in joined.items():
            pieces = sorted(feature.pieces)
            parts = [part for _, _, spans in pieces for part in spans]
            name, code = self._name(label, feature), _genetic_code(feature.attributes)
            gene = Cds.of(name, parts, pieces[0][1], code)
            found.setdefault(label, []).extend(_annotated(gene, feature.line))
        return found

    def _keys(self, label: str, feature: _GffFeature) -> Iterator[str]:
        """A transcript has one CDS. A gene may have several, which their IDs tell apart."""
        for parent in feature.parents:
            known = self._by_id.get((label, parent))
            is_gene = known.kind.endswith("gene") if known else parent.startswith("gene")
            own = feature.attributes.get("ID") or parent or f"line {feature.line}"
            yield parent if parent and not is_gene else own

    def _name(self, label: str, feature: _GffFeature) -> str:
        parent = self._by_id.get((label, feature.parents[0]))
        gene = (parent and self._by_id.get((label, parent.parents[0]))) or parent
        return (
            _first(feature.attributes, *_GENE_KEYS)
            or _first(gene.attributes if gene else {}, *_GENE_KEYS, "Name")
            or _first(feature.attributes, "Name", *_OTHER_KEYS, "gene_id", "ID", "Parent")
        )


def _first(values: dict[str, str], *keys: str) -> str:
    return next((values[key] for key in keys if values.get(key)), "")


def _genetic_code(values: dict[str, str]) -> int:
    stated = values.get("transl_table", "")
    return int(stated) if re.fullmatch(r"[1-9][0-9]?", stated) else 1


def _annotated(gene: Cds, line: int) -> list[AnnotatedSegment]:
    return [AnnotatedSegment(s.start, s.end, s.type, s.weight, line) for s in gene.as_segments()]
