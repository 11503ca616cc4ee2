"""No pair is computed twice, and the cache never changes a result, on any back end."""

from contextlib import closing

import pytest

from msadb.core.errors import InputError, NotFoundError
from msadb.core.sequence import Sequence
from msadb.store.database import Store
from msadb.store.schema import pair_records
from tests.families import related_sequences

FAMILY = related_sequences(4, 9, 50)


def cost(run):
    return run.pairs_computed, run.pairs_reused


def test_one_more_sequence_costs_its_own_pairs(workspace):
    workspace.add("p", FAMILY[:8])
    assert cost(workspace.run("p", "center-star")) == (28, 0)
    workspace.add("p", FAMILY)
    estimate = workspace.estimate("p", "center-star")
    assert (estimate.sequences, estimate.pairs, estimate.pairs_stored) == (9, 36, 28)
    assert 0 < estimate.memory_bytes < estimate.memory_available
    assert cost(workspace.run("p", "center-star")) == (8, 28)
    cache = workspace.cache()
    assert (cache.pairs, cache.pairs_computed, cache.pairs_reused) == (36, 36, 28)


def test_other_names_case_order_project_or_method_cost_nothing(workspace):
    first = workspace.align(FAMILY, "center-star", project="one")
    disguised = [Sequence(f"x{row.name}", row.residues.lower()) for row in reversed(FAMILY)]
    second = workspace.align(disguised, "center-star", project="two")
    assert cost(second) == (0, 36) and not second.from_store
    rows = [row.upper() for row in reversed(workspace.alignment(second).rows)]
    assert rows == workspace.alignment(first).rows
    assert cost(workspace.run("one", "progressive")) == (0, 36)
    assert cost(workspace.run("one", "center-star", gap_open=3)) == (36, 0)


def test_a_single_pair_goes_through_the_cache(workspace):
    workspace.add("p", {"a first": "ACGTTGCA", "b": "ACGUGCA"})
    pair = workspace.pair("p", "a", "b", scheme="unit")
    assert (pair.score, pair.identical, pair.names) == (-1, 7, ["a first", "b"])
    back = workspace.pair("p", "b", "a", scheme="unit")
    assert (cost(pair), cost(back), back.rows) == ((1, 0), (0, 1), pair.rows[::-1])
    with pytest.raises(NotFoundError, match="'c'"):
        workspace.pair("p", "a", "c")


def test_the_cap_evicts_the_oldest_pairs_and_changes_no_result(workspace):
    first = workspace.align(FAMILY, "center-star", project="one")
    held = workspace.cache().bytes
    assert workspace.limit_cache(held * 3 // 2).pairs == 36
    newer = related_sequences(5, 9, 50)
    workspace.align(newer, "center-star", project="newer")
    assert workspace.cache().bytes <= held * 3 // 2 == workspace.cache().limit_bytes
    assert workspace.estimate("newer", "center-star").pairs_stored == 36

    second = workspace.align(FAMILY, "center-star", project="two")
    assert 0 < second.pairs_computed < 36
    assert workspace.alignment(second).rows == workspace.alignment(first).rows
    assert workspace.prune_cache(0).pairs == 0 and len(workspace.runs()) == 3
    with pytest.raises(InputError, match="must be a size"):
        workspace.limit_cache(-1)


def test_a_damaged_pack_is_reported_and_computed_again(workspace, place):
    first = workspace.align(FAMILY, "center-star", project="one")
    with closing(Store(place.database)) as store, store.writing() as connection:
        pack, content = connection.execute(pair_records.select().limit(1)).one()
        flipped = content[:40] + bytes([content[40] ^ 1]) + content[41:]
        connection.execute(pair_records.update().filter_by(pack_id=pack).values(content=flipped))
    assert "1 damaged pack" in workspace.check().problems[0]
    second = workspace.align(FAMILY, "center-star", project="two")
    assert 0 < second.pairs_computed <= 8
    assert workspace.alignment(second).rows == workspace.alignment(first).rows
    assert workspace.check().ok and workspace.cache().pairs == 36
