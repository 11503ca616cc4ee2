"""The method `consistency`: clusters of close sequences first, then merges by landmarks.

Consistency is the idea of T-Coffee (Notredame, Higgins and Heringa 2000), and its form on
posteriors that of ProbCons (Do, Mahabhashyam, Brudno and Batzoglou 2005).
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.arrays import Array, ragged_rows
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.options import file_option
from msadb.core.tree import Tree
from msadb.folding.consensus import consensus_structure
from msadb.methods.base import Context, Method, PairRequest, Result
from msadb.methods.consistency.aligner import LandmarkAligner
from msadb.methods.consistency.choices import LARGE_FAMILY, Preset
from msadb.methods.consistency.close.clusters import Cluster, close_clusters
from msadb.methods.consistency.close.links import Links
from msadb.methods.consistency.confidence import confidences
from msadb.methods.consistency.merge_plan import MergePlan, Placing
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.methods.consistency.strain_forecast import (
    are_strains,
    expected_representatives,
    strains_memory,
)
from msadb.methods.consistency.strains import Aligned, align_strains
from msadb.pairwise.descriptors import PAIRING
from msadb.trees.clustered import LARGEST_TABLE
from msadb.trees.from_alignment import tree_of_close_rows
from msadb.trees.given import given_tree

if TYPE_CHECKING:
    from msadb.methods.consistency.anchor_constraints import AnchorConstraints
    from msadb.methods.consistency.anchors import Anchors


class ConsistencyOptions(LandmarkOptions):
    """Options of `consistency`."""

    tree: str | None = file_option("A Newick guide tree. Default: average linkage.")
    anchors: str | None = file_option(
        "Residues that must share a column: a line like `seq1:42 seq2:57` for each column."
    )


def align_family(setup: Setup, options: ConsistencyOptions, context: Context) -> Result:
    """Align each distinct sequence once; its copies get the same row."""
    if _has_strains(setup, options):
        return _align_strains(setup, options, context)
    family, distinct = setup.family, setup.distinct
    sources, constraints = family.first_copies, None
    if anchors := checked_anchors(family, options):
        from msadb.methods.consistency.anchor_constraints import AnchorConstraints

        distinct, sources = np.union1d(distinct, anchors.members), sources.copy()
        sources[anchors.members], constraints = (
            anchors.members,
            AnchorConstraints(anchors, distinct),
        )
    aligner, users_tree = setup.aligner(distinct, context), checked_tree(family, options)
    structure, notices = None, tuple[str, ...]()
    if len(distinct) == 1:
        tree = Tree(np.empty((0, 2), np.int32), np.zeros(1))
        layout = Layout.ungapped(aligner.family.offsets)
        columns, residues = np.ones(layout.width), np.full(layout.width, FULL_CONFIDENCE, np.uint8)
    else:
        given = users_tree and users_tree.restricted(distinct)
        if _in_parts(setup, options):
            from msadb.methods.consistency.parts import align_in_parts

            layout, support, tree = align_in_parts(aligner, setup.drafted)
        else:
            layout, support, tree = align_distinct(aligner, setup.drafted, given, constraints)
        columns, residues = confidences(layout, support, aligner.parameters)
        notices = setup.advice(residues, context.threads)
        if setup.model == PAIRING:
            structure = consensus_structure(aligner.family, layout)
    if len(distinct) < len(family):
        originals = np.searchsorted(distinct, sources)
        residues = ragged_rows(residues, layout.offsets, originals)
        layout, copies = layout.take(originals), np.setdiff1d(np.arange(len(family)), distinct)
        tree = tree.with_twins(originals[copies]).relabelled(np.concatenate([distinct, copies]))
    details = setup.details(aligner.drafted)
    if aligner.scheme != setup.scheme:
        details["structure_left_aside"] = True
    return Result(
        layout, users_tree or tree, details, columns, residues, notices=notices, structure=structure
    )


def _in_parts(setup: Setup, options: ConsistencyOptions) -> bool:
    return options.tree is None and options.anchors is None and setup.suits_parts


def _has_strains(setup: Setup, options: ConsistencyOptions) -> bool:
    is_plain = options.anchors is None and setup.model is None and len(setup.distinct) > 1
    if not (is_plain and are_strains(setup.family, setup.pairs == "anchored")):
        return False
    # Where thousands would be left to the landmarks, parts share that work among threads.
    is_many = len(setup.distinct) > LARGEST_TABLE
    is_diverse = is_many and expected_representatives(setup.family) > LARGEST_TABLE
    return not (is_diverse and _in_parts(setup, options))


def _align_strains(setup: Setup, options: ConsistencyOptions, context: Context) -> Result:
    """Long, close sequences, of which few or none need the landmarks."""
    users_tree, details = checked_tree(setup.family, options), setup.details(0) | {"landmarks": 0}

    def align_members(
        members: Array, landmarks: Array, is_fragment: Array, clusters: list[Cluster]
    ) -> Aligned:
        aligner = replace(setup, landmarks=landmarks).aligner(members, context)
        given = users_tree and users_tree.restricted(members)
        aligned = Aligned(*align_clustered(aligner, setup.drafted, is_fragment, clusters, given))
        details.update(setup.details(aligner.drafted))
        if aligner.scheme != setup.scheme:
            details["structure_left_aside"] = True
        return aligned

    layout, support, tree = align_strains(
        setup.family, setup.landmarks, align_members, context.monitor
    )
    columns, residues = confidences(layout, support, setup.parameters)
    notices = setup.advice(residues, context.threads)
    return Result(layout, users_tree or tree, details, columns, residues, notices=notices)


def align_distinct(
    aligner: LandmarkAligner,
    drafted: int,
    given: Tree | None = None,
    constraints: "AnchorConstraints | None" = None,
) -> tuple[Layout, Array, Tree]:
    """The layout of distinct sequences, its residues' support, and their tree."""
    family, monitor = aligner.family, aligner.context.monitor
    links = Links.of(family, monitor)
    clusters = close_clusters(
        family, links, monitor, apart=constraints.nodes.tolist() if constraints else ()
    )
    return align_clustered(aligner, drafted, links.is_fragment, clusters, given, constraints)


