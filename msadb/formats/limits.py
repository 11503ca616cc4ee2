"""The most that msadb reads. Each limit is checked while reading, before memory runs out.

- text in one file, unpacked: 500 MB, 20,000,000 lines, 64,000,000 characters to a line
- lines, except in FASTA and JSON: 5,000,000; 2,000,000 in PHYLIP, Nexus, `.ss2` and DSSP
- lines that average under 30 characters, in Clustal, Stockholm, MSF, PHYLIP, Nexus and flat files:
  1,100,000
- Nexus commands and comments; XML tags: 2,000,000
- sequences in one file: 3,000,000
- residues in a sequence, or columns in a row: 10,000,000
- characters in a header: 100,000
- cells of an A3M alignment, with its insertions: 1,000,000,000
- a tree: 3,000,000 levels, 6,000,000 nodes
- annotations in one file: 1,000,000 segments; 100,000 structures; 2,000,000 residues of PSIPRED,
  DSSP or dot-bracket
- a trace or a SnapGene file; rich text: 100 MB; 10 MB
- a workbook: 100 MB unpacked; 10,000,000 cells, with the empty ones between
- a PDB or mmCIF file: 100,000 chains; 2,000,000 residues; 8,000,000 values of mmCIF, with up to two
  atoms of each residue
- notices about one file: 100
- a written matrix: 20,000 sequences
- HTML: 5,000,000 residues
- SVG: 1,000,000 cells
- PNG and PDF: 250,000 cells; 100,000,000 pixels
"""

MAX_TEXT_BYTES = 500_000_000  # Of one file, after decompression.
MAX_LINES = 20_000_000
# Only FASTA and JSON are cut up in bulk. In the other formats, every line or tag costs time.
MAX_PARSED_LINES = 5_000_000
MAX_REPARSED_LINES = 2_000_000  # PHYLIP and Nexus are read once for each dialect.
# Past this many lines, rows that come in pieces must have lines of a usual mean length.
MAX_SHORT_LINES = 1_100_000
SHORT_LINE_LENGTH = 30
MAX_SYNTAX_MARKS = 2_000_000  # The tags of XML; the commands and comments of Nexus.
MAX_LINE_LENGTH = 64_000_000
MAX_RECORDS = 3_000_000
MAX_SEQUENCE_LENGTH = 10_000_000
MAX_HEADER_LENGTH = 100_000
MAX_ALIGNMENT_CELLS = 1_000_000_000  # A small A3M file can stand for a vast alignment.
MAX_TREE_DEPTH = MAX_RECORDS
MAX_TREE_NODES = 2 * MAX_RECORDS
MAX_SEGMENTS = 1_000_000
MAX_STRUCTURES = 100_000
MAX_STRUCTURE_RESIDUES = 2_000_000  # Of all the structures in one file.
MAX_STRUCTURE_VALUES = 8_000_000  # Of mmCIF, which is parsed without most of its atoms.
MAX_DOCUMENT_BYTES = 100_000_000  # Of a trace, a SnapGene file, or a workbook once unpacked.
MAX_RICH_TEXT_BYTES = 10_000_000
MAX_WORKBOOK_CELLS = 10_000_000  # With the empty ones before the last of each row.
MAX_METADATA_CELLS = 20_000_000
MAX_NOTICES = 100  # About one file; the rest are dropped.

# Output past these sizes could not be opened by the programs that it is for.
MAX_MATRIX_ROWS = 20_000
MAX_HTML_RESIDUES = 5_000_000
MAX_SVG_CELLS = 1_000_000
MAX_PICTURE_CELLS = 250_000
MAX_PNG_PIXELS = 100_000_000
