"""One pair of a project's members, through the cache."""

from typing import Any

import numpy as np
from pydantic import Field

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.detection import detect_alphabet
from msadb.core.errors import InputError, TooLargeError
from msadb.core.family import Family
from msadb.core.records import Pair
from msadb.core.sequence import NameIndex, Sequence
from msadb.core.units import format_bytes
from msadb.pairwise.paths import Mode, PathScheme, path_memory
from msadb.pairwise.scoring import ScoringOptions
from msadb.pairwise.source import PairSource
from msadb.store import members, projects
from msadb.store.pairs import StoredPairs
from msadb.workspace.backend import Site


class PairOptions(ScoringOptions):
    """Options of `pair`."""

    mode: Mode = Field(
        default="global", description="Pair mode: global, overlap (end gaps are free) or local."
    )


def align_pair(
    site: Site,
    project: str,
    first: str,
    second: str,
    options: dict[str, Any] | None = None,
    alphabet: str | None = None,
) -> Pair:
    """The optimal alignment of two members, from the cache or else added to it."""
    chosen = PairOptions.parse(options or {}, "pair")
    with site.store.reading() as connection:
        row = projects.find_project(connection, project)
        held = list(members.current_members(connection, row.id).values())
    index = NameIndex(sequence.name for sequence in held)
    both = (held[index.find(first)], held[index.find(second)])
    return align_two(both, detect_alphabet(held, alphabet), chosen, site)


def align_two(
    both: tuple[Sequence, Sequence], alphabet: Alphabet, chosen: PairOptions, site: Site
) -> Pair:
    """The optimal alignment of two sequences, through the site's cache."""
    family, order = Family.of(both, alphabet)
    if family.empty_names:
        raise InputError(f"{family.empty_names[0]!r} has no residues. Choose another sequence.")
    if (needed := path_memory(family, 1, 1)) > site.resources.memory:
        raise TooLargeError(
            f"An optimal pair of such long sequences needs {format_bytes(needed)}, and "
            f"{format_bytes(site.resources.memory)} is available. Use `msadb align`, which anchors."
        )
    source = PairSource(site.monitor, cache=StoredPairs(site.store))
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
