import re

import pytest

from msadb.core.errors import TooLargeError
from msadb.core.resources import Resources
from msadb.methods import registry
from msadb.methods.consistency import setup
from msadb.pipeline.plan import check_memory, make_plan
from tests.families import related_sequences


def test_the_lightest_choice_needs_no_more_than_what_was_refused(monkeypatch):
    monkeypatch.setattr(setup, "STAGE_RESIDUES", 1_000_000)
    plan = make_plan(related_sequences(1, 4000, 100), registry.find_method("auto"), {})
    with pytest.raises(TooLargeError) as refusal:
        check_memory(plan, Resources(threads=1, memory=1))
    refused, lightest = map(int, re.findall(r"about (\d+) MB", str(refusal.value)))
    assert lightest <= refused
