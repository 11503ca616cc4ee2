"""A large run is extended on a few of its rows, with the same result as on all of them."""

import numpy as np
import pytest
from sqlalchemy import func, select

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from msadb.core.errors import JobError, NotFoundError
from msadb.core.monitor import Monitor
from msadb.core.resources import Resources
from msadb.jobs import execution, large_parents
from msadb.methods.consistency import extend, relatives
from msadb.store.schema import row_blocks
from msadb.workspace.operations import derived_runs
from tests.families import family_of, mutated, random_residues

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DNA, PROTEIN = Alphabet.NUCLEOTIDE, Alphabet.PROTEIN


@pytest.fixture(autouse=True)
def _small_draw(monkeypatch):
    for module in relatives, large_parents, extend:
        monkeypatch.setattr(module, "DRAWN_ROWS", 40)


@pytest.fixture
def local(database):
    with msadb.connect(database, threads=1) as workspace:
        yield workspace


def grown(alphabet, count, length=70):
    """Old rows with copies and an empty one; new ones with a twin, a copy and an insertion."""
    rng = np.random.default_rng(count)
    root, rate = random_residues(rng, length, alphabet), 0.15 if alphabet is PROTEIN else 0.03
    texts = [mutated(rng, root, alphabet, rate, 0.02) for _ in range(count + 6)]
    old, new = texts[:count], texts[count:]
    old[5], old[9], old[20] = old[3], "", old[20].lower()
    new += [old[3], new[0], "", old[77][:30] + random_residues(rng, 9, alphabet) + old[77][30:]]
    return old, new


def named(texts, prefix):
    return {f"{prefix}{row}": text for row, text in enumerate(texts)}


def prepared(workspace, **options):
    return derived_runs.extend_run(workspace._backend.local, "p", None, options)


def assert_same_either_way(workspace, monkeypatch, **options):
    parent = workspace.runs("p")[0]
    plan = prepared(workspace, **options).plan
    assert len(plan.parent.rows) < parent.sequences / 3
    quick = workspace.extend("p", parent, **options)
    found = workspace.alignment(quick)
    assert workspace.check().ok
    workspace.delete_runs(quick.run)
    with monkeypatch.context() as patch:
        patch.setattr(derived_runs, "plan_on_relatives", lambda *_: None)
        slow = workspace.extend("p", parent, **options)
    expected = workspace.alignment(slow)
    assert found == expected and plan.size == quick.sequences == slow.sequences
    assert quick.details == slow.details and not quick.out_of_date
    for track in "confidence", "residue_confidence":
        assert np.array_equal(getattr(found, track), getattr(expected, track))
    return quick


@pytest.mark.parametrize(("count", "keep_length"), [(300, False), (256, False), (300, True)])
def test_proteins(local, monkeypatch, count, keep_length):
    old, new = grown(PROTEIN, count)
    local.align(named(old, "old"), project="p")
    for number, part in enumerate([new[6:], new[:6]]):
        local.add("p", named(part, f"new{number}-"))
        run = assert_same_either_way(local, monkeypatch, keep_length=keep_length)
        assert number or ("dropped" in run.details) == keep_length
    assert run.details["added_since_full_run"] == len(new)


def test_a_very_large_run_is_extended_through_other_landmarks(local, monkeypatch):
    monkeypatch.setattr(relatives, "LARGE_RUN", 250)
    monkeypatch.setattr(extend, "_SKIPPED_ROWS", 10)
    old, new = grown(PROTEIN, 300)
    local.align(named(old, "old"), project="p", landmarks=3)
    local.add("p", named(new, "new"))
    run = assert_same_either_way(local, monkeypatch)
    assert run.pairs_reused < run.pairs_computed / 10


def test_turned_and_rotated_rna(local, monkeypatch):
    old, new = ([text.replace("T", "U") for text in part] for part in grown(DNA, 270, 240))
    for texts, rows in (old, [1, 130, 265]), (new, [1, 2]):
        for row in rows:
            texts[row] = reverse_complement(texts[row])
            texts[row + 1] = texts[row + 1][100:] + texts[row + 1][:100]
    local.align(named(old, "old"), project="p", circular=True, pairing=False)
    local.add("p", named(new, "new"))
    details = assert_same_either_way(local, monkeypatch).details
    assert details["reversed"] == ["old1", "old130", "old265", "new1", "new2"]
    assert {"old131", "new2"} <= {entry["name"] for entry in details["rotated"]}


