"""Small files of every kind, and random alignments."""

import io

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import AMINO_ACIDS, Alphabet
from msadb.formats.read import read_sequences
from msadb.formats.write import write_alignment

# Each of these holds PAIR, under names that start as given there.
PAIR = [("one", "MKVLEeFQPRIS"), ("two", "MKILEFQRIS")]
SEQUENCE_FILES = {
    "fasta": ">one\nMKVLEe\nFQPRIS\n>two\nMKILEFQRIS\n",
    "a3m": "#11\t1\n>ss_conf\n99999999999\n>one\nMKVLEeFQPRIS\n>two\nMKILEFQ-RIS\n",
    "fastq": "@one\nMKVLEe\nFQPRIS\n+one\n@IIIII\n>IIIII\n@two\nMKILEFQRIS\n+\n+IIIIIIIII\n",
    "pir": ">P1;one\nthe first\nMKVLEe\nFQPRIS*\nC;remark\n>P1;two\n\nMKILE FQRIS*\n",
    "clustal": (
        "CLUSTAL W (1.83) multiple sequence alignment\n\n"
        "one   MKVLEe 6\ntwo   MKILE- 5\n      **:** \n\none   FQPRIS\ntwo   FQ-RIS\n      ** ***\n"
    ),
    "stockholm": (
        "# STOCKHOLM 1.0\n#=GS one DE the first\none MKVLEe\n#=GR one SS CHHHHC\ntwo MKILE.\n\n"
        "one FQPRIS\n#=GR one SS EEECCC\ntwo FQ-RIS\n//\n"
    ),
    "phylip": " 2 12\none       MKVLEe\ntwo       MKILE-\n\nFQPRIS\nFQ-RIS\n",
    "nexus": (
        "#NEXUS\n[it's; a [nested] remark]\nbegin data;\ndimensions ntax=2 nchar=12;\n"
        "format datatype=protein matchchar=. interleave;\nmatrix\n"
        "one MKVLEe\n'two' ..I..-\n\none FQP[3]RIS\ntwo ..-...\n;\nend;\n"
    ),
    "msf": (
        "PileUp\n\n MSF: 12  Type: P  Check: 0 ..\n\n Name: one Len: 12\n Name: two Len: 12\n\n//\n"
        "\n     1    6\none  MKVLEe\ntwo  MKILE.\n\none  FQP RIS\ntwo  FQ~ RIS\n"
    ),
    "genbank": (
        "LOCUS       one       12 aa\nDEFINITION  The first\n            protein.\n"
        "FEATURES             Location/Qualifiers\n     source          1..12\n"
        '     SecStr          2..5\n                     /sec_str_type="helix"\n'
        "     Region          join(<1..2,\n                     7..>9)\n"
        '                     /region_name="SH3"\n'
        "ORIGIN\n        1 MKVLEeFQPR IS\n//\nLOCUS       two       10 aa\nORIGIN\n"
        "        1 MKILEFQRIS\n//\n"
    ),
    "uniprot": (
        "ID   ONE_HUMAN   Reviewed;   12 AA.\nAC   one; old;\nDE   RecName: Full=First {ECO:1};\n"
        "FT   CHAIN           1..12\nFT   HELIX           2..5\nFT   DOMAIN          ?..9\n"
        'FT   DOMAIN          7..9\nFT                   /note="EGF-like 2"\n'
        "SQ   SEQUENCE   12 AA;\n     MKVLEeFQPR IS\n//\n"
        "ID   TWO_HUMAN   Reviewed;   10 AA.\nAC   two;\nFT   STRAND        3      6       Old.\n"
        "SQ   SEQUENCE   10 AA;\n     MKILEFQRIS\n//\n"
    ),
    "embl": (
        "ID   one; SV 1; linear; 12 BP.\nXX\nDE   First\nSQ   Sequence 12 BP;\n"
        "     MKVLEeFQPR IS        12\n//\n"
        "ID   two; SV 2; linear; 10 BP.\nXX\nSQ   Sequence 10 BP;\n     MKILEFQRIS   10\n//\n"
    ),
    "csv": 'Length,Name,Sequence\n12,one,"MKVLEeFQPRIS"\n10,two,MKILEFQRIS\n',
    "json": '{"sequences": [{"name": "one", "row": "MKVLEeFQPRIS"},\n'
    '{"name": "two", "row": "MKILE-FQ-RIS"}]}\n',
}
TREES = {
    "newick": "((a:1,'b''s':2e-1)x:0.5[&note],\nc:3,d);\n",
    "nexus": "#NEXUS\nbegin trees;\ntranslate 1 a, 2 'b c';\ntree t = [&U] (1:1,2:2);\nend;\n",
}
MATRICES = {
    "ncbi": "# Title\n   A  C  G  T\nA  5 -4 -1 -4\nC -4  5 -4 -1\nG -1 -4  5 -4\nT -4 -1 -4  5\n",
    "sheet": ";A;C;G;T\nA;5\nC;-4;5\nG;-1,5;-4;5\nT;-4;-1,5;-4;5\n",
}

