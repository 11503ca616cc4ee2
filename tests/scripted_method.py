"""A plug-in method that does what a test tells it to, so that jobs can be caught in any state."""

import os
import signal
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from msadb.core.errors import JobError
from msadb.core.options import Options
from msadb.methods import center_star
from msadb.methods.base import Method

HOLDING = "Holding"


class ScriptedOptions(Options):
    gate: str = ""  # With its pairs saved, it waits until this file exists.
    tally: str = ""  # Each start adds the line `mark PID` to this file.
    mark: int = 0
    notice: str = ""
    ending: str = "well"
    memory: int = 0


def align(family, options, context):
    if options.tally:
        with Path(options.tally).open("a") as tally:
            tally.write(f"{options.mark} {os.getpid()}\n")
    result = center_star.align(family, center_star.CenterStarOptions(), context)
    if options.notice:
        context.monitor.notice(options.notice)
    context.monitor.begin(HOLDING, 4)
    context.monitor.advance()
    while options.gate and not Path(options.gate).exists():
        time.sleep(0.01)
        context.monitor.advance(0)
    if options.ending == "error":
        raise JobError("The script says no.")
    if options.ending == "fault":
        raise ZeroDivisionError("on purpose")
    if options.ending == "death":
        os.kill(os.getpid(), signal.SIGKILL)
    return replace(
        result,
        confidence=np.linspace(0, 1, result.layout.width),
        residue_confidence=(np.arange(len(family.codes)) % 256).astype(np.uint8),
        complete=options.ending != "early",
    )


METHOD = Method(
    "scripted", "For tests.", ScriptedOptions, align, lambda _, options, __: options.memory
)
