"""Filling shadows leaves fewer states, and the same answers."""

from random import Random
from unittest.mock import patch

import numpy as np
import pytest

import hexdsl
from hexdsl.lattices.sweep import counts, shadows

LIVE = hexdsl.Limits(max_states=1, jobs=1)
HEXES, KINGS = "(0, 1), (1, 0), (1, -1)", "(0, 1), (1, 0), (1, 1), (1, -1)"
CLAUSES = [
    "up to translation",
    "wrap",
    "weight z per column; weight 2^v",
    "acyclic",
    "weight z per column; weight 3 per piece",
    "rule not (v == 1 and at(1, 0) == 1 and at(0, 1) == 1)",
]


def without_shadows():
    return patch.object(shadows, "shadows_of", lambda *_: np.zeros((0, 3), np.int64))


@pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")
@pytest.mark.parametrize("seed", range(18))
def test_random_lattice(seed):
    random = Random(seed)
    offsets = [(x, y) for x in range(3) for y in range(-2, 3) if (x, y) > (0, 0)]
    links = ", ".join(map(str, random.sample(offsets, random.randint(3, 6))))
    clause = CLAUSES[seed % len(CLAUSES)]
    into = random.choice(["", " into 2"]) if clause in ("wrap", "acyclic") else ""
    text = (
        f"lattice g; rows {random.randint(2, 4)}; site v in {{0, 1}};"
        f"connect via {links}{into}; {clause}; end; series(g, 5)"
    )
    found = hexdsl.evaluate(text, limits=LIVE)
    with without_shadows():
        assert found == hexdsl.evaluate(text, limits=LIVE)


@pytest.mark.parametrize("links", [HEXES, KINGS])
def test_the_states_are_fewer(links):
    def states():
        text = f"lattice g; rows 9; site v in {{0, 1}}; connect via {links}; end; series(g, 4)"
        with patch.object(counts, "gathered", wraps=counts.gathered) as gathered:
            hexdsl.evaluate(text, limits=LIVE)
        return sum(call.args[0].size for call in gathered.call_args_list)

    fewer = states()
    with without_shadows():
        assert fewer < 0.6 * states()
