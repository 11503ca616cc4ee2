"""What can be done on a screen, for its help and the command palette. Both derive from bindings.

A binding's description is its short name in the footer, and its tooltip says what it does.
"""

from dataclasses import dataclass

from textual.binding import Binding
from textual.dom import DOMNode
from textual.screen import Screen


def key(keys: str, action: str, explanation: str, footer: str = "") -> Binding:
    """A binding that help and palette list. With a `footer` name, the footer shows it too."""
    return Binding(keys, action, footer or explanation, show=bool(footer), tooltip=explanation)


@dataclass
class Command:
    """An action, with every key that leads to it."""

    keys: list[str]
    explanation: str
    action: str
    owner: DOMNode


def commands_of(screen: Screen) -> list[Command]:
    """The commands that work now: the screen's first, then the focused widget's and the app's."""
    commands: dict[str, Command] = {}
    active = sorted(screen.active_bindings.values(), key=lambda binding: binding.node is not screen)
    for owner, binding, enabled, _ in active:
        if enabled and binding.tooltip and not binding.system:
            fresh = Command([], binding.tooltip, binding.action, owner)
            shown = screen.app.get_key_display(binding)
            commands.setdefault(binding.tooltip, fresh).keys.append(shown)
    return list(commands.values())
