"""The tree, weights and indel process under which alignments of the same rows are scored."""

from collections.abc import Iterable
from dataclasses import dataclass

from msadb.core.errors import InputError
from msadb.core.tree import Tree
from msadb.scoring.columns import Columns
from msadb.scoring.options import ScoreOptions
from msadb.scoring.pip.distances import alignment_tree
from msadb.scoring.pip.likelihood import Process
from msadb.scoring.tree_score import estimated_tree
from msadb.scoring.weights import Weights, position_weights, read_weights
from msadb.trees.given import given_tree
from msadb.trees.weights import branch_sharing_weights

# Estimating a tree is the one step that is not linear in the rows.
MOST_ROWS_FOR_A_TREE = 500
TREE_REMEDY = "Give one with --set tree=FILE."


@dataclass(frozen=True, eq=False)
class ScoringContext:
    """The tree, weights and process by which alignments of one set of rows are scored."""

    tree: Tree | None
    tree_source: str | None
    weights: Weights
    weights_source: str
    process: Process | None = None

    @classmethod
    def of(
        cls, columns: Columns, options: ScoreOptions, ignored: Iterable[str]
    ) -> "ScoringContext":
        """From the options, or else from the alignment. Files may also name `ignored` rows."""
        alignment, ignored = columns.alignment, list(ignored)
        tree, source = alignment.tree, "run" if alignment.tree else None
        if options.tree is not None:
            tree = given_tree(options.tree, alignment.names, ignored, options.names_a_process)
            source = "given"
        elif tree is None and len(alignment) <= MOST_ROWS_FOR_A_TREE:
            tree, source = estimated_tree(columns), "estimated"
        kind = options.weights or "positions"
        if kind == "positions":
            weights = position_weights(columns)
        elif kind == "equal":
            weights = Weights.equal(len(alignment))
        elif kind != "tree":
            weights, kind = read_weights(kind, alignment.names, ignored), "given"
        elif tree is None:
            raise InputError(f"weights=tree needs a tree for so many rows. {TREE_REMEDY}")
        else:
            weights = Weights.rounded(branch_sharing_weights(tree))
        process = _process(columns, options, tree, source) if options.names_a_process else None
        return cls(tree, source, weights, kind, process)


def _process(
    columns: Columns, options: ScoreOptions, tree: Tree | None, source: str | None
) -> Process:
    alignment, monitor = columns.alignment, columns.monitor
    if tree is None:
        raise InputError(f"The PIP likelihood needs a tree for so many rows. {TREE_REMEDY}")
    if source == "estimated":  # Again, with lengths in the model's units.
        model = options.substitution_model(alignment.alphabet)
        tree = alignment_tree(alignment.residue_codes(), alignment.layout, model, monitor)
    return Process.fitted(alignment, tree, options, monitor)
