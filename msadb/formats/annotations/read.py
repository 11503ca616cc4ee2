"""Reading segment annotations, in any format.

Positions count from 1 and include the end, except in BED, which counts from 0 without the end. PDB
and mmCIF use the structure's own numbering, with its gaps and insertion codes.

- GFF3 has the type in column 3. The score is the weight if all scores lie from 1 to 10.
- BED has the type in column 4. Scores of 0 to 1,000 are scaled to weights. If all are 0 they are
  ignored, unless a `track` line has `useScore=1`.
- PSIPRED's weight is a segment's mean confidence, scaled.
- In DSSP and Stockholm's `SS`, H, G and I are helix, and E and B strand. RNA has `stem_5p` and
  `stem_3p`.
- A feature of UniProt, GenBank, EMBL or SnapGene has its key as its type, with the name of a domain
  or of a SnapGene feature: `domain:Rieske`, `CDS:KanR`.
- `H`, `alpha_helix`, `Beta strand`, `sheet` and the like become `helix` and `strand`. Other types
  stay as typed. Features such as variants, disulphide bonds and whole chains are left out.
- In GFF3, a CDS starts at its first whole codon, as its phase says. A `region` line for the whole
  sequence is left out. A feature across the origin of a sequence with `Is_circular=true` becomes
  two segments. Each block of BED12 is a segment. Features of zero length are left out of both
  formats.
- An RNA's stems nest like brackets. So a pair is left out if the row lacks one of its bases, or if
  it crosses pairs of a commoner kind of bracket (a pseudoknot). A bracket without a partner is
  refused in dot-bracket, and skipped in Stockholm. `SS_cons` is used only if the file is given to
  `--annotations`.
- BED and a table without titles can look the same. A file is BED if its name ends in `.bed`, or if
  it has a `track` line, a strand column or scores from 100 up. A notice says how it was read.
- A name matches a whole header, else a first word, else an accession inside one, as `P04439` does
  `sp|P04439|HLAA_HUMAN`. PSIPRED and DSSP files match by their file name (DSSP also as `2BEG_A`),
  else by their residues. A structure may lack parts of its sequence.
- A segment out of range, an ambiguous name and residues that differ from the sequence's are
  refused. Annotations of absent sequences are counted in a notice.
- Annotations are exported as GFF3, BED or a table, in residues or in alignment columns. An export
  in columns is marked, and refused as input.
"""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from msadb.core.annotation import AnnotationEntry, AnnotationFile
from msadb.core.errors import InputError
from msadb.formats.annotations import intervals, structures
from msadb.formats.annotations.features import read_features
from msadb.formats.annotations.macsim import read_macsim
from msadb.formats.annotations.stockholm import read_stockholm
from msadb.formats.counting import counted_entries
from msadb.formats.delimited import tables_with
from msadb.formats.output import COMPRESSED_SUFFIXES
from msadb.formats.sniff import STRUCTURE_MARKS, first_mark, is_dot_bracket
from msadb.formats.text import STANDARD_STREAM, Source, Text, open_text, origin_of

