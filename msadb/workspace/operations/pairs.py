"""One pair of a project's members, through the cache."""

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from msadb.core.alignment import GAP_CODE, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.detection import detect_alphabet
from msadb.core.errors import InputError, TooLargeError
from msadb.core.family import Family
from msadb.core.records import Pair
from msadb.core.sequence import NameIndex, Sequence
from msadb.core.units import format_bytes
from msadb.pairwise.anchored import AnchoredScheme
from msadb.pairwise.annotation_prior import Factors
from msadb.pairwise.paths import Mode, PathScheme, path_memory
from msadb.pairwise.posteriors import PosteriorScheme, most_accurate_paths, sharpness
from msadb.pairwise.records import PairScheme
from msadb.pairwise.scoring import ScoringOptions
from msadb.pairwise.source import PairSource
from msadb.store import members, projects
from msadb.store.pairs import StoredPairs
from msadb.workspace.backend import LocalResources


class PairOptions(ScoringOptions):
    """Options of `pair`."""

    mode: Mode = Field(
        default="global", description="Pair mode: global, overlap (end gaps are free) or local."
    )


def align_pair(
    local: LocalResources,
    project: str,
    first: str,
    second: str,
    options: dict[str, Any] | None = None,
    alphabet: str | None = None,
) -> Pair:
    """The optimal alignment of two members, from the cache or else added to it."""
    chosen = PairOptions.parse(options or {}, "pair")
    with local.store.reading() as connection:
        row = projects.find_project(connection, project)
        current = list(members.current_members(connection, row.id).values())
    index = NameIndex(sequence.name for sequence in current)
    both = (current[index.find(first)], current[index.find(second)])
    return align_two(both, detect_alphabet(current, alphabet), chosen, local)


def align_two(
    both: tuple[Sequence, Sequence], alphabet: Alphabet, chosen: PairOptions, local: LocalResources
) -> Pair:
    """The optimal alignment of two sequences, through the store's cache."""
    family, order = Family.of(both, alphabet)
    _check_residues(family)
    if (needed := path_memory(family, 1, 1)) > local.resources.memory:
        raise TooLargeError(
            f"An optimal pair of such long sequences needs {format_bytes(needed)}, and "
            f"{format_bytes(local.resources.memory)} is available. "
            "Use `msadb align`, which anchors."
        )
    source = PairSource(local.monitor, cache=StoredPairs(local.store))
    scheme = PathScheme(chosen.scoring(family.alphabet), chosen.mode)
    paths = source.paths(scheme, family, np.array([0]), np.array([1]))
    alignment = Alignment(both, paths[0].layout().take(np.argsort(order)), family.alphabet)
    return Pair(
        names=alignment.names,
        rows=alignment.rows,
        alphabet=family.alphabet.value,
        mode=chosen.mode,
        score=float(paths.scores[0]),
        identical=int(paths.identical[0]),
        matched=int(paths.matched[0]),
        pairs_computed=source.computed,
        pairs_reused=source.reused,
    )


def posterior_pair(rows: Alignment, details: dict[str, Any], local: LocalResources) -> Pair:
    """The path of maximum expected accuracy through the posteriors that a run had for two rows."""
    family, order = Family.of(rows.sequences, rows.alphabet, rows.segments)
    _check_residues(family)
    source = PairSource(local.monitor, cache=StoredPairs(local.store))
    first, second = np.array([0]), np.array([1])
    records = source.records(_posterior_scheme(family.alphabet, details), family, first, second)
    path = most_accurate_paths(records, family, first, second, local.monitor)[0]
    alignment = Alignment(rows.sequences, path.layout().take(np.argsort(order)), family.alphabet)
    upper, lower = alignment.codes()
    return Pair(
        names=alignment.names,
        rows=alignment.rows,
        alphabet=family.alphabet.value,
        mode="posterior",
        score=float(sharpness(records)[0]),
        identical=int((upper == lower).sum()),
        matched=int(((upper != GAP_CODE) & (lower != GAP_CODE)).sum()),
        pairs_computed=source.computed,
        pairs_reused=source.reused,
    )


def _posterior_scheme(alphabet: Alphabet, details: dict[str, Any]) -> PairScheme:
    if details["pair_kind"] == "anchored":
        return AnchoredScheme(alphabet)
    scheme = PosteriorScheme(alphabet)
    if not details.get("structure_left_aside"):
        return scheme
    kept = Factors(same_type=scheme.factors.same_type, in_profiles=scheme.factors.in_profiles)
    return replace(scheme, factors=kept)


def _check_residues(family: Family) -> None:
    if family.empty_names:
        raise InputError(f"{family.empty_names[0]!r} has no residues. Choose another sequence.")
