"""Building on existing alignments, and counting in a reference, in every kind of workspace."""

import pytest

import msadb
from msadb.core.edits import reverse_complement
from msadb.workspace import internal
from msadb.workspace.sources import MemorySource, RunSource
from tests.families import related_sequences
from tests.pipeline.test_origins import plasmids, turned

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
GENOME = plasmids(1, 1, 300)["p0"][:30] + "ATGGCTGATTATTAA" + plasmids(2, 1, 300)["p0"]
GENBANK = (
    f"LOCUS       ref   {len(GENOME)} bp   DNA\nFEATURES             Location/Qualifiers\n"
    f'     CDS             31..45\n                     /gene="S"\nORIGIN\n  1 {GENOME}\n//\n'
)
MUTANT = GENOME[:37] + "G" + GENOME[38:200] + "TTTAAACCC" + GENOME[200:]


def own_columns(alignment, rows):
    return alignment[rows].trimmed(max_gaps=0.999).rows


def changes(alignment, tmp_path, reference="ref"):
    msadb.write(alignment, tmp_path / "changes.tsv", relative_to=reference)
    lines = (tmp_path / "changes.tsv").read_text().splitlines()[1:]
    return [line.split("\t")[5:] for line in lines if "substitution" in line]


@pytest.fixture
def family():
    return dict(msadb.align(related_sequences(3, 9, 60)))


def test_sequences_are_added_to_a_run_whose_project_stays_as_it_is(workspace, family):
    sequences = [(name, row.replace("-", "")) for name, row in family.items()]
    old = workspace.align(sequences[:6], project="old")
    new = workspace.align(sequences[5:], to="old")
    alignment = workspace.alignment(new)
    assert (new.parents, alignment.names) == ([old.run], list(family))
    assert own_columns(alignment, slice(6)) == workspace.alignment(old).rows
    assert not workspace.record(old).out_of_date and "not added again" in new.notices[0]
    assert workspace.align(sequences[5:], to=old).from_store
    assert alignment == msadb.align(sequences[5:], to=workspace.alignment(old))


def test_genomes_against_a_genbank_file_give_amino_acid_changes(workspace, tmp_path):
    (tmp_path / "ref.gb").write_text(GENBANK)
    run = workspace.align({"mutant": MUTANT}, to=tmp_path / "ref.gb", keep_length=True)
    assert (run.columns, workspace.record(run.parent).method) == (len(GENOME), "import")
    assert len(run.details["dropped"][0]["residues"]) == 9
    expected = [["A38G", "S", "S:D3G"]]
    assert changes(workspace.alignment(run), tmp_path) == expected
    assert changes(msadb.align({"m": MUTANT}, to=tmp_path / "ref.gb"), tmp_path) == expected
    again = workspace.align({"read": GENOME[50:150]}, to=run, project="reads")
    assert changes(workspace.alignment(again, rows=[2, 1, 0]), tmp_path) == expected
    assert not workspace.record(again).out_of_date
    assert workspace.alignment(again)["read"].index(GENOME[50:150]) == 50


def test_genes_may_come_after_the_run_and_follow_a_turned_reference(workspace, tmp_path):
    given = {"ref": GENOME} | dict.fromkeys("ab", turned(MUTANT, 36, is_reversed=True))
    run = workspace.align(given, "center-star", project="p", circular=True)
    assert run.details["reversed"] == ["ref"]
    assert run.details["rotated"] == [{"name": "ref", "shift": len(GENOME) - 36}]
    (tmp_path / "ref.gff3").write_text("ref\t.\tCDS\t31\t45\t.\t+\t0\tgene=S\n")
    (stored,) = workspace.annotate("p", tmp_path / "ref.gff3").sets
    assert (stored.segments, stored.genes, stored.types) == (1, 1, {"CDS": 1})
    alignment = workspace.alignment(run)
    assert alignment.sequences[0].residues == turned(GENOME, 36, is_reversed=True)
    assert {line[2] for line in changes(alignment, tmp_path)} == {"S:D3G"}
    workspace.add("p", {"c": turned(MUTANT, 100)})
    extended = workspace.alignment(workspace.extend("p"))
    assert extended["c"] == extended["a"]


