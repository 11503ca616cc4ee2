"""The main keys of a screen. Textual's footer has one line, which 80 columns overflow."""

from textual import events
from textual.binding import Binding
from textual.content import Content
from textual.geometry import Region
from textual.widgets import Static

_GAP = 2
# These close every list, in this order.
_LAST = ("back", "help", "quit")


class KeyBar(Static):
    """Every binding with a footer name, on as many lines as that takes. A click presses one."""

    ALLOW_SELECT = False

    def __init__(self) -> None:
        super().__init__()
        self._places: list[tuple[Region, str]] = []

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self._lay_out())

    def on_resize(self) -> None:
        self._lay_out()

    def _shown(self) -> list[Binding]:
        by_name: dict[str, Binding] = {}
        for _, binding, enabled, _ in self.screen.active_bindings.values():
            if binding.show and enabled:
                by_name.setdefault(binding.description, binding)
        return sorted(
            by_name.values(), key=lambda b: b.action in _LAST and _LAST.index(b.action) + 1
        )

    def _lay_out(self) -> None:
        if not (self.size.width and self.is_attached):
            return
        lines, self._places = [Content()], []
        for binding in self._shown():
            entry = Content.assemble(
                (self.app.get_key_display(binding), "bold $footer-key-foreground"),
                f" {binding.description}",
            )
            if lines[-1] and lines[-1].cell_length + entry.cell_length > self.size.width:
                lines.append(Content())
            place = Region(lines[-1].cell_length, len(lines) - 1, entry.cell_length, 1)
            self._places.append((place, binding.key))
            lines[-1] += entry + " " * _GAP
        self.update(Content("\n").join(line.rstrip() for line in lines))

    def on_click(self, event: events.Click) -> None:
        point = event.get_content_offset(self)
        for place, key in self._places:
            if point is not None and place.contains_point(point):
                self.app.simulate_key(key)
