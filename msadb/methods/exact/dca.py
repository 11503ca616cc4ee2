"""The method `dca`: cut the family into short blocks, and align each of them exactly.

Stoye (1997), Divide-and-conquer multiple sequence alignment. Report 97-02, Universität Bielefeld.
Reinert, Stoye and Will (2000), An iterative method for faster sum-of-pairs multiple sequence
alignment. Bioinformatics 16:808-814.
"""

import time

from pydantic import Field

from msadb.core.errors import TooLargeError
from msadb.core.family import Family
from msadb.methods.base import Context, Method, Result
from msadb.methods.exact.divide import DEFAULT_EFFORT, EFFORT_UNIT, DivideAndConquer, dca_memory
from msadb.methods.exact.options import SearchOptions
from msadb.methods.exact.problem import pairs_for_weights, proven_result, whole_block

# A move is the bits of one 64-bit word.
MOST_SEQUENCES = 60
DEFAULT_STOP_LENGTH = 40
ALTERNATIVES = "the default method, or -m center-star"


class DcaOptions(SearchOptions):
    """Options of `dca`."""

    stop_length: int = Field(
        default=DEFAULT_STOP_LENGTH,
        ge=1,
        le=1_000_000,
        description="Blocks up to this long are aligned exactly; longer ones are cut.",
    )
    window: int | None = Field(
        default=None,
        ge=0,
        le=1_000_000,
        description="Columns around each cut that are aligned again; 0 for none. "
        "Default: stop_length.",
    )
    effort: int = Field(
        default=DEFAULT_EFFORT,
        ge=1,
        le=1_000_000,
        description="Millions of search steps for one block or window. "
        "A block that needs more is cut again.",
    )
    anytime: bool = Field(
        default=False,
        description="Go on to ever larger blocks, until the alignment is optimal or time_limit "
        "or memory_limit is reached.",
    )


def align(family: Family, options: DcaOptions, context: Context) -> Result:
    """Divide, conquer, realign around the cuts, and merge upwards if asked to."""
    block, tree = whole_block(family, options, context)
    started = time.perf_counter()
    division = DivideAndConquer(block, options.limits(context), options.effort * EFFORT_UNIT)
    division.conquer(options.stop_length)
    if options.window != 0:
        division.realign_cuts(options.window or options.stop_length)
    if options.anytime:
        division.merge_upwards()
    details = {
        "cuts": len(division.splits),
        "unproved_cuts": division.unproved_cuts,
        "nodes_expanded": division.expanded,
        "search_seconds": time.perf_counter() - started,
    }
    return proven_result(
        block, division.columns, division.bound, division.stopped_by, tree, details, context
    )


def _memory(family: Family, options: DcaOptions, threads: int) -> int:
    if len(family) > MOST_SEQUENCES:
        raise TooLargeError(
            f"dca takes at most {MOST_SEQUENCES} sequences. With these {len(family):,}, each "
            f"column is one of 2^{len(family)} choices. Use {ALTERNATIVES}."
        )
    return dca_memory(whole_block(family, options)[0], options.effort)


METHOD = Method(
    "dca",
    "Divide and conquer: a near-optimal sum of pairs for small families, with a proved gap.",
    DcaOptions,
    align,
    _memory,
    pairs_for_weights,
)
