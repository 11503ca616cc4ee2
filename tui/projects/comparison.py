"""A project's runs side by side, in a table that sorts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.content import Content
from textual.widgets import DataTable, Static

from msadb.core.records import Run
from msadb.core.units import format_seconds
from msadb.tui.background import fetch
from msadb.tui.keys import key
from msadb.tui.projects.run_listing import GIVEN_METHODS
from msadb.tui.text import bar, cell, literal, number, warnings
from msadb.tui.viewer.screen import ViewerScreen
from msadb.tui.viewer.stacked import StackedScreen
from msadb.tui.widgets.page import Page
from msadb.tui.widgets.table import Table
from msadb.workspace.interface import Workspace
from msadb.workspace.sources import RunSource

Scores = dict[str, Any]

_NARROWEST_BAR, _WIDEST_BAR = 2, 14
_LABEL_WIDTH = 12


@dataclass(frozen=True)
class _Metric:
    """A column of the table. Its bars span 0 to 1, 0 to the maximum, or minimum to maximum."""

    field: str
    heading: str
    shown: Callable[[float], str]
    scale: str
    best_first: bool = True
    from_width: int = 0

    def share(self, value: float, values: list[float]) -> float:
        low, high = min(values), max(values)
        if self.scale == "range":
            return 0.15 + 0.85 * (value - low) / (high - low) if high > low else 1.0
        return value if self.scale == "share" else value / (high or 1)


def _score(value: float) -> str:
    return f"{value:,.0f}" if abs(value) < 1e7 else f"{value:.3e}"


_METRICS = (
    _Metric("sum_of_pairs", "score", _score, "range"),
    _Metric("weighted_sum_of_pairs", "weighted", _score, "range", from_width=130),
    _Metric("conservation", "conserved", "{:.3f}".format, "share", from_width=150),
    _Metric("sp", "SP", "{:.3f}".format, "share"),
    _Metric("tc", "TC", "{:.3f}".format, "share"),
    _Metric("seconds", "time", format_seconds, "size", best_first=False),
    _Metric("reused", "reused", "{:.0%}".format, "share"),
)


class CompareScreen(Page):
    """The given runs, or the newest, under one scoring scheme."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("d", "stack", "Show the marked run above this one; enter also does", "Differences"),
        key("space", "mark", "Mark the run to compare the others with", "Mark"),
        key("s", "sort(1)", "Sort by the next column; a click on a heading also sorts", "Sort"),
        key("S", "sort(0)", "Reverse the order"),
        key("R", "reference", "Measure SP and TC against this run", "Reference"),
        key("v", "view", "View the run", "View"),
    ]

    def __init__(self, workspace: Workspace, project: str, runs: list[int]) -> None:
        super().__init__(project, "compare")
        self.workspace, self.project, self._runs = workspace, project, runs
        self.table = Table[Scores](lambda scores: scores["run"])
        self._report: dict[str, Any] = {"runs": [], "agreement": [], "notices": []}
        self._figures: list[_Metric] = []
        self._sorted_by, self._falling = "run", False
        self._marked: int | None = None

    def body(self) -> ComposeResult:
        yield self.table
        yield Static(classes="detail")

    def on_mount(self) -> None:
        self._compare(None)

    def _compare(self, reference: int | None) -> None:
        detail = self.query_one(".detail", Static)
        detail.update("Scoring the runs…")
        fetch(
            self,
            lambda: self.workspace.compare(self.project, self._runs, reference=reference),
            self._take,
            topic="comparison",
            failed=lambda problem: detail.update(literal(problem).stylize("$text-error")),
        )

    def _take(self, report: dict[str, Any]) -> None:
        for scores in report["runs"]:
            pairs = scores["pairs_computed"] + scores["pairs_reused"]
            scores["reused"] = scores["pairs_reused"] / pairs if pairs else None
            if scores["method"] in GIVEN_METHODS:
                scores["seconds"] = None  # A time of 0 would sort as the fastest.
            scores["name"] = scores["label"] or scores["method"]
        self._report, reference = report, report["reference_run"]
        if self._marked is None:
            self._marked = report["runs"][0]["run"]
        self.summarise(f"SP and TC against run {reference}" if reference else "no reference")
        is_first = not self.table.items
        self._fill()
        if is_first:
            others = (run["run"] for run in self.table.items if run["run"] != self._marked)
            self.table.point_at(next(others, None))

    def on_resize(self) -> None:
        self._fill()

    def _fill(self) -> None:
        runs, width = self._report["runs"], self.size.width
        if not runs:
            return
        known = {
            metric: values
            for metric in _METRICS
            if width >= metric.from_width
            and (values := [run[metric.field] for run in runs if run.get(metric.field) is not None])
        }
        self._figures = list(known)
        widths = {
            metric: max(len(metric.shown(value)) for value in known[metric]) for metric in known
        }
        label_width = _LABEL_WIDTH if width < 120 else 2 * _LABEL_WIDTH
        named = max(8, *(len(run["name"][:label_width]) for run in runs))
        spare = width - 11 - named - sum(column_width + 3 for column_width in widths.values())
        bar_width = min(max(spare // len(known), _NARROWEST_BAR), _WIDEST_BAR)
        colour = self.app.current_theme.accent or ""

        def metric_cell(metric: _Metric, value: float | None) -> Text:
            if value is None:
                return cell("-".rjust(widths[metric]))
            drawn = bar(metric.share(value, known[metric]), bar_width)
            shown = metric.shown(value).rjust(widths[metric])
            return Text.assemble(shown, " ", (drawn, colour.removeprefix("ansi_")), end="")

        def cells(scores: Scores) -> list[Text]:
            mark = "● " if scores["run"] == self._marked else ""
            metrics = (metric_cell(metric, scores.get(metric.field)) for metric in known)
            return [number(f"{mark}{scores['run']}"), cell(scores["name"], label_width), *metrics]

        arrow = " ▼" if self._falling else " ▲"
        headings = [">run", "method", *(metric.heading for metric in known)]
        fields = zip(headings, self._fields, strict=True)
        headings = [heading + arrow * (field == self._sorted_by) for heading, field in fields]
        self.table.fill(headings, self._in_order(runs), cells)
        self._describe()

    @property
    def _fields(self) -> list[str]:
        return ["run", "name", *(metric.field for metric in self._figures)]

    def _in_order(self, runs: list[Scores]) -> list[Scores]:
        """Runs that lack the metric come last either way."""
        field = self._sorted_by
        having = [run for run in runs if run.get(field) is not None]
        having.sort(key=lambda run: run[field], reverse=self._falling)
        return having + [run for run in runs if run.get(field) is None]

    def on_data_table_row_highlighted(self) -> None:
        self._describe()

    def _describe(self) -> None:
        if not (scores := self.table.current):
            return
        lines = [
            f"Run {scores['run']}: {scores['sequences']:,} rows, {scores['columns']:,} columns, "
            f"{scores['gap_share']:.0%} gaps; {scores['pairs_reused']:,} pairs reused, "
            f"{scores['pairs_computed']:,} computed."
        ]
        lines += [
            f"It shares {both['pair_agreement']:.1%} of residue pairs and "
            f"{both['column_agreement']:.1%} of columns with run {self._marked} (●)."
            for both in self._report["agreement"]
            if {both["first"], both["second"]} == {scores["run"], self._marked}
        ]
        text = literal("\n".join(lines)) + warnings(self._report["notices"])
        self.query_one(".detail", Static).update(text)

    def on_data_table_header_selected(self, event: DataTable.HeaderSelected) -> None:
        self._sort_by(self._fields[event.column_index])

    def action_sort(self, step: int) -> None:
        fields = self._fields
        place = fields.index(self._sorted_by) if self._sorted_by in fields else 0
        self._sort_by(fields[(place + step) % len(fields)])

    def _sort_by(self, field: str) -> None:
        best_first = any(metric.field == field and metric.best_first for metric in _METRICS)
        self._falling = not self._falling if field == self._sorted_by else best_first
        self._sorted_by = field
        self._fill()

    def action_mark(self) -> None:
        if scores := self.table.current:
            self._marked = scores["run"]
            self._fill()

    def action_reference(self) -> None:
        if scores := self.table.current:
            self._compare(scores["run"])

    def action_view(self) -> None:
        def view(record: Run) -> None:
            self.app.push_screen(ViewerScreen(RunSource(self.workspace, record), self.project))

        if scores := self.table.current:
            fetch(self, lambda: self.workspace.record(scores["run"]), view, topic="open")

    def on_data_table_row_selected(self) -> None:
        self.action_stack()

    def action_stack(self) -> None:
        scores, marked = self.table.current, self._marked
        if scores is None or marked is None:
            return
        if scores["run"] == marked:
            self.notify("This is the marked run. Move to another, to see where the two differ.")
            return

        def sources() -> list[RunSource]:
            records = map(self.workspace.record, (marked, scores["run"]))
            return [RunSource(self.workspace, record) for record in records]

        def stack(both: list[RunSource]) -> None:
            upper, lower = both
            trail = self.project, f"runs {upper.run} and {lower.run}"
            self.app.push_screen(
                StackedScreen(
                    upper,
                    lower,
                    lambda: upper.differences(lower),
                    *trail,
                    viewer=lambda either: ViewerScreen(either, self.project),
                )
            )

        fetch(self, sources, stack, topic="open")

    def explanation(self) -> Content:
        return Content(
            "score   the sum of pairs; its bars run from the lowest here to the highest\n"
            "SP, TC  the shares of the reference's residue pairs and columns that a run has\n"
            "reused  the share of a run's pairs that came from the cache"
        )
