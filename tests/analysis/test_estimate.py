"""`estimate`, against series whose growth and power are known."""

import json
import math
import random
import shutil
import subprocess
from collections import Counter
from fractions import Fraction

import flint
import pytest
import sympy
from flint import fmpq
from known_series import HELD_OUT, TUNED, catalan, published, root, rooted_trees, verdict

import hexdsl
from hexdsl.analysis.approximants import exact_equation

GOLDEN = (1 + math.sqrt(5)) / 2


def estimate(*arguments, **named):
    return hexdsl.evaluate("estimate")(*arguments, **named)


def first(count, term):
    return [term(n) for n in range(1, count + 1)]


def assert_covers(found, growth, power, within):
    assert abs(found.growth - growth) <= found.growth_error <= growth * Fraction(within)
    assert abs(found.power - power) <= found.power_error <= 100 * within


def test_the_errors_are_honest():
    verdicts = Counter(verdict(known, known.terms()[:24]) for known in TUNED + HELD_OUT)
    assert verdicts["within"] >= 0.9 * verdicts.total()


@pytest.mark.parametrize(
    ("terms", "growth", "power"),
    [
        ([7] * 8, 1, 0),
        (first(6, lambda n: 2**n), 2, 0),
        (first(12, lambda n: n**3), 1, 3),
        (first(10, lambda n: n * 2**n), 2, 1),
        (first(30, lambda n: n // 3), 1, 1),
        (first(20, lambda n: n * int(sympy.fibonacci(n))), GOLDEN, 1),
        (first(20, lambda n: 10**30 * 2**n + 3**n), 3, 0),
        (first(40, lambda n: 10**10 * 3**n + catalan(n)), 4, -1.5),
        (first(20, lambda n: Fraction(-1, n * 3**n)), Fraction(1, 3), -1),
        (first(30, lambda n: math.comb(n, n // 2)), 2, -0.5),
        (first(45, lambda n: catalan(n // 3) * (n % 3 == 1)), 4 ** (1 / 3), -1.5),
        (first(20, lambda n: 10 ** (1000 * n) * catalan(n)), 4 * 10**1000, -1.5),
    ],
    ids=range(12),
)
def test_terms_that_fit_an_equation(terms, growth, power):
    assert_covers(estimate(terms), growth, power, 1e-10)


def test_a_long_series():
    assert_covers(estimate(first(300, lambda n: 3**n * root(n))), 3, 0.5, 1e-10)


def test_a_long_series_is_not_judged_by_its_last_terms_alone():
    found = estimate(first(9990, math.isqrt))
    assert abs(found.power - 0.5) <= found.power_error


def test_rows_with_every_other_term_0():
    polygons = published("A002931")()
    rows = [(n, 0 if n % 2 else polygons[n // 2 - 1]) for n in range(1, 51)]
    assert_covers(estimate(rows), 2.63815853035, -2.5, 1e-4)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ([], "at least 12 terms"),
        (first(9, rooted_trees), "at least 12 terms"),
        (first(30, math.factorial), "do not grow like"),
        (first(30, lambda n: n**n), "do not agree"),
        (first(70, lambda n: int(flint.fmpz(n).partitions_p())), "do not agree"),
        (first(30, lambda n: math.comb(20, n)), "end in 0"),
        (first(30, lambda n: (-2) ** n), "changing sign"),
        (first(31, lambda n: n % 3 * 2**n), "some late terms are 0"),
        ([sympy.Symbol("x")] * 20, "depend on x"),
    ],
    ids=range(9),
)
def test_refusals(terms, cause):
    with pytest.raises(hexdsl.HexError, match=cause):
        estimate(terms)


@pytest.mark.parametrize("seed", range(8))
def test_random_terms_get_no_estimate(seed):
    with pytest.raises(hexdsl.HexError, match="do not agree"):
        estimate(random.Random(seed).choices(range(1, 1000), k=15 + 3 * seed))


def exported(name):
    session, shown = hexdsl.Session(), []
    session.format = name
    session.run("estimate([binomial(2*n, n) for n in 1..20])", shown.append)
    return shown[0].exported


@pytest.mark.parametrize("name", ["json", "latex", "maple", "mathematica", "pari"])
def test_every_format_says_that_it_is_not_proved(name):
    assert "an estimate, not proved" in exported(name)


def test_json_has_the_numbers():
    data = json.loads(exported("json"))
    assert (float(data["growth"]), float(data["power"]), data["is_proved"]) == (4, -0.5, False)


def test_python_says_that_it_is_not_proved():
    found = estimate(first(20, catalan))
    assert "not proved" in repr(found)
    assert found.is_proved is False
    assert float(found.as_sympy().subs("n", 4)) == pytest.approx(4**4 / 8)


@pytest.mark.skipif(not shutil.which("gp"), reason="gp is not installed")
def test_gp_reads_it():
    script = f"e = {exported('pari')};\nprint([e[1][2] == 4, e[2][2] == -1/2, e[5]])\n"
    result = subprocess.run(["gp", "-q", "-f"], input=script, capture_output=True, text=True)
    assert result.stdout == '[1, 1, ["is_proved", 0]]\n'


@pytest.mark.parametrize(("power", "count"), [(0, 30), (0, 100), (1, 30), (1, 50), (1, 100)])
def test_the_steps_of_a_floor_are_no_exact_equation(power, count):
    terms = [fmpq(n**power * math.isqrt(n)) for n in range(1, count + 1)]
    assert exact_equation(terms, 1) is None


@pytest.mark.parametrize(
    ("terms", "growth", "power"),
    [
        ([math.isqrt(n) for n in range(1, 31)], 1, 0.5),
        ([math.isqrt(n) for n in range(1, 101)], 1, 0.5),
        ([n * math.isqrt(n) for n in range(1, 101)], 1, 1.5),
        ([math.comb(2 * n, n) * (n + 1001) // (n + 1) for n in range(1, 31)], 4, -0.5),
        ([1 + Fraction(10000, n) for n in range(1, 31)], 1, 0),
    ],
)
def test_an_exact_fit_that_misleads_gets_a_wide_error(terms, growth, power):
    found = estimate(terms)
    assert abs(found.growth - growth) <= found.growth_error
    assert abs(found.power - power) <= found.power_error
