"""Random real numbers, against mpmath at a far higher precision than any answer needs."""

import operator
import random
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import mpmath
import pytest

import hexdsl

mp = mpmath.mp.clone()
mp.dps = 1200
# No number here that is not 0 comes near this, and no rounding error of mpmath's does.
NOTHING = mp.mpf(10) ** -700
SEEDS = range(24)
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
# Each side is written in the positive numbers A and B.
IDENTITIES = [
    ("sqrt(A)*sqrt(B)", "sqrt(A*B)"),
    ("(A + B)^2", "A^2 + 2*A*B + B^2"),
    ("sqrt(A) + sqrt(B)", "sqrt(A + B + 2*sqrt(A*B))"),
    ("(A - B)/(sqrt(A) + sqrt(B))", "sqrt(A) - sqrt(B)"),
    ("(A^(1/3))^3", "A"),
    ("abs(A - B)", "sqrt((B - A)^2)"),
    ("max(A, B) + min(A, B)", "B + A"),
]


class Sample(NamedTuple):
    text: str
    value: object


def fraction(rng):
    top, bottom = rng.randint(1, 30), rng.choice([1, 1, 2, 3, 7, 10])
    return Sample(f"({top}/{bottom})", mp.mpf(top) / bottom)


def leaf(rng, is_algebraic):
    kind = rng.randrange(5 if is_algebraic else 6)
    if kind == 0:
        return fraction(rng)
    if kind == 1:
        k = rng.randint(1, 5)
        return Sample(f"real(growth(1/(1 - {k}*z - z^2), 3))", (k + mp.sqrt(k * k + 4)) / 2)
    if kind == 2:
        k = rng.randint(1, 5)
        text = f"max(r.re for r in roots(z^3 - z - {k}))"
        return Sample(text, mp.findroot(lambda x: x**3 - x - k, 2))
    if kind == 5:
        return Sample("pi", +mp.pi)
    text, value = fraction(rng)
    return Sample(f"sqrt{text}", mp.sqrt(value))


def positive(rng, depth, is_algebraic):
    text, value = expression(rng, depth, is_algebraic)
    return Sample(text, value) if value > 0 else Sample(f"abs({text})", -value)


def expression(rng, depth, is_algebraic=False):
    """A number that is neither tiny nor huge."""
    while True:
        found = _expression(rng, depth, is_algebraic) if depth else leaf(rng, is_algebraic)
        if 1e-6 < abs(found.value) < 1e6 and abs(abs(found.value) - 1) > NOTHING:
            return found


def _expression(rng, depth, is_algebraic):
    kind = rng.randrange(5 if is_algebraic else 9)
    a, b = (positive(rng, rng.randrange(depth), is_algebraic) for _ in "ab")
    if kind < 3:
        sign = rng.choice(list(ARITHMETIC))
        return Sample(f"({a.text} {sign} {b.text})", ARITHMETIC[sign](a.value, b.value))
    if kind == 3:
        top, bottom = rng.choice([-3, -1, 1, 2, 3]), rng.randint(1, 3)
        return Sample(f"({a.text}^({top}/{bottom}))", a.value ** (mp.mpf(top) / bottom))
    if kind == 4:
        return Sample(f"(-sqrt({a.text}))", -mp.sqrt(a.value))
    if kind == 5:
        return Sample(f"exp({a.text})", mp.exp(a.value))
    if kind == 6:
        return Sample(f"log({a.text})", mp.log(a.value))
    if kind == 7:
        return Sample(f"log({a.text}, {b.text})", mp.log(a.value, b.value))
    return Sample(f"({a.text}^{b.text})", a.value**b.value)


