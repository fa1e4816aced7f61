"""The recurrence in the height that the futures of a counter obey, far from 0.

Give a move the factor u^change. The kernel is det(1 - A(u)), and its small roots are those that
vanish with z; if a cycle has no z, the roots near 1 go with the side to which the cycle does not
lead. The recurrence has the small roots, so its coefficients lie in the field of their product.
Of all products of as many roots that one has the highest order in z. So it is a simple root of
their polynomial, and traces give the coefficients as rational functions of it.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from math import comb, gcd, prod
from operator import mul
from typing import NamedTuple

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import Polynomial, factored, times
from hexdsl.algebra.extension import Extension, FieldElement, power_sums, with_power_sums
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.process.counter import END, Move, falls_freely
from hexdsl.process.graph import strong_components
from hexdsl.solve.elimination import Row, eliminated

MOST_DEGREE = 100
# A kernel of a higher degree is not even factored.
_MOST_ROOTS = 1000


class KernelFactor(NamedTuple):
    """An irreducible polynomial in u^stride, and how many of its roots are small."""

    coefficients: tuple[Scalar, ...]
    stride: int
    small: int

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    def mirrored(self) -> "KernelFactor":
        """In 1/u, with the other roots as its small ones."""
        return KernelFactor(_normal(self.coefficients[::-1]), self.stride, self.degree - self.small)


def _normal(coefficients: Sequence[Scalar]) -> tuple[Scalar, ...]:
    common = scalars.common_factor(coefficients)
    return tuple(scalars.divide(each, common) for each in coefficients)


def kernel_factors(
    moves: Mapping[int, Sequence[Move]], symbols: Sequence[str]
) -> Counter[KernelFactor]:
    """Those with a small root, each as often as one path can meet it. Changes lead away from 0."""
    free, falls = Extension(symbols), falls_freely(moves)
    links = {p: [move.phase for move in own if move.phase in moves] for p, own in moves.items()}
    ahead: dict[int, Counter[KernelFactor]] = {}
    every = Counter[KernelFactor]()
    for part in strong_components(links):
        later = Counter[KernelFactor]()
        for phase in {other for own in part for other in links[own] if other in ahead}:
            later |= ahead[phase]
        later += _factors(free, _kernel(free, {phase: moves[phase] for phase in part}), falls)
        ahead |= dict.fromkeys(part, later)
        every |= later
    if any(move.phase == END for own in moves.values() for move in own):
        # To end at any height adds a constant to the futures.
        every[KernelFactor((1, -1), 1, 1)] += 1
    return every


def _kernel(free: Extension, moves: Mapping[int, Sequence[Move]]) -> Polynomial:
    rows: dict[int, Row] = {phase: {} for phase in moves}
    for phase, own in moves.items():
        for weight, other, change in own:
            if other in rows:
                shift = free.element(free.root ** max(change, 0), free.root ** max(-change, 0))
                rows[phase][other] = rows[phase].get(other, free.zero) + free.of(weight) * shift
    return reduce(mul, (each.pivot for each in eliminated(free, rows))).top


def _factors(free: Extension, kernel: Polynomial, falls: bool) -> Counter[KernelFactor]:
    kernel /= kernel.term_content()
    stride = gcd(*(int(powers[0]) for powers in kernel.monoms()))
    found = Counter[KernelFactor]()
    if not stride:
        return found
    kernel = free.ring.from_dict({(k[0] // stride, *k[1:]): c for k, c in kernel.terms()})
    if kernel.degrees()[0] > _MOST_ROOTS:
        raise _too_high(f"its kernel has {kernel.degrees()[0]} roots")
    for factor, count in factored(kernel)[1]:
        coefficients = [scalars.quotient(free.symbols, each) for each in free.by_power(factor)]
        orders = {k: scalars.lowest_power(c, SIZE) for k, c in enumerate(coefficients) if c != 0}
        # The corner of Newton's polygon.
        small = min(orders, key=lambda k: (orders[k], -k if falls else k))
        if small:
            found[KernelFactor(_normal(coefficients), stride, small)] += count
    return found


def _too_high(reason: str) -> HexError:
    return HexError(
        f"this function is algebraic, but its degree may be too high to find: {reason}",
        hint="ask for a series, or take shorter steps",
    )


def recurrences(
    above: Counter[KernelFactor], below: Counter[KernelFactor], symbols: Sequence[str]
) -> tuple[Extension, list[FieldElement], list[FieldElement]]:
    """A field, and over it the monic polynomials of the small roots of both sides."""
    every = [*above, *(each.mirrored() for each in below)]
    mixed = [each for each in dict.fromkeys(every) if 0 < each.small < each.degree]
    field, split = _split(mixed, Extension(symbols))

    def small_part(factor: KernelFactor) -> list[FieldElement]:
        if factor.small == factor.degree:
            return _monic([field.of(each) for each in factor.coefficients])
        if factor in split:
            return split[factor]
        other = factor.mirrored()
        return _monic(_quotient(list(map(field.of, other.coefficients)), split[other])[::-1])

    def product(factors: Counter[KernelFactor]) -> list[FieldElement]:
        found = [field.one]
        for factor in factors.elements():
            part = small_part(factor)
            longer = [field.zero] * (len(found) + factor.small * factor.stride)
            for i, a in enumerate(found):
                for j, b in enumerate(part if a else ()):
                    longer[i + j * factor.stride] += a * b
            found = longer
        return found

    return field, product(above), product(below)


def _monic(coefficients: list[FieldElement]) -> list[FieldElement]:
    factor = coefficients[-1].reciprocal()
    return [each * factor for each in coefficients]


def _quotient(whole: list[FieldElement], monic: list[FieldElement]) -> list[FieldElement]:
    found = []
    while len(whole) >= len(monic):
        found.append(whole.pop())
        for k, each in enumerate(monic[-2::-1], 1):
            whole[-k] -= found[-1] * each
    return found[::-1]


def _split(
    factors: Sequence[KernelFactor], free: Extension
) -> tuple[Extension, dict[KernelFactor, list[FieldElement]]]:
    """The field of the product of all the small roots, and each factor's small part."""
    if not factors:
        return free, {}
    choices = prod(comb(each.degree, each.small) for each in factors)
    if choices > MOST_DEGREE:
        raise _too_high(f"it can reach {choices:,}, and the limit is {MOST_DEGREE}")
    traces = [_traces(free, each, choices) for each in factors]
    sums = [reduce(times, (own[m][-1] for own in traces)) for m in range(choices + 1)]
    products = with_power_sums(sums[1:])
    # The quotients of that polynomial by the powers of its variable, from the first.
    tails = [products[-1]]
    for each in products[-2::-1]:
        tails.append(tails[-1] * free.root + each)
    whole = tails.pop()
    minimal = max((each for each, _ in factored(whole)[1]), key=lambda f: _highest_order(free, f))
    field = Extension(free.symbols[1:], minimal / minimal.leading_coefficient())
    tails = [field.reduced(each) for each in tails[::-1]]
    scale = field.element(whole.derivative(0)).reciprocal()
    split = {}
    for factor, own in zip(factors, traces):
        others = [other for other in traces if other is not own]
        weighed = [reduce(times, (k[m][-1] for k in others), tail) for m, tail in enumerate(tails)]
        split[factor] = [
            field.element(sum(times(own[m][j], each) for m, each in enumerate(weighed)))
            * scale
            * field.of(scalars.power(factor.coefficients[-1], j - factor.small))
            for j in range(factor.small + 1)
        ]
    return field, split


