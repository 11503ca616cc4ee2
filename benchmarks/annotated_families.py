"""Accuracy on reference families with annotations."""

from typing import Any

import numpy as np

from fitting.annotated_families import AnnotatedFamily
from msadb.core.arrays import Array
from msadb.methods.base import Context
from msadb.methods.registry import find_method
from msadb.pipeline.plan import make_plan, run_plan
from msadb.scoring.accuracy import accuracy

# The options with which `segments` is the heuristic of its paper.
AS_PUBLISHED = {"stitch_bits": 0, "type_bonus": 0, "tree_share": 1}


def accuracies(families: list[AnnotatedFamily], method: str, **options: Any) -> Array:
    """SP and TC of each family. Where `segments` has no annotations, `progressive` stands in."""
    found = []
    for family in families:
        is_refused = method == "segments" and not any(family.segments)
        name, values = ("progressive", {}) if is_refused else (method, options)
        plan = make_plan(family.sequences, find_method(name), values, None, family.segments)
        scored = accuracy(run_plan(plan, Context()).alignment, family.reference)
        found.append((scored.sp, scored.tc))
    return np.array(found)
