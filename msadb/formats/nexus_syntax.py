"""The commands, comments and quoted words of Nexus, for its matrices and its trees."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from msadb.core.errors import InputError

QUOTED = r"'(?:[^'\n]++|'')*+'" + r'|"[^"\n]*+"'
# An apostrophe inside a word, as in 5'UTR, opens no quotation.
_SYNTAX = re.compile(rf"""[\[;]|(?=['"])(?<!\w)(?:{QUOTED})""")
_WORD = re.compile(rf"{QUOTED}|[^\s,]+")
_BRACKET = re.compile(r"[\[\]]")
_KEYWORD = re.compile(r"\s*(\w*)")
_TREE_NAME = re.compile(rf"(?:{QUOTED}|[^='])*+=")


@dataclass(frozen=True)
class Command:
    """`body` follows the keyword, with comments blanked out; it starts at `position`, on `line`."""

    block: str
    keyword: str
    body: str
    position: int
    line: int


def commands(text: str, origin: str) -> Iterator[Command]:
    """Every command, with the name of its block. Both names are in lower case."""
    mark = re.search(r"#NEXUS", text, re.IGNORECASE)
    start = copied = position = mark.end() if mark else 0
    line = text.count("\n", 0, start) + 1
    block = ""
    parts = []
    while found := _SYNTAX.search(text, position):
        position = found.end()
        if found[0] == "[":
            end = comment_end(text, found.start())
            if end is None:
                line += text.count("\n", start, found.start())
                raise InputError(f"{origin}, line {line}: this '[' is never closed. Add a ']'.")
            comment = text[found.start() : end].split("\n")
            parts += [text[copied : found.start()], "\n".join(" " * len(part) for part in comment)]
            copied = position = end
        elif found[0] == ";":
            whole = "".join([*parts, text[copied : found.start()]])
            keyword = _KEYWORD.match(whole)
            assert keyword  # The pattern matches the empty text too.
            name, body = keyword[1].lower(), whole[keyword.end() :]
            if name == "begin":
                block = body.strip().lower()
            body_line = line + whole.count("\n", 0, keyword.end())
            yield Command(block, name, body, start + keyword.end(), body_line)
            line += whole.count("\n")
            start = copied = position
            parts = []
    if re.match(r"(?i)\s*(?:matrix|tree)\b", "".join([*parts, text[copied:]])):
        raise InputError(
            f"{origin}: the command after line {line} has no closing ';'. "
            "Check that the file is complete."
        )


def comment_end(text: str, start: int) -> int | None:
    """The position after the comment that opens at `start`. Comments nest."""
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if not depth:
            return bracket.end()
    return None


def unquoted(word: str) -> str:
    """A word without its quotes."""
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        return word[1:-1].replace(word[0] * 2, word[0])
    return word


def first_tree(text: str, origin: str) -> tuple[int, dict[str, str]]:
    """Where the first tree starts, and the names that its leaves' labels stand for."""
    translation: dict[str, str] = {}
    for command in commands(text, origin):
        if command.keyword == "taxlabels":
            names = [unquoted(word) for word in _WORD.findall(command.body)]
            numbered = {str(number): name for number, name in enumerate(names, 1)}
            translation = numbered | {name: name for name in names}
        elif command.keyword == "translate":
            words = [unquoted(word) for word in _WORD.findall(command.body)]
            translation = dict(zip(words[::2], words[1::2], strict=False))
        elif command.keyword in ("tree", "utree") and (name := _TREE_NAME.match(command.body)):
            return command.position + name.end(), translation
    raise InputError(f"{origin} is a Nexus file without a tree. Give one with a TREES block.")
