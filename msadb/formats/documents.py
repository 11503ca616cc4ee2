"""The text inside Excel workbooks and rich text, and the guard around other libraries' parsers.

Of a workbook, every visible sheet with sequences, or with segments, is read, and a notice names the
others. A matrix or another option's table must be the only visible sheet. A formula counts by the
value that Excel last saved, and a line number in a message is the row's. Old `.xls` files are not
read.
"""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from msadb.core.errors import InputError
from msadb.core.units import format_bytes
from msadb.formats import limits

_FONT = re.compile(r"\\f(\d{1,9})[^;]{0,80}?\\fcharset(\d{1,3})")


@contextmanager
def parsing(origin: str, kind: str) -> Iterator[None]:
    """Libraries report a damaged file by errors of any type, which here become an InputError."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{origin}: this {kind} is damaged or cut short ({str(error)[:80]!r}). "
            "Copy or save it again."
        ) from None


def check_xml(content: bytes, origin: str, earlier_tags: int = 0) -> int:
    """Refuse XML that is too costly to parse. Returns the number of tags so far."""
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise InputError(f"{origin} defines XML entities, which are not read. Save it again.")
    tags = earlier_tags + content.count(b"<") - content.count(b"</")
    if tags > limits.MAX_SYNTAX_MARKS:
        raise InputError(
            f"{origin} is past the limit of {limits.MAX_SYNTAX_MARKS:,} XML tags. "
            "Export it as plain text."
        )
    return tags


def rich_text(content: bytes, origin: str) -> str:
    """The plain text of an RTF document."""
    from striprtf.striprtf import font_table_group, rtf_to_text

    with parsing(origin, "rich text"):
        markup = content.decode("latin-1").rstrip("\0 \t\r\n")
        if not markup.endswith("}"):
            raise ValueError("no closing brace")
        # The library's patterns for fonts and links take very long on damaged ones.
        if table := font_table_group(markup):
            fonts = "".join(rf"\f{font}\fcharset{code} x;" for font, code in _FONT.findall(table))
            markup = markup.replace(table, rf"{{\fonttbl{fonts}}}", 1)
        plain = rtf_to_text(markup.replace("HYPERLINK", ""), errors="replace")
    # RTF counts in UTF-16, and TextEdit ends a line with U+2028 after Shift-Return.
    plain = plain.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return plain.replace("\u2028", "\n")


def workbook_sheets(content: bytes, origin: str) -> dict[str, str]:
    """Each visible sheet that holds anything, as tab-separated text with a line for each row."""
    with parsing(origin, "zip archive or workbook"):
        _check_archive(content, origin)
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets = {}
        cells = size = 0
        with closing(book):
            for sheet in book.worksheets:
                if sheet.sheet_state != "visible":
                    continue
                sheet.reset_dimensions()  # Many programs state them wrongly.
                lines = []
                for row in sheet.iter_rows(values_only=True):
                    cells += max(1, len(row))
                    # Many cells can share one long string.
                    size += sum(len(value) for value in row if isinstance(value, str))
                    if cells > limits.MAX_WORKBOOK_CELLS or size > limits.MAX_DOCUMENT_BYTES:
                        raise _too_large(origin)
                    lines.append("\t".join(map(_cell_text, row)))
                if any(map(str.strip, lines)):
                    sheets[sheet.title] = "\n".join(lines) + "\n"
    return sheets


def _check_archive(content: bytes, origin: str) -> None:
    from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

    with ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", part.filename) for part in parts):
            raise InputError(
                f"{origin} is a zip archive or an Office file, but no Excel workbook. "
                "Unpack it, or save it as text, CSV or .xlsx."
            )
        if sum(part.file_size for part in parts) > limits.MAX_DOCUMENT_BYTES:
            raise _too_large(origin)
        tags = 0
        for part in parts:
            if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise ValueError("a compression that workbooks do not use")
            with archive.open(part) as stream:
                # Asking for a size bounds the unpacking, even if the stated size is false.
                unpacked = stream.read(part.file_size + 1)
                if "/media/" not in part.filename:
                    tags = check_xml(unpacked, origin, tags)


def _too_large(origin: str) -> InputError:
    return InputError(
        f"{origin} unpacks to more than the limit for a workbook, which is "
        f"{format_bytes(limits.MAX_DOCUMENT_BYTES)} and {limits.MAX_WORKBOOK_CELLS:,} cells. "
        "Save the sheet as CSV."
    )


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, str):
        return str(value).removesuffix(" 00:00:00")
    text = re.sub(r"(?:_x000D_|[\t\r\n])+", " ", value)
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
