"""Sets of small numbers as bit masks."""

from collections.abc import Iterable, Iterator

import numpy as np

from hexdsl.process.process import Array


def bits(mask: int) -> Iterator[int]:
    """The positions of the ones."""
    digits = bin(mask)[:1:-1]
    position = digits.find("1")
    while position >= 0:
        yield position
        position = digits.find("1", position + 1)


def lowest_bit(mask: int) -> int:
    """The mask of the lowest one. Negation flips all the bits above it."""
    return mask & -mask


def mask_of(positions: Iterable[int]) -> int:
    """The inverse of bits(), in linear time."""
    listed = list(positions)
    octets = bytearray(max(listed, default=0) // 8 + 1)
    for position in listed:
        octets[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(octets, "little")


def bits_array(mask: int) -> Array:
    octets = np.frombuffer(mask.to_bytes(mask.bit_length() // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(octets, bitorder="little"))


def mask_of_array(positions: Array) -> int:
    flags = np.zeros(positions.max(initial=0) + 1, bool)
    flags[positions] = True
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def ones(masks: Array) -> Array:
    """The number of ones in each mask: a word of 64 bits, or Python's own integer."""
    if masks.dtype == object:
        return np.array([mask.bit_count() for mask in masks.tolist()], np.int64)
    return np.bitwise_count(masks).astype(np.int64)
