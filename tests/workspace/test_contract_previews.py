"""What the terminal UI shows of stored pairs, before a run and after it."""

import pytest

from msadb.workspace.internal import estimate_derived_run
from msadb.workspace.sources import RunSource
from tests.families import related_sequences


def test_estimates_for_extend_and_refine_come_true(workspace):
    sequences = related_sequences(1, 7, 30)
    first = workspace.align(sequences[:5], project="p")
    workspace.add("p", sequences[5:])
    for method, build in (
        ("refine", lambda: workspace.refine(first)),
        ("extend", lambda: workspace.extend("p", first)),
    ):
        estimate, run = estimate_derived_run(workspace, first, method), build()
        assert estimate.sequences == run.sequences and estimate.pairs_stored == 10
        assert estimate.pairs == run.pairs_reused + run.pairs_computed


@pytest.mark.parametrize("pairs", ["full", "anchored"])
def test_the_pair_behind_two_rows_is_the_stored_one(workspace, pairs):
    core = "MKVLAWEEDQHGRTYCNPSF"
    family = {"long": f"{core}GGG{core[::-1]}", "short": core + core[::-1], "other": core}
    run = workspace.align(family, annotations={"long": [(2, 12, "helix")]}, pairs=pairs)
    held, pair = workspace.cache().pairs, RunSource(workspace, run).pair(1, 0)
    assert pair.title.endswith("posteriors, from the store") and workspace.cache().pairs == held
    assert pair.alignment().rows == [f"{core}---{core[::-1]}", family["long"]]
