"""Options declared once, as a typed model, for the CLI, the API and the TUI alike."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from msadb.core.errors import InputError

FILE_CONTENT = "x-file-content"
# In Python, options are keywords, so they cannot be named as the arguments beside them are.
RESERVED_NAMES = (
    *("alphabet", "annotations", "first", "label", "method", "monitor"),
    *("project", "run", "second", "run_label", "self", "sequences", "threads", "where"),
)


class Options(BaseModel):
    """The base of a method's options: a frozen Pydantic model that refuses unknown names.

    Give each field a default and a description. It then becomes a `--set` option, a keyword in
    Python, and a field of the terminal UI's form.

    Examples
    --------
    >>> from pydantic import Field
    >>> class BandOptions(msadb.plugin.Options):
    ...     band: int = Field(default=20, ge=1, description="The band's width.")
    >>> BandOptions(band="30").band
    30
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any], owner: str, also: Iterable[str] = ()) -> Self:
        """The model for typed or textual values; messages name `owner`, and `also` as options."""
        known = [*cls.model_fields, *also]
        for key in values:
            if key not in cls.model_fields:
                raise InputError(
                    f"{owner} has no option {key!r}.{suggestion(key, known)} "
                    f"Its options are: {', '.join(known) or 'none'}."
                )
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(_explain(cls, error, values, owner)) from None


def file_option(description: str) -> Any:
    """Declare an option that takes a file. The method receives its text, never its path.

    Parameters
    ----------
    description
        The option's help.

    Returns
    -------
    A Pydantic field, for an attribute of type `str | None`. Its default is None.

    Examples
    --------
    >>> class GuidedOptions(msadb.plugin.Options):
    ...     tree: str | None = msadb.plugin.file_option("A Newick guide tree.")
    >>> GuidedOptions().tree is None
    True
    """
    return Field(default=None, description=description, json_schema_extra={FILE_CONTENT: True})


def suggestion(typed: str, known: list[str]) -> str:
    """A sentence that offers the nearest known word, if there is one."""
    near = get_close_matches(typed, known, n=1)
    return f" Did you mean {near[0]!r}?" if near else ""


def _explain(
    model: type[Options], error: ValidationError, values: Mapping[str, Any], owner: str
) -> str:
    problem = error.errors()[0]
    cause = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if not problem["loc"]:
        return f"Bad options for {owner}: {cause}."
    key = str(problem["loc"][0])
    return (
        f"Bad value {str(values.get(key))[:60]!r} for option {key} of {owner}: "
        f"{cause[0].lower()}{cause[1:]}. {key}: {model.model_fields[key].description}"
    )
