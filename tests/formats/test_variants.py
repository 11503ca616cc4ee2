import csv
import io
import random
import subprocess
from dataclasses import replace

import pytest
from Bio.Seq import Seq
from hypothesis import given
from hypothesis import strategies as st

import msadb
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.cds import Cds, genes_among
from msadb.core.edits import Edits, reverse_complement
from msadb.core.errors import InputError
from msadb.core.sequence import Sequence
from msadb.formats.annotations import read_annotations
from msadb.formats.text import Content
from msadb.formats.variants.alleles import alleles_of
from msadb.formats.variants.calling import Reference
from msadb.formats.write import write_alignment
from tests.parts import program


def aligned(*rows, genes=(), alphabet=Alphabet.NUCLEOTIDE):
    named = zip(["ref", *(f"s{number}" for number in range(1, len(rows)))], rows, strict=True)
    by_row = (tuple(genes), *[()] * (len(rows) - 1))
    return replace(Alignment.from_rows(named, alphabet), genes=by_row)


def written(alignment, format):
    stream = io.BytesIO()
    return write_alignment(alignment, stream, format), stream.getvalue().decode()


def table(alignment):
    return list(csv.DictReader(io.StringIO(written(alignment, "variants")[1]), delimiter="\t"))


def test_the_table():
    assert written(aligned("ACGTTTC--AGG", "AtGTT-CGTAGG"), "variants")[1].splitlines() == [
        "name\tposition\treference\talternative\tkind\tchange",
        "s1\t2\tC\tT\tsubstitution\tC2T",
        "s1\t4\tT\t-\tdeletion\tdel4",
        "s1\t7\t-\tGT\tinsertion\tins7:GT",
    ]


@pytest.mark.parametrize(
    ("reference", "row", "changes"),
    [
        ("GACACACT", "GACAC--T", ["del2-3"]),
        ("GAC--T", "GACACT", ["ins1:AC"]),
        ("GAAAAT", "GACA-T", ["A3C", "del4"]),
        ("ACGTACGT", "--GTAC--", []),
        ("ACGTACGT", "ANNNNCRT", []),
        ("ACGTACGT", "ANN--CGT", []),
        ("ACG--TAC", "ACGNNTAC", []),
        ("ACNNACGT", "ACGTACGA", ["T8A"]),
        ("--GTAC--", "ACGTACGT", ["ins0:AC", "ins4:GT"]),
        ("AC--GT", "AC--GT", []),
        ("ACGU", "ACGT", []),
        ("ACGU", "AUGC", ["C2U", "U4C"]),
        ("ACGT----", "----ACGT", []),
    ],
)
def test_what_is_a_variant(reference, row, changes):
    assert [line["change"] for line in table(aligned(reference, row))] == changes


def test_proteins_have_a_table_and_no_vcf():
    proteins = aligned("MDKLVNE", "MGK--XE", alphabet=Alphabet.PROTEIN)
    assert [line["change"] for line in table(proteins)] == ["D2G", "del4-5"]
    with pytest.raises(InputError, match="--format variants"):
        written(proteins, "vcf")


def test_names_stay_text():
    rows = Alignment.from_rows([("a,b<c> d", "ACGT"), ("=1+1\tx", "ACGA")], Alphabet.NUCLEOTIDE)
    assert table(rows)[0]["name"] == "'=1+1\tx"
    notices, vcf = written(rows, "vcf")
    assert "##contig=<ID=a_b_c_,length=4>" in vcf and "'a_b_c_'" in notices[0]


# M A I H V D Y *
GENE = "ATGGCTATACATGTCGATTATTAA"