DSSP_TITLES = "  #  RESIDUE AA STRUCTURE BP1 BP2  ACC\n"


def dssp_rows(chain, first, residues, states):
    """Rows in DSSP's fixed columns, and a break after them."""
    rows = [
        f"{number:5}{number:5} {chain} {residue}  {state}     0   0  120\n"
        for number, (residue, state) in enumerate(zip(residues, states, strict=True), first)
    ]
    return "".join(rows) + "   99        !              0   0    0\n"


def ss2_rows(residues, states):
    chances = {"C": "1.000 0.000 0.000", "H": "0.000 1.000 0.000", "E": "0.000 0.000 1.000"}
    return "".join(
        f"{number:4} {residue} {state}   {chances[state]}\n"
        for number, (residue, state) in enumerate(zip(residues, states, strict=True), 1)
    )


# Each of these gives `one` a helix at residues 2 to 5 and a strand at 7 to 9, of weight 10.
ANNOTATION_FILES = {
    "a.gff": "##gff-version 3\none\tme\talpha_helix\t2\t5\t.\t.\t.\tID=a;Note=b,c\n"
    "one\tme\tBeta strand\t7\t9\t10\t.\t.\t.\n##FASTA\n>one\nMKV\n",
    "a.bed": "track name=mine\none\t1\t5\tH\t1000\none\t6\t9\tsheet\n",
    "bed.txt": "one\t1\t5\tH\t1000\t+\none\t6\t9\tE\t1000\t+\n",
    "plain.txt": "one 2 5 Helix\none   7 9 strand 10\n",
    "a.csv": "My segments\nType;Sequence;From;To;Weight\nHELIX;one;2;5;10,0\nE;one;7.0;9;\n",
    "one.ss2": "# PSIPRED VFORMAT\n\n" + ss2_rows("MKVLEEFQPRIS", "CHHHHCEEECCC"),
    "other.horiz": "# PSIPRED HFORMAT\n\nConf: 099990\nPred: CHHHHC\n  AA: MKVLEE\n\n"
    "Conf: 999000\nPred: EEECCC\n  AA: FQPRIS\n          10\n",
    "one.dssp": DSSP_TITLES + dssp_rows("A", 12, "KVLEEFQPR", "HHGGTEEB "),
    "a.sto": SEQUENCE_FILES["stockholm"],
    "a.xml": '<?xml version="1.0"?>\n<macsim><sequence><seq-name>one</seq-name>\n'
    "<fitem><ftype>STRUCT</ftype><fstart>2</fstart><fstop>5</fstop><fnote>HELIX</fnote></fitem>\n"
    "<fitem><ftype>STRUCT</ftype><fstart>7</fstart><fstop>9</fstop><fnote>STRAND</fnote></fitem>\n"
    "<seq-data>--mkvleefqpris</seq-data></sequence></macsim>\n",
}


def pairs_in(path, format=None):
    return [(item.name, item.residues) for item in read_sequences(path, format).sequences]


def random_alignment(seed, rows=6, width=131, letters=AMINO_ACIDS + "acdex", names=None):
    random = np.random.default_rng(seed)
    table = random.choice(list(letters), (rows, width))
    table[random.random((rows, width)) < random.random(width) * 0.7] = "-"
    table[random.integers(rows, size=width), np.arange(width)] = letters[0]
    names = names or [f"seq{row}" for row in range(rows)]
    alphabet = Alphabet.PROTEIN if "E" in letters else Alphabet.NUCLEOTIDE
    return Alignment.from_rows(zip(names, map("".join, table), strict=True), alphabet)


def written(alignment, format, **options):
    stream = io.BytesIO()
    notices = write_alignment(alignment, stream, format, **options)
    return stream.getvalue().decode(), notices
