"""A small store with every kind of record, and a plain account of all that it holds.

`python -m tests.release.old_store` adds both to stores/, for a format that has none there yet.
Those of earlier formats stand for the stores that users have, and are never made again.
"""

import gzip
import json
import sqlite3
import sys
import tempfile
import warnings
import zlib
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

import numpy as np
from sqlalchemy import select

import msadb
from msadb.core.errors import JobError
from msadb.core.family import digest
from msadb.formats.newick import write_newick
from msadb.pairwise.kernels.posterior_records import cells_of_record
from msadb.pairwise.paths import Paths
from msadb.pairwise.records import PackEntry, PairRecords
from msadb.store import claims, jobs, schema, workers
from msadb.store.database import Store
from msadb.store.pairs import StoredPairs
from msadb.store.tokens import create_token, list_tokens
from tests.processes import enqueue, working

STORES = Path(__file__).with_name("stores")

PROTEINS = {
    "a [Homo sapiens] é": "MKVLAWEEDQHRTGSLYNPFCIKE",
    "b": "mkvlWEEDQHRTGSLYNPFCIRE",
    "c": "MKVLAWEDQHRTGSYNPFCIKE",
    "d": "MRVLAWEEDQHKTGSLYNPYCIKE",
}
NEW_C = "MKVLAWEDQHRTGSYNPFCLKE"
LATER = {"e": "MKVLAWEEDQHRPPPPTGSLYNPFCIKE", "empty": ""}
REFERENCE = {"b": "mk-vlWEEDQHRTGSLYNPFCIRE", "d": "mrvlaWEEDQHKTGSLYNPYCIKE"}
_GENE = "ATGGCTAAAGTTCTGGCATGGGAAGAAGATCAGCATCGTACCGGTAGCCTGTATAACCCGTTTTGCATTAAAGAA"
GENES = {
    "gene": _GENE,
    "rna": (_GENE[:30] + _GENE[36:]).replace("T", "U"),
    "turned": _GENE[3:][::-1].translate(str.maketrans("ACGT", "TGCA")),
}


def fill(database):
    """Returns the tokens' secrets, by name."""
    with msadb.connect(database, threads=1) as workspace, closing(Store(database)) as store:
        _fill_proteins(workspace)
        workspace.align(GENES, label="genes", strand="auto", pairs="anchored")
        workspace.align(GENES, label="genes", strand="auto", codons=True)
        workspace.align(GENES, label="genes", strand="auto")
        workspace.simulate("simulated", count=3, length=20, seed=1)
        workspace.create_project("unused")
        workspace.limit_cache(123_000_000)
        _fill_jobs(workspace, store, database)
        with store.writing() as connection:
            names = {"writer": False, "reader": True}
            secrets = {name: create_token(connection, name, names[name]) for name in names}
            return secrets | {"guest": create_token(connection, "guest", projects=["simulated"])}


def _fill_proteins(workspace):
    workspace.add("proteins", PROTEINS)
    first = workspace.run("proteins")
    for method in ("center-star", "progressive", "median", "exact", "dca", "pip"):
        workspace.run("proteins", method)
    workspace.pair("proteins", "a", "b", mode="local")
    workspace.add("proteins", LATER)
    workspace.extend("proteins", first, keep_length=True)
    workspace.refine(workspace.extend("proteins", first))
    workspace.add("proteins", {"c": NEW_C}, replace=True)
    workspace.remove("proteins", "e")
    helices = {name: [(2, 14, "helix"), (16, 21, "strand", 7)] for name in "abcd"}
    workspace.annotate("proteins", helices, name="structure")
    workspace.annotate("proteins", {"a": [(0, 5, "motif", 2.5)]}, name="motifs")
    workspace.run("proteins")
    workspace.run("proteins", "segments")
    workspace.import_alignment("proteins", REFERENCE, reference=True, label="by structure")
    workspace.set_metadata("proteins", {"a": {"host": "bat", "année": 2024}, "b": {"host": "bat"}})
    subset = workspace.run("proteins", where="host=bat", label="bats")
    workspace.mark(subset, note="For figure 2.\nSee the notebook.", starred=True)
    workspace.delete_runs(workspace.run("proteins", "center-star", gap_open=4))
    workspace.add("proteins", {"wrong": "MSTNPKPQRK"})
    workspace.undo("proteins")


