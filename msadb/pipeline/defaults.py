"""Which of a run's options differ from the defaults."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic_core import to_jsonable_python

from msadb.core.errors import InputError
from msadb.methods.registry import find_derived_method, find_method, is_builder
from msadb.pipeline.preparation import InputOptions, notices_coding


def changed_options(method: str, options: Mapping[str, Any], is_current: bool = True) -> list[str]:
    """Their names. If the method is not installed, all of its own options count.

    A run that is not current is one of release 0.1.0, in which `codons` was false by default.
    """
    fields = dict(InputOptions.model_fields)
    if method == "refine" and "method" in options:  # A region, with the options of its method.
        from msadb.pipeline.region import RegionOptions

        with suppress(InputError):
            region = RegionOptions.split(options)[0] or RegionOptions()
            fields |= RegionOptions.model_fields | region.aligner().options.model_fields
    elif method == "simulate":
        from msadb.simulate.options import SimulateOptions

        fields |= SimulateOptions.model_fields
    elif options.keys() - fields.keys():
        with suppress(InputError):
            found = find_derived_method(method) if is_builder(method) else find_method(method)
            fields |= found.options.model_fields
    defaults = {
        name: to_jsonable_python(field.get_default(call_default_factory=True, validated_data={}))
        for name, field in fields.items()
        if not field.is_required()
    }
    if not (is_current and notices_coding(options.get("method", method))):
        defaults["codons"] = False
    return [name for name, value in options.items() if value not in (None, defaults.get(name))]
