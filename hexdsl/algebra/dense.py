"""Dense polynomials in one variable, on flint, and the polynomials of their roots' powers.

A polynomial is known by the power sums of its roots (Newton's identities), and the power sums of
the roots' powers follow from those. All of it is exact.
"""

import itertools
from collections.abc import Iterable, Iterator
from math import gcd
from typing import Any, NamedTuple, TypeAlias

import flint

from hexdsl.algebra import scalars
from hexdsl.algebra.arithmetic import Polynomial, common_denominator, rational, to_flint
from hexdsl.algebra.scalars import Rational, Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.runtime import limits, stopping

Dense: TypeAlias = Any  # flint.fmpq_poly

X: Dense = flint.fmpq_poly([0, 1])
ONE: Dense = flint.fmpq_poly([1])
_MOST_PAIRED, _MOST_SIEVED = 100, 30_000


class Quotient(NamedTuple):
    top: Dense
    bottom: Dense

    def proper(self) -> "Quotient":
        """The quotient without its polynomial part, which changes only its first terms."""
        return Quotient(self.top % self.bottom, self.bottom)

    def series(self, count: int) -> Dense:
        inverse, known = ONE / self.bottom[0], 1
        while known < count:
            known = min(2 * known, count)
            limits.check_memory(known * (bits(inverse) + bits(self.bottom) + 64))
            inverse = inverse.mul_low(2 - self.bottom.mul_low(inverse, known), known)
        return self.top.mul_low(inverse, count)


def quotient_of(function: Scalar, last: int | None = None) -> Quotient:
    """A function of at most one symbol, or one with the same terms up to the last."""
    top, bottom = scalars.lift(function, scalars.symbols_of(function) or (scalars.SIZE,))
    return Quotient(_truncated(top, last), _truncated(bottom, last))