def cancelling(rng):
    """A difference in which up to 150 digits cancel."""
    (text, value), k = positive(rng, 2, False), rng.randint(5, 150)
    small, near = mp.mpf(10) ** -k, int(mp.floor(value * 10**k)) - 1
    return rng.choice(
        [
            Sample(f"({text} - {near}/10^{k})", value - near * small),
            Sample(f"(exp({text}/10^{k}) - 1)", mp.expm1(value * small)),
            Sample(f"log(1 + {text}/10^{k})", mp.log1p(value * small)),
            Sample(f"(sqrt({text}^2 + 1/10^{k}) - {text})", mp.sqrt(value**2 + small) - value),
        ]
    )


def equal_pair(rng):
    """A program that defines two algebraic numbers L and R, which are equal."""
    a, b = positive(rng, 1, True), positive(rng, 0, True)
    left, right = rng.choice(IDENTITIES)
    return f"let A = {a.text}; let B = {b.text}; let L = {left}; let R = {right}\n"


def rounded(value, digits):
    exact = Decimal(mp.nstr(value, 600))
    return Fraction(Context(digits, ROUND_HALF_EVEN).plus(exact))


def answer(program, may_tie=False):
    """None where a number that is not known to be algebraic may lie on the boundary."""
    try:
        return hexdsl.evaluate(program, limits=hexdsl.Limits(timeout=60))
    except hexdsl.HexError as error:
        if may_tie and "cannot decide" in error.message:
            return None
        raise AssertionError(f"{program}\n{error}") from None


@pytest.mark.parametrize("seed", SEEDS)
def test_digits(seed):
    rng = random.Random(seed)
    for text, value in [expression(rng, 3), expression(rng, 4), cancelling(rng), cancelling(rng)]:
        digits = rng.choice([1, 2, 10, 17, 60, 200])
        is_short = rounded(value, digits + 1) == rounded(value, 500)
        found = answer(f"decimal({text}, {digits})", is_short)
        assert found in (None, rounded(value, digits)), text


@pytest.mark.parametrize("seed", SEEDS)
def test_comparisons(seed):
    rng = random.Random(seed)
    a, b, small = expression(rng, 3), expression(rng, 3), cancelling(rng)
    for other in b, Sample(f"{a.text} + {small.text}", a.value + small.value):
        gap = mp.chop(a.value - other.value, NOTHING)
        program = f"let a = {a.text}; let b = {other.text}; (a < b, a <= b, a == b, b < a)"
        assert answer(program, gap == 0) in (None, (gap < 0, gap <= 0, gap == 0, gap > 0)), program
    scaled = Fraction(mp.nstr(a.value * 10**20, 600))
    program = f"let a = {a.text}*10^20; (floor(a), ceil(a))"
    assert answer(program, scaled % 1 == 0) in (None, (scaled // 1, -(-scaled // 1))), program


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_zeros(seed):
    rng = random.Random(seed)
    program, small = equal_pair(rng), f"1/10^{rng.randint(10, 400)}"
    program += f"""[L == R, L < R, L <= R, L + {small} > R, L - {small} == R, decimal(L - R, 5),
        floor(L - R + 3), ceil(L - R + 3), floor(L - R - {small}), len({{L, R}})]"""
    assert answer(program) == [True, False, True, True, False, 0, 3, 3, -1, 1], program


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_ties(seed):
    rng = random.Random(seed)
    digits, sign = rng.randint(1, 25), rng.choice([1, -1])
    below = rng.choice([rng.randrange(10 ** (digits - 1), 10**digits), 10**digits - 1])
    unit = sign * Fraction(10) ** rng.randint(-30, 10)
    near = f"(L - R + {below} + 1/2 + k/10^{rng.randint(10, 300)})*({unit})"
    program = equal_pair(rng) + f"[decimal({near}, {digits}) for k in -1..1]"
    expected = [below, below + below % 2, below + 1]
    assert answer(program) == [each * unit for each in expected], program


def test_a_tie_just_under_a_power_of_ten_goes_to_that_power():
    assert answer("decimal([k*sqrt(2)^2*19/4 for k in {-1, 1}], 1)") == [-10, 10]
