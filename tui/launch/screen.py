"""The page that starts jobs: methods, their options, and what they would cost."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.timer import Timer
from textual.widgets import Button, OptionList, Static

from msadb.core.job import Job
from msadb.core.records import Estimate, MethodInfo, Run
from msadb.core.units import counted, format_bytes, format_seconds
from msadb.tui.background import change, fetch
from msadb.tui.keys import key
from msadb.tui.launch.form import OptionForm, with_files
from msadb.tui.text import literal, one_line
from msadb.tui.widgets.page import Page
from msadb.workspace.interface import Workspace
from msadb.workspace.internal import estimate_derived_run, submit_extend, submit_refine

# An estimate reads the whole project, so it waits for a pause in the typing.
_PAUSE_SECONDS = 0.25
# What a run takes besides its method's options.
_RUN_FIELDS: dict[str, dict[str, Any]] = {
    "label": {"type": "string", "default": "", "description": "A name for the run."},
    "alphabet": {"enum": ["protein", "dna", "rna"], "description": "Default: detected."},
}


class MethodList(OptionList):
    """The methods, each with a box to tick."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("space", "select", "Tick a method, to start several at once", "Tick"),
        key("right,l", "app.focus_next", "Go to the method's options; tab also does", "Options"),
        Binding("j", "cursor_down", show=False),
        Binding("k", "cursor_up", show=False),
    ]


