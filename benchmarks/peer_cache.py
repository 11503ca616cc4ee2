"""A cache of the peers' alignments and costs, since some peers need hours for a set."""

import hashlib
import json
from dataclasses import astuple
from pathlib import Path

from benchmarks.aligners import PEERS, Library, align_all, version_of
from benchmarks.harness import Cost
from benchmarks.machine import hardware


def align_or_reuse(peer: str, files: list[Path], folder: Path, reuses: bool) -> tuple[Cost, int]:
    """As `align_all`, and how many families were reused. Each is recorded as soon as it is done."""
    cost_file = folder / "costs.json"
    costs = json.loads(cost_file.read_text()) if cost_file.exists() else {}
    # A library's one process has one cost for all its families.
    batches = [files] if isinstance(PEERS[peer], Library) else [[file] for file in files]
    total, reused = Cost(), 0
    for batch in batches:
        if reuses and (figures := costs.get(_key(peer, batch, folder))):
            cost, reused = Cost(*figures), reused + len(batch)
        else:
            cost = align_all(peer, batch, folder)
            costs[_key(peer, batch, folder)] = astuple(cost)
            cost_file.with_suffix(".new").write_text(json.dumps(costs))
            cost_file.with_suffix(".new").replace(cost_file)
        total += cost
    return total, reused


def _key(peer: str, files: list[Path], folder: Path) -> str:
    """A cost holds for one command, version and machine, and for these inputs and outputs."""
    digest = hashlib.sha256(repr((PEERS[peer], version_of(peer), hardware())).encode())
    for file in (*files, *(folder / given.name for given in files)):
        digest.update(hashlib.sha256(file.read_bytes() if file.exists() else b"").digest())
    return digest.hexdigest()
