"""The application: its themes, its messages, and the keys that work everywhere."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.driver import Driver
from textual.screen import ModalScreen, Screen
from textual.signal import Signal
from textual.theme import BUILTIN_THEMES

from msadb.core.errors import InputError
from msadb.tui.advice import for_screen
from msadb.tui.background import Waiting
from msadb.tui.dialogs.help import HelpScreen
from msadb.tui.keys import commands_of, key
from msadb.tui.terminal_input import use_in_driver
from msadb.tui.text import one_line
from msadb.tui.widgets.messages import Notice
from msadb.tui.widgets.page import Page

# How long a message stays, in units of the usual time.
_PATIENCE = {"information": 1, "warning": 6, "error": 6}
_SHORT_NAMES = {"dark": "textual-dark", "light": "textual-light", "terminal": "ansi-dark"}
# Textual's cursors are colours, which leave nothing to see once those are taken away.
_WITHOUT_COLOUR = replace(
    BUILTIN_THEMES["ansi-dark"],
    name="no-colour",
    variables=BUILTIN_THEMES["ansi-dark"].variables
    | {
        "block-cursor-text-style": "reverse",
        "block-cursor-blurred-text-style": "underline",
        "input-cursor-text-style": "reverse",
    },
)


class MsadbApp(App[None]):
    """The terminal UI. It opens on the page that `first_page` returns."""

    TITLE = "msadb"
    CSS_PATH: ClassVar = ["app.tcss", "dialogs/dialogs.tcss", "launch/launch.tcss"]
    BINDINGS: ClassVar[list[BindingType]] = [
        key("question_mark,f1", "help", "Show the keys of this screen", "Help"),
        key("ctrl+p", "command_palette", "Open the command palette, which also has the themes"),
        key("q", "quit", "Quit; jobs go on", "Quit"),
    ]

    def __init__(
        self, first_page: Callable[[], Page], theme: str | None = None, notices: Iterable[str] = ()
    ) -> None:
        plain = "NO_COLOR" in os.environ
        super().__init__(ansi_color=True if plain else None)
        self._first_page, self._waiting = first_page, dict[object, str]()
        self._first_notices, self._has_panicked = list(notices), False
        self.notices: list[Notice] = []
        self.notices_changed = Signal[None](self, "notices")
        self.animation_level = "none"  # Animations are slow over SSH.
        if plain:
            self.register_theme(_WITHOUT_COLOUR)
            self.theme = _WITHOUT_COLOUR.name
        elif chosen := theme or _theme_for_terminal():
            self.theme = self._known_theme(chosen)

    def _known_theme(self, name: str) -> str:
        if (full := _SHORT_NAMES.get(name, name)) not in self.available_themes:
            known = ", ".join([*_SHORT_NAMES, *sorted(self.available_themes)])
            raise InputError(f"There is no theme {name!r}. Use one of {known}.")
        return full

    def get_driver_class(self) -> type[Driver]:
        driver = super().get_driver_class()
        use_in_driver(sys.modules[driver.__module__])
        return driver

    def panic(self, *renderables: Any) -> None:
        self._has_panicked = True
        super().panic(*renderables)

    @property
    def return_code(self) -> int | None:
        """Textual gives 0 after a crash of its input thread."""
        return 1 if self._has_panicked else super().return_code

    def get_default_screen(self) -> Screen:
        return self._first_page()

    def on_mount(self) -> None:
        for notice in self._first_notices:
            self.notify(notice, severity="warning")

    def notify(self, message: str, **options: Any) -> None:
        """Show a message as plain text, since it may quote a user's names."""
        severity = options.get("severity", "information")
        notice = Notice(one_line(for_screen(message)), severity, time.monotonic())
        self._keep([*(other for other in self.notices if other.text != notice.text), notice])
        self.set_timer(
            options.get("timeout") or self.NOTIFICATION_TIMEOUT * _PATIENCE[severity],
            lambda: self._keep([other for other in self.notices if other is not notice]),
        )

    def clear_notifications(self) -> None:
        self._keep([])

    def _keep(self, notices: list[Notice]) -> None:
        if notices != self.notices:
            self.notices = notices
            self.notices_changed.publish(None)

    async def on_event(self, event: events.Event) -> None:
        """A key also clears the messages that there has been time to read."""
        if isinstance(event, events.Key) and not event.is_forwarded:
            recent = time.monotonic() - self.NOTIFICATION_TIMEOUT / 2
            self._keep([notice for notice in self.notices if notice.since > recent])
        await super().on_event(event)

    def get_key_display(self, binding: Binding) -> str:
        """Textual's signs for these keys are missing from common fonts."""
        is_spelled = binding.key in ("enter", "backspace")
        return binding.key if is_spelled else super().get_key_display(binding)

    def action_help_quit(self) -> None:
        self.notify("Press q to quit, or ctrl+q while typing.")

    def on_waiting(self, message: Waiting) -> None:
        if message.reason is None:
            self._waiting.pop(message.task, None)
        else:
            self._waiting[message.task] = message.reason
        # Every page shows the subtitle as a warning.
        self.sub_title = next(iter(self._waiting.values()), "")

    def action_help(self) -> None:
        page = self.screen
        if isinstance(page, Page):
            self.push_screen(HelpScreen(commands_of(page), page.explanation()))

    def get_system_commands(self, screen: Screen) -> Iterable[SystemCommand]:
        if not isinstance(screen, ModalScreen):
            for command in commands_of(screen):
                if command.action != "command_palette" and "move(" not in command.action:
                    act = partial(self.run_action, command.action, command.owner)
                    yield SystemCommand(command.explanation, " ".join(command.keys), act)
        yield SystemCommand("Change the theme", "light, dark and others", self.action_change_theme)


def _theme_for_terminal() -> str | None:
    """Light, if the terminal says that it is and the user has told Textual nothing else."""
    is_light = os.environ.get("COLORFGBG", "").rpartition(";")[2] in ("7", "15")
    return "light" if is_light and "TEXTUAL_THEME" not in os.environ else None
