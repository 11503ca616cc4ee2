"""The examples in docstrings run as they stand.

Each runs in an empty folder that holds `examples/`, with a scratch store as the default one. It
sees its module's names and `msadb`. That of a method of `Workspace` continues the class's example.
"""

import doctest
import inspect
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import msadb
from msadb import plugin
from msadb.core.segment import Segment
from msadb.methods.base import Context
from tests.families import family_of
from tests.release.surface import members_of

ROOT = Path(__file__).parents[1]


def docstrings_with_examples():
    for path in sorted([*(ROOT / "msadb").rglob("*.py"), *(ROOT / "tui").rglob("*.py")]):
        if ">>> " in path.read_text():
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            module = import_module(
                ("msadb." + name.removeprefix("msadb.")).removesuffix(".__init__")
            )
            yield from (found for found in doctest.DocTestFinder().find(module) if found.examples)


DOCSTRINGS = list(docstrings_with_examples())


@pytest.mark.parametrize("docstring", DOCSTRINGS, ids=lambda docstring: docstring.name)
def test_example(docstring, monkeypatch, request, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    docstring.globs["msadb"] = msadb
    if docstring.name.startswith("msadb.plugin."):
        family, _ = family_of(["MKVLAWEEDQ", "MKVLWEEDQ"])
        docstring.globs["family"] = plugin.Family(family, Context())
    if docstring.name.startswith("msadb.workspace.interface.") and docstring.name.count(".") > 3:
        for example in doctest.DocTestParser().get_examples(msadb.Workspace.__doc__):
            exec(example.source, docstring.globs)
        request.addfinalizer(docstring.globs["workspace"].close)
    report = []
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(docstring, out=report.append)
    assert not result.failed, "".join(report)


def promised_objects():
    exported = [getattr(module, name) for module in (msadb, plugin) for name in module.__all__]
    for thing in (*exported, Segment, plugin.AlignedPair):
        if callable(thing):
            yield thing
        if inspect.isclass(thing) and not issubclass(thing, Exception | plugin.Options):
            for name in members_of(thing):
                member = inspect.getattr_static(thing, name, None)
                member = getattr(member, "fget", member)
                if inspect.isfunction(member) and not name.startswith("_"):
                    yield member


def test_everything_promised_has_an_example_that_runs():
    promised = {f"{thing.__module__}.{thing.__qualname__}" for thing in promised_objects()}
    assert promised - {docstring.name for docstring in DOCSTRINGS} == set()
