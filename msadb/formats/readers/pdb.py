"""The polymer chains of a PDB file. Biopython reads neither its HELIX nor its SHEET records."""

from collections import defaultdict
from collections.abc import Iterator

from msadb.core.segment import HELIX, STRAND
from msadb.formats.counting import check_segments
from msadb.formats.readers.chains import (
    BACKBONE_ATOMS,
    Chain,
    ResidueId,
    chain_records,
    is_monomer,
    one_letter,
)
from msadb.formats.records import Record
from msadb.formats.text import COLOUR_CODE, Text, excerpt

# The type, and the columns (from 0) of the chain and of the first and the last residue's number.
_SPANS = {"HELIX ": (HELIX, 19, 21, 33), "SHEET ": (STRAND, 21, 22, 33)}
_REMEDY = "Check that the file is complete, and that its columns are where PDB has them."


def read(text: Text) -> Iterator[Record]:
    """Each chain's SEQRES sequence, or else the residues of the first model's atoms."""
    chains: dict[str, Chain] = defaultdict(Chain)
    deposited: dict[str, list[str]] = defaultdict(list)
    stated: dict[str, str] = {}
    parents: dict[str, str] = {}
    ended: set[str] = set()
    code, label, spans = "", "", 0
    for number, line in text.lines():
        line = COLOUR_CODE.sub("", line).replace("\xa0", " ").ljust(80)
        record = line[:6]
        if record == "HETATM" or record.startswith("ATOM "):
            label, name = line[21].strip(), line[17:20].strip()
            name = parents.get(name, name)
            # After a chain's TER, even an amino acid is a ligand.
            in_chain = record != "HETATM" or (label not in ended and is_monomer(name))
            if in_chain and line[12:16].strip() in BACKBONE_ATOMS and name != "CA":
                chains[label].observed.setdefault(_residue_id(line, 22, number, text), name)
        elif record.startswith("TER"):
            ended.add(label)
        elif record == "ENDMDL":
            break
        elif record == "HEADER":
            code = line[62:66]
        elif record == "SEQRES":
            deposited[line[11].strip()] += line[19:70].split()
            stated[line[11].strip()] = line[13:17].strip()
        elif record == "MODRES":
            parents[line[12:15].strip()] = line[24:27].strip()
        elif record in _SPANS:
            check_segments(spans := spans + 1, text)
            kind, chain, *columns = _SPANS[record]
            first, last = (_residue_id(line, column, number, text) for column in columns)
            chains[line[chain].strip()].spans.append((kind, first, last, number))
    for label, names in deposited.items():
        if stated[label].isdecimal() and int(stated[label]) != len(names):
            raise text.error(
                None,
                f"SEQRES lists {len(names):,} residues of chain {label!r}, but says that it has "
                f"{stated[label]}. {_REMEDY}",
            )
        chains[label].deposited = one_letter([parents.get(name, name) for name in names])
    return chain_records({label: chains[label] for label in [*deposited, *chains]}, code, text)


def _residue_id(line: str, column: int, number: int, text: Text) -> ResidueId:
    try:
        return int(line[column : column + 4]), line[column + 4].strip()
    except ValueError:
        cell = excerpt(line[column : column + 4])
        raise text.error(number, f"{cell} is not a residue's number. {_REMEDY}") from None
