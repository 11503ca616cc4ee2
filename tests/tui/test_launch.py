"""The launch form, and the jobs that it starts."""

import pytest

from msadb.core.monitor import Monitor
from msadb.tui.projects.project import ProjectScreen
from tests.families import related_sequences
from tests.tui.driving import using

pytestmark = pytest.mark.usefixtures("_worker")


async def test_it_opens_on_the_main_choices(local, monkeypatch):
    local.add("p", related_sequences(1, 4, 30))
    default = local.method("auto")
    models = {"enum": ["none", "small"], "default": "none", "description": "A language model."}
    default = default.model_copy(update={"options": {"embeddings": models} | default.options})
    monkeypatch.setattr(local, "methods", lambda: [default])
    async with using(lambda: ProjectScreen(local, "p"), "4 sequences") as user:
        await user.press("r", sees="pairs stored")
        for option in ("preset", "strand", "codons", "embeddings", "label"):
            assert f"│ {option} " in user.text
        assert "│ landmarks" not in user.text and "Methods" not in user.text
        await user.press("down", "enter", "down", "enter", sees="fast")
        await user.press("down", "down", "down", "down", *"quick", "enter", "enter", sees="1 run")
    assert (local.record("p:quick").changed_options) == {"preset": "fast"}


async def test_a_refused_method_does_not_stop_the_others(local):
    local.add("p", related_sequences(1, 40, 200))
    async with using(lambda: ProjectScreen(local, "p"), "40 sequences") as user:
        await user.press("r", sees="preset")
        await user.press("m", sees="segments")
        names = [form.method.name for form in user.app.screen.forms]
        for name in ("exact", "median"):
            user.app.focused.highlighted = names.index(name)
            await user.press("space")
        await user.press("s", sees="exact did not start")
        assert "started median" in user.text and "[x] exact" in user.text
        assert "[ ] median" in user.text and "-m auto" not in user.text
    assert [job.method for job in local.jobs()] == ["median"]


async def test_the_alphabet_has_a_field_that_the_error_names(local):
    local.add("p", {"a": "ACGTTGCAGT" * 9, "b": "MKVLAWEEDQ" * 9})
    async with using(lambda: ProjectScreen(local, "p"), "2 sequences") as user:
        await user.press("r", sees="“Alphabet”")
        await user.press("m", sees="alphabet")
        user.app.screen.forms[0].fields[-1].query_one("Dropdown").value = "protein"
        await user.press(sees="of 1 pair stored")


def test_dca_reports_its_progress_as_it_goes(local):
    class Shares(Monitor):
        def changed(self):
            if self.stage.startswith("Dividing"):
                seen.add(round(self.share(), 2))

    seen = set()
    local.align(related_sequences(1, 4, 1100), "dca", monitor=Shares())
    assert any(0 < share < 0.2 for share in seen) and len(seen) > 20  # The first cut is a quarter.
