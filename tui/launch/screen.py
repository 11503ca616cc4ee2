"""The page that starts jobs: methods, their options, and what they would cost."""

from collections.abc import Callable
from functools import partial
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
from msadb.core.units import counted, format_bytes
from msadb.tui.background import change, fetch
from msadb.tui.keys import key
from msadb.tui.launch.form import OptionForm, with_files
from msadb.tui.text import literal, one_line
from msadb.tui.widgets.page import Page
from msadb.workspace.interface import Workspace
from msadb.workspace.internal import estimate_derived_run, submit_extend, submit_refine

# An estimate reads the whole project, so it waits for a pause in the typing.
_PAUSE_SECONDS = 0.25


class MethodList(OptionList):
    """The methods, each with a box to tick."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("space", "select", "Tick a method, to start several at once", "Tick"),
        key("right,l", "app.focus_next", "Go to the method's options; tab also does", "Options"),
        Binding("j", "cursor_down", show=False),
        Binding("k", "cursor_up", show=False),
    ]


class LaunchScreen(Page):
    """Aligns a project with the ticked methods or, with none ticked, with the one in view."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("ctrl+s,ctrl+r,s", "start", "Start the jobs", "Start"),
    ]

    def __init__(
        self, workspace: Workspace, project: str, started: Callable[[], object], step: str = "align"
    ) -> None:
        super().__init__(project, step)
        self.workspace, self.project, self._started = workspace, project, started
        self.forms: list[OptionForm] = []
        self._ticked: list[OptionForm] = []
        self._estimates: dict[str, tuple[dict[str, Any], Content]] = {}
        self._pause: Timer | None = None
        self._starting = False

    def methods(self) -> list[MethodInfo]:
        """What there is to choose from. Like the next two, it runs off the screen's thread."""
        return self.workspace.methods()

    def cost(self, method: str, options: dict[str, Any]) -> Content:
        """What a job would need."""
        return _described(self.workspace.estimate(self.project, method, **options))

    def submit(self, method: str, options: dict[str, Any]) -> Job:
        """Queue one job."""
        return self.workspace.submit(self.project, method, **options)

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
            holder.border_title = literal(f"Options of {shown.method.name}")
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

        fetch(
            self,
            lambda: self.cost(method.name, with_files(method, chosen)),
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
        if bad := next((form for form in self._chosen if form.problem), None):
            self.notify(f"{bad.method.name}, {bad.problem}", severity="error")
        elif self._chosen and not self._starting:
            self._starting = True
            self.summarise("starting…")
            self._start_next(list(self._chosen))

    def _start_next(self, waiting: list[OptionForm]) -> None:
        if not waiting:
            if self.is_active:
                self.app.pop_screen()
            self._started()
            return
        method, chosen = waiting[0].method, waiting[0].chosen
        change(
            self,
            lambda: self.submit(method.name, with_files(method, chosen)),
            lambda _: self._start_next(waiting[1:]),
            failed=partial(self._refused, waiting),
        )

    def _refused(self, waiting: list[OptionForm], problem: str) -> None:
        """Show why a job was refused. Methods that did start are unticked, so none starts twice."""
        self._starting = False
        started = [form.method.name for form in self._ticked if form not in waiting]
        self._ticked = [form for form in self._ticked if form in waiting]
        for place, form in enumerate(self.forms):
            self.query_one(MethodList).replace_option_prompt_at_index(place, self._label(form))
        self.summarise(f"started {', '.join(started)}" if started else "")
        self._show_estimates()
        self.notify(f"{waiting[0].method.name} did not start. {problem}", severity="error")

    def explanation(self) -> Content:
        return Content(
            "Without a tick, the method under the cursor starts. An empty field keeps its "
            "default. Pairs that are in the store are not computed again."
        )


class DerivedRunScreen(LaunchScreen):
    """Starts `extend` or `refine` on a run. With nothing to choose, the list stays hidden."""

    AUTO_FOCUS = "#start"

    def __init__(
        self, workspace: Workspace, builder: str, run: Run, started: Callable[[], object]
    ) -> None:
        super().__init__(workspace, run.project, started, f"{builder} run {run.run}")
        self._builder, self._parent_run = builder, run

    def methods(self) -> list[MethodInfo]:
        """The methods to offer. Like `cost` and `submit`, it runs in a background thread."""
        return [self.workspace.method(self._builder)]

    def cost(self, method: str, options: dict[str, Any]) -> Content:
        builder: Literal["extend", "refine"] = "extend" if method == "extend" else "refine"
        estimate = estimate_derived_run(self.workspace, self._parent_run, builder, **options)
        return Content(f"{counted(estimate.sequences, 'sequence')} · ") + _described(estimate)

    def submit(self, method: str, options: dict[str, Any]) -> Job:
        if method == "extend":
            return submit_extend(self.workspace, self.project, self._parent_run, **options)
        return submit_refine(self.workspace, self._parent_run, **options)

    def explanation(self) -> Content:
        return Content(
            "The result is a new run, and the earlier one stays as it is. Tab goes to the options; "
            "an empty field keeps the earlier run's choice, or else its default."
        )


def _described(estimate: Estimate) -> Content:
    needed, free = format_bytes(estimate.memory_bytes), format_bytes(estimate.memory_available)
    if estimate.memory_bytes > estimate.memory_available:
        return _refusal(f"Needs {needed} of memory, and {free} is available.")
    pairs = f"{estimate.pairs_stored:,} of {counted(estimate.pairs, 'pair')} stored"
    return Content(
        f"{pairs if estimate.pairs else 'no pairs to store'} · memory {needed} of {free}"
    )


def _refusal(problem: str) -> Content:
    return Content.styled(f"✗ {one_line(problem)}", "$text-error")
