"""Every score of one alignment, as JSON values.

The consensus, profile and tree scores see one column at a time and cannot tell where a gap opens.
They treat the gap as one more letter, which costs `gap_open` + `gap_extend` against a residue. The
consensus distance is d(x, y) = (s(x, x) + s(y, y)) / 2 - s(x, y), which is the edit cost under
`scheme=unit`.

In these scores the tree counts as unrooted, and its branch lengths are ignored. A polytomy is
resolved into branches, which count like the others. Without a tree, one is estimated by neighbour
joining for up to 500 rows; above that the two tree fields are null.

Apart from the bound and an estimated tree, time is linear in the residues, and no table of rows by
columns is built.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.core.units import counted, listed
from msadb.pairwise.matrices import default_matrix
from msadb.pairwise.paths import PathScheme
from msadb.pairwise.source import PairSource
from msadb.scoring.accuracy import accuracy
from msadb.scoring.columns import Columns, matrix_with_gap
from msadb.scoring.context import MOST_ROWS_FOR_A_TREE, TREE_REMEDY, ScoringContext
from msadb.scoring.options import ScoreOptions
from msadb.scoring.profile import Profile, consensus
from msadb.scoring.rows import projection, rows_named
from msadb.scoring.sum_of_pairs import pair_bounds, sum_of_pairs
from msadb.scoring.tree_score import tree_scores
from msadb.scoring.weights import Weights

Report = dict[str, Any]

_DECIMALS = 6


def score_alignment(
    alignment: Alignment,
    options: ScoreOptions | None = None,
    *,
    reference: Alignment | None = None,
    pairs: PairSource | None = None,
    rows: Iterable[str] = (),
    queries: Iterable[Sequence] = (),
    per_column: bool = False,
    monitor: Monitor | None = None,
    memory_limit: int = 4 << 30,
) -> Report:
    """The report that docs/scoring.md describes.

    `rows` are names to project to, `queries` are aligned to the profile, and with `pairs` the
    report has the bound. Rows without residues are left out.

    >>> from msadb.core.alphabet import Alphabet
    >>> alignment = Alignment.from_rows([("a", "AC-T"), ("b", "AGGT")], Alphabet.NUCLEOTIDE)
    >>> score_alignment(alignment, ScoreOptions(scheme="unit"))["sum_of_pairs"]
    -2.0
    """
    options, names = options or ScoreOptions(), alignment.names
    chosen = rows_named(alignment, rows)
    kept = rows_with_residues(alignment, chosen)
    ignored = [names[row] for row in np.setdiff1d(np.arange(len(names)), kept)]
    scored = (
        projection(alignment, kept) if chosen else alignment.take(kept) if ignored else alignment
    )
    # First, so that a wrong reference is refused before any long work.
    against_reference = reference_scores(scored, reference) if reference else {}
    columns = Columns.of(scored, monitor)
    context = ScoringContext.of(columns, options, ignored)
    report = column_report(columns, options, context, per_column) | against_reference
    if chosen and reference:
        report["reference_rows_absent"] = []  # Leaving rows out is what was asked for.
    report["notices"] = notices_for(report)
    if pairs is not None:
        report |= bound_scores(report, bounds_of(scored, options, context, pairs, memory_limit))
        report |= {"pairs_computed": pairs.computed, "pairs_reused": pairs.reused}
    if chosen:
        report["projection"] = [{"name": name, "row": row} for name, row in scored]
    if queries := list(queries):
        report["queries"] = _fits(columns, options, queries)
    return report


def rows_with_residues(alignment: Alignment, chosen: list[int] | None = None) -> Array:
    """The rows that count, among the `chosen` or all."""
    rows = np.array(chosen) if chosen else np.arange(len(alignment))
    kept = rows[alignment.layout.lengths[rows] > 0]
    if len(kept) < 2:
        raise InputError(
            f"There is only {counted(len(kept), 'row')} with residues to score. Give two or more."
        )
    return kept


def column_report(
    columns: Columns, options: ScoreOptions, context: ScoringContext, per_column: bool = False
) -> Report:
    """The scores that need nothing but the alignment."""
    alignment, layout = columns.alignment, columns.alignment.layout
    scoring, free_ends = options.scoring(alignment.alphabet), options.mode == "overlap"
    matrix = matrix_with_gap(scoring, options.gap_pair_score)
    plain = sum_of_pairs(columns, scoring, Weights.equal(len(alignment)), free_ends)
    weighted = sum_of_pairs(columns, scoring, context.weights, free_ends)
    letters, consensus_cost = consensus(columns, matrix_with_gap(scoring))
    tree = context.tree
    changes, along_tree = tree_scores(columns, tree, matrix) if tree else (None, None)
    summed = {
        "sum_of_pairs": plain.affine,
        "sum_of_pairs_linear": plain.linear,
        "weighted_sum_of_pairs": weighted.affine,
        "weighted_sum_of_pairs_linear": weighted.linear,
        "gap_openings": plain.openings.round().astype(np.int64),
        "consensus_cost": consensus_cost,
        "profile_score": Profile(columns, matrix).column_scores(),
        "tree_changes": changes,
        "tree_score": along_tree,
    }
    identical, comparable = columns.identical_pairs()
    gap_share, conservation = columns.counts[:, -1] / len(alignment), columns.conservation()
    report: Report = {
        "sequences": len(alignment),
        "columns": layout.width,
        "alphabet": alignment.alphabet.value,
        "scheme": {
            "matrix": _matrix_name(alignment, options),
            "gap_open": scoring.gap_open,
            "gap_extend": scoring.gap_extend,
            "mode": options.mode,
            "weights": context.weights_source,
            "tree": context.tree_source,
        },
        **{key: None if each is None else _plain(each.sum()) for key, each in summed.items()},
        "identity": _plain(identical.sum() / comparable.sum()) if comparable.any() else None,
        "conservation": _plain(conservation.mean()),
        "gap_share": _plain(gap_share.mean()),
        "gap_free_columns": int((gap_share == 0).sum()),
        "conserved_columns": int((columns.state_counts.max(axis=1) == len(alignment)).sum()),
        "consensus": letters,
    }
    if process := context.process:
        report["scheme"]["pip"] = process.described(options)
        report["pip_log_likelihood"] = _plain(process.log_likelihood(alignment, columns.monitor))
    if per_column:
        identity = np.array(_plain(identical / comparable.clip(1)), dtype=object)
        report["per_column"] = {
            "consensus": list(letters),
            "gap_share": _plain(gap_share),
            "identity": np.where(comparable > 0, identity, np.array(None)).tolist(),
            "entropy": _plain(columns.entropy()),
            "conservation": _plain(conservation),
            **{key: _plain(each) for key, each in summed.items() if each is not None},
        }
    return report


def reference_scores(alignment: Alignment, reference: Alignment) -> Report:
    """`sp` and `tc`, and what they were counted on."""
    found = accuracy(alignment, reference)
    return {
        "sp": found.sp,
        "tc": found.tc,
        "reference_rows": found.rows,
        "reference_columns": found.columns,
        "reference_rows_absent": found.absent,
    }


def bounds_of(
    alignment: Alignment,
    options: ScoreOptions,
    context: ScoringContext,
    pairs: PairSource,
    memory: int,
) -> tuple[float, float]:
    """The limits on the plain and the weighted sum of pairs."""
    scheme = PathScheme(options.scoring(alignment.alphabet), options.mode)
    return pair_bounds(alignment, scheme, context.weights, pairs, memory)


def bound_scores(report: Report, bounds: tuple[float, float]) -> Report:
    """The bounds, and how far a report's scores are below them."""
    plain, weighted = bounds
    return {
        "bound": _plain(plain),
        "gap": _plain(plain - report["sum_of_pairs"]),
        "weighted_bound": _plain(weighted),
        "weighted_gap": _plain(weighted - report["weighted_sum_of_pairs"]),
    }


