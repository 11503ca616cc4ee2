"""Means with their standard errors."""

from collections.abc import Sequence
from statistics import fmean, stdev


def mean_and_error(values: Sequence[float]) -> tuple[float, float | None]:
    """One value alone has no error."""
    return fmean(values), stdev(values) / len(values) ** 0.5 if len(values) > 1 else None


def with_error(values: Sequence[float], form: str) -> str:
    """As text, such as `+0.025 ± 0.008`; empty without values."""
    if not values:
        return ""
    mean, error = mean_and_error(values)
    return format(mean, form) + ("" if error is None else f" ± {error:{form.lstrip('+')}}")