def test_an_import_without_confidence(local, monkeypatch):
    old, new = grown(PROTEIN, 200)
    local.import_alignment("p", dict(msadb.align(named(old, "old"))))
    local.add("p", named(new, "new"))
    assert_same_either_way(local, monkeypatch)


def test_a_queued_task_shares_the_blocks_and_finds_its_one_relative(local):
    old, _ = grown(PROTEIN, 300)
    loop = random_residues(np.random.default_rng(0), 25)
    old[200] = old[200][:35] + loop + old[200][35:]
    local.align(named(old, "old"), project="p")
    local.add("p", {"new": old[200][:-3]})
    store, resources = local._backend.local.store, Resources.chosen(1)
    run = execution.execute(store, execution.Prepared(prepared(local).task), resources, Monitor())
    alignment = local.alignment(run)
    assert alignment["old200"].startswith(alignment["new"].rstrip("-"))
    with store.reading() as connection:
        assert connection.scalar(select(func.count()).select_from(row_blocks)) == 4


def test_many_genomes_of_one_strain_need_two_landmarks(tmp_path, monkeypatch):
    monkeypatch.setattr(extend, "_SAMPLED_ROWS", 15)
    rng = np.random.default_rng(0)
    root = random_residues(rng, 1500, DNA)
    texts = [mutated(rng, root, DNA, 0.005, 0.001) for _ in range(53)]
    with msadb.connect(tmp_path / "store.sqlite", threads=1) as workspace:
        parent = workspace.align(named(texts[:50], "old"), project="p")
        workspace.add("p", named(texts[50:], "new"))
        few, many = (workspace.extend("p", parent, landmarks=count) for count in (None, 8))
        assert few.details["landmarks"] == 2
        assert workspace.alignment(few) == workspace.alignment(many)


def test_a_removal_needs_all_rows(local):
    old, new = grown(PROTEIN, 200)
    local.align(named(old, "old"), project="p")
    local.remove("p", "old4")
    local.add("p", named(new, "new"))
    assert prepared(local).plan.parent.whole is None
    assert local.extend("p").sequences == 199 + len(new)


def test_nothing_is_stored_on_a_lost_parent_or_on_crossed_columns(local):
    old, new = grown(PROTEIN, 256)
    parent = local.align(named(old, "old"), project="p")
    local.add("p", named(new, "new"))
    job = local._backend.local.store, prepared(local), Resources.chosen(1), Monitor()

    def crossing(plan, context):
        outcome = execution.run_plan(plan, context)
        outcome.moves[:2] = outcome.moves[[1, 0]]
        return outcome

    with pytest.raises(JobError, match="not the input's sequences"):
        execution.execute(*job, runner=crossing)
    local.delete_runs(parent.run)
    with pytest.raises(NotFoundError, match="deleted meanwhile"):
        execution.execute(*job)
    assert local.runs("p") == []


@pytest.mark.parametrize(("alphabet", "size"), [(PROTEIN, 5), (DNA, 11)])
def test_the_nearest_by_words_against_sets(alphabet, size):
    rng = np.random.default_rng(size)
    roots = [random_residues(rng, 60, alphabet) for _ in range(4)]
    texts = [mutated(rng, root, alphabet, 0.08, 0.01) for root in roots * 15]
    family, _ = family_of([text[:30] + "X" + text[30:] for text in texts], alphabet)
    words = [
        [bytes(family[m][at : at + size]) for at in range(len(family[m]) - size + 1)]
        for m in range(60)
    ]
    seekers, others, claimed, expected = np.arange(0, 60, 12), np.arange(1, 60, 2), set(), []
    for seeker in seekers:
        own = {word for word in words[seeker] if alphabet.unknown not in word} - claimed
        claimed |= own
        votes = [sum(word in own for word in words[other]) for other in others]
        expected += [others[np.argmax(votes)]] * (max(votes) > 0)
    assert relatives.nearest_members(family, seekers, others).tolist() == expected
