"""The default: `consistency`, with its landmarks and pairs chosen by a preset.

See `methods.consistency.method` for the method and its sources.
"""

from dataclasses import replace

from pydantic import Field

from msadb.core.family import Family
from msadb.methods.base import Context, Method, PairRequest, Result
from msadb.methods.consistency import method as consistency
from msadb.methods.consistency.choices import Preset
from msadb.methods.consistency.setup import Setup


class AutoOptions(consistency.ConsistencyOptions):
    """Options of `auto`."""

    preset: Preset = Field(
        default="default", description="Trade time against accuracy, by the number of landmarks."
    )


def _align(family: Family, options: AutoOptions, context: Context) -> Result:
    result = consistency.align_family(Setup.of(family, options, options.preset), options, context)
    return replace(result, details={"chosen_method": consistency.METHOD.name} | result.details)


def _memory(family: Family, options: AutoOptions, threads: int) -> int:
    return consistency.memory(family, options, threads, options.preset)


def _pairs(family: Family, options: AutoOptions) -> list[PairRequest]:
    return consistency.requests(family, options, options.preset)


METHOD = Method(
    "auto",
    "The default: consistency, set up by the family's size, alphabet and lengths.",
    AutoOptions,
    _align,
    _memory,
    _pairs,
    uses_segments=True,
    version=consistency.METHOD.version,
)
