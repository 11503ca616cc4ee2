"""Operations on 64-bit integers: those that CPUs have and Numba lacks, and hashing k-mers."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from msadb.kernels.jit import helper


@intrinsic
def set_bits(typing: Any, value: Any) -> Any:
    """The number of ones."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), lower


@helper
def extend_word(word: int, run: int, code: int, states: int, size: int) -> tuple[int, int]:
    """The last `size` letters as a number, and how many letters in a row were unambiguous."""
    letter_bits = 2 if states == 4 else 5
    word = (word << letter_bits | code & (1 << letter_bits) - 1) & (1 << letter_bits * size) - 1
    return word, run + 1 if code < states else 0


@helper
def word_slot(word: int, slots: int) -> int:
    """A well-mixed number below `slots`."""
    return np.int64(np.uint64(word) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(33)) * slots >> 31


@helper
def bit_length(number: int) -> int:
    """As `int.bit_length`, for a number that is not negative."""
    length = 0
    while number >> length:
        length += 1
    return length