def _fill_jobs(workspace, store, database):
    def claim():
        with store.writing() as connection:
            workers.renew(connection, worker, lease=1)
            return claims.claim_job(connection, worker, 1 << 40)

    worker = workers.Identity("gone", "another machine", 1)
    done = enqueue(store, "proteins", "center-star", gap_open=5)
    with working(database):
        workspace.wait(done)
    enqueue(store, "proteins", "center-star", gap_open=5)  # Answered from the store.
    workspace.cancel(enqueue(store, "proteins", "center-star", gap_open=6))
    failed = enqueue(store, "proteins", "center-star", gap_open=7)
    claim()
    with store.writing() as connection:
        jobs.end_job(connection, failed.job, "failed", JobError("The memory ran out."))
    enqueue(store, "proteins", "center-star", gap_open=8)
    running = claim()
    with store.writing() as connection:
        claims.report(connection, running, "Aligning pairs", 0.5, 2.0, ["Half way."])
        connection.execute(schema.workers.update().values(lease_until=0))
    enqueue(store, "proteins", "auto")  # Answered from the store too.
    enqueue(store, "proteins", "auto", use_annotations=False)


def contents(database):
    """Everything in a store, as JSON values. Nothing is aligned for it."""
    with msadb.connect(database) as workspace, closing(Store(database)) as store:
        with store.reading() as connection:
            tokens = list_tokens(connection)
        found = {
            "projects": {
                project.name: _project(workspace, project) for project in workspace.projects()
            },
            "runs": [_run(workspace, run) for run in reversed(workspace.runs())],
            "jobs": workspace.jobs()[::-1],
            "tokens": tokens,
            "cache": workspace.cache().model_dump(exclude={"schemes"}),
            "pairs": _pairs(store),
        }
    return json.loads(json.dumps(found, default=lambda record: record.model_dump(mode="json")))


def _project(workspace, project):
    return {
        "record": project,
        "residues": [sequence.residues for sequence in workspace.sequences(project.name)],
        "members": workspace.segments(project.name),
        "annotation_sets": workspace.annotation_sets(project.name),
        "metadata": workspace.metadata(project.name),
        "history": workspace.history(project.name),
    }


def _run(workspace, run):
    alignment = workspace.alignment(run)
    tracks = {
        name: getattr(alignment, name) for name in ("confidence", "residue_confidence", "core")
    }
    return {
        "record": run,
        "names": alignment.names,
        "rows": alignment.rows,
        "tree": alignment.tree and write_newick(alignment.tree, alignment.names),
        "segments": alignment.segments and [list(map(asdict, row)) for row in alignment.segments],
        **{name: None if track is None else _in_words(track) for name, track in tracks.items()},
    }


def _pairs(store):
    packs, cache = schema.pair_packs, StoredPairs(store.for_reading())
    query = select(*packs.c["id", "owner", "partners"], schema.pair_schemes.c.label)
    with store.reading() as connection:
        rows = connection.execute(query.join(schema.pair_schemes).order_by(packs.c.id)).all()
    packed = dict(cache.fetch([PackEntry(*row[:3]) for row in rows]))
    found = {}
    for row in rows:
        words, sizes = packed[row.id]
        ends = sizes.cumsum(dtype=np.int64)
        records = PairRecords(words, ends - sizes, ends)
        found.setdefault(row.label, []).extend(
            _pair(row.label, records, pair) for pair in range(len(records))
        )
    return found


def _pair(scheme, records, pair):
    if "paths" in scheme:
        paths = Paths(records)
        return f"score {paths.scores[pair]:g}, steps " + "".join(map(str, paths[pair].expanded()))
    if "posteriors" in scheme:
        # Places count back from the ends, so any lengths will do that are long enough.
        length, room = len(_GENE), len(records[pair])
        starts, columns = np.empty(length + 1, np.int64), np.empty(room, np.int32)
        scores = np.empty(room, np.float32)
        first = cells_of_record(records[pair].copy(), length, starts, columns, scores)
        places = zlib.crc32(_in_words(np.r_[starts, columns[first:]]).encode())
        return f"{room - first} cells at {places:08x}, sum {scores[first:].sum(dtype=float):.3f}"
    return digest(records[pair].astype("<u2").tobytes()).hex()


def _in_words(array):
    return " ".join(f"{value:.4g}" for value in array.tolist())


def main():
    target = STORES / f"{schema.REVISION}.sqlite.gz"
    if target.exists():
        sys.exit(f"{target} exists, and must stay as it is.")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        database = Path(folder) / "store.sqlite"
        expected = {"secrets": fill(database), "contents": contents(database)}
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("VACUUM")  # Free space still holds this machine's name.
        target.write_bytes(gzip.compress(database.read_bytes(), mtime=0))
    (STORES / f"{schema.REVISION}.json").write_text(json.dumps(expected, indent=1) + "\n")


if __name__ == "__main__":
    main()
