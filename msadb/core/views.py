"""Summaries for a viewer, which never holds a whole alignment. Positions count from 0."""

from pydantic import Field

from msadb.core.records import Record


class Survey(Record):
    """Each column's consensus and conservation (0 to 1), counted over that many `rows`.

    `counts` has each column's number of each unambiguous letter, and `filled` that of all residues.
    `structure` is the run's SS_cons line. With `codons`, every three columns are a codon.
    """

    rows: int
    consensus: str
    conservation: list[float]
    counts: dict[str, list[int]] = Field(default={})
    filled: list[int] = Field(default=[])
    confidence: list[float] | None = None
    structure: str | None = None
    codons: bool = False


class Sketch(Record):
    """Some rows, with their columns pooled into bins.

    `filled` is the percentage of a bin that holds residues, and `unknown` the percentage of those
    that are ambiguous, like N. `agreeing` is the percentage of the others that equal the consensus
    of these rows, and is 100 only if all do.
    """

    filled: list[list[int]]
    agreeing: list[list[int]]
    unknown: list[list[int]] = Field(default=[])


# Version 1 of the HTTP API publishes the two classes' names. All other code uses these.
ColumnSummary = Survey
Overview = Sketch


class Matches(Record):
    """Each match's row, first column and end. Unless `complete`, the search stopped at a limit."""

    places: list[list[int]]
    complete: bool


class Differences(Record):
    """How two alignments differ over the sequences that they share.

    `partners` has, for each row of the first, the second's row of that sequence, or -1. A region
    is its start and end in the first, then in the second. `first_columns` are the columns that the
    second lacks.
    """

    partners: list[int]
    pair_agreement: float
    regions: list[list[int]]
    first_columns: list[int]
    second_columns: list[int]
