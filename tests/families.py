"""Seeded random sequences and families for tests."""

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.core.sequence import Sequence


def random_residues(rng, length, alphabet=Alphabet.PROTEIN):
    return "".join(rng.choice(list(alphabet.states), length))


def mutated(rng, residues, alphabet=Alphabet.PROTEIN, substitution=0.2, indel=0.04):
    kept = []
    for letter in residues:
        if rng.random() < indel:
            kept.append(random_residues(rng, rng.integers(1, 4), alphabet))
        if rng.random() >= indel:
            kept.append(
                random_residues(rng, 1, alphabet) if rng.random() < substitution else letter
            )
    return "".join(kept) or residues


def related_sequences(seed, count, length, alphabet=Alphabet.PROTEIN, **rates):
    rng = np.random.default_rng(seed)
    ancestor = random_residues(rng, length, alphabet)
    return [Sequence(f"s{n}", mutated(rng, ancestor, alphabet, **rates)) for n in range(count)]


def subfamilies(seed, count, length=80):
    """Proteins of a few remote subfamilies, too unlike to form clusters."""
    rng = np.random.default_rng(seed)
    founders = [sequence.residues for sequence in related_sequences(seed, 7, length)]
    return [
        Sequence(f"s{n}", mutated(rng, founders[n % 7], substitution=0.3)) for n in range(count)
    ]


def family_of(strings, alphabet=Alphabet.PROTEIN):
    """The family, and the strings in its order."""
    strings = [getattr(string, "residues", string) for string in strings]
    family, order = Family.of((Sequence(f"s{n}", s) for n, s in enumerate(strings)), alphabet)
    return family, [strings[position] for position in order]


def rows_of(layout, strings, alphabet=Alphabet.PROTEIN):
    return Alignment(tuple(Sequence("", string) for string in strings), layout, alphabet).rows