@pytest.mark.parametrize("strand", [1, -1])
@pytest.mark.parametrize(
    ("reference", "row", "changes"),
    [
        (GENE, "ATGGCTATACATGTCGGTTATTAA", {"g:D6G"}),
        (GENE, "ATGGCTATACATGTCGACTATTAA", {"g:D6D"}),
        (GENE, "ATGGCTATACATGTCAGTTATTAA", {"g:D6S"}),
        (GENE, "ATGGCTATACATGTCNGTTATTAA", {"g:D6X"}),
        (GENE, "ATGGCTATACATGTCGATTAGTAA", {"g:Y7*"}),
        (GENE, "ATGGCTA------TCGATTATTAA", {"g:del4-5"}),
        (GENE, "ATGGCTATAC-TGTCGATTATTAA", {"g:H4fs"}),
        (GENE, "ATGGCTATACA---CGATTATTAA", {"g:del5"}),
        (GENE, "ATGGCTATAC---TCGATTATTAA", {"g:H4L,g:del5"}),
        ("ATGGCTATACAT------GTCGATTATTAA", "ATGGCTATACATAAACCCGTCGATTATTAA", {"g:ins4:KP"}),
    ],
)
def test_amino_acid_changes_on_both_strands(strand, reference, row, changes):
    rows = [f"CC{text}GG" for text in (reference, row)]
    rows = rows if strand > 0 else list(map(reverse_complement, rows))
    lines = table(aligned(*rows, genes=[Cds(((2, 26, strand),), "g")]))
    assert {line["amino_acid_change"] for line in lines} == changes
    assert {line["gene"] for line in lines} == {"g"}


@given(st.randoms(use_true_random=False), st.sampled_from([1, -1]), st.integers(0, 59))
def test_a_substitution_in_a_turned_spliced_gene_is_what_biopython_finds(chance, strand, shift):
    genome = "".join(random.Random(chance.random()).choices("ACGT", k=60))
    at = chance.randrange(60)
    mutant = genome[:at] + chance.choice("ACGT".replace(genome[at], "")) + genome[at + 1 :]
    exons = [Seq(text[5:19] + text[30:46]) for text in (genome, mutant)]
    old, new = ((exon if strand > 0 else exon.reverse_complement()).translate(2) for exon in exons)
    offset = at - 5 if 5 <= at < 19 else at - 16 if 30 <= at < 46 else None
    codon = None if offset is None else (offset if strand > 0 else 29 - offset) // 3
    edits = Edits(frozenset([0] * (shift % 2)), {}, {0: shift})
    gene = Cds(((5, 19, strand), (30, 46, strand))[::strand], "g", 2)
    rows = [edits.apply(0, Sequence("", text)).residues for text in (genome, mutant)]
    (line,) = table(aligned(*rows, genes=edits.move_genes(0, (gene,), 60)))
    expected = "" if codon is None else f"g:{old[codon]}{codon + 1}{new[codon]}"
    assert line["amino_acid_change"] == expected


GENBANK = f"""LOCUS       ref    60 bp    DNA
FEATURES             Location/Qualifiers
     CDS             complement(join(3..10,
                     21..>31))
                     /gene="minus"
                     /codon_start=2
                     /transl_table=11
     CDS             join(34..42,42..50)
                     /product="slipping polyprotein"
     CDS             join(OTHER.1:1..9,1..9)
ORIGIN
        1 {"ACGT" * 15}
//
"""
GFF = """##gff-version 3
ref\t.\tCDS\t3\t10\t.\t-\t2\tID=c1;Parent=t
ref\t.\tCDS\t21\t31\t.\t-\t1\tID=c2;Parent=t;transl_table=11
ref\t.\tmRNA\t3\t31\t.\t-\t.\tID=t;Parent=g
ref\t.\tgene\t3\t31\t.\t-\t.\tID=g;Name=minus
ref\t.\tCDS\t34\t42\t.\t+\t0\tID=p;product=slipping%20polyprotein
ref\t.\tCDS\t42\t50\t.\t+\t0\tID=p;product=slipping%20polyprotein
""".replace("Parent=t\n", "Parent=t;transl_table=11\n")


