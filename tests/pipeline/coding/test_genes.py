import random
import re
import warnings
from pathlib import Path

import pytest
from Bio.Data.CodonTable import unambiguous_dna_by_id

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.formats.read import read_sequences
from msadb.methods.registry import find_method
from msadb.pipeline.plan import make_plan

ROOT = Path(__file__).parents[3]
PROTEINS = {
    s.name.split()[0]: s.residues
    for s in read_sequences(ROOT / "examples/globins.fa").sequences[::5]
}
NAMES = list(PROTEINS)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def genes(seed=1, code=1):
    """The globins, with a random synonymous codon for each residue, and a stop."""
    draw, table = random.Random(seed), unambiguous_dna_by_id[code].forward_table
    codons = {acid: [c for c in table if table[c] == acid] for acid in table.values()}
    codons["W"] = ["TGA" if code == 2 else "TGG"]
    return {
        name: "".join(draw.choice(codons[acid]) for acid in protein) + "TAA"
        for name, protein in PROTEINS.items()
    }


def columns(row):
    return [at for at, letter in enumerate(row) if letter != "-"]


def agreement(one, other, skipped=0):
    """The share of two rows' matched bases that they keep in `other`, where they have flanks."""

    def matched(rows, shift):
        first, second = ({c: at - shift for at, c in enumerate(columns(row))} for row in rows)
        return {(first[column], second[column]) for column in first.keys() & second.keys()}

    return len(matched(one, 0) & matched(other, skipped)) / len(matched(one, 0))


@pytest.fixture
def workspace(tmp_path):
    with msadb.connect(tmp_path / "store.sqlite", threads=1) as workspace:
        yield workspace


def aligned(workspace, given, **options):
    run = workspace.align(given, **options)
    return run, workspace.alignment(run).rows


def test_diverged_genes_are_aligned_as_their_proteins_are(workspace):
    run, rows = aligned(workspace, genes())
    proteins = msadb.align({name: protein + "*" for name, protein in PROTEINS.items()}).rows
    assert [re.sub(r"\w{3}", "x", row).replace("---", "-") for row in rows] == [
        re.sub(r"[^-]", "x", row) for row in proteins
    ]
    assert (run.details["coding"], run.notices) == ({"genetic_code": 1}, [])
    assert "coding" not in workspace.align(genes(), codons=False).details
    assert "coding" not in workspace.align(genes(), "progressive").details


def test_the_method_gets_proteins_and_the_options_that_the_user_gave():
    sequences = [msadb.Sequence(*item) for item in genes().items()]
    plan = make_plan(sequences, find_method("auto"), {"preset": "fast"})
    assert (plan.family.alphabet, plan.options.preset) == (Alphabet.PROTEIN, "fast")


def test_mitochondrial_genes_are_noticed_by_their_own_code(workspace):
    run = workspace.align(genes(code=2))
    assert (run.details["coding"], run.notices) == ({"genetic_code": 2}, [])


@pytest.mark.parametrize("codons", [None, True])
@pytest.mark.parametrize(("lost", "gained"), [(1, ""), (2, ""), (0, "C"), (0, "CA")])
def test_a_frameshift_costs_a_short_gap_and_is_reported(workspace, codons, lost, gained):
    given = genes()
    whole = given[NAMES[2]]
    given["broken"] = whole[:200] + gained + whole[200 + lost :]
    run, rows = aligned(workspace, given, codons=codons)
    (shift,) = run.details["coding"]["frameshifts"]
    assert shift["name"] == "broken" and abs(shift["position"] - 200) <= 6
    assert "The reading frame shifts in 'broken'" in run.notices[0]
    pairs = [(a, b) for a, b in zip(rows[2], rows[-1], strict=True) if a != b]
    assert sum("-" in pair for pair in pairs) == lost + len(gained)
    assert len(pairs) <= lost + len(gained) + 1


def test_fragments_start_in_any_frame(workspace):
    given = genes()
    given |= {f"part{start}": given[NAMES[1]][start:350] for start in (60, 61, 62)}
    run, rows = aligned(workspace, given, codons=True)
    for row, start in zip(rows[-3:], (60, 61, 62), strict=True):
        assert columns(row) == columns(rows[1])[start:350]
    assert run.notices == []


