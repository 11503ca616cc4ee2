"""From options to a simulated family."""

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Codes, offsets_of
from msadb.core.errors import InputError, TooLargeError
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.core.tree import Tree
from msadb.formats.newick import parse_newick
from msadb.simulate.evolution import evolve
from msadb.simulate.indels import PoissonIndels, Tkf91
from msadb.simulate.options import SimulateOptions
from msadb.simulate.shapes import balanced_tree, star_tree, yule_tree
from msadb.simulate.strings import StringGenerator
from msadb.trees.given import given_tree

_MOST_RESIDUES = 200_000_000
_LONGEST = 10_000_000


def simulate(options: SimulateOptions, monitor: Monitor | None = None) -> Alignment:
    """The true alignment, with its tree. Unrelated strings stand side by side, with no tree.

    >>> simulate(SimulateOptions(process="center-strings", count=3))
    <Alignment of 3 nucleotide sequences in 50 columns>
    """
    random, alphabet = np.random.default_rng(options.seed), options.chosen_alphabet
    names = _names(options)
    tree: Tree | None
    if options.has_indels:
        tree = _tree(options, names, random)
        rows, layout = _evolved(options, tree, random, monitor or Monitor())
    else:
        rows, tree = _strings(options, random)
        layout = Layout.ungapped(offsets_of([len(row) for row in rows]))
    letters = "ACGU" if options.alphabet == "rna" else alphabet.states
    spelling = letters.encode().ljust(256)
    sequences = tuple(
        Sequence(name, row.tobytes().translate(spelling).decode())
        for name, row in zip(names, rows, strict=True)
    )
    return Alignment(sequences, layout, alphabet, tree=tree)


def _names(options: SimulateOptions) -> list[str]:
    if options.tree is None:
        digits = len(str(options.count))
        return [f"seq{number:0{digits}}" for number in range(1, options.count + 1)]
    parsed = parse_newick(options.tree)
    names = [parsed.labels[leaf] for leaf in parsed.leaves]
    if len(names) < 2 or not all(names) or len(set(names)) < len(names):
        raise InputError(
            "The tree needs two or more leaves, each with a name of its own. "
            "Write it like (a:0.1,b:0.2);"
        )
    return names


def _tree(options: SimulateOptions, names: list[str], random: np.random.Generator) -> Tree:
    if options.tree is not None:
        return given_tree(options.tree, names, need_lengths=True)
    if options.shape == "random":
        return yule_tree(len(names), options.height, random)
    return (star_tree if options.shape == "star" else balanced_tree)(len(names), options.height)


def _evolved(
    options: SimulateOptions, tree: Tree, random: np.random.Generator, monitor: Monitor
) -> tuple[list[Codes], Layout]:
    model = options.substitution_model(options.chosen_alphabet)
    process = Tkf91 if options.process == "tkf91" else PoissonIndels
    indels = process(options.chosen_insertion_rate, options.deletion_rate, random)
    follows_rates = options.is_stationary and options.insertion_rate is not None
    mean = indels.stationary_mean() if follows_rates else options.chosen_length
    deepest = float(tree.sums_from_root(tree.lengths).max())
    _check_size(tree.leaves, max(mean, indels.mean_length(mean, deepest)))
    length = indels.stationary_length(mean) if options.is_stationary else options.chosen_length
    return evolve(tree, length, indels, model, monitor)


def _strings(
    options: SimulateOptions, random: np.random.Generator
) -> tuple[list[Codes], Tree | None]:
    count, length = options.count, options.chosen_length
    _check_size(count, length)
    letters = len(options.chosen_alphabet.states)
    generator = StringGenerator(
        letters, length, options.fewest_mutations, options.most_mutations, random
    )
    if options.process == "center-strings":
        return generator.around_center(count)
    if options.process == "tree-strings":
        return generator.down_a_tree(count)
    return generator.unrelated(count), None


def _check_size(count: int, length: float) -> None:
    if length > _LONGEST or count * length > _MOST_RESIDUES:
        raise TooLargeError(
            f"These options would give {count:,} sequences of about {length:.3g} residues. "
            f"The limits are {_LONGEST:,} in one and {_MOST_RESIDUES:,} in all. "
            "Lower count, length or insertion_rate."
        )
