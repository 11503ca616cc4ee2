"""Writing an alignment, or something derived from it, in any format.

FASTA, A2M, A3M, Nexus, JSON, Newick, HTML and the tables keep whole headers. Pictures show 40
characters of each, and strict PHYLIP ten. The other formats have the first word in ASCII, with more
of the header where first words collide; Stockholm keeps the rest in `DE`.

- Stockholm has confidence as `PP` and `PP_cons`, and helices and strands as `SS`.
- In A2M, columns under half full are insertions. In A3M, those where the first row has a gap are.
- JSON has the rows, confidence, core, tree and segments.
- `identity` (`.pim`) is a table of percentages. `distance` (`.dist`) is one minus identity, as a
  square PHYLIP matrix.
- HTML is one page without scripts. PNG has 300 dots per inch, and PDF has pages.

A2M and A3M are the only formats that change case; in them, a column with a symbol such as `*` is
never an insertion. Identity counts the columns in which both rows have a residue other than the
unknown one (X or N), and is 0 if there are none. In tables, a name that starts with `=`, `+`, `-`
or `@` gets an apostrophe, so that a spreadsheet does not run it.
"""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.formats.figure_style import FIGURE_FORMATS, FigureStyle
from msadb.formats.output import COMPRESSED_SUFFIXES


@dataclass(frozen=True)
class OutputFormat:
    """`writer` is `module.function` in `msadb.formats.writers`, imported only when needed."""

    description: str
    extensions: tuple[str, ...]
    writer: str


OUTPUT_FORMATS = {
    "fasta": OutputFormat(
        "aligned FASTA",
        (".fa", ".fasta", ".afa", ".fas", ".faa", ".fna", ".mfa"),
        "fasta.write_fasta",
    ),
    "clustal": OutputFormat("Clustal", (".aln", ".clustal", ".clw"), "clustal.write_clustal"),
    "stockholm": OutputFormat(
        "Stockholm, with confidence",
        (".sto", ".stk", ".sth", ".stockholm"),
        "stockholm.write_stockholm",
    ),
    "phylip": OutputFormat("PHYLIP with long names", (".phy", ".phylip"), "phylip.write_relaxed"),
    "phylip-strict": OutputFormat("PHYLIP with names of ten letters", (), "phylip.write_strict"),
    "nexus": OutputFormat("Nexus", (".nex", ".nexus", ".nxs"), "nexus.write_nexus"),
    "msf": OutputFormat("GCG MSF", (".msf",), "msf.write_msf"),
    "a2m": OutputFormat("A2M: sparse columns in lower case", (".a2m",), "a2m.write_a2m"),
    "a3m": OutputFormat("A3M, with the first row as query", (".a3m",), "a2m.write_a3m"),
    "json": OutputFormat("JSON, with confidence and annotations", (".json",), "json.write_json"),
    "newick": OutputFormat(
        "the guide tree", (".nwk", ".newick", ".tree", ".tre", ".dnd"), "tree.write_tree"
    ),
    "distance": OutputFormat(
        "a PHYLIP matrix of pairwise distances", (".dist",), "matrices.write_distances"
    ),
    "identity": OutputFormat(
        "a tab-separated matrix of percent identities", (".pim",), "matrices.write_identities"
    ),
    "consensus": OutputFormat("the consensus, as FASTA", (".cons",), "fasta.write_consensus"),
    "variants": OutputFormat(
        "a table of differences from a reference", (".tsv",), "variants.write_table"
    ),
    "vcf": OutputFormat("the same differences, as VCF", (".vcf",), "variants.write_vcf"),
    "html": OutputFormat("a coloured, self-contained page", (".html", ".htm"), "html.write_html"),
    "svg": OutputFormat("a coloured figure", (".svg",), "svg.write_svg"),
    "png": OutputFormat("the figure, at 300 dots per inch", (".png",), "pictures.write_png"),
    "pdf": OutputFormat("the figure, in pages", (".pdf",), "pictures.write_pdf"),
}
VARIANT_FORMATS = ("variants", "vcf")
_BY_EXTENSION = {
    extension: name for name, format in OUTPUT_FORMATS.items() for extension in format.extensions
}
# FASTA under one of these names would mislead.
_FOREIGN_EXTENSIONS = {
    ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".jpg", ".jpeg",
    ".gif", ".tif", ".tiff", ".bmp", ".webp", ".eps", ".ps", ".emf", ".bam", ".sam", ".cram",
    ".bcf", ".maf", ".xmfa", ".gb", ".gbk", ".genbank", ".embl", ".fastq", ".fq", ".ab1",
    ".pdb", ".cif", ".hmm", ".meg", ".pir", ".gff", ".gff3", ".bed", ".xml", ".zip", ".tar",
}  # fmt: skip
_SPREADSHEET_EXTENSIONS = {".xls", ".xlsx", ".ods"}
_OTHER_NAMES = {"phylip-relaxed": "phylip", "distances": "distance", "identities": "identity"}


def choose_format(path: Path | None, format: str | None) -> str:
    """The format that the user named, else the one of the file's extension, else FASTA."""
    if format is not None:
        name = format.lower()
        name = _OTHER_NAMES.get(name) or _BY_EXTENSION.get(f".{name}", name)
        if name not in OUTPUT_FORMATS:
            raise InputError(
                f"Unknown output format {format!r}. Use one of {', '.join(OUTPUT_FORMATS)}."
            )
        return name
    if path is None:
        return "fasta"
    if path.suffix.lower() in COMPRESSED_SUFFIXES:
        path = Path(path.stem)
    if path.suffix.lower() in _SPREADSHEET_EXTENSIONS:
        raise InputError(
            f"msadb cannot write an alignment as {path.suffix}. Spreadsheets open its "
            "tab-separated tables: write .tsv for variants, or .pim for percent identities."
        )
    if path.suffix.lower() in _FOREIGN_EXTENSIONS:
        raise InputError(
            f"msadb cannot write an alignment as {path.suffix}. Use another extension, or give "
            f"--format: one of {', '.join(OUTPUT_FORMATS)}."
        )
    return _BY_EXTENSION.get(path.suffix.lower(), "fasta")


def write_alignment(
    alignment: Alignment,
    stream: BinaryIO,
    format: str,
    *,
    style: FigureStyle | None = None,
    threshold: float | None = None,
    reference: int = 0,
    columns: Array | None = None,
) -> list[str]:
    """Write the rows in the order that they have. Returns notices for the user.

    `style` is for figures, and its colours also for HTML. `threshold` is the share that a letter
    needs in the consensus. Variants are those from the row `reference`, in the mask `columns`.
    """
    format = choose_format(None, format)
    if not len(alignment):
        raise InputError("The alignment has no rows, so there is nothing to write.")
    module, function = OUTPUT_FORMATS[format].writer.split(".")
    writer = getattr(import_module(f"msadb.formats.writers.{module}"), function)
    if format in ("html", *FIGURE_FORMATS):
        style = style or FigureStyle()
        return writer(alignment, stream, style.colours if format == "html" else style)
    if format in VARIANT_FORMATS:
        return writer(alignment, stream, reference, columns)
    if format == "consensus":
        return writer(alignment, stream, threshold)
    return writer(alignment, stream)
