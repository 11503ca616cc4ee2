"""The frame of every dialog, and the two simplest: a question, and a line of text."""

from collections.abc import Callable
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.widgets import Button, Input, Static

from msadb.tui.background import change
from msadb.tui.text import literal

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer], Generic[Answer]):
    """A box with a title. Escape closes it, and then nothing is called."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close", show=False)]
    HINT = "enter accepts · esc cancels"
    BUSY_HINT = "working…"

    def __init__(self, title: str, then: Callable[[Answer], object] | None = None) -> None:
        super().__init__()
        self._heading, self._then = title, then

    def body(self) -> ComposeResult:
        """What the box holds."""
        yield from ()

    def compose(self) -> ComposeResult:
        with Vertical(id="box") as box:
            box.border_title, box.border_subtitle = literal(self._heading), self.HINT
            yield from self.body()
            yield Static(id="problem")

    def show_error(self, problem: str) -> None:
        """Say what is wrong, and stay open for another try."""
        label = self.query_one("#problem", Static)
        label.update(literal(problem))
        label.display = bool(problem)

    def answer(self, answer: Answer) -> None:
        """Close the dialog, and pass the answer to its callback."""
        if self.is_active:
            self.dismiss()
            if self._then:
                self._then(answer)

    def attempt(self, work: Callable[[], Answer]) -> None:
        """Run `work` in the background. Close with its result, or stay open and show its error."""
        if not any(worker.node is self and worker.name == "change" for worker in self.workers):
            self.show_error("")
            self.query_one("#box").border_subtitle = self.BUSY_HINT
            change(self, work, self.answer, failed=self._attempt_failed)

    def _attempt_failed(self, problem: str) -> None:
        self.query_one("#box").border_subtitle = self.HINT
        self.show_error(problem)

    def action_close(self) -> None:
        self.dismiss()


class Confirm(Dialog[None]):
    """Asks before something is lost. Enter alone says no."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "agree", show=False),
        Binding("n", "close", show=False),
        Binding("left,right,h,l", "app.focus_next", show=False),
    ]
    HINT = "y yes · n no"
    AUTO_FOCUS = "#no"

    def __init__(self, verb: str, question: str, then: Callable[[], object]) -> None:
        super().__init__(verb, lambda _: then())
        self._question = question

    def body(self) -> ComposeResult:
        yield Static(literal(self._question))
        with Horizontal(classes="buttons"):
            yield Button(literal(self._heading), "error", id="yes", compact=True)
            yield Button("Keep", id="no", compact=True)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "yes":
            self.action_agree()
        else:
            self.action_close()

    def action_agree(self) -> None:
        self.answer(None)


class Prompt(Dialog[Answer]):
    """Asks for a line of text and passes it to `work`, again and again until `work` accepts it.

    An empty line is passed on only if the prompt `takes_nothing`.
    """

    def __init__(
        self,
        title: str,
        advice: str,
        work: Callable[[str], Answer],
        then: Callable[[Answer], object],
        text: str = "",
        takes_nothing: bool = False,
    ) -> None:
        super().__init__(title, then)
        self._takes_nothing = takes_nothing
        self._advice, self._work, self._text = advice, work, text

    def body(self) -> ComposeResult:
        yield Static(literal(self._advice), classes="advice")
        yield Input(self._text, compact=True)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if (text := event.value.strip()) or self._takes_nothing:
            self.attempt(lambda: self._work(text))