class LaunchScreen(Page):
    """Aligns a project with the ticked methods or, with none ticked, with the one in view.

    It opens folded, on the main options of the default method. `where` chooses a subset.
    """

    AUTO_FOCUS = "#start"
    DEFAULT_CLASSES = "-folded"
    VERTICAL_BREAKPOINTS = [(0, "-low"), (30, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        key("ctrl+s,ctrl+r,s", "start", "Start the jobs", "Start"),
        key("m,ctrl+t", "unfold", "Show every method and option", "More methods and options"),
        Binding("down", "app.focus_next", show=False),
        Binding("up", "app.focus_previous", show=False),
    ]

    def __init__(
        self,
        workspace: Workspace,
        project: str,
        started: Callable[[Job], object],
        step: str = "align",
        where: Sequence[str] = (),
    ) -> None:
        super().__init__(project, step)
        self.workspace, self.project, self._started = workspace, project, started
        self._where = list(where)
        self.forms: list[OptionForm] = []
        self._ticked: list[OptionForm] = []
        self._estimates: dict[str, tuple[dict[str, Any], Content]] = {}
        self._pause: Timer | None = None
        self._starting = self._starts_when_loaded = False

    def methods(self) -> list[MethodInfo]:
        """What there is to choose from. Like the next two, it runs off the screen's thread."""
        return [_with_fields(method, "label", "alphabet") for method in self.workspace.methods()]

    def cost(self, method: str, options: dict[str, Any]) -> Content:
        """What a job would need."""
        return _described(
            self.workspace.estimate(self.project, method, where=self._where, **options)
        )

    def submit(self, method: str, options: dict[str, Any]) -> Job:
        """Queue one job."""
        return self.workspace.submit(self.project, method, where=self._where, **options)

    def body(self) -> ComposeResult:
        with Horizontal(id="choices"):
            yield MethodList()
            yield Vertical(id="forms")
        yield Static("Loading the methods…", id="advice")
        with Horizontal(id="costs"):
            yield Static(id="estimates")
            yield Button("Start", "primary", id="start", compact=True)

    def on_mount(self) -> None:
        self.query_one(MethodList).border_title = "Methods"
        fetch(self, self.methods, self._show_methods, topic="methods")

    def _show_methods(self, methods: list[MethodInfo]) -> None:
        self.forms = [OptionForm(method) for method in methods]
        listing = self.query_one(MethodList).set_options(map(self._label, self.forms))
        listing.highlighted = 0
        if self._starts_when_loaded:
            self.action_start()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "unfold":
            return self.has_class("-folded")
        return super().check_action(action, parameters)

    def action_unfold(self) -> None:
        self.remove_class("-folded")
        self.query_one(MethodList).focus()
        self._name_form()

    def _name_form(self) -> None:
        if self.forms:
            name, is_folded = self._in_view.method.name, self.has_class("-folded")
            title = "Press enter to align, or ↓ to choose" if is_folded else f"Options of {name}"
            self.query_one("#forms").border_title = literal(title)

    def _label(self, form: OptionForm) -> Content:
        return literal(f"[{'x' if form in self._ticked else ' '}] {form.method.name}")

    @property
    def _in_view(self) -> OptionForm:
        return self.forms[self.query_one(MethodList).highlighted or 0]

    @property
    def _chosen(self) -> list[OptionForm]:
        return self._ticked or ([self._in_view] if self.forms else [])

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if isinstance(event.option_list, MethodList):
            holder, shown = self.query_one("#forms"), self._in_view
            self._name_form()
            if shown.parent is None:
                holder.mount(shown)
            for form in holder.children:
                form.display = form is shown
            self._changed()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if isinstance(event.option_list, MethodList):
            form = self.forms[event.option_index]
            self._ticked = [
                other for other in self.forms if (other in self._ticked) != (other is form)
            ]
            event.option_list.replace_option_prompt_at_index(event.option_index, self._label(form))
            self._changed()

    def on_option_field_edited(self) -> None:
        self._changed()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        self._advise()

    def _advise(self) -> None:
        if not self.forms:
            return
        field = next((entry for entry in self._in_view.fields if entry.has_focus_within), None)
        label = self.query_one("#advice", Static)
        label.update(literal(field.advice if field else self._in_view.method.summary))
        label.set_class(bool(field and field.problem), "-invalid")

    def _changed(self) -> None:
        self._advise()
        self._show_estimates()
        if self._pause:
            self._pause.stop()
        self._pause = self.set_timer(_PAUSE_SECONDS, self._estimate)

    def _known_cost(self, form: OptionForm) -> Content | None:
        if form.problem:
            return _refusal(form.problem)
        options, cost = self._estimates.get(form.method.name, (None, None))
        return cost if options == form.chosen else None

    def _estimate(self) -> None:
        for form in self._chosen:
            if self._known_cost(form) is None:
                self._estimate_one(form.method, form.chosen)

    def _estimate_one(self, method: MethodInfo, chosen: dict[str, Any]) -> None:
        def keep(cost: Content) -> None:
            self._estimates[method.name] = chosen, cost
            self._show_estimates()

        options = {name: value for name, value in chosen.items() if name != "label"}
        fetch(
            self,
            lambda: self.cost(method.name, with_files(method, options)),
            keep,
            topic=f"estimate {method.name}",
            failed=lambda problem: keep(_refusal(problem)),
        )

    def _show_estimates(self) -> None:
        width = max(len(form.method.name) for form in self._chosen)
        lines = (
            Content.assemble(
                (one_line(form.method.name).ljust(width + 2), "bold"),
                self._known_cost(form) or "estimating…",
            )
            for form in self._chosen
        )
        self.query_one("#estimates", Static).update(Content("\n").join(lines))

    def on_button_pressed(self) -> None:
        self.action_start()

    def on_input_submitted(self) -> None:
        self.query_one("#start").focus()

    def action_start(self) -> None:
        self._starts_when_loaded = not self.forms
        if self._chosen and not self._starting:
            self._starting = True
            self.summarise("starting…")
            self._start_next(list(self._chosen), {}, {})

    def _start_next(
        self,
        waiting: list[OptionForm],
        started: dict[OptionForm, Job],
        refused: dict[OptionForm, str],
    ) -> None:
        """A method that is refused does not keep the others from starting."""
        if not waiting:
            self._finish(started, refused)
            return
        form, *rest = waiting
        if form.problem:
            self._start_next(rest, started, refused | {form: form.problem})
            return
        method, chosen = form.method, form.chosen
        change(
            self,
            lambda: self.submit(method.name, with_files(method, chosen)),
            lambda job: self._start_next(rest, started | {form: job}, refused),
            failed=lambda problem: self._start_next(rest, started, refused | {form: problem}),
        )

    def _finish(self, started: dict[OptionForm, Job], refused: dict[OptionForm, str]) -> None:
        if not refused:
            if self.is_active:
                self.app.pop_screen()
            self._started(next(iter(started.values())))
            return
        # The page stays for another try. Those that started are unticked, so none starts twice.
        self._starting, self._ticked = False, [form for form in self._ticked if form in refused]
        for place, form in enumerate(self.forms):
            self.query_one(MethodList).replace_option_prompt_at_index(place, self._label(form))
        names = ", ".join(form.method.name for form in started)
        self.summarise(f"started {names}" if started else "")
        self._show_estimates()
        for form, problem in refused.items():
            self.notify(f"{form.method.name} did not start. {problem}", severity="error")

    def explanation(self) -> Content:
        return Content(
            "Without a tick, the method under the cursor starts. An empty field keeps its "
            "default. Pairs that are in the store are not computed again."
        )


class DerivedRunScreen(LaunchScreen):
    """Starts `extend` or `refine` on a run. With nothing to choose, the list stays hidden."""

    DEFAULT_CLASSES = ""

    def __init__(
        self, workspace: Workspace, builder: str, run: Run, started: Callable[[Job], object]
    ) -> None:
        super().__init__(workspace, run.project, started, f"{builder} run {run.run}")
        self._builder, self._parent_run = builder, run

    def methods(self) -> list[MethodInfo]:
        """The methods to offer. Like `cost` and `submit`, it runs in a background thread."""
        return [_with_fields(self.workspace.method(self._builder), "label")]

    def cost(self, method: str, options: dict[str, Any]) -> Content:
        builder: Literal["extend", "refine"] = "extend" if method == "extend" else "refine"
        estimate = estimate_derived_run(self.workspace, self._parent_run, builder, **options)
        return _described(estimate)

    def submit(self, method: str, options: dict[str, Any]) -> Job:
        if method == "extend":
            return submit_extend(self.workspace, self.project, self._parent_run, **options)
        return submit_refine(self.workspace, self._parent_run, **options)

    def explanation(self) -> Content:
        return Content(
            "The result is a new run, and the earlier one stays as it is. Tab goes to the options; "
            "an empty field keeps the earlier run's choice, or else its default."
        )


def _with_fields(method: MethodInfo, *names: str) -> MethodInfo:
    options = method.options | {name: _RUN_FIELDS[name] for name in names}
    return method.model_copy(update={"options": options})


def _described(estimate: Estimate) -> Content:
    needed, free = format_bytes(estimate.memory_bytes), format_bytes(estimate.memory_available)
    if estimate.memory_bytes > estimate.memory_available:
        return _refusal(f"Needs {needed} of memory, and {free} is available.")
    pairs = f"{estimate.pairs_stored:,} of {counted(estimate.pairs, 'pair')} stored"
    facts = [counted(estimate.sequences, "sequence"), *[pairs] * bool(estimate.pairs)]
    if estimate.embeddings:
        time = format_seconds(max(1.0, estimate.embedding_seconds))
        facts.append(f"{estimate.embeddings:,} to embed, {time}")
    return Content(" · ".join([*facts, f"memory {needed}"]))


def _refusal(problem: str) -> Content:
    return Content.styled(f"× {one_line(problem)}", "$text-error")
