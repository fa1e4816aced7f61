"""Growth by iteration, against growth from the generating function.

A wide run: PYTHONPATH=tests/helpers python tests/spectral/test_growth.py FIRST_SEED COUNT
"""

import random
import re
import sys
import warnings
from collections import Counter
from fractions import Fraction
from unittest.mock import patch

import arrays
import numpy as np
import pytest
import whole_arrays
import whole_words
import words

import hexdsl
from hexdsl.algebra import scalars
from hexdsl.models import thresholds
from hexdsl.models.routes import Routes
from hexdsl.spectral import circuit, components, iteration, unfolding
from hexdsl.spectral.proof import Matrix, OutOfRange, decimals
from hexdsl.spectral.successors import Successors, Unsettled

SMALL = hexdsl.Limits(max_items=10_000, max_states=600)
RING = """lattice g; rows {}; wrap; site v in {{0, 1}}
    rule v == 0 or 1 not in around((0, 1), (1, 0)); end;"""
WEIGHTS = ["z", "z", "z", "2*z", "z/3", "z^2", "1", "1/2 + z", "z + 3*z^4", "z^3"]

pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")


def outcome(program, iterates, limits=None):
    """The printed answer or the error, and whether iteration gave it."""
    real, found = Routes.iterated_growth, [None]

    def spy(model, digits):
        found[0] = real(model, digits) if iterates else None
        return found[0]

    with (
        patch.object(thresholds, "repays_iteration", lambda *_: True),
        patch.object(Routes, "iterated_growth", spy),
    ):
        try:
            return str(hexdsl.evaluate(program, limits=limits)), found[0] is not None
        except hexdsl.HexError as error:
            return error.message, False


def random_digraph(seed):
    """Sparse, so that there are several parts, periods and dead ends."""
    rng = random.Random(seed)
    size = rng.randint(2, 9)
    edges = [(a, rng.randrange(size)) for a in range(size) for _ in range(rng.randint(1, 3))]
    somes = "".join(f"some c == {rng.randrange(size)};" for _ in range(rng.choice([0, 0, 1, 2])))
    weights = ", ".join(rng.choice(WEIGHTS) for _ in range(size))
    return (
        f"grammar g; letter c in 0..{size - 1}; start c == 0; finish c == {rng.randrange(size)};"
        f"follow a -> b where (a, b) in {edges}; weight [{weights}][c]; {somes} end;"
    )


KINDS = {
    "digraph": random_digraph,
    "grammar": lambda seed: words.random_grammar(seed).text(seed),
    "whole word": lambda seed: whole_words.random_grammar(seed).text(),
    "lattice": lambda seed: arrays.random_lattice(seed).text(),
    "whole array": lambda seed: whole_arrays.random_whole(seed).text(),
}


def compare(kind, seed):
    """Whether iteration gave the answer. Most programs have numbers put in for their symbols."""
    text = KINDS[kind](seed)
    if seed % 5:
        text = "let x = 2/3; let y = 3\n" + re.sub(r"symbols [xy, ]+[;\n]", "", text)
    program = f"{text}\ngrowth(g, {[10, 3, 12, 30][seed // 2 % 4]})"
    wanted, _ = outcome(program, False, SMALL)
    if "limit" in wanted:
        return False
    found, is_iterated = outcome(program, True, SMALL)
    assert found == wanted, program
    return is_iterated


@pytest.mark.parametrize("kind", KINDS)
def test_random_models(kind):
    seeds = range(12 if kind == "digraph" else 3)
    assert sum(compare(kind, seed) for seed in seeds) >= len(seeds) // 3


def letters(count, *clauses):
    return f"grammar g; letter c in 0..{count - 1}; {'; '.join(clauses)}; end;"


@pytest.mark.parametrize(
    ("model", "digits"),
    [
        # Two parts with one radius, and a slower one.
        (letters(5, "follow a -> b where a // 2 <= b // 2 and (a != b or a % 2 == 0)"), 40),
        (letters(7, "follow a -> b where b == (a + 1) % 7", "weight (c + 1)*z"), 25),
        # The fastest part cannot finish, or cannot collect the mark.
        (letters(4, "follow a -> b where a == 0 or b > 0", "finish c == 0"), 10),
        (letters(4, "follow a -> b where (a == 0) == (b == 0)", "some c == 0"), 10),
        (letters(3, "follow a -> b where a < b"), 10),
        (letters(3, "start false"), 10),
        (letters(3, "avoid [0, 0]", "weight z if c else 7/3"), 10),
        (letters(2, "avoid [1, 1]", "weight 10^400*z"), 30),
        (letters(2, "avoid [1, 1]", "weight z/10^400"), 10),
        (letters(2, "avoid [1, 1]", "weight z*10^(400*c)"), 30),
        (letters(2, "avoid [1, 1]", "weight z/10^(400*c)"), 10),
        (letters(2, "avoid [1, 1]", "weight z^2*10^(80*c)"), 10),
        (letters(2, "weight z^(1 + 8*c)"), 100),
        (letters(10), 5),
        (RING.format(4), 60),
        (RING.format("3; wrap columns"), 20),
        ("lattice g; rows 0; site v in {0, 1}; end;", 10),
        ("lattice g; rows 1; site v in 0..2; distinct v > max([0] + around((1, 0))); end;", 10),
    ],
)
def test_iteration_settles(model, digits):
    program = f"{model} growth(g, {digits})"
    assert outcome(program, True) == (outcome(program, False)[0], True)


