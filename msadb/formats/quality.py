"""Cutting the poor ends off a read, by Mott's algorithm as in phred."""

import numpy as np

from msadb.core.arrays import Array

USUAL_QUALITY = 20


def good_stretch(qualities: Array, least: int) -> tuple[int, int]:
    """The slice with the largest sum of (error rate allowed by `least` − a base's error rate)."""
    # The small bonus keeps bases of exactly that quality.
    gains = 10.0 ** (-least / 10) * (1 + 1e-6) - 10.0 ** (qualities / -10.0)
    totals = np.concatenate([[0.0], np.cumsum(gains)])
    end = int(np.argmax(totals - np.minimum.accumulate(totals)))
    return int(np.argmin(totals[: end + 1])), end


class Trimmer:
    """Trims a file's reads to a Phred quality, and writes what was kept into their headers."""

    def __init__(self, least: int) -> None:
        self._least = least
        self._bases = self._cut = 0

    def trim(self, name: str, bases: str, qualities: Array) -> tuple[str, str]:
        """The header and the bases that are left."""
        start, end = good_stretch(qualities, self._least)
        self._bases += len(bases)
        self._cut += len(bases) - (end - start)
        if end - start == len(bases):
            return name, bases
        kept = f"{start + 1}..{end}" if end else "none"
        return f"{name} [trim-quality={self._least}] [kept={kept}]", bases[start:end]

    def summary(self) -> str:
        """A notice of what was cut."""
        return f"trimming to quality {self._least} cut {self._cut:,} of {self._bases:,} bases."