@pytest.mark.parametrize("codons", [None, True])
def test_untranslated_flanks_leave_the_genes_as_they_are(workspace, codons):
    draw, bare = random.Random(2), {name: "ATG" + gene for name, gene in genes().items()}
    flanked = {
        name: "".join(draw.choices("ACGT", k=50)) + gene + "".join(draw.choices("ACGT", k=70))
        for name, gene in bare.items()
    }
    run, rows = aligned(workspace, flanked, codons=codons)
    assert not {"frameshifts", "inner_stops"} & run.details["coding"].keys()
    assert {gene["end"] - len(bare[gene["name"]]) for gene in run.details["coding"]["genes"]} == {
        50
    }
    plain = msadb.align(bare).rows
    assert agreement(plain[::8], rows[::8], 50) > 0.9


def test_what_is_no_diverged_gene_is_aligned_by_its_bases():
    draw, gene = random.Random(3), genes()[NAMES[0]]

    def mutants(source, rate):
        changed = (
            (draw.choice("ACGT") if draw.random() < rate else b for b in source) for _ in NAMES
        )
        return [
            msadb.Sequence(name, "".join(row)) for name, row in zip(NAMES, changed, strict=True)
        ]

    families = [
        read_sequences(ROOT / f"tests/methods/families/{name}.fa").sequences
        for name in ("trna", "vault")
    ]
    families.append(mutants(gene, 0.01))
    families += [mutants(draw.choices("ACGT", k=size), 0.25) for size in range(50, 650, 20)]
    for family in families:
        assert make_plan(family, find_method("auto"), {}).prepared.translation is None


def test_the_order_of_the_input_does_not_matter():
    given = genes()
    given[NAMES[4]] = given[NAMES[4]][:100] + given[NAMES[4]][101:]
    assert msadb.align(given).rows == msadb.align(dict(reversed(given.items()))).rows[::-1]


@pytest.mark.parametrize("codons", [None, True])
def test_genes_are_added_merged_and_refined_by_translation(workspace, codons):
    given = genes()
    given[NAMES[-1]] = given[NAMES[-1]][:100] + given[NAMES[-1]][101:]
    first, second = ({name: given[name] for name in part} for part in (NAMES[:5], NAMES[5:]))
    old, old_rows = aligned(workspace, first, codons=codons)
    fresh = msadb.align(given, codons=codons).rows
    added = workspace.align(second, to=old)
    merged = workspace.merge([old, workspace.align(second, codons=codons)])
    for run in (added, merged):
        rows = workspace.alignment(run).rows
        kept = [column for column in zip(*rows[:5], strict=True) if set(column) != {"-"}]
        assert kept == [column for column in zip(*old_rows, strict=True) if set(column) != {"-"}]
        assert "coding" in run.details and agreement(fresh[::8], rows[::8]) > 0.9
    assert [shift["name"] for shift in added.details["coding"]["frameshifts"]] == NAMES[-1:]
    before, region = workspace.alignment(added).rows, workspace.refine(added, columns="61-180")
    assert [row[:60] for row in workspace.alignment(region).rows] == [row[:60] for row in before]
    assert "coding" in workspace.refine(added).details


def test_an_inner_stop_gets_a_notice_and_a_last_one_does_not():
    gene = "ATGGCTAAAGTTTGGGAAGATCTGCATTGTCCGTATTTTCGTAACTAA"
    given = {
        "whole": gene,
        "shorter": gene[:18] + gene[24:],
        "cut": gene[:-4].lower(),
        "mitochondrial": gene.replace("TGG", "TGA").replace("GTT", "ATA"),
    }
    with pytest.warns(UserWarning, match=r"Stop codons lie inside 'mitochondrial' \(at base 13\)"):
        alignment = msadb.align(given, codons=True)
    assert alignment.rows[:3] == [gene, gene[:18] + "-" * 6 + gene[24:], gene[:-4].lower() + "----"]
    with warnings.catch_warnings(action="error"):
        assert msadb.align(given, codons=True, genetic_code=2).rows[3] == given["mitochondrial"]
    with pytest.raises(InputError, match="no genetic code 7"):
        msadb.align(given, codons=True, genetic_code=7)


def test_scraps_are_aligned_as_codons_too():
    given = {
        "a": "A",
        "b": "AT",
        "empty": "",
        "n": "N" * 10,
        "stops": "TAATAGTGA",
        "u": "AUGGCUUAA",
    }
    alignment = msadb.align(given, codons=True, alphabet="nucleotide")
    assert [row.replace("-", "") for row in alignment.rows] == list(given.values())
    assert alignment.width % 3 == 0