@pytest.mark.parametrize(
    ("model", "wanted"),
    [
        (letters(5, "weight z/2"), "2"),
        (letters(7, "weight z/2"), "4"),
        (letters(3, "weight z*(-1)^c"), "1"),
        (letters(2, "weight z^(1 + 600*c)"), "1"),
        (letters(2, "weight z^c"), "infinitely many"),
        ("symbols x;" + letters(2, "weight z*x^c"), "depend on x"),
    ],
)
def test_the_generating_function_has_the_last_word(model, wanted):
    found, is_iterated = outcome(f"{model} growth(g, 1)", True)
    assert not is_iterated and (found == wanted or (len(wanted) > 1 and wanted in found))


@pytest.mark.parametrize(
    "model", [RING.format(6), letters(2, "avoid [1, 1, 0, 1, 0, 0, 1, 1, 1]", "some c == 1")]
)
def test_the_limit_on_states_holds_only_for_gf(model):
    session = hexdsl.Session(limits=hexdsl.Limits(max_states=8))
    assert session.evaluate(model + "growth(g)") == hexdsl.evaluate(model + "growth(g)")
    with pytest.raises(hexdsl.HexError, match="limit of 8 states"):
        session.evaluate("gf(g)")


def test_work_in_small_pieces():
    program = RING.format(7) + "growth(g, 20)"
    with (
        patch.object(circuit, "_TASK", 16),
        patch.object(unfolding, "_BATCH", 20),
        patch.object(components, "_STEPS", 7),
        # A compiled kernel would keep the number of steps.
        patch.object(components.jit, "sized", lambda function, _: function),
    ):
        assert outcome(program, True, hexdsl.Limits(jobs=2)) == (outcome(program, False)[0], True)


def fibonacci():
    offsets, target = np.array([[0, 1, 1, 4, 5], [2, 1, 2, 3, 2]], np.int32)
    return circuit.circuit_of(
        Successors(offsets, target, np.zeros(5, np.uint8), [scalars.symbol("z")])
    )


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("factor", [1, 1 + 1e-7, 1 - 1e-7, 2, 1e-100])
def test_a_spoiled_vector_proves_only_wide_bounds(digits, factor):
    vector = np.array([(1 + 5**0.5) / 2, factor])
    with decimals(30):
        vector = iteration._to_decimals(vector) if digits else vector
        bounds, _ = Matrix(fibonacci(), digits).proved(vector)
    assert bounds.low**2 - bounds.low < 1 < bounds.high**2 - bounds.high
    assert bounds.rounded(10) == ((1618033989, -9) if factor == 1 else None)


@pytest.mark.parametrize("entry", [0, -1, np.nan, np.inf, 1e-310, 1e300])
def test_a_vector_out_of_range_proves_nothing(entry):
    with pytest.raises(OutOfRange), np.errstate(all="ignore"):
        Matrix(fibonacci()).proved(np.array([1, entry], float))


def test_a_spoiled_iteration_gives_no_answer():
    with (
        patch.object(iteration, "_iterated", lambda *_: np.array([1.0, 1.0])),
        pytest.raises(Unsettled),
    ):
        iteration.growth(fibonacci(), 10)


def test_the_bounds_allow_for_rounding():
    """A third is no double, so the computed ratios agree with each other, but not with it."""
    offsets, target = np.array([0, 1, 1, 4], np.int32), np.array([2, 1, 2, 2], np.int32)
    z = scalars.symbol("z")
    graph = Successors(offsets, target, np.array([0, 0, 0, 1], np.uint8), [z, scalars.divide(z, 3)])
    bounds, _ = Matrix(circuit.circuit_of(graph)).proved(np.ones(1))
    assert bounds.low < Fraction(4, 3) < bounds.high


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    warnings.simplefilter("ignore")
    print(Counter(k for seed in range(first, first + count) for k in KINDS if compare(k, seed)))
