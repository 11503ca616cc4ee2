"""Segment annotations: reading them, matching them to sequences, and writing them."""

from msadb.core.annotation import (
    AnnotatedSegment,
    AnnotationEntry,
    AnnotationFile,
    Fragment,
)
from msadb.formats.annotations.bind import bind_annotations
from msadb.formats.annotations.read import ANNOTATION_FORMATS, read_annotations
from msadb.formats.annotations.write import (
    EXPORT_FORMATS,
    choose_annotation_format,
    write_annotations,
)

__all__ = [
    "ANNOTATION_FORMATS",
    "EXPORT_FORMATS",
    "AnnotatedSegment",
    "AnnotationEntry",
    "AnnotationFile",
    "Fragment",
    "bind_annotations",
    "choose_annotation_format",
    "read_annotations",
    "write_annotations",
]
