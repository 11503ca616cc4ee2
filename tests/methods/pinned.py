"""Digests of every method's alignments of real families.

After a change that is meant to alter alignments, raise the method's `version` and renew the
digests with `python -m tests.methods.pinned`.
"""

import hashlib
import json
import tempfile
import warnings
from pathlib import Path

import msadb
from msadb.formats.read import read_sequences
from msadb.methods import registry

PINNED = Path(__file__).with_suffix(".json")
FAMILIES = {
    "globins": Path(__file__).parents[2] / "examples" / "globins.fa",
    **{path.stem: path for path in sorted(Path(__file__).with_name("families").glob("*.fa"))},
}
# A command is a method's name and its options, as in `consistency landmarks=4`.
COMMANDS = [
    *registry._BUILT_IN,
    *registry._BUILDERS,
    "consistency landmarks=4",
    "consistency pairs=anchored",
]
# The slow methods get only this many sequences of each family.
_MOST_SEQUENCES = {"exact": 4, "dca": 5, "pip": 8, "segments": 8}


def digests(command):
    """For each family, a digest of the names and rows that the command gives."""
    found = {}
    for family, path in FAMILIES.items():
        text = "".join(f">{name}\n{row}\n" for name, row in _align(command, path))
        found[family] = hashlib.sha256(text.encode()).hexdigest()[:16]
    return found


def _align(command, path):
    method, *settings = command.split()
    options = dict(setting.split("=") for setting in settings)
    sequences = read_sequences(path).sequences
    count = _MOST_SEQUENCES.get(method, len(sequences))
    sequences = sequences[:: len(sequences) // count][:count]
    if method == "segments":
        options["annotations"] = {
            sequence.name: [(5, 25, "helix"), (len(sequence) - 25, len(sequence) - 5, "strand")]
            for sequence in sequences
        }
    if method not in registry._BUILDERS:
        return msadb.align(sequences, method, threads=1, **options)
    with (
        tempfile.TemporaryDirectory() as folder,
        msadb.connect(Path(folder, "store.sqlite"), threads=1) as workspace,
    ):
        if method == "merge":
            halves = [workspace.align(sequences[first::2], "center-star") for first in (0, 1)]
            return workspace.alignment(workspace.merge(halves))
        workspace.add("family", sequences[:-3] if method == "extend" else sequences)
        start = workspace.run("family", "center-star")
        if method == "refine":
            return workspace.alignment(workspace.refine(start))
        workspace.add("family", sequences[-3:])
        return workspace.alignment(workspace.extend("family", start))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    before = json.loads(PINNED.read_text()) if PINNED.exists() else {}
    now = {command: digests(command) for command in COMMANDS}
    PINNED.write_text(json.dumps(now, indent=2) + "\n")
    print("Changed:", ", ".join(key for key in now if now[key] != before.get(key)) or "nothing")