def align_clustered(
    aligner: LandmarkAligner,
    drafted: int,
    is_fragment: Array,
    clusters: list[Cluster],
    given: Tree | None = None,
    constraints: "AnchorConstraints | None" = None,
) -> tuple[Layout, Array, Tree]:
    """`align_distinct`, once the fragments and the clusters are known."""
    family, monitor = aligner.family, aligner.context.monitor
    placing = Placing.of(clusters, is_fragment)
    aligner.founders, whole = placing.founders, placing.whole
    if drafted and len(whole) >= LARGE_FAMILY and np.ptp(placing.founders):
        aligner.add_family_profile(whole, drafted)
    tree = given.restricted(whole) if given else aligner.guide_tree(whole)
    layout, support = aligner.align(MergePlan.of(tree, whole, clusters, len(family)), constraints)
    if not given:
        if of_close_rows := tree_of_close_rows(family, layout, whole, monitor):
            tree = of_close_rows
        elif not constraints and (better := aligner.better_tree(whole, layout)):
            tree, plan = better, MergePlan.of(better, whole, clusters, len(family))
            layout, support = aligner.align(plan)
    return layout, support, placing.full_tree(tree)


def checked_tree(family: Family, options: ConsistencyOptions) -> Tree | None:
    """The user's tree, if there is one."""
    if options.tree is None:
        return None
    return given_tree(options.tree, family.names, family.empty_names)


def checked_anchors(family: Family, options: ConsistencyOptions) -> "Anchors | None":
    """The user's anchors, if there are any. Only then is SciPy loaded."""
    if options.anchors is None:
        return None
    from msadb.methods.consistency.anchors import Anchors

    return Anchors.read(options.anchors, family)


def _align(family: Family, options: ConsistencyOptions, context: Context) -> Result:
    return align_family(Setup.of(family, options), options, context)


def memory(
    family: Family, options: ConsistencyOptions, threads: int, preset: Preset = "default"
) -> int:
    """The peak bytes, once the user's tree and anchors have been checked."""
    checked_tree(family, options)
    checked_anchors(family, options)
    setup = Setup.of(family, options, preset)
    if not _has_strains(setup, options):
        in_parts = _in_parts(setup, options)
        return setup.memory_in_parts(threads) if in_parts else setup.memory(threads)
    few = _with_representatives(setup)
    return strains_memory(family, few.memory(threads) if few else 0)


def requests(
    family: Family, options: ConsistencyOptions, preset: Preset = "default"
) -> list[PairRequest]:
    """The pairs that will be asked for. Among strains, a sample tells about how many."""
    setup = Setup.of(family, options, preset)
    few = _with_representatives(setup) if _has_strains(setup, options) else setup
    return few.requests() if few else []


def _with_representatives(setup: Setup) -> Setup | None:
    count = expected_representatives(setup.family)
    members = np.union1d(setup.distinct[:count], setup.landmarks)
    return replace(setup, distinct=members) if count else None


METHOD = Method(
    "consistency",
    "Pair-HMM posteriors, made consistent through landmark sequences; gives confidence.",
    ConsistencyOptions,
    _align,
    memory,
    requests,
    uses_segments=True,
    version=3,
)
