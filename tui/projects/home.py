"""The first page: every project, or the first step if there is none."""

import re
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Button, Static

from msadb.core.errors import AccessError
from msadb.core.records import Added, Project
from msadb.core.units import counted
from msadb.examples import globins
from msadb.tui.background import change, fetch
from msadb.tui.dialogs.dialog import Confirm, Prompt
from msadb.tui.dialogs.files import typed_path
from msadb.tui.keys import key
from msadb.tui.projects.cache import CacheScreen, cache_summary
from msadb.tui.projects.jobs import JobsScreen
from msadb.tui.projects.project import ProjectScreen
from msadb.tui.text import ago, cell, literal, number, one_line
from msadb.tui.widgets.live_page import LivePage
from msadb.tui.widgets.table import Table
from msadb.workspace.interface import Workspace
from msadb.workspace.internal import copy_project

_OTHER_COLUMNS_WIDTH = 46
_WELCOME = """\
[b]This store has no projects yet.[/b]

A project is a set of sequences that may grow, with every alignment made of them. \
Create one, add a file of sequences to it, and align them.

The example is a family of 45 globins."""


class HomeScreen(LivePage[list[Project]]):
    """Projects, the most recently used first."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("o", "open", "Open the project; enter also does", "Open"),
        key("n", "create", "Create a project", "New"),
        key("r", "rename", "Rename the project", "Rename"),
        key("d,delete", "delete", "Delete the project", "Delete"),
        key("w", "copy", "Copy the project, whole, into a store for a colleague", "Share"),
        key("e", "example", "Open the example, a family of globins"),
        key("J", "jobs", "Show the jobs of every project", "Jobs"),
        key("C", "cache", "Show what the cache holds and has saved", "Cache"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.projects, "projects")
        self.workspace = workspace
        self.table = Table[Project](lambda project: project.name)

    def body(self) -> ComposeResult:
        yield self.table
        with Vertical(id="welcome", classes="empty"):
            yield Static(_WELCOME)
            with Horizontal(classes="buttons"):
                yield Button(
                    "Try the example (e)", "primary", action="screen.example", compact=True
                )
                yield Button("New project (n)", action="screen.create", compact=True)
        yield Static("Loading…", classes="detail")

    def show(self, projects: list[Project]) -> None:
        current = self.table.current
        width = max(20, self.size.width - _OTHER_COLUMNS_WIDTH)
        self.table.fill(
            ("project", ">sequences", ">runs", "last activity", ""),
            projects,
            lambda project: (
                cell(project.name, width),
                number(project.sequences),
                number(project.runs),
                cell(ago(project.updated)),
                cell("automatic" if project.automatic else "", style="dim"),
            ),
        )
        if current and all(project.name != current.name for project in projects):
            renamed = (project.name for project in projects if project.created == current.created)
            self.table.point_at(next(renamed, None))
        self.summarise(counted(len(projects), "project"))
        if self.has_class("is-empty") == bool(projects):
            self.set_class(not projects, "is-empty")
            self.set_focus(self.table if projects else self.query(Button).first())
        self.refresh_bindings()
        fetch(self, self._cache_line, self._show_cache, topic="cache", failed=self.show_problem)

    def _cache_line(self) -> Content:
        try:
            return cache_summary(self.workspace.cache())
        except AccessError:
            return Content("This token sees only these projects.")

    def _show_cache(self, line: Content) -> None:
        self.query_one(".detail", Static).update(line)

    def show_problem(self, problem: str) -> None:
        self.remove_class("is-empty")
        self.query_one(".detail", Static).update(literal(problem).stylize("$text-error"))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("open", "rename", "delete", "copy"):
            return bool(self.table.items)
        return super().check_action(action, parameters)

    def on_data_table_row_selected(self) -> None:
        self.action_open()

    def action_open(self) -> None:
        if project := self.table.current:
            self._enter(project.name)

    def _enter(self, project: str) -> None:
        self.app.push_screen(ProjectScreen(self.workspace, project))

    def action_create(self) -> None:
        advice, create = "The new project's name:", self.workspace.create_project
        self.app.push_screen(
            Prompt("New project", advice, create, lambda new: self._enter(new.name))
        )

    def action_example(self) -> None:
        def add() -> Added:
            # A project of the user's own may have that name.
            taken = {project.name: project for project in self.workspace.projects()}
            name = "globins-example" if "globins" in taken else "globins"
            return self.workspace.add(name, globins())

        change(self, add, lambda added: self._enter(added.project))

    def action_rename(self) -> None:
        if project := self.table.current:
            self.app.push_screen(
                Prompt(
                    "Rename",
                    f"A new name for {project.name}:",
                    lambda name: self.workspace.rename_project(project.name, name),
                    lambda _: self.reload(),
                    one_line(project.name),
                )
            )

    def action_delete(self) -> None:
        if project := self.table.current:
            question = (
                f"Delete {project.name}, with its {counted(project.sequences, 'sequence')} and "
                f"{counted(project.runs, 'run')}? This cannot be undone. "
                "Its pairs stay in the cache."
            )

            def delete() -> None:
                change(
                    self,
                    lambda: self.workspace.delete_project(project.name),
                    lambda _: self.reload(),
                )

            self.app.push_screen(Confirm("Delete", question, delete))

    def action_copy(self) -> None:
        if project := self.table.current:

            def copy(text: str) -> str:
                target = text if "://" in text else str(typed_path(text))
                copy_project(self.workspace, project.name, target)
                return f"Copied {project.name}, with its runs and history."

            advice = "A new file, an existing store, or a PostgreSQL database's address:"
            stem = re.sub(r"[^\w.-]+", "-", project.name).strip("-.") or "project"
            self.app.push_screen(Prompt("Share", advice, copy, self.notify, f"{stem}.sqlite"))

    def action_jobs(self) -> None:
        self.app.push_screen(JobsScreen(self.workspace))

    def action_cache(self) -> None:
        self.app.push_screen(CacheScreen(self.workspace))

    def explanation(self) -> Content:
        return Content(
            "Arrows, j and k or the mouse move through a table; g and G go to its ends. "
            "An automatic project mirrors a file that was given to `msadb align`."
        )
