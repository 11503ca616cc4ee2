"""Small traces, SnapGene files, structures and workbooks, made from their formats' layouts."""

import io
import struct
import zipfile

from Bio.SeqUtils import seq3
from openpyxl import Workbook


def trace(bases, qualities, sample=b"clone7"):
    tags = [
        (b"PBAS", 2, 2, bases.encode()),
        (b"PCON", 2, 2, bytes(qualities)),
        (b"SMPL", 1, 18, bytes([len(sample)]) + sample),
    ]
    body = directory = b""
    for name, number, kind, value in tags:
        place = value if len(value) <= 4 else (34 + len(body)).to_bytes(4)
        directory += struct.pack(">4sIHHII4s4x", name, number, kind, 1, *[len(value)] * 2, place)
        body += value
    root = struct.pack(">4sIHHIII4x", b"tdir", 1, 1023, 28, 3, len(directory), 34 + len(body))
    return b"ABIF\0e" + root + body + directory


def snapgene(bases, ranges, circular=True):
    features = "".join(
        f'<Feature name="{name}" type="CDS"><Segment range="{span}"/></Feature>'
        for name, span in ranges.items()
    )
    packets = {
        9: b"SnapGene\0\1\0\1\0\1",
        0: bytes([circular]) + bases.encode(),
        10: f"<Features>{features}</Features>".encode(),
    }
    return b"".join(struct.pack(">BI", kind, len(data)) + data for kind, data in packets.items())


def _numbered(residue):
    return f"{residue[:-1]:>4}{residue[-1]}" if residue[-1].isalpha() else f"{residue:>4} "


def pdb(deposited, observed, numbers, helix, strand, code="1ABC"):
    """Chain A. `numbers` are those of the `observed` residues, such as `7 8 8A 12`."""
    lines = [f"HEADER    {'TEST':40}01-JAN-00   {code}"] if code else []
    for start in range(0, len(deposited), 13):
        names = " ".join(seq3(letter).upper() for letter in deposited[start : start + 13])
        lines.append(f"SEQRES {start // 13 + 1:3} A {len(deposited):4}  {names}")
    lines.append("HELIX    1   1 ALA A {} ALA A {} 1".format(*map(_numbered, helix)))
    lines.append("SHEET    1   A 2 ALA A{} ALA A{} 0".format(*map(_numbered, strand)))
    for serial, (letter, number) in enumerate(zip(observed, numbers.split(), strict=True), 1):
        record, name = ("HETATM", "MSE") if letter == "M" else ("ATOM", seq3(letter).upper())
        lines.append(f"{record:6}{serial:5}  CA  {name} A{_numbered(number)}   " + "   1.000" * 3)
    lines += ["TER", "HETATM   99  CA  GLY A 900    " + "   1.000" * 3, "END"]
    return "\n".join(lines) + "\n"


def mmcif(residues, deposited=True):
    """Chain B, numbered from 101, with a helix at residues 2 to 5 and a strand at 7 to 9."""

    def loop(category, items, rows):
        tags = "".join(f"_{category}.{item}\n" for item in items.split())
        return f"#\nloop_\n{tags}" + "".join(f"{row}\n" for row in rows)

    names = list(enumerate((seq3(letter).upper() for letter in residues), 1))
    span = "beg_auth_asym_id beg_label_seq_id end_label_seq_id beg_auth_seq_id end_auth_seq_id"
    text = "data_1ABC\n#\n_entry.id 1ABC\n"
    if deposited:
        text += "_entity_poly.entity_id 1\n_entity_poly.pdbx_strand_id B\n"
        text += loop("entity_poly_seq", "entity_id num mon_id", (f"1 {n} {m}" for n, m in names))
    text += loop(
        "struct_conf", "conf_type_id " + span, ["HELX_P B 2 5 102 105", "BEND B 6 6 106 106"]
    )
    text += loop("struct_sheet_range", span, ["B 7 9 107 109"])
    items = "group_PDB label_atom_id label_comp_id label_asym_id auth_asym_id auth_seq_id"
    atoms = [f"ATOM {atom} {name} A B {100 + n}" for n, name in names for atom in ("N", "CA")]
    return text + loop("atom_site", items, [*atoms, "HETATM CA CA C B 300"])


def workbook(sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return rezipped(stream.getvalue(), "", None)


def rezipped(content, part, change):
    """The archive with one part changed, and without dates, so that it is always the same."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            data = change(old.read(name)) if name.endswith(f"/{part}") else old.read(name)
            if name != "docProps/core.xml":
                new.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


RESIDUES = "MKVLEEFQPRIS"
SHEETS = {
    "Notes": [["Ordered by", "ANNA"], ["Status", "DONE"]],
    "March": [["Constructs"], [], ["ID", "Sequence"], [17, RESIDUES], [], ["Total", 1]],
    "April": [[None, "Name", "Sequence"], [None, 'a "b", c', "MKILEF\nQRIS"]],
    "Segments": [["Name", "Start", "End", "Type"], [17, 2, 5.0, "helix"]],
}
LAB_FILES = {
    "abi": trace("NNACGTACGTACGTNN", [2, 3, *[40] * 5, 15, *[40] * 6, 5, 2]),
    "snapgene": snapgene("ACGTACGTACGT", {"lacZ": "2-5", "ori": "11-3", "site": "7-7"}),
    "pdb": pdb(RESIDUES, "KVLEEFQPR", "7 8 8A 9 10 11 12 13 14", ("7", "9"), ("11", "13")).encode(),
    "mmcif": mmcif(RESIDUES).encode(),
    "vienna": b">one\nGGGAAAUCC\nAGC\n(((...)))... (-1.20)\n>two\nGG-AAACC\n((.[.))]\n",
    "xlsx": workbook(SHEETS),
    "rtf": rb"{\rtf1\ansi\ansicpg1252{\fonttbl{\f0\fnil\fcharset0 Calibri;}}{\*\generator W;}"
    rb"\f0 >caf\'e9 \u945?\par MKVL{\b EEFQ}\line PRIS\par}" + b"\r\n\0",
}
