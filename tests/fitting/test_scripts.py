"""The fitting scripts, from their command lines to the files that they write."""

import json
import subprocess
import sys

import pytest

from fitting import annotation_prior, confidence, merges
from msadb.methods.consistency.parameters import Parameters
from msadb.pairwise.annotation_prior import Factors
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions


@pytest.fixture
def family_set(tmp_path):
    """Nine small families, in each of which the same columns are a helix and a strand."""
    for part in ("in", "ref", "segments"):
        (tmp_path / part).mkdir()
    for seed in range(9):
        truth = simulate(SimulateOptions(model="wag", count=4, length=60, height=0.8, seed=seed))
        rows = list(zip(truth.names, truth.rows, strict=True))
        fasta = "".join(f">{name}\n{row}\n" for name, row in rows)
        (tmp_path / "ref" / f"set{seed}.fa").write_text(fasta)
        (tmp_path / "in" / f"set{seed}.fa").write_text(fasta.replace("-", ""))
        lines = ["##gff-version 3\n"]
        for name, row in rows:
            for kind, columns in (("helix", (5, 22)), ("strand", (30, 45))):
                start, end = (len(row[:column].replace("-", "")) for column in columns)
                lines.append(f"{name}\t.\t{kind}\t{start + 1}\t{end}\t.\t.\t.\t.\n")
        (tmp_path / "segments" / f"set{seed}.gff3").write_text("".join(lines))
    return tmp_path


def written_by(script, arguments, folder, monkeypatch, writer=None):
    """Run a script so that it writes to a copy of the parameters that ship."""
    copy = folder / "fitted.json"
    copy.write_text(before := (writer or script).FITTED.read_text())
    monkeypatch.setattr(writer or script, "FITTED", copy)
    monkeypatch.setattr(sys, "argv", [script.__name__, *arguments, str(folder)])
    script.main()
    return json.loads(before), json.loads(copy.read_text())


def test_merges_replaces_the_parameters_of_one_alphabet(family_set, monkeypatch, capsys):
    before, after = written_by(merges, ["protein"], family_set, monkeypatch)
    assert after["nucleotide"] == before["nucleotide"] and after["protein"] != before["protein"]
    assert "held-out families, fitted: SP 0." in capsys.readouterr().out


def test_confidence_replaces_the_curves_with_rising_ones(family_set, monkeypatch, capsys):
    before, after = written_by(confidence, ["protein"], family_set, monkeypatch, merges)
    curve = Parameters(**after["protein"]).column_curve
    assert curve != before["protein"]["column_curve"]
    assert 0 <= curve[0] < curve[-1] <= 1 and curve == sorted(curve)
    assert after["protein"]["share"] == before["protein"]["share"]
    assert "small held-out families\nresidues 0." in capsys.readouterr().out


def test_annotation_prior_learns_that_equal_types_share_columns(family_set, monkeypatch, capsys):
    before, after = written_by(annotation_prior, [], family_set, monkeypatch)
    assert after != before
    factors = Factors(**after)
    assert min(factors.helix_helix, factors.strand_strand) > 1 > factors.helix_strand
    assert "held-out families, right annotations: SP 0." in capsys.readouterr().out


def test_fitting_does_not_import_the_benchmarks(pytestconfig):
    program = """
import importlib, pkgutil, sys
sys.modules["benchmarks"] = None
for module in pkgutil.walk_packages(["fitting"], "fitting."):
    print(importlib.import_module(module.name).__name__)
"""
    imported = subprocess.check_output(
        [sys.executable, "-c", program], cwd=pytestconfig.rootpath, text=True
    )
    assert "fitting.annotation_prior" in imported.split()
