"""Each row's differences from a reference row, as a table or as VCF.

VCF is of version 4.2, with a haploid sample for each row but the reference. The contig and the
samples are named by their headers' first words, and positions count from 1. A genotype is a dot
where the row has no data, or where another record applies. `GENE` and `AACHANGE` in `INFO` have the
genes.

Records are normalised, so `bcftools norm` changes nothing. Variants of one row that would then
overlap become one record. `bcftools consensus -s NAME` gives back a row wherever it has data, and
the reference elsewhere. To that end, a row's base where the reference has N is a record too, with
the filter `unknown_ref`. A row that does not overlap the reference has no records.

VCF cannot hold a reference's ambiguity codes such as R. Substitutions there are left out, with a
notice. A deletion has N for them, which `bcftools consensus` accepts only if its FASTA has N there
too.
"""

import csv
import io
import re
from collections import defaultdict
from typing import BinaryIO

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.escaping import printable, spreadsheet_safe
from msadb.core.sequence import first_word
from msadb.core.units import counted, listed
from msadb.core.version import VERSION
from msadb.formats.columns import is_rna
from msadb.formats.variants.alleles import alleles_of
from msadb.formats.variants.calling import Calls, Reference, Variant
from msadb.formats.variants.effects import Genes
from msadb.formats.writers.names import renaming_notices, row_labels

_TITLES = ["name", "position", "reference", "alternative", "kind", "change"]
_VAGUE_AS_N = str.maketrans("RYSWKMBDHV", "N" * 10)
_NOT_IN_CONTIG = re.compile(r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]")
_NOT_IN_INFO = re.compile(r"[%;=,|\s]")
_MISSING = -1
_VCF_FIELDS = """\
##FILTER=<ID=unknown_ref,Description="The reference has N, so this is data and no variant">
##INFO=<ID=AC,Number=A,Type=Integer,Description="Sequences with this allele">
##INFO=<ID=AN,Number=1,Type=Integer,Description="Sequences with a genotype here">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype; a dot for missing data, or where \
another record applies">
"""
_VCF_GENE_FIELDS = """\
##INFO=<ID=GENE,Number=.,Type=String,Description="Genes in which an allele lies">
##INFO=<ID=AACHANGE,Number=A,Type=String,Description="Amino-acid changes in the sequences with \
this allele, as gene:change, with | between several">
"""


def write_table(
    alignment: Alignment, stream: BinaryIO, reference: int = 0, columns: Array | None = None
) -> list[str]:
    """A line for each variant of each row, if it starts in one of the `columns`."""
    against = Reference(alignment, reference)
    genes, numbers = Genes(against), alignment.numbering(reference)[against.columns].tolist()
    spelling = str.maketrans("T", "U") if is_rna(alignment) else {}
    stream.write("\t".join(_TITLES + ["gene", "amino_acid_change"] * bool(genes)).encode() + b"\n")
    omissions = _Omissions(alignment)
    for row, calls in against.others():
        variants = against.left_shifted(against.known(calls.variants))
        name, text = _cell(alignment.sequences[row].name), io.StringIO()
        table = csv.writer(text, delimiter="\t", lineterminator="\n")
        for variant, effects in zip(variants, genes.effects(variants, calls.missing), strict=True):
            if columns is None or columns[variant.column]:
                old = against.text[variant.start : variant.end].translate(spelling)
                cells = [
                    name,
                    *_described(variant, old, variant.letters.translate(spelling), numbers),
                ]
                if genes:
                    cells.append(_cell(",".join(dict.fromkeys(gene for gene, _ in effects))))
                    cells.append(_cell(",".join(map(":".join, effects))))
                table.writerow(cells)
        stream.write(text.getvalue().encode())
        omissions.add(row, calls)
    return omissions.notices()


def _cell(text: str) -> str:
    return spreadsheet_safe(printable(text))


def _described(variant: Variant, old: str, new: str, numbers: list[int]) -> list[str]:
    """The position, reference, alternative, kind and change. An insertion follows its position."""
    if variant.kind == "insertion":
        position = numbers[variant.start - 1] if variant.start else 0
        change = f"ins{position}:{new}"
    elif variant.kind == "deletion":
        position = numbers[variant.start]
        change = f"del{position}" + f"-{numbers[variant.end - 1]}" * (len(old) > 1)
    else:
        position = numbers[variant.start]
        change = f"{old}{position}{new}"
    return [str(position), old or "-", new or "-", variant.kind, change]


