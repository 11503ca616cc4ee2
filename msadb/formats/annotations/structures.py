"""Files with one state per residue: PSIPRED and DSSP."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import fmean

from msadb.core.annotation import (
    AnnotatedSegment,
    AnnotationEntry,
    Fragment,
    weight_of_share,
)
from msadb.formats import limits
from msadb.formats.annotations.types import state_runs
from msadb.formats.counting import StructureTally, check_segments
from msadb.formats.text import Text, excerpt

SS2_ROW = r"(\d{1,9})[ \t]+([A-Za-z])[ \t]+([CHE])((?:[ \t]+-?\d[.,]\d+){3})[ \t]*$"
DSSP_TITLES = r"#  RESIDUE AA STRUCTURE"

_HORIZ_ROW = re.compile(r"\s*(Conf|Pred|AA):\s*(\S*)\s*$")
_HORIZ_LETTERS = {"Conf": "[0-9]*", "Pred": "[CHE]*", "AA": "[A-Za-z]*"}
_DSSP_ROW = re.compile(r"[ \d]{5}([ \d-]{5}).(.) ([A-Za-z!])[ *] ?(.?)")
_CUT_SHORT = "Check that the file is complete and unedited."


@dataclass
class _Chain:
    """Residues as they are read, each with its state, its confidence from 0 to 1, and its line."""

    tally: StructureTally
    residues: list[str] = field(default_factory=list)
    states: list[str] = field(default_factory=list)
    shares: list[float] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    fragments: list[Fragment] = field(default_factory=list)

    def extend(self, residues: str, states: str, shares: Iterable[float], line: int) -> None:
        self.tally.add(not self.residues, len(residues), line)
        self.residues += residues
        self.states += states
        self.shares += shares
        self.lines += [line] * len(residues)

    def entry(self, labels: Iterable[str]) -> AnnotationEntry:
        states = "".join(self.states)
        starts = [fragment.start for fragment in self.fragments] or [0]
        # A segment ends where the chain breaks.
        runs = [
            (first + start, first + end, kind)
            for first, last in zip(starts, [*starts[1:], len(states)], strict=True)
            for start, end, kind in state_runs(states[first:last])
        ]
        check_segments(len(runs), self.tally.text)
        segments = tuple(
            AnnotatedSegment(
                start, end, kind, weight_of_share(fmean(self.shares[start:end])), self.lines[start]
            )
            for start, end, kind in runs
        )
        return AnnotationEntry(
            tuple(dict.fromkeys(label for label in labels if label)),
            segments,
            self.tally.text.origin,
            self.lines[0],
            "".join(self.residues),
            tuple(self.fragments),
            by_residues=True,
        )


def read_ss2(text: Text, stems: list[str]) -> list[AnnotationEntry]:
    """A segment's weight follows the mean probability of its state."""
    text.read_ahead(limits.MAX_STRUCTURE_RESIDUES)
    tally = StructureTally(text)
    chains: list[_Chain] = []
    pattern = re.compile(SS2_ROW)
    for number, line in text.lines():
        row = pattern.match(line.strip())
        if not row:
            if chains and not line.lstrip().startswith("#"):
                raise text.error(number, f"{excerpt(line)} is not a PSIPRED row. {_CUT_SHORT}")
            continue
        if int(row[1]) == 1 or not chains:
            chains.append(_Chain(tally))
        if int(row[1]) != len(chains[-1].residues) + 1:
            raise text.error(number, f"residue {row[1]} is out of order. {_CUT_SHORT}")
        probability = float(row[4].replace(",", ".").split()["CHE".index(row[3])])
        chains[-1].extend(row[2], row[3], [min(1.0, max(0.0, probability))], number)
    return _predictions(chains, stems)


def read_horiz(text: Text, stems: list[str]) -> list[AnnotationEntry]:
    """A segment's weight is one more than its mean confidence digit."""
    tally = StructureTally(text)
    chains = [_Chain(tally)]
    block: dict[str, str] = {}
    states_line = 0
    for number, line in text.lines():
        if "PSIPRED HFORMAT" in line and chains[-1].residues:
            chains.append(_Chain(tally))
        if not (row := _HORIZ_ROW.match(line)):
            continue
        if row[1] in block or not re.fullmatch(_HORIZ_LETTERS[row[1]], row[2]):
            raise text.error(number, f"this '{row[1]}:' line is not as expected. {_CUT_SHORT}")
        block[row[1]] = row[2]
        if row[1] == "Pred":
            states_line = number
        elif row[1] == "AA":
            digits = block.get("Conf", "9" * len(row[2]))
            if not len(digits) == len(block.get("Pred", "")) == len(row[2]):
                raise text.error(number, f"Conf, Pred and AA differ in length. {_CUT_SHORT}")
            shares = (int(digit) / 9 for digit in digits)
            chains[-1].extend(row[2], block.get("Pred", ""), shares, states_line)
            block = {}
    if block:
        raise text.error(None, f"the last block has no 'AA:' line. {_CUT_SHORT}")
    return _predictions(chains, stems)


def _predictions(chains: list[_Chain], stems: list[str]) -> list[AnnotationEntry]:
    """The file's name can only stand for a sequence if the file has just one."""
    return [chain.entry(stems if len(chains) == 1 else ()) for chain in chains if chain.residues]


def read_dssp(text: Text, stems: list[str]) -> list[AnnotationEntry]:
    """One entry per chain, in fragments, since a structure often lacks some residues."""
    text.read_ahead(limits.MAX_STRUCTURE_RESIDUES)
    tally = StructureTally(text)
    lines = ((number, line.replace("\xa0", " ")) for number, line in text.lines())
    codes = list(stems)
    for _, line in lines:
        if code := re.match(r"HEADER .*\d\d-\w{3}-\d\d\s+(\w{4})\b", line):
            codes = [code[1], code[1].lower(), *stems]
        elif DSSP_TITLES in line:
            break
    chains: dict[str, _Chain] = {}
    previous = None
    for number, line in lines:
        if line.startswith("#"):
            continue
        row = _DSSP_ROW.match(line)
        if not row or not (row[3] == "!" or re.fullmatch(r" *-?\d+", row[1])):
            raise text.error(number, f"{excerpt(line, 20)} is not a DSSP row. {_CUT_SHORT}")
        if row[3] == "!":
            previous = None
            continue
        if (chain := chains.get(row[2].strip())) is None:
            chain = chains[row[2].strip()] = _Chain(tally)
        if chain is not previous:
            chain.fragments.append(Fragment(len(chain.residues), int(row[1]) - 1))
        # Lower-case letters are the cysteines of disulphide bridges.
        chain.extend("C" if row[3].islower() else row[3], row[4] or " ", [1.0], number)
        previous = chain
    all_alike = len({"".join(chain.residues) for chain in chains.values()}) == 1
    found: list[AnnotationEntry] = []
    for name, chain in chains.items():
        labels = [f"{code}{joint}{name}" for code in codes for joint in ("_", ":", "", ".")]
        found.append(chain.entry(labels + (codes if all_alike and not found else [])))
    return found
