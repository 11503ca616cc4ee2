"""The options that `exact` and `dca` share."""

import time

import numpy as np
from pydantic import Field, field_validator

from msadb.core.units import parse_bytes
from msadb.methods.base import Context
from msadb.methods.exact.limits import Limits
from msadb.scoring.options import SumOfPairsOptions

# The context's limit is for the whole process, the program and the compiler included.
_BESIDE_THE_SEARCH = 200_000_000


class SearchOptions(SumOfPairsOptions):
    """Options of `exact` and `dca`."""

    time_limit: float | None = Field(
        default=None,
        gt=0,
        description="Seconds after which the best alignment so far is returned. Default: none.",
    )
    memory_limit: str = Field(
        default="3G",
        description="Memory of the search, such as 500M or 8G. When it is used up, the best "
        "alignment so far is returned.",
    )

    @field_validator("memory_limit", mode="before")
    @classmethod
    def _is_a_size(cls, size: object) -> str:
        parse_bytes(str(size))
        return str(size)

    def limits(self, context: Context) -> Limits:
        """The limits of a job that starts now."""
        memory = parse_bytes(self.memory_limit)
        return Limits(
            context.monitor,
            deadline=time.monotonic() + (self.time_limit or np.inf),
            memory=min(memory, context.memory_limit - _BESIDE_THE_SEARCH),
            table_memory=memory * 2 // 3,
        )
