"""Built-ins for everyday arithmetic."""

import operator
from collections.abc import Callable
from fractions import Fraction
from math import lgamma, log

import flint

from hexdsl.algebra import algebraic, arithmetic, reals, scalars
from hexdsl.algebra.arithmetic import Rational
from hexdsl.algebra.reals import REALS
from hexdsl.algebra.rounded import Rounded
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.registry import builtin
from hexdsl.language.operators import BINARY
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.checks import digit_count, scalar
from hexdsl.values.kinds import List, Value, integer, items_of, kind_of, unrounded
from hexdsl.values.printing import brief

# A result of more bits keeps flint busy for a noticeable time.
_LONG_BITS = 2**21


def _number(value: Value, role: str) -> Rational:
    if not isinstance(value, int | Fraction):
        hint = None
        if isinstance(value, scalars.RationalFunction):
            hint = f"put in a value first, as in subs(f, {value.symbols[0]}, 1/2)"
        raise HexError(f"{role} must be a number, not {kind_of(value)}", hint=hint)
    return value


@builtin("binomial")
def _binomial(n: Value, k: Value) -> Scalar:
    """n*(n - 1)*...*(n - k + 1)/k!, which is 0 for k < 0. n may be negative, or a polynomial.

    [binomial(6, 2), binomial(z, 2)]
    #> [15, -z/2 + z^2/2]
    """
    top = unrounded(scalar(n, "the first argument of binomial"))
    count = integer(k, "the second argument of binomial")
    if isinstance(top, int) and top < 0 <= count:
        return scalars.multiply((-1) ** (count % 2), _binomial(count - top - 1, count))
    if isinstance(top, int):
        count = min(count, top - count)
    if count < 0:
        return 0
    if isinstance(top, int):
        least_bits = count * ((top // max(count, 1)).bit_length() - 1)
        limits.check_integer(least_bits)
        found = arithmetic.run(least_bits > _LONG_BITS // 16, _whole_binomial, top, count)
        limits.check_integer(found.bit_length())
        return found
    divisor = _factorial(count)
    return scalars.divide(scalars.product(scalars.subtract(top, j) for j in range(count)), divisor)


def _whole_binomial(n: int, k: int) -> int:
    if n < 2**63:
        return int(flint.fmpz.bin_uiui(n, k))
    return int(flint.fmpz(n - k + 1).rising(k) // flint.fmpz.fac_ui(k))


@builtin("factorial")
def _factorial(n: Value) -> int:
    """The product of 1 to n.

    factorial(5)
    #> 120
    """
    count = integer(n, "the argument of factorial", 0)
    bits = int(lgamma(min(count, 2**60) + 1) / log(2))
    limits.check_integer(bits)
    return arithmetic.run(bits > _LONG_BITS, _whole_factorial, count)


def _whole_factorial(n: int) -> int:
    return int(flint.fmpz.fac_ui(n))


def _folded(name: str, given: tuple[Value, ...], step: Callable[[int, int], int], unit: int) -> int:
    is_collection = len(given) == 1 and isinstance(given[0], tuple | frozenset | range)
    items = items_of(given[0]) if is_collection else given
    level = [unit, *(integer(item, f"each argument of {name}") for item in stopping.checked(items))]
    return scalars.in_pairs(step, level)


def _common_divisor(a: int, b: int) -> int:
    return arithmetic.run(max(a.bit_length(), b.bit_length()) > _LONG_BITS, _whole_gcd, a, b)


def _whole_gcd(a: int, b: int) -> int:
    return int(flint.fmpz(a).gcd(b))


@builtin("gcd")
def _gcd(*integers: Value) -> int:
    """The greatest common divisor of some integers, or of a collection of them.

    [gcd(12, 18), gcd({20, 30, 45})]
    #> [6, 5]
    """
    return _folded("gcd", integers, _common_divisor, 0)


@builtin("lcm")
def _lcm(*integers: Value) -> int:
    """The least common multiple of some integers, or of a collection of them.

    [lcm(4, 6), lcm(1..10)]
    #> [12, 2520]
    """

    def step(a: int, b: int) -> int:
        return abs(BINARY["*"](a, BINARY["//"](b, _common_divisor(a, b)))) if a else 0

    return _folded("lcm", integers, step, 1)


@builtin("xor")
def _xor(*integers: Value) -> int:
    """The exclusive or of some integers, bit by bit, or of a collection of them.

    [xor(6, 3), xor([1, 2, 4, 7])]
    #> [5, 0]
    """
    return _folded("xor", integers, operator.xor, 0)


@builtin("floor")
def _floor(x: Value) -> int:
    """The greatest integer that is at most x.

    floor(-7/2)
    #> -4
    """
    if isinstance(x, REALS):
        return reals.floor(reals.exact_of(x))
    return int(BINARY["//"](_number(x, "the argument of floor"), 1))


@builtin("ceil")
def _ceil(x: Value) -> int:
    """The least integer that is at least x.

    ceil(7/2)
    #> 4
    """
    if isinstance(x, REALS):
        return -reals.floor(reals.negate(reals.exact_of(x)))
    return -_floor(-_number(x, "the argument of ceil"))


@builtin("decimal")
def _decimal(x: Value, digits: Value = 10) -> Value:
    """A number, correctly rounded to significant digits; or each item of a list.

    A tie goes to the even digit. A number that is rounded already gains no digits.

    decimal([22/7, 1/8], 5)
    #> [3.1429, 0.12500]
    """
    count = digit_count(digits)
    if isinstance(x, tuple | range):
        kind = tuple if type(x) is tuple else List
        return stack.deeper(kind, (_decimal(item, count) for item in stopping.checked(items_of(x))))
    if isinstance(x, REALS):
        return Rounded.of(*reals.rounded(reals.exact_of(x), count))
    number = _number(x, "what decimal rounds")
    if isinstance(number, Rounded):
        dropped = arithmetic.digits(abs(number.mantissa))[count:]
        if not dropped:
            return Rounded.of(number.mantissa, number.exponent)
        if dropped.rstrip("0") == "5":
            raise HexError(
                f"{brief(number)} is rounded already and lies halfway, so it could go either way",
                hint=f"round only once, as in growth(G, {count})",
            )
    if number == 0:
        return Rounded.of(0, 0)
    is_long = arithmetic.bits(number) + 4 * count > _LONG_BITS // 4
    return Rounded.of(*arithmetic.run(is_long, algebraic.rounded_rational, number, count))
