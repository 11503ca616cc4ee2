"""Errors and notices advise commands and flags. On a screen, they name its keys and fields."""

import re

_COMMANDS = {
    "add --replace": "“replace” in the add form",
    "add": "the key a",
    "annotate --update": "the key A",
    "annotate": "the key A",
    "align --annotations FILE": "the key A",
    "align --to": "adding and extending",
    "export RUN --relative-to NAME": "the field “Reference”",
    "history": "the History tab",
    "import": "the key I",
    "jobs": "the Jobs tab",
    "metadata PROJECT": "the Sequences tab",
    "metadata": "the key M",
    "quality": "the Sequences tab",
    "run": "the key r",
    "runs --unstar": "the key *",
    "runs": "the Runs tab",
    "sequences": "the Sequences tab",
    "undo": "the key u",
}
_FIELDS = {
    "alphabet": "Alphabet",
    "drop-empty": "drop empty rows",
    "encoding": "Encoding",
    "format": "Format",
    "input-format": "Format",
    "name-map": "Name map",
    "names": "Names",
    "range": "Range",
    "relative-to": "Reference",
    "stops": "Stops",
    "translate": "translate",
    "trim-quality": "Trim quality",
}
_VALUES = r"\d+|safe|short|mask|html|newick|variants|consensus|fasta"
_ADVICE = re.compile(
    r"(?P<quoted>(?<!\w)'[^']*'|\"[^\"]*\"|“[^”]*”)"  # Users' own text stays as it is.
    rf"|`msadb (?P<command>{'|'.join(_COMMANDS)})(?: [^`-][^`]*)?`"
    rf"|(?<![\w-])--(?P<flag>{'|'.join(_FIELDS)})(?![\w-])"
    rf"(?: (?:(?P<value>{_VALUES})|FILE|NAME|FROM-TO)\b)?"
    r"|(?<![\w-])(?P<plain>--set (?=\w+=)|with --set\b|-m (?=auto\b))"
)
_PLAIN = {"--set ": "the option ", "with --set": "among the options", "-m ": "the method "}
_REWRITTEN = {
    "`msadb add` its sequences first": "Add its sequences first, with the key a",
    ", and put it in quotes, since the shell takes < and > for itself": "",
    "-m auto --set ": "-m auto with ",
}


def for_screen(message: str) -> str:
    """The message, with each command or flag that a screen stands in for replaced.

    >>> for_screen("'--names' is odd. `msadb undo` takes it back, or give --names safe.")
    "'--names' is odd. The key u takes it back, or give “Names: safe”."
    """
    for old, new in _REWRITTEN.items():
        message = message.replace(old, new)
    return _ADVICE.sub(_replacement, message)


def _replacement(found: re.Match[str]) -> str:
    if found["quoted"]:
        return found[0]
    if flag := found["flag"]:
        return f"“{_FIELDS[flag]}: {found['value']}”" if found["value"] else f"“{_FIELDS[flag]}”"
    words = _COMMANDS[found["command"]] if found["command"] else _PLAIN[found["plain"]]
    starts_sentence = found.start() == 0 or found.string[: found.start()].endswith(". ")
    return words[0].upper() + words[1:] if starts_sentence else words
