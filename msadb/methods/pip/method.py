"""Progressive alignment under the Poisson Indel Process.

Maiolo, Zhang, Gil and Anisimova (2017), Progressive multiple sequence alignment with the Poisson
Indel Process. docs/methods/pip.md lists the departures from it.

A given tree without a root is rooted at its midpoint, which changes the order of the merges but no
alignment's likelihood. Polytomies are resolved with branches of length zero. Lengths are kept from
0 to 1,000, and a leaf's is at least 10⁻⁹, since sequences that differ would otherwise have no
alignment. The leaf of a record without residues is left out. Missing lengths, and leaves that do
not match the sequences, are refused.

The run's record has these fields:

- `pip_log_likelihood`: of the alignment, in nats
- `tree`, `model`, `insertion_rate`, `deletion_rate`: those of the last round; given to `score` with
  the run's other model options, they yield the same likelihood
- `estimated`: which of the two rates were estimated
- `passes`, `pruned_tables`: in the last round: two-dimensional passes, and merges that needed the
  third dimension
- `unproved_merges`: merges that may not be the best
"""

from typing import Any

import numpy as np
from pydantic import Field

from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.core.options import file_option
from msadb.core.tree import Tree
from msadb.core.units import counted
from msadb.formats.newick import write_newick
from msadb.methods.base import Context, Method, PairRequest, Result
from msadb.methods.pip.initial_estimates import initial_estimates, wanted_pairs
from msadb.methods.pip.progressive import ProgressiveAlignment, align_along_tree
from msadb.methods.shared.merging import merged_layout
from msadb.pairwise.paths import path_memory
from msadb.scoring.pip.distances import alignment_tree
from msadb.scoring.pip.likelihood import Process, with_usable_lengths
from msadb.scoring.pip.options import ProcessOptions
from msadb.scoring.pip.rates import fitted_rates
from msadb.trees.given import given_tree
from msadb.trees.joins import paths_within

# What the memory estimate assumes in place of options that are not given.
_USUAL_DELETION_RATE = 0.1
_USUAL_BRANCH = 0.05
_COPIES_OF_PARTIALS = 4


class PipOptions(ProcessOptions):
    """Options of `pip`."""

    tree: str | None = file_option(
        "A Newick file with branch lengths in substitutions per site. Default: estimated."
    )
    rounds: int = Field(
        default=2,
        ge=1,
        le=20,
        description="How often to align. Each round after the first estimates the tree and the "
        "rates, unless they are given, from the alignment before it.",
    )
    seed: int = Field(default=1, ge=0, description="Chooses among equally likely merges.")


def align(family: Family, options: PipOptions, context: Context) -> Result:
    """Align, estimate what the options leave open, and align again."""
    monitor, model = context.monitor, options.substitution_model(family.alphabet)
    given = _given_tree(family, options)
    tree, rates = initial_estimates(family, given, model, options, context.pairs)
    is_all_given = options.tree and options.insertion_rate and options.deletion_rate
    rounds = 1 if is_all_given else options.rounds
    with monitor.part(1, rounds):
        found = align_along_tree(family, Process(tree, model, rates), options.seed, context)
    for number in range(2, rounds + 1):
        with monitor.part(number, rounds):
            process = _estimated(family, found, options, monitor)
            found = align_along_tree(family, process, options.seed, context)
    if unproved := [merge.shortfall for merge in found.merges if merge.shortfall]:
        monitor.notice(
            f"So many paths tie in {counted(len(unproved), 'merge')} that the best is not proved; "
            f"at most {sum(unproved):.2g} of log-likelihood is lost. Long runs of one letter or of "
            "unknown letters do this."
        )
    tree = found.process.tree
    return Result(merged_layout(tree, found.paths), tree, _details(family, found, options))


def _estimated(
    family: Family, found: ProgressiveAlignment, options: PipOptions, monitor: Monitor
) -> Process:
    tree, model, paths = found.process.tree, found.process.model, found.paths
    if options.tree is None:
        layout = merged_layout(tree, paths)
        tree = alignment_tree(family.codes, layout, model, monitor)
        paths = paths_within(layout, tree, monitor)
    return Process(tree, model, fitted_rates(tree, paths, family.lengths, options, monitor))


def _details(family: Family, found: ProgressiveAlignment, options: PipOptions) -> dict[str, Any]:
    merges = found.merges
    return {
        "pip_log_likelihood": round(found.log_likelihood, 6),
        **found.process.described(options),
        "tree": write_newick(found.process.tree, family.names),
        "passes": sum(merge.passes for merge in merges),
        "pruned_tables": sum(merge.table_entries > 0 for merge in merges),
        "unproved_merges": sum(merge.shortfall > 0 for merge in merges),
    }


def _given_tree(family: Family, options: PipOptions) -> Tree | None:
    if options.tree is None:
        return None
    tree = given_tree(options.tree, family.names, family.empty_names, need_lengths=True)
    return with_usable_lengths(tree)


def _pairs(family: Family, options: PipOptions) -> list[PairRequest]:
    return wanted_pairs(family, _given_tree(family, options), options)


def _memory(family: Family, options: PipOptions, threads: int) -> int:
    model, tree = options.substitution_model(family.alphabet), _given_tree(family, options)
    count, (second, longest) = len(family), np.sort(family.lengths)[-2:].tolist()
    # Each side of the last merge has its longest row's columns, and those inserted on its branches.
    branches = np.full(2 * count - 2, _USUAL_BRANCH) if tree is None else tree.lengths
    inserted = -np.expm1(-(options.deletion_rate or _USUAL_DELETION_RATE) * branches).sum()
    added = inserted * family.lengths.mean() / 2
    height, width = (min(length + added, len(family.codes)) for length in (longest, second))
    partials = 8 * len(model.site_rates) * len(model.frequencies) * (height + width)
    merging = height * width + _COPIES_OF_PARTIALS * partials + 12 * len(family.codes)
    if tree is not None:
        return int(max(merging, path_memory(family, count, threads) * len(_pairs(family, options))))
    # The pair kernels keep their buffers, and the tree takes several square tables.
    pairs = path_memory(family, count * (count - 1) // 2, threads)
    return int(pairs + max(merging, 48 * count**2 + count * (height + width)))


METHOD = Method(
    "pip",
    "Maximum-likelihood merges under the Poisson Indel Process; gaps follow the tree.",
    PipOptions,
    align,
    _memory,
    _pairs,
)