def _truncated(polynomial: Polynomial, last: int | None) -> Dense:
    pairs = stopping.checked(polynomial.terms())
    terms = {int(power): c for (power,), c in pairs if last is None or power <= last}
    degree = max(terms, default=0)
    limits.check_collection(degree)
    # Given fractions, flint would scale all the coefficients again for each new denominator.
    common = common_denominator(terms.values())
    numerators = [0] * (degree + 1)
    for power, c in stopping.checked(terms.items()):
        numerators[power] = c.p * (common // c.q)
    return flint.fmpq_poly(numerators, common)


def listed(polynomial: Dense) -> list[Rational]:
    return [rational(c) for c in stopping.checked(polynomial.coeffs())]


def scalar(polynomial: Dense, variable: str) -> Scalar:
    return scalars.polynomial((variable,), {(k,): c for k, c in enumerate(listed(polynomial))})


def linear(root: Rational) -> Dense:
    return X - to_flint(root)


def bits(polynomial: Dense) -> int:
    return int(max(polynomial.numer().height_bits(), polynomial.denom().bit_length()))


def reverse(polynomial: Dense) -> Dense:
    return flint.fmpq_poly(polynomial.coeffs()[::-1])


def mirrored(polynomial: Dense) -> Dense:
    """p(-x)."""
    return flint.fmpq_poly([-c if k % 2 else c for k, c in enumerate(polynomial.coeffs())])


def section(polynomial: Dense, first: int, step: int) -> Dense:
    return flint.fmpq_poly(polynomial.coeffs()[first::step])


def inflated(polynomial: Dense, step: int) -> Dense:
    """p(x^step)."""
    return flint.fmpq_poly(polynomial.numer().inflate(step), polynomial.denom())


def stride(polynomial: Dense) -> int:
    """The greatest k for which this is a polynomial in x^k; 0 for a constant."""
    return gcd(*(power for power, c in enumerate(polynomial.coeffs()) if c))


def inversion(polynomial: Dense) -> flint.fmpq:
    """The c > 0 for which c/x is a root whenever x is; 0 if there is none."""
    terms, degree = polynomial.coeffs(), polynomial.degree()
    ratio = terms[0] / terms[-1]
    c = flint.fmpq((ratio.p**2).root(degree), (ratio.q**2).root(degree))
    holds = all(term * c**k == ratio * terms[-1 - k] for k, term in enumerate(terms))
    return c if holds else flint.fmpq(0)


def squarefree(polynomial: Dense) -> Dense:
    return polynomial // polynomial.gcd(polynomial.derivative())


def irreducibles(polynomial: Dense) -> list[tuple[Dense, int]]:
    """The factors, with coprime integers as coefficients, and their multiplicities."""
    factors = []
    for rest, count in polynomial.numer().factor_squarefree()[1]:
        # Factors of 1 - x^n split into many modulo each prime, which is flint's worst case.
        for cyclotomic in _likely_cyclotomics(rest):
            if rest % cyclotomic == 0:
                rest //= cyclotomic
                factors.append((flint.fmpq_poly(cyclotomic), int(count)))
        factors += [(flint.fmpq_poly(factor), int(count)) for factor, _ in rest.factor()[1]]
    return sorted(factors, key=lambda each: (each[0].degree(), each[0].coeffs()))


def _likely_cyclotomics(polynomial: Any) -> Iterator[Any]:
    """Those of order up to twice the degree whose value at a point divides the polynomial's."""
    point = next(flint.fmpz(k) for k in itertools.count(2) if polynomial(k) != 0)
    value, last = polynomial(point), min(2 * polynomial.degree(), _MOST_SIEVED)
    values = [point**order - 1 for order in range(last + 1)]
    for order in range(1, last + 1):
        for multiple in range(2 * order, last + 1, order):
            values[multiple] //= values[order]
        if value % values[order] == 0:
            yield flint.fmpz_poly.cyclotomic(order)


def has_root_in_unit_disc(polynomial: Dense) -> bool:
    """Whether a root lies on the circle or within it, by Schur and Cohn's test."""
    polynomial = section(polynomial, 0, stride(polynomial) or 1)
    while not polynomial.is_constant():
        stopping.check()
        lowest, highest = polynomial[0], polynomial.leading_coefficient()
        if abs(lowest) <= abs(highest):
            return True
        # By Rouché's theorem this has as many roots in the disc, and its degree is lower.
        polynomial -= highest / lowest * reverse(polynomial)
    return False


def inverse_modulo(polynomial: Dense, modulus: Dense) -> Dense:
    return (polynomial % modulus).xgcd(modulus)[1]


def of_powers(polynomial: Dense, k: int) -> Dense:
    """A polynomial whose roots are the k-th powers of these, each at least as often. None is 0."""
    common = gcd(k, stride(polynomial))
    polynomial, k = section(polynomial, 0, common), k // common
    if k == 1:
        return polynomial
    if (remainder := X**k % polynomial).is_constant():
        return X - remainder
    if k % 2 == 0:
        return of_powers(section(polynomial * mirrored(polynomial), 0, 2), k // 2)
    return _from_power_sums(_power_sums(polynomial, k * polynomial.degree())[::k])


def sections(function: Quotient, period: int, classes: Iterable[int]) -> Iterator[Quotient]:
    """For each k, the series of a(period * n + k) but for its first terms, in lowest terms."""
    if function.bottom.is_constant():
        yield from (Quotient(0 * ONE, ONE) for _ in classes)
        return
    bottom = reverse(of_powers(reverse(function.bottom), period))
    top = function.proper().top * (inflated(bottom, period) // function.bottom)
    for k in classes:
        part = section(top, k, period)
        common = part.gcd(bottom)
        common *= bottom[0] / common[0]  # The denominator begins with 1, as a function's does.
        yield Quotient(part // common, bottom // common)


def of_products(polynomial: Dense) -> Dense:
    """A polynomial whose roots are the products of two of these roots."""
    degree = polynomial.degree()
    if degree > _MOST_PAIRED:
        raise HexError(
            f"this needs the exact modulus of a complex root of degree {degree}, "
            f"and hexdsl finds those up to degree {_MOST_PAIRED}"
        )
    # Each root occurs to the power degree + 1 at most, so this clears the denominators.
    whole = polynomial.numer()
    lead, precision = whole.leading_coefficient() ** (degree + 1), 64 + degree * bits(polynomial)
    while True:
        stopping.check()
        limits.check_memory(degree**2 * precision)
        with flint.ctx.workprec(precision):
            roots = [root for root, count in whole.complex_roots() for _ in range(count)]
            products = [a * b for a, b in itertools.combinations_with_replacement(roots, 2)]
            found = (flint.acb_poly.from_roots(products) * lead).unique_fmpz_poly()
        if found is not None:
            return flint.fmpq_poly(found) / lead
        precision *= 2


def of_values(polynomial: Dense, function: Quotient) -> Dense:
    """A polynomial whose roots are the function's values at these roots."""
    ring = scalars.ring(["x", "y"])
    modulus, top, bottom = (
        ring.from_dict({(k, 0): c for k, c in enumerate(each.coeffs())})
        for each in (polynomial, *function)
    )
    found = modulus.resultant(bottom * ring.gen(1) - top, "x").to_dict()
    return flint.fmpq_poly([found.get((0, k), 0) for k in range(polynomial.degree() + 1)])


def _power_sums(polynomial: Dense, last: int) -> list[Any]:
    sums = Quotient(reverse(polynomial.derivative()), reverse(polynomial)).series(last + 1)
    return [sums[k] for k in range(last + 1)]


def _from_power_sums(sums: list[Any]) -> Dense:
    found = [flint.fmpq(1)]
    for k in range(1, len(sums)):
        found.append(-sum(c * sums[k - j] for j, c in enumerate(found)) / k)
    return flint.fmpq_poly(found[::-1])
