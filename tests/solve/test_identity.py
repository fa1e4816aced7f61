"""The modular proof of a denominator in several symbols, and the polynomials behind it."""

from fractions import Fraction
from itertools import islice
from random import Random

import numpy as np
import pytest
from long_runs import LATTICES

import hexdsl
from hexdsl.runtime import tasks
from hexdsl.solve import field, guess, identity, modular
from hexdsl.solve.residues import ModularPass
from hexdsl.solve.schedule import Schedule, Term

PRIME = 2**61 - 1
ISING = """symbols x
lattice ising(h); rows h; site v in {-1, 1}; weight z per column
weight x^((at(0, 1) == -v) + (at(1, 0) == -v)); end
"""


def loop(coefficient=1, power=1):
    """F = 1/(1 - coefficient * x^power * z), with its denominator."""
    terms = [Term(0, (0,), 1), Term(1, (power,), coefficient)]
    edges = np.array([0, 1], np.uint32)
    schedule = Schedule(np.array([0, 0, 2]), edges, edges, terms, 1)
    return schedule, [{(0,): 1}, {(power,): -coefficient}]


@pytest.fixture
def at_points(monkeypatch):
    monkeypatch.setattr(identity, "check_is_short", lambda *_: False)
    monkeypatch.setattr(identity, "prefers_points", lambda *_: True)


@pytest.fixture
def computed(monkeypatch):
    """The tasks computed, each of which counts as worth a file."""
    calls = []

    def timed(function, arguments):
        calls.append((function, arguments))
        return function(*arguments), 1.0

    monkeypatch.setattr(tasks, "timed", timed)
    return calls


def random_grammar(seed):
    random = Random(seed)
    symbols, stride = ["x", "y", "w"][: seed % 3 + 1], random.choice([1, 1, 3])
    letters = 3 if len(symbols) < 3 else 2

    def weight(rises):
        number = random.choice(["1", "1", "-1", "2", "1/3", "-5/2", "10^20"])
        marks = [f"{name}^{stride * random.randrange(2)}" for name in symbols]
        # A rising step may be free, and in some grammars no one symbol is on every cycle.
        size = random.choice(["z", "z^2", "1"] if rises else ["z", "x" if seed % 4 == 0 else "z"])
        return f"({number})*{size}*{'*'.join(marks)}"

    table = ", ".join(weight(a < b) for a in range(letters) for b in range(letters))
    return f"""symbols x, y, w
    grammar g; letter c in 0..{letters - 1}; weight 1
    follow a -> b weight [{table}][{letters}*a + b]; {"some c == 0" * (seed % 5 == 0)}
    end
    """


@pytest.mark.parametrize("seed", range(16))
def test_random_models_agree_with_elimination(seed, at_points):
    text = random_grammar(seed)
    copy = text.partition("\n")[2].replace("grammar g", "grammar h")
    assert hexdsl.evaluate(f'{text}{copy}gf(g, method="modular") == gf(h, method="sympy")')


def test_a_strip_takes_the_points_unaided_and_agrees_with_its_series(computed):
    assert hexdsl.evaluate(ISING + "series(ising(6), 3) == series(gf(ising(6)), 3)")
    assert identity._proof in dict(computed)


def test_sparse_polynomials_are_checked_exactly(monkeypatch, computed):
    monkeypatch.setattr(identity, "check_is_short", lambda *_: False)
    text = """symbols x, y; let w = z*(x^999 + x*y + y^1000); grammar g; letter c in {0}; weight w
    end; gf(g, method="modular") == w/(1 - w)"""
    assert hexdsl.evaluate(text)
    assert identity._proof not in dict(computed)


@pytest.mark.parametrize(("coefficient", "power"), [(1, 1), (-(3**90), 7)])
def test_a_true_denominator_gives_its_numerator(coefficient, power, at_points):
    assert identity.checked_numerator(*loop(coefficient, power), 4) == [{(0,): 1}, {}, {}, {}]


@pytest.mark.parametrize("is_short", [False, True])
def test_a_spoiled_denominator_is_rejected(is_short, at_points, monkeypatch):
    monkeypatch.setattr(identity, "check_is_short", lambda *_: is_short)
    schedule, (one, right) = loop()
    first, second = islice(identity._primes_with_roots(schedule, 8), 2)
    # The last two are 0 at the points, or modulo the primes, that the true one would need.
    for error in {(0,): 1}, {(0,): 1, (8,): -1}, {(0,): first * second}:
        assert identity.checked_numerator(schedule, [one, right | error], 4) is None
    assert identity.checked_numerator(schedule, [{}, {}], 4) is None


