"""Step 10: merging groups along the tree, first by their segments and then by their residues."""

import numpy as np

from msadb.core.arrays import Array, ragged_take
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.methods.progressive.clustalw import clustalw_costs
from msadb.methods.progressive.group import Group
from msadb.methods.progressive.options import ProgressiveOptions
from msadb.methods.segments.comparison import SegmentScheme
from msadb.methods.segments.informative import InformativeSegments
from msadb.methods.segments.neighbours import SegmentScores
from msadb.methods.segments.options import SegmentOptions
from msadb.methods.segments.segment_columns import SegmentColumns
from msadb.methods.segments.stitching import compatible_links, stitched_path
from msadb.methods.shared.merging import child_columns

# Each type is one more letter of the profiles, so only the commonest of a merge get a bonus.
MOST_BONUS_TYPES = 32


class ProgressiveAligner:
    """One family's merges. `columns` has each informative residue's column in its group."""

    def __init__(
        self, family: Family, scheme: SegmentScheme, scores: SegmentScores, options: SegmentOptions
    ) -> None:
        self.family, self.scheme, self.scores, self.options = family, scheme, scores, options
        self.found = found = InformativeSegments.of(family, scheme.selection)
        shifts = np.repeat(found.starts - found.borders[:-1], found.lengths)
        self.columns = shifts + np.arange(len(found.codes))
        self.types = np.repeat(found.types, found.lengths)
        self.matched = self.fixed = 0

    def paths(self, tree: Tree, weights: Array, identities: Array, monitor: Monitor) -> list[Array]:
        """The path of each of the tree's joins."""
        family, found, profile_options = self.family, self.found, ProgressiveOptions()
        residue_weights = np.repeat(weights, found.sequence_lengths)
        middles = (found.borders[:-1] + found.lengths // 2)[self.scores.kept]
        waiting: dict[int, tuple[Group, SegmentColumns]] = {}
        paths = []

        def group_at(node: int) -> tuple[Group, SegmentColumns]:
            return waiting.pop(node, None) or (
                Group.single(node, family[node], weights[node], family.alphabet),
                SegmentColumns.single(self.scores, node),
            )

        monitor.begin("Merging", len(tree.children))
        for node, children in enumerate(tree.children.tolist(), start=len(family)):
            (first, first_segments), (second, second_segments) = map(group_at, children)
            matches = first_segments.best_matches(second_segments, self.scores)
            links = self._links(first_segments, second_segments, matches.partners)
            partners = compatible_links(links, len(first.letters), len(second.letters))

            identity = float(identities[np.ix_(first.members, second.members)].mean())
            costs = clustalw_costs(first, second, identity, profile_options, family.alphabet)
            bounds = found.borders[found.firsts]
            residues = [ragged_take(bounds, group.members)[0] for group in (first, second)]
            shares = self._type_shares([first, second], residues, residue_weights)
            bonus = self.options.type_bonus * shares[1].T
            costs = np.hstack([costs[0], shares[0]]), np.vstack([costs[1], bonus]), *costs[2:]
            paths.append(stitched_path(partners, costs, monitor))

            for side, moves in zip(residues, child_columns(paths[-1]), strict=True):
                self.columns[side] = moves[self.columns[side]]
            segments = first_segments.joined(second_segments, matches, self.columns[middles])
            waiting[node] = first.joined(second, paths[-1]), segments
            monitor.advance()
        return paths

    def _links(
        self, first: SegmentColumns, second: SegmentColumns, partners: Array
    ) -> list[tuple[Array, Array, float]]:
        """For each match, the local alignment of its best two segments, if it is strong enough."""
        links = []
        for column in np.flatnonzero(partners >= 0).tolist():
            in_first, in_second = first[column], second[partners[column]]
            table = self.scores.seg[np.ix_(in_first, in_second)]
            row, at = divmod(int(table.argmax()), len(in_second))
            self.matched += 1
            if (bits := float(table[row, at])) >= self.options.stitch_bits:
                s, t = self.scores.kept[[in_first[row], in_second[at]]].tolist()
                in_s, in_t = self.scheme.links(self.found.letters(s), self.found.letters(t))
                borders = self.found.borders
                links.append(
                    (self.columns[borders[s] + in_s], self.columns[borders[t] + in_t], bits)
                )
                self.fixed += 1
        return links

    def _type_shares(
        self, groups: list[Group], residues: list[Array], weights: Array
    ) -> list[Array]:
        """For each group, columns × types: the share of its weight in segments of that type."""
        count = int(self.types.max(initial=0)) + 1
        first, second = (np.bincount(self.types[side], minlength=count) for side in residues)
        common = np.argsort(-first * second, kind="stable")[:MOST_BONUS_TYPES]
        places = np.full(count, len(common))
        places[common] = np.arange(len(common))
        shares = []
        for group, side in zip(groups, residues, strict=True):
            cells = self.columns[side] * (len(common) + 1) + places[self.types[side]]
            sums = np.bincount(cells, weights[side], len(group.letters) * (len(common) + 1))
            shares.append(sums.reshape(len(group.letters), -1)[:, :-1] / group.weight)
        return shares
