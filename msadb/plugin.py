"""The interface through which other packages add a method. See docs/python.md.

Such a method sees plain strings, so that the arrays of the built-in methods stay free to change. In
the examples, `family` is what a method receives for the sequences MKVLAWEEDQ and MKVLWEEDQ.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from msadb.core import family as encoded
from msadb.core.alignment import GAP, Alignment
from msadb.core.errors import JobError
from msadb.core.monitor import Monitor
from msadb.core.options import RESERVED_NAMES, Options, file_option
from msadb.core.records import Record
from msadb.methods.base import Context, Method, Result
from msadb.pairwise.paths import Mode, PathScheme
from msadb.pairwise.scoring import ScoringOptions
from msadb.pipeline.preparation import InputOptions

__all__ = ["Family", "Options", "file_option", "method"]

_MethodOptions = TypeVar("_MethodOptions", bound=Options)


class AlignedPair(Record):
    """An optimal alignment of two sequences, as `Family.pairs` returns it.

    Attributes
    ----------
    score
        The alignment's score.
    first, second
        The gapped rows, in the order in which the pair was asked for.

    Examples
    --------
    >>> (pair,) = family.pairs([(0, 1)])
    >>> sorted([pair.first, pair.second])
    ['MKVL-WEEDQ', 'MKVLAWEEDQ']
    """

    score: float
    first: str
    second: str


class Family:
    """A method's input: at least two sequences, in an order that depends on their content alone.

    Attributes
    ----------
    sequences
        In upper case, and never empty. Nucleotides have T for U, and a letter outside the alphabet
        is X or N.
    alphabet
        "protein" or "nucleotide".
    threads
        How many threads the method may use.
    monitor
        Takes the method's progress, and raises `CancelledError` once the job is cancelled.

    Examples
    --------
    >>> family.alphabet, sorted(family.sequences)
    ('protein', ['MKVLAWEEDQ', 'MKVLWEEDQ'])
    """

    sequences: tuple[str, ...]
    alphabet: str
    threads: int
    monitor: Monitor

    def __init__(self, family: encoded.Family, context: Context) -> None:
        self._family, self._pairs = family, context.pairs
        self._letters = np.frombuffer(family.alphabet.letters.encode(), np.uint8)
        self.sequences = tuple(
            self._letters[family[member]].tobytes().decode() for member in range(len(family))
        )
        self.alphabet = family.alphabet.value
        self.threads, self.monitor = context.threads, context.monitor

    def pairs(
        self,
        wanted: Iterable[tuple[int, int]],
        *,
        mode: Mode = "global",
        matrix: str | None = None,
        gap_open: float | None = None,
        gap_extend: float | None = None,
    ) -> list[AlignedPair]:
        """Align pairs of sequences optimally, or fetch them from the store's cache.

        Parameters
        ----------
        wanted
            Pairs of positions in `sequences`. Ask for many at once: they are computed together.
        mode
            "global", "overlap" (end gaps are free) or "local".
        matrix, gap_open, gap_extend
            The scoring, as for `msadb pair`. The defaults depend on the alphabet.

        Returns
        -------
        An `AlignedPair` for each of `wanted`, in that order.

        Raises
        ------
        InputError
            The matrix or a gap cost is not valid.
        IndexError
            A position is out of range.
        CancelledError
            The job has been cancelled.

        Examples
        --------
        >>> [pair.score for pair in family.pairs([(0, 1)], gap_open=10, gap_extend=1)]
        [39.0]
        """
        members = range(len(self.sequences))
        chosen = [(members[one], members[other]) for one, other in wanted]
        if not chosen:
            return []
        values = {"matrix": matrix, "gap_open": gap_open, "gap_extend": gap_extend}
        scoring = ScoringOptions.parse(values, "pairs").scoring(self._family.alphabet)
        first, second = np.array(chosen).T
        paths = self._pairs.paths(PathScheme(scoring, mode), self._family, first, second)
        aligned = []
        for number, (pair, score) in enumerate(zip(chosen, paths.scores.tolist(), strict=True)):
            # A path's first side is the member that sorts first.
            codes = np.concatenate([self._family[member] for member in sorted(pair)])
            table = paths[number].layout().spread(self._letters[codes], GAP)
            one, other = table if pair[0] <= pair[1] else table[::-1]
            rows = {"first": one.tobytes().decode(), "second": other.tobytes().decode()}
            aligned.append(AlignedPair(score=score, **rows))
        return aligned


def method(
    name: str,
    summary: str,
    options: type[_MethodOptions],
    align: Callable[[Family, _MethodOptions], Iterable[str]],
    *,
    memory: Callable[[list[int], _MethodOptions], int] | None = None,
    version: int = 1,
) -> object:
    """Define a method, for an entry point in the group `msadb.methods`.

    Parameters
    ----------
    name
        The method's name, which must also be the entry point's.
    summary
        One line for `msadb methods`.
    options
        A subclass of `Options`, or `Options` itself if the method has none.
    align
        `align(family, options)` returns a row for each of the family's sequences, in their order,
        with `-` for gaps. Rows that change a letter make the job fail.
    memory
        `memory(lengths, options)` estimates the peak bytes, before anything is stored.
    version
        Raise it when the same input would give another result, or the old run is returned.

    Returns
    -------
    The object that the entry point refers to.

    Raises
    ------
    ValueError
        An option has a name that msadb uses itself, such as `threads`.

    Examples
    --------
    >>> def pad(family, options):
    ...     width = max(map(len, family.sequences))
    ...     return [sequence.ljust(width, "-") for sequence in family.sequences]
    >>> METHOD = method("pad", "Put all gaps at the end.", Options, pad)
    """
    if taken := sorted({*RESERVED_NAMES, *InputOptions.model_fields} & {*options.model_fields}):
        raise ValueError(f"msadb keeps these names of options for itself: {', '.join(taken)}")

    def run(family: encoded.Family, chosen: _MethodOptions, context: Context) -> Result:
        given = Family(family, context)
        rows = list(align(given, chosen))
        is_faithful = tuple(row.replace("-", "") for row in rows) == given.sequences
        if not is_faithful or len(set(map(len, rows))) != 1:
            raise JobError(
                f"The method {name} returned rows that are not its sequences with gaps, or are "
                "not equally long. Report this to the package that provides it."
            )
        alignment = Alignment.from_rows((("", row) for row in rows), family.alphabet)
        return Result(alignment.layout.compacted())

    def estimate(family: encoded.Family, chosen: _MethodOptions, threads: int) -> int:
        return int(memory(family.lengths.tolist(), chosen)) if memory else 0

    return Method(name, summary, options, run, estimate, version=version)