def write_vcf(
    alignment: Alignment, stream: BinaryIO, reference: int = 0, columns: Array | None = None
) -> list[str]:
    """VCF 4.2, with a haploid sample for each row but the reference."""
    if alignment.alphabet is Alphabet.PROTEIN:
        raise InputError("VCF holds DNA and RNA, and these are proteins. Use --format variants.")
    against = Reference(alignment, reference)
    genes, text = Genes(against), against.text.translate(_VAGUE_AS_N)
    # For each stretch of the reference, the samples that have each allele.
    sites: dict[tuple[int, int], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    effects: dict[tuple[int, int, str], set[tuple[str, str]]] = defaultdict(set)
    not_reference, omissions = [], _Omissions(alignment)
    wanted = None if columns is None or columns.all() else columns.tolist()
    for sample, (row, calls) in enumerate(against.others()):
        # Where the reference has a letter such as R, no spelling of REF is both valid and a match.
        variants = [
            v._replace(letters=v.letters.translate(_VAGUE_AS_N)) if v.start == v.end else v
            for v in calls.variants
            if v.kind != "substitution" or text[v.start] == against.text[v.start]
        ]
        found = genes.effects(against.left_shifted(variants), calls.missing) if genes else None
        unlike = calls.missing.copy()
        for start, end, letters, parts in alleles_of(variants, text):
            # The base before a gap is only its anchor.
            unlike[start + (letters[0] == text[start]) : end] = True
            if wanted is None or any(wanted[variants[part].column] for part in parts):
                sites[start, end][letters].append(sample)
                if found:
                    effects[start, end, letters].update(*(found[part] for part in parts))
        not_reference.append(np.flatnonzero(np.diff(unlike, prepend=False, append=False)))
        omissions.add(row, calls)
    places = sorted(sites)
    genotypes = _reference_genotypes(places, not_reference)

    word, samples = first_word(alignment.sequences[reference].name), row_labels(alignment, "vcf")
    contig, names = _NOT_IN_CONTIG.sub("_", word) or "reference", alignment.names
    del samples[reference], names[reference]
    titles = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"]
    stream.write(
        f"##fileformat=VCFv4.2\n##source=msadb {VERSION}\n"
        f"##contig=<ID={contig},length={len(text)}>\n{_VCF_FIELDS}{_VCF_GENE_FIELDS * bool(genes)}"
        .encode()
    )  # fmt: skip
    stream.write("\t".join(titles + ["FORMAT"] * bool(samples) + samples).encode() + b"\n")
    for (start, end), known in zip(places, genotypes, strict=True):
        alleles, called = sorted(sites[start, end].items()), known.astype(np.int32)
        for number, (_, carriers) in enumerate(alleles, start=1):
            called[carriers] = number
        counts = ",".join(str(len(carriers)) for _, carriers in alleles)
        info = f"AC={counts};AN={np.count_nonzero(called != _MISSING)}"
        info += _gene_info([sorted(effects[start, end, letters]) for letters, _ in alleles])
        spelled = np.array([*map(str, range(len(alleles) + 1)), "."])[called].tolist()
        verdict = "PASS" if text[start:end].strip("N") else "unknown_ref"
        alternatives = ",".join(letters for letters, _ in alleles)
        cells = [
            contig,
            str(start + 1),
            ".",
            text[start:end],
            alternatives,
            ".",
            verdict,
            info,
            "GT",
        ]
        stream.write("\t".join(cells + spelled).encode() + b"\n")
    notices = omissions.notices()
    if vague := np.count_nonzero(~against.is_known) - against.text.count("N"):
        notices.append(
            f"The reference has {counted(int(vague), 'ambiguous base')} other than N, which VCF "
            "cannot hold. Substitutions there are left out, and a deletion has N for them."
        )
    if contig != word:
        notices.append(f"VCF cannot hold the reference's name, so it is called {contig!r}.")
    reason = "VCF cannot hold every name as it is"
    return notices + renaming_notices(list(map(first_word, names)), samples, reason)


def _reference_genotypes(places: list[tuple[int, int]], not_reference: list[Array]) -> Array:
    """Sites × samples: 0 where no border in `not_reference` is open over the site, else missing."""
    starts, ends = np.array(places, np.int64).reshape(-1, 2).T
    genotypes = np.zeros((len(places), len(not_reference)), np.int8)
    for sample, borders in enumerate(not_reference):
        passed = np.searchsorted(borders, starts, "right")
        genotypes[(passed % 2 == 1) | (np.searchsorted(borders, ends) > passed), sample] = _MISSING
    return genotypes


def _gene_info(by_allele: list[list[tuple[str, str]]]) -> str:
    def escaped(name: str) -> str:
        return _NOT_IN_INFO.sub(lambda found: f"%{ord(found[0]):02X}", name)

    genes = dict.fromkeys(escaped(gene) for effects in by_allele for gene, _ in effects)
    changes = ("|".join(f"{escaped(gene)}:{to}" for gene, to in found) for found in by_allele)
    return f";GENE={','.join(genes)};AACHANGE={','.join(c or '.' for c in changes)}" * bool(genes)


class _Omissions:
    """What a user could miss among the variants, and should be told about."""

    def __init__(self, alignment: Alignment) -> None:
        self._names, self._letters = alignment.names, 0
        self._ambiguous: list[str] = []
        self._elsewhere: list[str] = []

    def add(self, row: int, calls: Calls) -> None:
        self._letters += calls.ambiguous
        self._ambiguous += [self._names[row]] * bool(calls.ambiguous)
        self._elsewhere += [self._names[row]] * bool(calls.missing.all())

    def notices(self) -> list[str]:
        notices = []
        if self._ambiguous:
            letters = counted(self._letters, "ambiguous letter")
            notices.append(f"Took {letters} of {listed(self._ambiguous, 3)} for missing data.")
        if self._elsewhere:
            notices.append(f"No data at any place of the reference: {listed(self._elsewhere)}.")
        return notices
