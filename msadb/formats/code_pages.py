"""Recognising the code page in which Excel saved a table, where the bytes leave little doubt.

Names are too short for statistical detectors. Instead, a code page fits if it turns the bytes into
whole words of the characters that its language commonly uses.
"""

import re

_SAMPLED_LINES = 1000
_FEWEST_CHARACTERS = 4
# Korean bytes are always common Chinese characters too, but about half of those are not Korean.
_FEWEST_KOREAN_CHARACTERS = 8
_COMMON_SHARE = 0.8
# The byte pairs of punctuation, kana and the first level of each national standard.
_COMMON_PAIRS = {
    "GBK": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "Shift-JIS": rb"(?s)[\x81-\x83\x88-\x98].",
    "EUC-KR": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
}
CODECS = {"GBK": "gb18030", "Shift-JIS": "cp932", "EUC-KR": "cp949", "Windows-1251": "cp1251"}
_FOREIGN_RUN = re.compile(r"[^\x00-\x7f]+")
_CYRILLIC_WORD = re.compile(r"[А-ЯЁІЇЄҐЎ]?[а-яёіїєґў]+|[А-ЯЁІЇЄҐЎ]+")
_CYRILLIC_VOWEL = re.compile(r"(?i)[аеёиоуыэюяіїє]")


def detect_code_page(raw: bytes) -> str | None:
    """The key in `CODECS` of the only code page that fits, if there is one."""
    lines = [line[:2000] for line in raw.split(b"\n") if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLED_LINES])
    fitting = {}
    for name, codec in CODECS.items():
        try:
            text = sample.decode(codec)
        except UnicodeDecodeError:
            continue
        characters = len(set("".join(_FOREIGN_RUN.findall(text))))
        fits = _is_east_asian(text, name) if name in _COMMON_PAIRS else _is_cyrillic(text)
        if fits and characters >= _FEWEST_CHARACTERS:
            fitting[name] = characters
    if fitting.get("EUC-KR", 0) >= _FEWEST_KOREAN_CHARACTERS:
        fitting.pop("GBK", None)
    return next(iter(fitting)) if len(fitting) == 1 else None


def _is_east_asian(text: str, name: str) -> bool:
    runs = _FOREIGN_RUN.findall(text)
    characters = "".join(runs)
    pattern = re.compile(_COMMON_PAIRS[name])
    common = sum(bool(pattern.fullmatch(c.encode(CODECS[name], "replace"))) for c in characters)
    # An accent or a curly quote in Western text gives a lone character.
    in_words = sum(len(run) for run in runs if len(run) > 1)
    needed = 1 if name == "EUC-KR" else _COMMON_SHARE
    return common >= needed * len(characters) and 2 * in_words > len(characters)


def _is_cyrillic(text: str) -> bool:
    if re.search(r"[^\x00-\x7f\u0400-\u04ff№«»–—°µ\xa0]", text):
        return False
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    sound = [word for word in words if len(word) > 2 and _CYRILLIC_WORD.fullmatch(word)]
    letters = "".join(sound)
    return (
        len(letters) >= _COMMON_SHARE * len("".join(words))
        and len(_CYRILLIC_VOWEL.findall(letters)) > len(letters) / 5
    )
