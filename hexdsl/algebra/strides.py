"""A function of z^k as one of z, and back. Its stride is k, the factor common to all its powers."""

from collections.abc import Iterable, Sequence
from math import gcd

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, RationalFunction, Scalar
from hexdsl.runtime import stopping


def stride_of(values: Iterable[Scalar], name: str = SIZE) -> int:
    """The greatest number that divides every power of the symbol; 1 if it has none."""
    stride = 0
    for value in stopping.checked(values):
        if isinstance(value, RationalFunction) and name in value.symbols:
            place = value.symbols.index(name)
            for side in (value.numerator, value.denominator):
                step = side.deflation_index()[0][place]
                stride = gcd(stride, int(step), int(side.term_content().degrees()[place]))
            if stride == 1:
                break
    return stride or 1


def deflated(value: Scalar, stride: int, name: str = SIZE) -> Scalar:
    """The value with each power of the symbol divided by the stride, which must divide it."""
    if stride == 1 or not isinstance(value, RationalFunction):
        return value
    steps = [stride if each == name else 1 for each in value.symbols]
    sides = value.numerator.deflate(steps), value.denominator.deflate(steps)
    return scalars.coprime_quotient(value.symbols, *sides)


def inflated(value: Scalar, stride: int) -> Scalar:
    """The value with each power of z multiplied by the stride."""
    if stride == 1 or not isinstance(value, RationalFunction):
        return value
    steps = [stride if each == SIZE else 1 for each in value.symbols]
    sides = value.numerator.inflate(steps), value.denominator.inflate(steps)
    return scalars.coprime_quotient(value.symbols, *sides)


def multiples(first: int, last: int, stride: int) -> tuple[int, int]:
    """The least and the greatest n with n * stride in this range. If none is, they cross."""
    return -(-first // stride), last // stride


def spread(terms: Sequence[Scalar], first: int, last: int, stride: int) -> list[Scalar]:
    """All terms from first to last, given those at the multiples of the stride."""
    found: list[Scalar] = [0] * (last + 1 - first)
    found[-first % stride :: stride] = terms
    return found