def _traces(free: Extension, factor: KernelFactor, last: int) -> list[list[Polynomial]]:
    """For each m, the sum over all choices of roots of their polynomial times their product^m.

    The roots are multiplied by the leading coefficient, so that nothing is a fraction.
    """
    lead, degree, small = factor.coefficients[-1], factor.degree, factor.small
    monic = [
        free.of(scalars.multiply(each, scalars.power(lead, degree - 1 - k))).top
        for k, each in enumerate(factor.coefficients)
    ]
    sums, found = power_sums(monic, small * (last + 1)), []
    for m in range(last + 1):
        # The power sums of (t - root)*root^m, whose elementary symmetric function is wanted.
        own = [
            sum(
                (-1) ** j * comb(r, j) * free.root ** (r - j) * sums[m * r + j]
                for j in range(r + 1)
            )
            for r in range(1, small + 1)
        ]
        by_power = free.by_power((-1) ** small * with_power_sums(own)[0])
        found.append(by_power + [free.zero.top] * (small + 1 - len(by_power)))
    return found


def _highest_order(free: Extension, polynomial: Polynomial) -> float:
    """The highest order in z among its roots."""
    place = free.symbols.index(SIZE)
    orders = {
        k: int(each.term_content().degrees()[place])
        for k, each in enumerate(free.by_power(polynomial))
        if not each.is_zero()
    }
    return max((orders[0] - order) / k for k, order in orders.items() if k)