def test_merging_keeps_each_alignments_columns(workspace, family):
    whole = msadb.align(family)
    parts = [whole[rows].trimmed(max_gaps=0.999) for rows in (slice(4), slice(4, 8), slice(8, 9))]
    first = workspace.import_alignment("first", parts[0])
    merged = workspace.merge([first, *parts[1:]], label="all")
    alignment = workspace.alignment(merged)
    assert (merged.method, merged.label, merged.parents[0]) == ("merge", "all", first.run)
    assert [workspace.alignment(parent) for parent in merged.parents] == parts
    for part in parts:
        assert own_columns(alignment, part.names) == part.rows
    assert alignment.width < 1.2 * whole.width and alignment.confidence is not None


def test_merged_runs_keep_their_turned_rows_and_their_codons(workspace):
    given = {"a": GENOME, "b": MUTANT, "c": reverse_complement(MUTANT)}
    runs = [workspace.align(given, strand="auto"), workspace.align({"d": MUTANT, "e": GENOME})]
    merged = workspace.alignment(workspace.merge(runs[::-1]))
    assert merged["c"] == merged["b"] and merged.width == len(MUTANT)
    genes = [{"x": "ATGGCTGATTGGTAT"}, {"y": "ATGGCTTGGTAT", "z": "ATGGCATGGTAT"}]
    runs = [workspace.align(gene, codons=True) for gene in genes]
    assert workspace.alignment(workspace.merge(runs))["y"] == "ATGGCT---TGGTAT"


def test_a_refused_merge_stores_nothing(workspace, family):
    for alignments in ([family, {"dna": GENOME}], [family]):
        with pytest.raises(msadb.InputError):
            workspace.merge(alignments)
    assert workspace.projects() == []


SPOILT = {
    "a": "MKV-LAWHCEEDQRFYP--GT",
    "b": "MKVL-AW-HCEDQRFYP--GT",
    "c": "MKV-LAWHCE-DQRFY--PGT",
    "d": "MKV-LAW-HCEDQRFYP--GT",
}


@pytest.mark.parametrize("method", [None, "exact"])
def test_only_the_region_is_realigned(workspace, method):
    run = workspace.import_alignment("p", SPOILT)
    refined = workspace.refine(run, columns="7-13", method=method)
    assert (refined.parent, refined.options["columns"]) == (run.run, "7-13")
    rows = workspace.alignment(refined).rows
    assert [(row[:6], row[-8:]) for row in rows] == [(r[:6], r[-8:]) for r in SPOILT.values()]
    assert {row[6:9] for row in rows} == {"WHC"}
    one = workspace.alignment(workspace.refine(run, columns="14-21", rows="c", method=method))
    assert one.rows[2] == "MKV-LAWHCE-DQRFYPGT"
    assert own_columns(one, ["a", "b", "d"]) == own_columns(workspace.alignment(run), [0, 1, 3])


def test_a_region_of_codons_keeps_them_whole_and_keeps_the_confidence(workspace):
    run = workspace.align({"x": "ATGGCTGATTGGTATCAT", "y": "ATGGCTTGGTATCAT"}, codons=True)
    before, after = map(workspace.alignment, (run, workspace.refine(run, columns="5-11")))
    assert after == before and after.confidence.tolist() == before.confidence.tolist()


@pytest.mark.parametrize(
    ("region", "message"),
    [
        ({"columns": "5-40"}, "outside"),
        ({"rows": ["e"]}, "No sequence"),
        ({"rows": [4]}, "rows 0 to 3"),
        ({"rows": "a", "columns": "18-19"}, "no residues"),
        ({"columns": "1-5", "rounds": 2}, "no option 'rounds'"),
        ({"columns": "1-5", "method": "exakt"}, "Did you mean 'exact'"),
    ],
)
def test_bad_regions(sqlite_path, region, message):
    with msadb.connect(sqlite_path) as workspace, pytest.raises(msadb.InputError, match=message):
        workspace.refine(workspace.import_alignment("p", SPOILT), **region)


def test_what_the_viewer_needs(workspace):
    run = workspace.import_alignment("p", {"r": "AC-GTACGT", "s": "ACTGTAC--", "t": "AC-GA-CGT"})
    for source in (RunSource(workspace, run), MemorySource(workspace.alignment(run), "")):
        assert source.alignment([2]).numbering(0).tolist() == [1, 2, 0, 3, 4, 0, 5, 6, 7]
        assert (source.find_variants(0), source.find_variants(0, [1])) == ([2, 4, 5], [2])
    rectangle = {"columns": "2-7", "rows": [1, 2]}
    assert internal.estimate_derived_run(workspace, run, "refine", **rectangle).pairs > 0