def test_a_power_between_the_strides_is_not_rounded_away(at_points):
    schedule, (one, _) = loop(power=2)
    assert identity.checked_numerator(schedule, [one, {(3,): -1}], 4) is None


def test_too_few_points_or_steps_are_rejected(at_points, computed):
    schedule, feed = loop()
    assert identity.checked_numerator(schedule, feed, 2) is None
    assert identity.checked_numerator(schedule, feed, 12)
    *tables, widths, size, prime = dict(computed)[identity._proof]
    assert (widths, size) == ([12], 16)
    assert not len(identity._proof(*tables, widths, 8, prime))
    assert not len(identity._proof(*tables, [1], size, prime))


def test_every_point_is_checked(at_points, monkeypatch):
    verdicts = iter([True, False])
    monkeypatch.setattr(ModularPass, "is_zero", lambda _: next(verdicts))
    assert identity.checked_numerator(*loop(), 12) is None


def test_no_prime_divides_a_denominator():
    first = next(identity._primes_with_roots(loop()[0], 8))
    assert next(identity._primes_with_roots(loop(Fraction(1, first))[0], 8)) != first


def test_a_wrong_guess_is_followed_by_another(at_points, monkeypatch):
    text, lift, errors = LATTICES + 'gf(runs(12), method="modular")', guess._lift, [1]
    wanted = hexdsl.evaluate(text)
    monkeypatch.setattr(
        guess, "_lift", lambda *given: [c + (errors.pop() if errors else 0) for c in lift(*given)]
    )
    assert hexdsl.evaluate(text) == wanted
    assert not errors


def test_checkpoints_of_the_check_are_used(tmp_path, at_points, computed):
    def answer(jobs):
        computed.clear()
        text = LATTICES + 'gf(runs(20), method="modular")'
        return hexdsl.evaluate(text, limits=hexdsl.Limits(jobs=jobs), checkpoint=tmp_path)

    wanted = answer(2)
    assert identity._proof in dict(computed)
    assert answer(1) == wanted
    assert not computed


def test_a_common_factor_is_never_missed():
    one = {(0,): 1}
    assert modular._are_coprime([one], [one, {(1,): 1}])
    assert not modular._are_coprime([one, {(1,): 1}], [one, {}, {(2,): -1}])
    # Modulo the prime, this factor is 1.
    assert not modular._are_coprime([one, {(1,): PRIME}], [one, {(1,): PRIME}])
    assert not modular._are_coprime([{(1,): 1}], [{(1,): 1}, {(1,): 1}])


@pytest.mark.parametrize("seed", range(10))
def test_the_kernels_agree_with_flint(seed, monkeypatch):
    random = Random(seed)
    nodes = random.sample(range(PRIME), 3 * seed + 1)
    rows = np.array([[random.randrange(PRIME) for _ in nodes] for _ in range(3)], np.uint64)
    sequences = [
        np.array(random.choices([0, 0, 1, PRIME - 1], k=k), np.uint64) for k in range(2, 40)
    ]

    def answers():
        solved = field.vandermonde(nodes, PRIME)(rows).tolist()
        return solved, [field.recurrence(terms, PRIME) for terms in sequences]

    monkeypatch.setattr(field.jit, "repays", lambda *_: True)
    found = answers()
    monkeypatch.setattr(field, "_FEW_TERMS", 0)
    monkeypatch.setattr(field, "_FEW_NODES", 0)
    assert found == answers()


@pytest.mark.parametrize(("least", "size"), [(1, 1), (7, 8), (13, 15), (59, 60), (97, 100)])
def test_the_transform_evaluates_at_distinct_points(least, size):
    assert field.smooth_size(least) == size
    prime = next(identity._primes_with_roots(loop()[0], size))
    fourier, row = field.Fourier(size, prime), [prime - 1 - k**9 for k in range(size)]
    values = fourier.values(np.array(row, np.uint64))
    assert len(set(fourier.points)) == size
    assert values.tolist() == [int(field.polynomials(prime)(row)(x)) for x in fourier.points]
    assert fourier.coefficients(values).tolist() == row


def test_products_of_extreme_residues_are_reduced():
    random, prime = Random(0), 2**62 - 57
    for _ in range(50):
        points = [prime - 1 - random.getrandbits(random.randrange(1, 62)) for _ in range(8)]
        vectors = ModularPass(loop()[0], [prime] * 8, [[x] for x in points])
        read = vectors.run(30, [[prime - 1]] * 8).tolist()
        assert read == [[-pow(x, k, prime) % prime for x in points] for k in range(30)]
