"""The sliders that hide columns while the alignment stays in view."""

from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.geometry import clamp
from textual.widgets import Static

from msadb.tui.dialogs.dialog import Dialog
from msadb.tui.viewer.columns import Thresholds

_SLIDER_CELLS, _FIRST_MAX_GAPS = 20, 50


class HidingDialog(Dialog[None]):
    """Calls `apply` at every move. That returns how many columns it hid, or None if all."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "slide(-5)", show=False),
        Binding("right,l", "slide(5)", show=False),
        Binding("shift+left,H", "slide(-1)", show=False),
        Binding("shift+right,L", "slide(1)", show=False),
        Binding("up,down,j,k,tab", "switch", show=False),
        Binding("enter,x", "keep", show=False),
    ]
    HINT = "←→ slide, finer with shift · ↑↓ the other · enter keeps · esc cancels"

    def __init__(
        self, start: Thresholds, has_confidence: bool, apply: Callable[[Thresholds], int | None]
    ) -> None:
        super().__init__("Hide columns")
        self._start = self._now = start
        self._apply, self._active = apply, 0
        self._sliders = ["max_gaps", "min_confidence"][: 1 + has_confidence]
        if not has_confidence:
            self.HINT = self.HINT.replace(" · ↑↓ the other", "")

    def body(self) -> ComposeResult:
        yield Static(id="sliders")

    def on_mount(self) -> None:
        self._try(self._start)
        if self._start == Thresholds():
            self._try(Thresholds(_FIRST_MAX_GAPS))

    def _try(self, wanted: Thresholds) -> None:
        if (hidden := self._apply(wanted)) is None:
            title = "Hide columns: any further would hide them all"
        else:
            self._now, title = wanted, f"Hide columns: {hidden:,} hidden"
        self.query_one("#box").border_title = title
        lines = (self._slider(name, at == self._active) for at, name in enumerate(self._sliders))
        self.query_one("#sliders", Static).update(Content("\n").join(lines))

    def _slider(self, name: str, is_active: bool) -> Content:
        value = getattr(self._now, name)
        words = f"with over {value}% gaps"
        if name == "min_confidence":
            words = f"with confidence under {value / 100:.2f}"
        left = round(value * _SLIDER_CELLS / 100)
        line = f"{'►' if is_active else ' '} {'━' * left}●{'─' * (_SLIDER_CELLS - left)}  {words}"
        return Content.styled(line, "bold $text-accent" if is_active else "$text-muted")

    def action_slide(self, step: int) -> None:
        name = self._sliders[self._active]
        self._try(replace(self._now, **{name: clamp(getattr(self._now, name) + step, 0, 100)}))

    def action_switch(self) -> None:
        self._active = (self._active + 1) % len(self._sliders)
        self._try(self._now)

    def action_keep(self) -> None:
        self.dismiss()

    def action_close(self) -> None:
        self._apply(self._start)
        self.dismiss()
