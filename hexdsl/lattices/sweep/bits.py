"""Tricks on 64-bit words, which numba inlines. None of them jumps, so loops stay vectorised.

A *lane* is a field of a few bits. `high` has the highest bit of each lane that is meant, and
`lower` has their other bits.
"""

from typing import Any

import numpy as np

from hexdsl.runtime import jit

_MIXER = 0x2545F4914F6CDD1D
# Multiplied by a power of two, this leaves a different number in the top six bits for each.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_PLACES = np.argsort([(_DE_BRUIJN << k) % 2**64 >> 58 for k in range(64)])
_LOW_OF_BYTES = 0x0101010101010101
_HIGH_OF_BYTES = (_LOW_OF_BYTES << 7) - 2**64


@jit.part
def all_if(condition: Any) -> Any:
    """A word of ones if the condition holds, and else 0."""
    return -np.int64(condition)


@jit.part
def lanes_filled(word: Any, high: Any, lower: Any) -> Any:
    """The highest bit of each lane that is not 0. Adding `lower` carries any other bit up to it."""
    return ((word & lower) + lower | word) & high


@jit.part
def lanes_equal(word: Any, value: Any, ones: Any, width: int) -> Any:
    """The lowest bit of each lane that holds the value. `ones` has that bit of every lane."""
    high = ones << width - 1
    return (high ^ lanes_filled(word ^ value * ones, high, high - ones)) >> width - 1


@jit.part
def lesser_bytes(one: Any, other: Any) -> Any:
    """Byte by byte, all below 128. A byte's highest bit is borrowed just if the other is more."""
    is_no_less = ((one | _HIGH_OF_BYTES) - other & _HIGH_OF_BYTES) >> 7 & _LOW_OF_BYTES
    return one ^ (one ^ other) & is_no_less * 0xFF


@jit.part
def lowest_bit(word: Any) -> Any:
    """The place of the lowest bit that is set."""
    return _PLACES[(word & -word) * _DE_BRUIJN >> 58 & 63]


@jit.part
def hashed(before: Any, word: Any) -> Any:
    """A hash of the words so far, and one more. Its high bits are the good ones."""
    return (before ^ before >> 29 ^ word ^ word >> 33) * _MIXER


@jit.part
def hashed_evenly(before: Any, word: Any) -> Any:
    """The same in two rounds, for where `before` is a small salt that must change everything."""
    once = (before ^ word ^ word >> 31) * _MIXER
    return (once ^ once >> 32 & 0xFFFFFFFF) * _MIXER


@jit.part
def bucket(mixed: Any, buckets: Any) -> Any:
    """One of so many, from the high bits of a hash, with no division."""
    return (mixed >> 33 & 0x7FFFFFFF) * buckets >> 31
