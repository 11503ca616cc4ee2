"""What a release has promised stays. surface.txt lists it, and docs/python.md explains it."""

import re

import pytest

import msadb
from tests.release.surface import SNAPSHOT, current_facts, recorded_facts


def test_the_public_surface_is_the_recorded_one():
    current, recorded = current_facts(), recorded_facts()
    if broken := sorted(recorded - current):
        advice = (
            "Users rely on these, and they are gone or changed. Bring them back. Only a line that "
            "no release has had may be deleted from tests/release/surface.txt."
        )
        pytest.fail("\n".join([advice, *broken]), pytrace=False)
    if added := sorted(current - recorded):
        advice = (
            "These are new, and once released they stay for ever. Make them private, or record "
            "them with `python -m tests.release.surface`."
        )
        pytest.fail("\n".join([advice, *added]), pytrace=False)


def test_an_alignment_offers_only_its_public_members():
    alignment = msadb.align(["MKVLAWEEDQ", "MKVLWEEDQ"], "center-star")
    assert isinstance(alignment, msadb.Alignment)
    offered = {name for name in dir(alignment) if not name.startswith("_")}
    assert offered == set(re.findall(r"msadb\.Alignment\.([a-z]\w*)", SNAPSHOT.read_text()))
    assert all(hasattr(alignment, name) for name in offered)
    assert alignment.trimmed(max_gaps=0).rows == ["MKVLWEEDQ"] * 2


def test_write_takes_its_format_from_the_name(tmp_path):
    alignment = msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"}, "center-star")
    msadb.write(alignment, tmp_path / "out.aln")
    assert (tmp_path / "out.aln").read_text().startswith("CLUSTAL")
    with pytest.raises(msadb.InputError, match="This is a MultipleSeqAlignment"):
        msadb.write(alignment.to_biopython(), tmp_path / "other.fa")