def notices_for(report: Report) -> list[str]:
    """What the user should know in order to read the scores."""
    notices = []
    if report["tree_score"] is None:
        notices.append(
            f"No tree scores: a tree is estimated for up to {MOST_ROWS_FOR_A_TREE} rows. "
            + TREE_REMEDY
        )
    if "pip" in report["scheme"] and report["scheme"]["tree"] == "run":
        notices.append(
            "The PIP likelihood is on the run's tree, whose lengths are in substitutions per site "
            "only if pip or simulate made it. --set tree=FILE gives another."
        )
    if absent := report.get("reference_rows_absent"):
        notices.append(f"SP and TC leave out the reference's {listed(absent)}: not among the rows.")
    return notices


def _fits(columns: Columns, options: ScoreOptions, queries: list[Sequence]) -> list[Report]:
    scoring = options.scoring(columns.alignment.alphabet)
    profile, fits = Profile(columns, matrix_with_gap(scoring, options.gap_pair_score)), []
    columns.monitor.begin("Aligning to the profile", len(queries))
    for query in queries:
        fit = profile.fit(query)
        fits.append({"name": query.name, "score": _plain(fit.score), "row": fit.row})
        columns.monitor.advance()
    return fits


def _matrix_name(alignment: Alignment, options: ScoreOptions) -> str:
    if options.scheme == "unit":
        return "unit"
    name = (options.matrix or default_matrix(alignment.alphabet)).strip()
    return "given" if "\n" in name else name.upper()


def _plain(values: Any) -> Any:
    """Python numbers, without rounding noise or a negative zero."""
    return (np.round(values, _DECIMALS) + 0).tolist()