ANNOTATION_FORMATS = {
    "gff3": "GFF3, and GFF2 and GTF",
    "bed": "BED, with the type in the name column",
    "table": "name, start, end, type and weight",
    "ss2": "PSIPRED, a residue to a line",
    "horiz": "PSIPRED, in blocks",
    "dssp": "the classic output of DSSP",
    "uniprot": "the features of UniProt text",
    "genbank": "the features of GenBank and GenPept",
    "embl": "the features of EMBL",
    "stockholm": "the SS lines of Stockholm",
    "vienna": "dot-bracket structures of RNAs",
    "macsim": "the XML of BAliBASE",
    "pdb": "the helices and strands of a PDB file",
    "mmcif": "the helices and strands of an mmCIF file",
    "snapgene": "the features of a SnapGene file",
}
_OTHER_NAMES = {
    "gff": "gff3",
    "gtf": "gff3",
    "csv": "table",
    "tsv": "table",
    "sto": "stockholm",
    "dbn": "vienna",
    "dot-bracket": "vienna",
}
_MARKS = {
    "gff3": r"\"?##gff-version|(?:[^\t\n]*+\t){3}\d++\t\d++\t[^\t\n]*+\t[-+.?]\t[.012]",
    # As msadb writes a table and BED, where a sequence's name may look like another mark.
    "delimited": r"name\tstart\tend\ttype\tweight$|[^\t\n]++\t\d++\t\d++\t[^\t\n]++\t\d++\t\.$",
    "ss2": structures.SS2_ROW,
    "horiz": r"Pred: ",
    "dssp": structures.DSSP_TITLES,
    "genbank": r"LOCUS {2,}\S",
    "embl": r"ID   \S.*(?:AA|BP)\.[ \t]*$",
    "stockholm": r"(?i:#\s?STOCKHOLM)[ \t]+\d|#=G[FSRC][ \t]",
    "macsim": r".*?<macsim\b",
    # DSSP starts with a HEADER line too.
    "pdb": STRUCTURE_MARKS["pdb"].partition("|")[2],
    "mmcif": STRUCTURE_MARKS["mmcif"],
    "fasta": r">[^\t,;\n]*+\n",
}


def read_annotations(
    source: Source, format: str | None = None, encoding: str | None = None
) -> AnnotationFile:
    """The annotations of a file or pipe, for `bind_annotations`."""
    chosen = _OTHER_NAMES.get(format.lower(), format.lower()) if format else "auto"
    if chosen != "auto" and chosen not in ANNOTATION_FORMATS:
        raise InputError(
            f"Unknown annotation format {format!r}. Use one of {', '.join(ANNOTATION_FORMATS)}."
        )
    name = Path(origin_of(source))
    if name.suffix.lower() in COMPRESSED_SUFFIXES:
        name = Path(name.stem)
    # `kinase.fasta.ss2` may stand for `kinase.fasta` or for `kinase`.
    stems = [] if source == STANDARD_STREAM else [name.stem, Path(name.stem).stem]
    with open_text(source, encoding) as text:
        if chosen == "auto":
            mark = text.binary_format or first_mark(_MARKS, text.head)
            mark = "vienna" if mark in ("fasta", None) and is_dot_bracket(text.head) else mark
            chosen = mark if mark and mark != "delimited" else _by_extension(name)
        entries = list(counted_entries(_entries(text, chosen, stems), text))
    if not entries:
        raise text.error(
            None,
            "no annotations were found. Give GFF3, BED, PSIPRED, DSSP, UniProt or GenBank text, "
            "dot-bracket, Stockholm with SS lines, or a table of "
            "name, start, end, type and weight.",
        )
    if not any(entry.segments for entry in entries):
        text.notice("holds no segments.")
    return AnnotationFile(entries, text.notices)


def _by_extension(name: Path) -> str:
    """BED and a table without titles can look the same, so the file's extension decides."""
    extension = name.suffix.lower().removeprefix(".")
    return {"bed": "bed", "gff": "gff3", "gff3": "gff3", "gtf": "gff3"}.get(extension, "delimited")


def _entries(text: Text, format: str, stems: list[str]) -> Iterable[AnnotationEntry]:
    match format:
        case "gff3":
            return intervals.read_gff(text)
        case "bed":
            return intervals.read_bed(text)
        case "table" | "delimited":
            return [
                entry
                for table in tables_with(text, intervals.has_segments, "segments")
                for entry in intervals.read_table(table, may_be_bed=format == "delimited")
            ]
        case "pdb" | "mmcif" | "snapgene" | "vienna":
            list(import_module(f"msadb.formats.readers.{format}").read(text))
            return text.annotations
        case "abi":
            raise text.error(None, "a trace has no annotations. Check the order of the files.")
        case "ss2":
            return structures.read_ss2(text, stems)
        case "horiz":
            return structures.read_horiz(text, stems)
        case "dssp":
            return structures.read_dssp(text, stems)
        case "stockholm":
            return read_stockholm(text)
        case "macsim":
            return read_macsim(text)
        case "uniprot" | "genbank" | "embl":
            return read_features(text)
    raise text.error(None, "this is FASTA, which has no annotations. Check the order of the files.")
