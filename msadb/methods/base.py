"""What a method is: sequences, options and a context in; a layout out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.options import Options
from msadb.core.tree import Tree
from msadb.pairwise.records import PairScheme
from msadb.pairwise.source import PairSource

# The column of a residue that the user asked to leave out.
DROPPED = -1

MethodOptions = TypeVar("MethodOptions", bound=Options)


@dataclass(frozen=True, eq=False)
class Start:
    """An earlier alignment to build on.

    Row i of `layout` is the family's member `members[i]`. `members` is in ascending order.
    """

    members: Array
    layout: Layout


@dataclass(frozen=True)
class Context:
    """What a method may use besides its input. Only `start` may change a complete result."""

    pairs: PairSource = field(default_factory=PairSource)
    threads: int = 1
    memory_limit: int = 4 << 30
    start: Start | None = None

    @property
    def monitor(self) -> Monitor:
        """Progress, notices and cancellation."""
        return self.pairs.monitor


@dataclass(frozen=True, eq=False)
class Result:
    """A method's answer, with rows and leaves in the family's order.

    `details` are JSON values for the run's record. A result cut short by a time or memory limit
    is not `complete`, and is never returned for a later request. If the rows of `Context.start`
    were kept, `start_moves` has the new place of each of its columns. `notices` are kept with the
    run, and `structure` is an RNA's consensus in WUSS notation, a letter for each column.
    """

    layout: Layout
    tree: Tree | None = None
    details: dict[str, Any] = field(default_factory=dict)
    confidence: Array | None = None
    residue_confidence: Array | None = None
    complete: bool = True
    start_moves: Array | None = None
    notices: tuple[str, ...] = ()
    structure: str | None = None


@dataclass(frozen=True, eq=False)
class PairRequest:
    """Pairs that a method will ask for."""

    scheme: PairScheme
    first: Array
    second: Array


@dataclass(frozen=True)
class Method(Generic[MethodOptions]):
    """An alignment method. Its functions get a family of at least two sequences.

    `memory(family, options, threads)` is called first, before anything is stored. It returns the
    peak bytes beyond the program's own, and raises `InputError` for options that do not fit the
    family or `TooLargeError` for a job that is out of the method's reach. `pairs` lists what
    `align` will ask for, so that users can see beforehand how much of it is stored. Raise
    `version` when the same input would give another result.
    """

    name: str
    summary: str
    options: type[MethodOptions]
    align: Callable[[Family, MethodOptions, Context], Result]
    memory: Callable[[Family, MethodOptions, int], int]
    pairs: Callable[[Family, MethodOptions], list[PairRequest]] | None = None
    uses_segments: bool = False
    version: int = 1
