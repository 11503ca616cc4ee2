import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.edits import reverse_complement
from tests.families import related_sequences

DNA = Alphabet.NUCLEOTIDE


def test_reversed_sequences_are_noticed_and_on_request_turned(tmp_path):
    given = {s.name: s.residues for s in related_sequences(7, 7, 300, DNA, substitution=0.1)}
    plain = msadb.align(given)
    for name in ("s2", "s5"):
        given[name] = reverse_complement(given[name])
    with pytest.warns(UserWarning, match="Likely on the other strand than the rest: 's2', 's5'"):
        msadb.align(given)
    with msadb.connect(tmp_path / "store.sqlite") as workspace, pytest.warns(UserWarning):
        run = workspace.align(given, strand="auto")
        assert run.details["reversed"] == ["s2", "s5"]
        assert workspace.alignment(run).rows == plain.rows
