import pytest

import msadb
from msadb.core.errors import InputError


def test_codons_stay_whole_and_faults_get_notices():
    gene = "ATGGCTAAAGTTTGGGAAGATCTGCATTGTCCGTATTTTCGTAACTAA"
    given = {
        "whole": gene,
        "shorter": gene[:18] + gene[24:],
        "cut": gene[:-4].lower(),
        "mitochondrial": gene.replace("TGG", "TGA")
        .replace("GTT", "ATA")
        .replace("CTGCAT", "CTAGAT"),
    }
    with pytest.warns(UserWarning) as caught:
        alignment = msadb.align(given, codons=True)
    assert alignment.rows[:3] == [gene, gene[:18] + "-" * 6 + gene[24:], gene[:-4].lower() + "----"]
    notices = " ".join(str(warning.message) for warning in caught)
    assert "Stop codons lie inside 'mitochondrial'" in notices
    assert "no multiple of three in 'cut'" in notices
    del given["cut"]
    assert msadb.align(given, codons=True, genetic_code=2).rows[2] == given["mitochondrial"]
    with pytest.raises(InputError, match="no genetic code 7"):
        msadb.align(given, codons=True, genetic_code=7)
