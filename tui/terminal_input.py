"""Decoding what the terminal sends. Textual takes it all for UTF-8, and dies if it is not."""

import codecs
import re
from typing import Any

# Without SGR reports, a mouse event is three raw bytes: button, column and line, each plus 32.
_OLD_MOUSE_REPORT = re.compile(rb"\x1b\[M(.)(.)(.)", re.DOTALL)
_UNFINISHED_REPORT = re.compile(rb"\x1b\[M.{0,2}\Z", re.DOTALL)
_OFFSET = 32
_RELEASE, _MOTION_OR_WHEEL = 3, 96
_ESCAPED_BYTES = {0xDC00 + byte: byte if byte >= 0xA0 else "\ufffd" for byte in range(0x80, 0x100)}


class InputDecoder:
    """Decodes UTF-8, falling back on Latin-1, and converts X10 mouse reports to SGR form."""

    def __init__(self) -> None:
        self._utf8 = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        self._held, self._pressed = b"", 0

    def decode(self, data: bytes, final: bool = False) -> str:
        """The text so far. An unfinished character or report waits for its rest."""
        data, self._held = _OLD_MOUSE_REPORT.sub(self._as_sgr, self._held + data), b""
        if unfinished := _UNFINISHED_REPORT.search(data):
            data, self._held = data[: unfinished.start()], unfinished[0]
        return self._utf8.decode(data, final).translate(_ESCAPED_BYTES)

    def _as_sgr(self, report: re.Match[bytes]) -> bytes:
        button, column, line = (ord(byte) - _OFFSET for byte in report.groups())
        if button < 0 or min(column, line) < 1:  # One byte cannot encode a column past 223.
            return b""
        if not button & _MOTION_OR_WHEEL:
            if button & _RELEASE == _RELEASE:  # A release does not name its button.
                return b"\x1b[<%d;%d;%dm" % (self._pressed, column, line)
            self._pressed = button
        return b"\x1b[<%d;%d;%dM" % (button, column, line)


def use_in_driver(driver_module: Any) -> None:
    """Textual has no hook for this: its driver makes a decoder through this name."""
    driver_module.getincrementaldecoder = lambda _: InputDecoder
