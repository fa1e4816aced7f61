"""A series that leaves out heavy states must agree with the whole process."""

from random import Random

import pytest
from support import oeis

import hexdsl


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_on_joining_loses_no_word(seed):
    random = Random(seed)
    within = ", ".join(f"p + {k}" for k in random.sample([1, 2, 3], random.randint(0, 2)))
    across = ", ".join(f"p + d + {k}" for k in random.sample(range(-2, 3), random.randint(1, 3)))
    text = f"""
    grammar g
        letter c in subsets({set(random.sample(range(8), 4))}) where c != {{}}
        follow a -> b for d in {random.choice(["{0}", "-2..2"])}
        connect p within {{{within}}} across {{{across}}}
        weight z^{random.choice(["len(c)", "(2*len(c) - 1)", "(len(c) + min(c) % 2)", "1"])}
    end
    ([series(g, n..n)[0] for n in 1..7], series(process(g), 7))
    """
    pruned, whole = hexdsl.evaluate(text)
    assert pruned == whole


def test_boards():
    hexagons, squares = hexdsl.load("HexaFreeANIMALS"), hexdsl.load("FreeANIMALS")
    assert hexagons.boardSeries(2, 14) == oeis("A068091", 14)
    # A column of k + 1 boards takes 3k + 1 hexagons, or 3k + 2 squares.
    assert hexagons.boardSeries(3, 9) == oeis("A001207", 9)
    assert squares.boardSeries(3, 10) == oeis("A001168", 10)
