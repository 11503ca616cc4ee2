"""Arguments and results as JSON, and the checks on what arrives from outside."""

import operator
import re
from dataclasses import is_dataclass, replace
from functools import reduce
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from pydantic import AfterValidator, BaseModel, Field
from pydantic_core import to_json

from msadb.core.alignment import Alignment
from msadb.core.errors import InputError
from msadb.core.sequence import Sequence
from msadb.core.tree import Tree
from msadb.formats import limits
from msadb.formats.read import clean_sequences
from msadb.workspace.http.wire_alignment import WireAlignment, WireTree

# The most items in one reply of an operation that has `offset` and `limit`.
PAGE = 2000
# Clients of release 0.1.0 refuse an alignment with markup, so it is sent only on request.
WITH_MARKUP = "markup"
PROGRESS_TYPE = "application/x-ndjson"

_Int64 = Annotated[int, Field(gt=-(2**63), lt=2**63)]
_Finite = Annotated[float, Field(allow_inf_nan=False)]
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_ORIGIN = "the request"


def encode(value: Any) -> bytes:
    """The JSON of arguments or of a result."""
    return to_json(_to_wire(value), fallback=_from_numpy)


def without_surrogates(text: str) -> str:
    """Replace the surrogates that stand for invalid bytes in a file name, which JSON cannot hold.

    They become a control character, so the name is still refused where it must be printable.
    """
    return text if text.isascii() else _SURROGATE.sub("\x1a", text)


def reply_type(annotation: Any) -> Any:
    """The type with which pydantic reads a result."""
    if annotation is Alignment:
        return Annotated[WireAlignment, AfterValidator(WireAlignment.unpacked)]
    if annotation is Tree:
        return Annotated[WireTree, AfterValidator(WireTree.unpacked)]
    return _map_type_arguments(annotation, reply_type)


def argument_type(annotation: Any) -> Any:
    """The type with which pydantic reads an argument: numbers bounded, sequences cleaned."""
    if annotation is int or annotation is float:
        return _Int64 if annotation is int else _Finite
    if annotation == list[Sequence]:
        return Annotated[annotation, AfterValidator(_cleaned)]
    if annotation is Alignment:
        return Annotated[WireAlignment, AfterValidator(_cleaned_alignment)]
    if annotation is Tree:
        return reply_type(Tree)
    if _is_model_with_sequences(annotation):
        raise TypeError(f"{annotation} would let sequences in unchecked. Take a list[Sequence].")
    return _map_type_arguments(annotation, argument_type)


def _map_type_arguments(annotation: Any, convert: Any) -> Any:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return reduce(operator.or_, map(convert, parts))
    if origin in (list, tuple, dict):
        return origin[tuple(map(convert, parts))]
    return annotation


def _is_model_with_sequences(annotation: Any) -> bool:
    is_class = isinstance(annotation, type) and get_origin(annotation) is None
    if not (is_class and (is_dataclass(annotation) or issubclass(annotation, BaseModel))):
        return False
    return annotation is Sequence or any(
        map(_contains_sequences, get_type_hints(annotation).values())
    )


def _contains_sequences(annotation: Any) -> bool:
    parts = () if get_origin(annotation) is Literal else get_args(annotation)
    return _is_model_with_sequences(annotation) or any(map(_contains_sequences, parts))


def _cleaned(sequences: list[Sequence]) -> list[Sequence]:
    records = ((sequence.name, sequence.residues) for sequence in sequences)
    return clean_sequences(records, _ORIGIN).sequences if sequences else []


def _cleaned_alignment(wire: WireAlignment) -> Alignment:
    cells = wire.width * len(wire.names)
    if not 0 < cells <= limits.MAX_ALIGNMENT_CELLS or wire.width > limits.MAX_SEQUENCE_LENGTH:
        raise InputError(
            f"An alignment must have 1 to {limits.MAX_ALIGNMENT_CELLS:,} cells, in at most "
            f"{limits.MAX_SEQUENCE_LENGTH:,} columns. Send a part of it."
        )
    alignment = wire.unpacked()
    sequences = _cleaned(list(alignment.sequences))
    if [sequence.residues for sequence in sequences] != wire.residues:
        raise InputError("The `residues` of an alignment hold letters only. Leave out the gaps.")
    return replace(alignment, sequences=tuple(sequences))


def _to_wire(value: Any) -> Any:
    if isinstance(value, str):
        return without_surrogates(value)
    if isinstance(value, Alignment):
        return WireAlignment.of(value)
    if isinstance(value, Tree):
        return WireTree.of(value)
    if isinstance(value, dict):
        return {_to_wire(key): _to_wire(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_to_wire(item) for item in value]
    return value


def _from_numpy(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
