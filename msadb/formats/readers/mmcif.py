"""The polymer chains of a PDBx/mmCIF file, under the authors' names for them."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator

from Bio.PDB.MMCIF2Dict import MMCIF2Dict

from msadb.core.annotation import AnnotatedSegment
from msadb.core.segment import HELIX, MAX_WEIGHT, STRAND
from msadb.formats import limits
from msadb.formats.counting import StructureTally
from msadb.formats.documents import parsing
from msadb.formats.readers.chains import (
    BACKBONE_ATOMS,
    Chain,
    chain_records,
    is_monomer,
    one_letter,
)
from msadb.formats.records import Record
from msadb.formats.text import Text

_Tables = dict[str, list[str]]
_Row = dict[str, str]
_BACKBONE = re.compile(r"\s\"?(?:CA|P|C1['*])\"?\s")


def read(text: Text) -> Iterator[Record]:
    """Each chain's deposited sequence, or else the residues of the first model's atoms."""
    with parsing(text.origin, "mmCIF file"):
        tables = MMCIF2Dict(_without_side_chains(text))
        chains = _chains(tables, text)
        for category in ("_struct_conf", "_struct_sheet_range"):
            for row in _rows(tables, category):
                _add_segment(row, chains)
        code = tables.get("_entry.id", [tables["data_"]])[0]
    return chain_records(chains, code, text)


def _without_side_chains(text: Text) -> io.StringIO:
    """The text without most of its atoms, which would take nearly all of the time and memory."""
    kept = io.StringIO()
    atom_columns = values = 0
    category = ""
    for _, line in text.lines():
        if not values and not line.lstrip().startswith("data_"):
            continue
        count = len(line.split(maxsplit=limits.MAX_STRUCTURE_VALUES))
        if line.startswith(("_", "loop_", "#")):
            category = line.partition(".")[0]
            atom_columns += category == "_atom_site"
        elif category == "_atom_site_anisotrop" or (
            category == "_atom_site" and count == atom_columns and not _BACKBONE.search(line)
        ):
            continue
        values += count
        if values > limits.MAX_STRUCTURE_VALUES:
            raise text.error(
                None,
                f"past the limit of {limits.MAX_STRUCTURE_VALUES:,} values in a structure. "
                "Save only the chains that you need.",
            )
        kept.write(line.replace("\xa0", " ") + "\n")
    kept.seek(0)
    return kept


def _rows(tables: _Tables, category: str) -> Iterator[_Row]:
    """A category's rows, without the values that are unknown or do not apply."""
    keys = [key for key in tables if key.startswith(category + ".")]
    names = [key.partition(".")[2] for key in keys]
    if len({len(tables[key]) for key in keys}) > 1:
        raise ValueError(f"a row of {category} has too few or too many values")
    for values in zip(*(tables[key] for key in keys), strict=True):
        yield {name: v for name, v in zip(names, values, strict=True) if v not in ("?", ".")}


def _either(row: _Row, item: str) -> str:
    """The authors' value of an item such as `beg_{}_asym_id`, or else the archive's."""
    return row.get(item.format("auth")) or row.get(item.format("label"), "")


def _chains(tables: _Tables, text: Text) -> dict[str, Chain]:
    monomers: dict[str, dict[str, str]] = defaultdict(dict)
    for row in _rows(tables, "_entity_poly_seq"):
        monomers[row["entity_id"]].setdefault(row["num"], row["mon_id"])
    sequences = {entity: one_letter(list(names.values())) for entity, names in monomers.items()}
    chains: dict[str, Chain] = defaultdict(Chain)
    tally = StructureTally(text)
    for row in _rows(tables, "_entity_poly"):
        entity = row["entity_id"]
        if "saccharide" in row.get("type", ""):
            sequences.pop(entity, None)
            continue
        # This knows more modified residues, but gives a chromophore several letters.
        canonical = "".join(row.get("pdbx_seq_one_letter_code_can", "").split())
        if entity not in sequences or len(canonical) == len(sequences[entity]):
            sequences[entity] = canonical
        for label in re.findall(r"[^,\s]+", row.get("pdbx_strand_id", "")):
            tally.add(1, 0, None)
            chains[label].deposited = sequences[entity]
    first_model = None
    for row in _rows(tables, "_atom_site"):
        model, name = row.get("pdbx_PDB_model_num", ""), _either(row, "{}_comp_id")
        first_model = model if first_model is None else first_model
        in_chain = row.get("group_PDB") == "ATOM" or ("label_seq_id" in row and is_monomer(name))
        if model == first_model and in_chain and _either(row, "{}_atom_id") in BACKBONE_ATOMS:
            chain = chains[_either(row, "{}_asym_id")]
            chain.deposited = chain.deposited or sequences.get(row.get("label_entity_id", ""), "")
            residue = int(_either(row, "{}_seq_id")), row.get("pdbx_PDB_ins_code", "")
            chain.observed.setdefault(residue, name)
    return chains


def _add_segment(row: _Row, chains: dict[str, Chain]) -> None:
    kind = {"HELX": HELIX, "STRN": STRAND}.get(row.get("conf_type_id", "STRN")[:4].upper())
    chain = chains.get(_either(row, "beg_{}_asym_id"))
    # DSSP calls the extended polyproline conformation a helix.
    if not kind or not chain or row.get("conf_type_id") == "HELX_LH_PP_P":
        return
    if chain.deposited and "beg_label_seq_id" in row and "end_label_seq_id" in row:
        start, end = int(row["beg_label_seq_id"]) - 1, int(row["end_label_seq_id"])
        chain.placed.append(AnnotatedSegment(start, end, kind, MAX_WEIGHT, 0))
    else:
        first, last = (
            (int(_either(row, side + "_{}_seq_id")), row.get(f"pdbx_{side}_PDB_ins_code", ""))
            for side in ("beg", "end")
        )
        chain.spans.append((kind, first, last, 0))
