"""A page that follows the changes that others make to the store."""

from collections.abc import Callable
from typing import Generic, TypeVar

from msadb.tui.background import fetch
from msadb.tui.widgets.page import Page

_REFRESH_SECONDS = 3.0

Found = TypeVar("Found")


class LivePage(Page, Generic[Found]):
    """Calls `look_up` at intervals while it is in front, and whenever it comes to the front."""

    def __init__(self, look_up: Callable[[], Found], *trail: str) -> None:
        super().__init__(*trail)
        self._look_up, self._is_looking = look_up, False

    def show(self, found: Found) -> None:
        """Display the result of `look_up`."""

    def show_problem(self, problem: str) -> None:
        """Display the error with which `look_up` failed."""
        self.summarise(problem)

    def on_mount(self) -> None:
        self.set_interval(_REFRESH_SECONDS, self._poll)
        self.reload()

    def on_screen_resume(self) -> None:
        self.reload()

    def _poll(self) -> None:
        if self.is_active and not self._is_looking:
            self.reload()

    def reload(self) -> None:
        """Ask the store now."""

        def arrived(found: Found) -> None:
            self._is_looking = False
            self.show(found)

        def failed(problem: str) -> None:
            self._is_looking = False
            self.show_problem(problem)

        self._is_looking = True
        fetch(self, self._look_up, arrived, topic="page", failed=failed)
