"""Far terms of v(n) = M(n) v(n - 1) / q(n), for integer polynomials M and q, by binary splitting.

A block of steps is multiplied out once, as a matrix of polynomials, and then only evaluated. A
vector of fractions is kept as integers over one denominator, which comes last in its list.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import gcd, isqrt, lcm
from typing import Any, NamedTuple

import flint

from hexdsl.algebra import arithmetic
from hexdsl.algebra.arithmetic import Rational
from hexdsl.runtime import limits, stopping

# The most steps in a block, and its highest degree: over the integers, and modulo a word.
_BLOCK, _BLOCK_DEGREE, _WORD_BLOCK = 32, 128, 512
# Much of a product's divisor often cancels. At about this size, finding that out pays best.
_REDUCED_BITS = 2**15
# Work of more bits goes to the helper process.
_LONG_WORK = 2**22
# With a longer modulus, the exact term is about as quick.
_LONGEST_MODULUS = 4096


class StepMatrix(NamedTuple):
    """Each row of M as its (column, coefficients), and the coefficients of q."""

    rows: list[list[tuple[int, list[int]]]]
    divisor: list[int]

    def polynomials(self) -> Iterator[list[int]]:
        yield self.divisor
        yield from (entry for row in self.rows for _, entry in row)

    def bits(self, n: int) -> int:
        """About how much longer the step at n makes a number."""
        return max(
            (len(p) - 1) * n.bit_length() + max(abs(c).bit_length() for c in p)
            for p in self.polynomials()
        )

    def is_worth_splitting(self, steps: int) -> bool:
        return steps > _BLOCK * len(self.rows) ** 2


class _StepBlock:
    """The product of the steps from n to n + length - 1. Its last row is for the denominator."""

    def __init__(self, step: StepMatrix, length: int, convert: Callable[[Any], Any]) -> None:
        rows = [*step.rows, [(len(step.rows), step.divisor)]]
        product: list[dict[int, Any]] = [{k: 1} for k in range(len(rows))]
        for offset in range(length):
            shift, before, product = flint.fmpz_poly([offset, 1]), product, []
            for row in stopping.checked(rows):
                sums: dict[int, Any] = {}
                product.append(sums)
                for k, entry in row:
                    factor = convert(flint.fmpz_poly(entry)(shift))
                    for column, earlier in before[k].items():
                        sums[column] = factor * earlier + sums.get(column, 0)
        self.rows = [list(row.items()) for row in product]

    def applied(self, n: int, vector: list[int], modulus: int) -> list[int]:
        return [sum([int(p(n)) * vector[k] for k, p in row]) % modulus for row in self.rows]

    def at(self, n: int) -> tuple[Any, Any]:
        size = len(self.rows) - 1
        matrix = flint.fmpz_mat(size, size)
        for place, row in enumerate(self.rows[:-1]):
            for k, p in row:
                matrix[place, k] = p(n)
        return matrix, self.rows[-1][0][1](n)


def advanced(step: StepMatrix, vector: list[Rational], steps: range) -> list[Rational]:
    """The vector after these steps, at none of which q is 0."""
    work = (len(steps) * step.bits(steps.stop) + max(map(arithmetic.bits, vector))) * len(vector)
    return arithmetic.run(work > _LONG_WORK, _advanced, step, vector, steps)


def _advanced(step: StepMatrix, vector: list[Rational], steps: range) -> list[Rational]:
    length = _block_length(step)
    block, single = (_StepBlock(step, each, flint.fmpz_poly) for each in (length, 1))
    *tops, bottom = map(flint.fmpz, _over_one_denominator(vector))
    column, n = flint.fmpz_mat([[top] for top in tops]), steps.start
    while n < steps.stop:
        # A product is no longer than the terms so far, so that work ends soon after a limit.
        size = max(each.bit_length() for each in (*column.entries(), bottom))
        limits.check_integer(size - _REDUCED_BITS)
        bits = length * step.bits(n)
        count, due = max(size, _REDUCED_BITS) // bits + 1, _REDUCED_BITS // bits
        if count := min(count, (steps.stop - n) // length):
            matrix, divisor = _product(block, range(n, n + count * length, length), due)
            n += count * length
        else:
            matrix, divisor = _product(single, range(n, steps.stop), 0)
            n = steps.stop
        column, bottom = _reduced(matrix * column, divisor * bottom)
        if bottom == 1 and not any(column.entries()):
            break
    return [arithmetic.rational(flint.fmpq(top, bottom)) for top in column.entries()]


def _block_length(step: StepMatrix) -> int:
    return max(1, min(_BLOCK, _BLOCK_DEGREE // max(map(len, step.polynomials()))))


def _product(block: _StepBlock, starts: range, due: int) -> tuple[Any, Any]:
    """A matrix and its divisor. The longest parts of at most `due` blocks are reduced."""
    if len(starts) == 1:
        return block.at(starts[0])
    stopping.check()
    if len(starts) <= due:
        return _reduced(*_product(block, starts, 0))
    half = len(starts) // 2
    (a, p), (b, q) = _product(block, starts[:half], due), _product(block, starts[half:], due)
    return b * a, p * q


def _reduced(matrix: Any, divisor: Any) -> tuple[Any, Any]:
    """Without their common factor. Most entries need only a division, which is far quicker."""
    common = abs(divisor)
    entries: list[Any] = []
    for entry in matrix.entries():
        if common == 1:
            return matrix, divisor
        whole, rest = divmod(entry, common)
        if rest:
            smaller = common.gcd(rest)
            lost, common = common // smaller, smaller
            entries, whole = [each * lost for each in entries], whole * lost + rest // smaller
        entries.append(whole)
    return flint.fmpz_mat(matrix.nrows(), matrix.ncols(), entries), divisor // common


def _over_one_denominator(vector: list[Rational]) -> list[int]:
    bottom = lcm(*(each.denominator for each in vector))
    return [*(each.numerator * (bottom // each.denominator) for each in vector), bottom]


def residues(
    step: StepMatrix, vector: list[Rational], n: int, wanted: range, modulus: int
) -> list[int | None] | None:
    """The first entry of each wanted v modulo m, from v(n - 1). It is None if it has no residue.

    Numerator and denominator are found modulo m^k. If their common part with m^k divides m^(k - 1),
    it can be cancelled and leaves both known modulo m. The answer is None if no small k will do.
    """
    size, power = modulus.bit_length(), 1
    while power == 1 or power * size <= _LONGEST_MODULUS:
        is_long = size + max(map(arithmetic.bits, vector)) > _LONG_WORK // 64
        found = arithmetic.run(is_long, _residues, step, vector, n, wanted, modulus, power)
        if found is not None:
            return found
        power *= 8
    return None


def _residues(
    step: StepMatrix, start: list[Rational], n: int, wanted: range, modulus: int, power: int
) -> list[int | None] | None:
    spare, whole = modulus ** (power - 1), modulus**power
    vector = [each % whole for each in _over_one_denominator(start)]
    convert, length = flint.fmpz_poly, _block_length(step)
    if whole < 2**63:
        convert = partial(_modulo_word, modulus=whole)
        length = min(_WORD_BLOCK, isqrt((wanted.start - n) // 16) + 1)
    if step.is_worth_splitting(wanted.start - n):
        block = _StepBlock(step, length, convert)
        while n + length <= wanted.start:
            stopping.check()
            vector, n = block.applied(n, vector, whole), n + length
            if spare % gcd(vector[-1], whole):
                return None
    single = _StepBlock(step, 1, convert)
    found: list[int | None] = []
    for index in stopping.checked(range(n, wanted.stop)):
        vector = single.applied(index, vector, whole)
        if spare % (common := gcd(vector[-1], whole)):
            return None
        if index >= wanted.start:
            top, rest = divmod(vector[0], common)
            found.append(None if rest else top * pow(vector[-1] // common, -1, modulus) % modulus)
    return found


def _modulo_word(polynomial: Any, modulus: int) -> Any:
    return flint.nmod_poly([int(c) % modulus for c in polynomial.coeffs()], modulus)