@pytest.mark.parametrize("text", [GENBANK, GFF], ids=["genbank", "gff3"])
def test_joins_strands_and_phases_are_read(text):
    (entry,) = read_annotations(Content("file", text)).entries
    assert genes_among(entry.genes) == (
        Cds(((20, 30, -1), (2, 10, -1)), "minus", 11),
        Cds(((33, 42, 1), (41, 50, 1)), "slipping polyprotein"),
    )


def test_two_proteins_of_one_gene_and_one_across_the_origin():
    lines = [
        "region\t1\t60\t.\t+\t.\tIs_circular=true",
        "gene\t4\t30\t.\t+\t.\tID=gene-1;Name=ab",
        "CDS\t4\t30\t.\t+\t0\tID=long;Parent=gene-1",
        "CDS\t4\t12\t.\t+\t0\tID=short;Parent=gene-1",
        "CDS\t55\t63\t.\t-\t0\tName=round",
    ]
    text = "##gff-version 3\n" + "".join(f"ref\t.\t{line}\n" for line in lines)
    (entry,) = read_annotations(Content("file", text)).entries
    assert genes_among(entry.genes) == (
        Cds(((0, 3, -1), (54, 60, -1)), "round"),
        Cds(((3, 12, 1),), "ab"),
        Cds(((3, 30, 1),), "ab"),
    )


def rough_alignment(chance, rows, width):
    """Two letters make many repeats. The first and last columns are full, so nothing is missing."""
    ancestor = chance.choices("AC", k=width)
    choices = [[letter] * 6 + ["-", "-", "G", "A"] for letter in ancestor]
    choices[0], choices[-1] = ["A", "C"], ["A", "C"]
    return aligned(*("".join(map(chance.choice, choices)) for _ in range(rows)))


@given(st.integers(0, 10**6))
def test_variants_and_alleles_both_give_back_the_row(seed):
    alignment = rough_alignment(random.Random(seed), 4, 25)
    reference = Reference(alignment, 0)
    for row, calls in reference.others():
        shifted = reference.left_shifted(calls.variants)
        for changes in (shifted, alleles_of(calls.variants, reference.text)):
            text = reference.text
            for start, end, letters, _ in reversed(changes):
                text = text[:start] + letters + text[end:]
            assert text == alignment.sequences[row].residues


def test_genotypes_tell_the_reference_from_missing_data():
    rows = "ATGGATTAAC", "ATGGGTTAAC", "ATGGCTTAAC", "ATGNNNTAAC", "ATGGATTAAC", "------TAAC"
    _, vcf = written(aligned(*rows, genes=[Cds(((0, 9, 1),), "S 1")]), "vcf")
    assert vcf.splitlines()[-1].split("\t") == [
        *("ref", "5", ".", "A", "C,G", ".", "PASS"),
        "AC=1,1;AN=3;GENE=S%201;AACHANGE=S%201:D2A,S%201:D2G",
        *("GT", "2", "1", ".", "0", "."),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_bcftools_changes_nothing_and_gives_back_each_row(seed, tmp_path):
    path = program("bcftools", "Install the package bcftools.")

    def bcftools(line):
        run = subprocess.run([path, *line.split()], cwd=tmp_path, capture_output=True, text=True)
        assert run.returncode == 0 and "[W::" not in run.stderr, run.stderr
        return [line for line in run.stdout.splitlines() if line[0] not in "#>"]

    alignment = rough_alignment(random.Random(seed), 8, 300)
    (tmp_path / "ref.fa").write_text(f">ref\n{alignment.sequences[0].residues}\n")
    msadb.write(alignment, tmp_path / "rows.vcf", relative_to="ref")
    assert bcftools("norm -f ref.fa rows.vcf") == bcftools("view rows.vcf") != []
    bcftools("view -Oz -o rows.vcf.gz rows.vcf")
    bcftools("index rows.vcf.gz")
    for sequence in alignment.sequences[1:]:
        found = bcftools(f"consensus -f ref.fa -s {sequence.name} rows.vcf.gz")
        assert "".join(found) == sequence.residues
