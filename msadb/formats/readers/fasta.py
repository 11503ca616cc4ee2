"""FASTA, and with it A2M and A3M. The text is cut into records in bulk, not line by line.

Lines that start with `;`, `#` or `!` are comments, unless only residues follow the `#`. Among
residues, MACSE's `!` for a frameshift is a gap.
"""

import re
from collections.abc import Iterator

from msadb.core.units import counted, listed
from msadb.formats import limits
from msadb.formats.records import Record, too_long
from msadb.formats.text import Text, excerpt, place

_INDENTED_HEADER = re.compile(r"\n[^\S\n]+>")
_COMMENT = re.compile(r"^[^\S\n]*+(?:[;#!]|//).*", re.MULTILINE)
_BROKEN_CODON_FIRST = re.compile(r"#[A-Za-z*?#$.~-]*+")
_USUAL_LINE_LENGTHS = (50, 60, 70, 80)
# MACSE writes `!` for a frameshift, also at the start of a line, where it could open a comment.
_FRAMESHIFTED = re.compile(
    r"^[^\S\n]*+(?:[A-Za-z*?.~-].*+|!(?:[A-Z!*?.~-]*+|[A-Za-z!*?.~-]{20,}+"
    r"|(?i:[acgtun!-][acgtun! -]*+))[^\S\n]*+)$",
    re.MULTILINE,
)
_RESIDUES_ONLY = re.compile(r"^[ \t]*+([A-Z*-]{20,}+|[a-z*-]{30,}+)[ \t]*$", re.MULTILINE)
# HH-suite keeps structure tracks in A3M files as if they were sequences.
_TRACKS = ("ss_pred", "ss_conf", "ss_dssp", "sa_dssp")


def read(text: Text) -> Iterator[Record]:
    """The records, without comment lines."""
    tracks = []
    shifted = 0
    for name, body, line in split_records(text):
        if name.startswith(_TRACKS) and name.split()[0] in _TRACKS:
            tracks.append(name.split()[0])
            continue
        if "!" in body:
            marked, body = body, _FRAMESHIFTED.sub(lambda row: row[0].replace("!", "-"), body)
            shifted += body != marked
        if ";" in body or "#" in body or "!" in body or "/" in body:
            body = _without_comments(body)
        yield name, body, line
    if shifted:
        text.notice(f"'!', MACSE's frameshift, was read as a gap in {counted(shifted, 'row')}.")
    if tracks:
        text.notice(f"left out the HH-suite structure tracks {listed(tracks)}.")


def _without_comments(body: str) -> str:
    """A wrapped protein may start a line with `#`, a broken codon. Such a line is no comment."""
    rest = _COMMENT.sub("", body).strip()
    is_upper_case = rest.isupper()

    def kept(comment: re.Match[str]) -> str:
        line = comment[0].rstrip()
        if not _BROKEN_CODON_FIRST.fullmatch(line) or (is_upper_case and line != line.upper()):
            return ""
        if not rest or any(map(str.isalpha, line)):
            return line
        # Without a letter it is a ruled line, unless it goes on from a full line of residues.
        end = max(0, comment.start() - 1)
        above = body[body.rfind("\n", 0, end) + 1 : end].rstrip()
        is_ruled = len(line) > 3 and len(set(line[1:])) == 1 and len(line) != len(above)
        return line if len(above) in _USUAL_LINE_LENGTHS and not is_ruled else ""

    return _COMMENT.sub(kept, body)


def split_records(text: Text) -> Iterator[Record]:
    """Each `>` line with all the text that follows it."""
    name = None
    parts: list[str] = []  # Of the record that the last block ended in.
    size = 0
    line = 1
    for block in text.blocks():
        marked = "\n" + block[:-1]
        pieces = marked.split("\n>")
        if marked.count(">") >= len(pieces):
            pieces = _INDENTED_HEADER.sub("\n>", marked).split("\n>")
        parts.append(pieces[0])
        size += len(pieces[0])
        if size > 3 * limits.MAX_SEQUENCE_LENGTH:
            if name is None:
                break
            raise too_long(name, place(text.origin, line - 1))
        if len(pieces) == 1:
            continue
        # Every piece but a record's first starts with the line feed that precedes it.
        carried = "".join(parts)
        if name is None:
            _check_title(carried[1:], text)
        else:
            yield name, carried[1:], line
        line += carried.count("\n") + 1
        for piece in pieces[1:-1]:
            name, _, body = piece.partition("\n")
            yield name, body, line
            line += piece.count("\n") + 1
        name, line_feed, body = pieces[-1].partition("\n")
        parts, size = [line_feed + body], len(body)
    if name is not None:
        yield name, "".join(parts)[1:], line
    elif text.head.strip():
        raise text.error(
            None, "no line starts with '>', so this is not FASTA. Check --input-format."
        )


def _check_title(title: str, text: Text) -> None:
    if residues := _RESIDUES_ONLY.search(title):
        raise text.error(
            title.count("\n", 0, residues.start()) + 1,
            f"the residues {excerpt(residues[1], 20)} come before any header. "
            "Put a line such as '>name' above them.",
        )
    if words := _COMMENT.sub("", title).strip():
        text.notice(f"left out the text above the first record, {excerpt(words)}.")
