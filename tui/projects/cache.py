"""What the pair cache holds, and what it has saved."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.content import Content
from textual.widgets import Static

from msadb.core.records import Cache, CachedScheme
from msadb.core.run_words import cache_contents
from msadb.core.units import format_bytes, parse_bytes
from msadb.tui.background import change, fetch
from msadb.tui.dialogs.dialog import Confirm, Prompt
from msadb.tui.keys import key
from msadb.tui.text import cell, literal, number
from msadb.tui.widgets.page import Page
from msadb.tui.widgets.table import Table
from msadb.workspace.interface import Workspace

_FIGURES_WIDTH = 26


def cache_summary(cache: Cache) -> Content:
    """The cache in a line."""
    held = f"The cache holds {cache_contents(cache)} in {format_bytes(cache.bytes)}."
    needed = cache.pairs_computed + cache.pairs_reused
    if not needed:
        return Content(held)
    share = cache.pairs_reused / needed
    return Content(f"{held} Runs reused {cache.pairs_reused:,} of {needed:,} ({share:.0%}).")


class CacheScreen(Page):
    """The stored pairs, by the scheme that they were computed under."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("L", "limit", "Set the cache's size limit", "Limit"),
        key("d,delete", "empty", "Empty the cache", "Empty"),
    ]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("cache")
        self.workspace = workspace
        self.table = Table[CachedScheme](lambda scheme: scheme.scheme)
        self._savings = Content()

    def body(self) -> ComposeResult:
        yield self.table
        yield Static(
            "The cache is empty. Each run keeps the pairs that it computes.", classes="empty"
        )
        yield Static(classes="detail")

    def on_mount(self) -> None:
        fetch(self, self.workspace.cache, self._show, topic="cache")

    def _show(self, cache: Cache) -> None:
        width = self.app.size.width - _FIGURES_WIDTH
        self.table.fill(
            (">entries", ">size", "scheme"),
            cache.schemes,
            lambda cached: (
                number(cached.pairs),
                number(format_bytes(cached.bytes)),
                cell(cached.scheme, width),
            ),
        )
        self.set_class(not cache.schemes, "is-empty")
        self.summarise(f"{format_bytes(cache.bytes)} of at most {format_bytes(cache.limit_bytes)}")
        self._savings = cache_summary(cache)
        self.on_data_table_row_highlighted()

    def on_data_table_row_highlighted(self) -> None:
        scheme = self.table.current.scheme if self.table.current else ""
        self.query_one(".detail", Static).update(literal(f"{scheme}\n") + self._savings)

    def action_limit(self) -> None:
        def limit(size: str) -> Cache:
            return self.workspace.limit_cache(parse_bytes(size))

        advice = "A size, such as 500M or 2G. The least recently used pairs go first."
        self.app.push_screen(Prompt("Limit the cache", advice, limit, self._show))

    def action_empty(self) -> None:
        def empty() -> None:
            change(self, lambda: self.workspace.prune_cache(0), self._show)

        question = "Drop every stored pair? No run is lost, but new ones compute their pairs again."
        self.app.push_screen(Confirm("Empty", question, empty))
