"""Totals, tracks, images, relabelling and rings, against a listing of the arrays.

A wide run: PYTHONPATH=tests/helpers python tests/lattices/test_whole.py FIRST_SEED COUNT
"""

import random
import re
import sys
import warnings
from unittest.mock import patch

import pytest
from arrays import RING, Z
from support import taylor
from whole_arrays import frozen, random_whole

import hexdsl
from hexdsl.models import lattice_model

STORED = hexdsl.Limits(jobs=1)
# No process fits, so a series comes from the live sweep.
LIVE = hexdsl.Limits(jobs=1, max_states=1)
# An endless track meets this limit early.
SMALL = hexdsl.Limits(jobs=1, max_items=10_000, max_states=20_000)


def compare(seed):
    g, rng = random_whole(seed), random.Random(seed)
    objects = g.objects()
    G = hexdsl.evaluate(g.text() + "g", limits=STORED)
    if g.relabels and not g.is_alike(objects):
        with pytest.raises(hexdsl.HexError, match="alike"):
            G.series(g.order)
        return
    classes = {g.key(member): weight for member, weight in objects.items()}
    total = sum(classes.values(), RING(0))
    wanted = [total.coeff_wrt(Z, n) for n in range(1, g.order + 1)]
    try:
        assert list(map(RING, G.series(g.order))) == wanted, "stored"
    except hexdsl.HexError as error:  # The example may be wider than any listed.
        if g.relabels and "alike" in error.message:
            return
        raise
    with patch.object(lattice_model, "SMALL_PROCESS", 0):
        # These count states even in a live sweep.
        limits = STORED if g.image or g.relabels or g.wrap_columns else LIVE
        live = hexdsl.evaluate(f"{g.text()}series(g, {g.order})", limits=limits)
    assert list(map(RING, live)) == wanted, "live"

    size = rng.randint(1, min(g.order, 4))
    listed = [key for key, weight in classes.items() if weight.coeff_wrt(Z, size)]
    assert sorted(map(g.key, G.members(size)), key=repr) == sorted(listed, key=repr), "members"
    assert G.verify(size) is True
    if listed and not g.weights and g.per_column in (None, Z):
        assert g.key(G.sample(size, seed=seed)) in listed, "sample"

    every = [frozen(member) for member, _ in (g.figures() if g.shapes else g.arrays())]
    for member in [*rng.choices(every, k=4 * bool(every)), *list(objects)[::-1][:50:17]]:
        assert (member in G) == (member in objects), f"{member} in"
        assert member not in objects or RING(G.why(member)) == objects[member], f"why {member}"

    G = hexdsl.evaluate(g.text() + "g", limits=SMALL)
    try:
        facts = G.info()
    except hexdsl.HexError as error:
        assert re.search("negative terms|limit|alike", error.message)
        return
    if facts.method == "counter":
        if facts.states <= 2 and facts.edges <= 16 and not g.weights:
            again = hexdsl.evaluate(f"series(gf(G), {g.order})", names={"G": G})
            assert list(map(RING, again)) == wanted, "algebraic gf"
        return
    if facts.reduced_states <= (12 if g.weights else 100):
        assert list(map(RING, taylor(G.gf(), g.order))) == wanted, "gf"
        again = hexdsl.evaluate(f"series(markov(transfer(G)), {g.order})", names={"G": G})
        assert list(map(RING, again)) == wanted, "transfer"


@pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")
@pytest.mark.parametrize("seed", range(8, 24))
def test_random_lattice(seed):
    compare(seed)


def answer(clauses, question):
    return hexdsl.evaluate(f"lattice g; {clauses}; end; {question}")


def test_a_ring_is_a_whole_number_of_unit_cells():
    clauses = "rows 1; site v in {0, 1}; position p mod (3, 1); wrap columns"
    assert answer(clauses, "series(g, 6)") == [0, 0, 8, 0, 0, 64]


def test_none_as_a_site_value_is_relabelled():
    clauses = "rows 1; site v in [none, 1]; up to relabelling"
    assert answer(clauses, "(series(g, 3), verify(g, 3))") == ([1, 2, 4], True)


def test_values_that_are_alike_only_jointly():
    """Stirling numbers: the partitions of a set into three blocks."""
    clauses = "rows 1; site v in 0..2; total v == k is 1..inf for k in 0..2; up to relabelling"
    assert answer(clauses, "series(g, 7)") == [0, 0, 1, 6, 25, 90, 301]


def test_a_rule_that_reads_a_track():
    with pytest.raises(hexdsl.HexError, match="only its own track"):
        answer("rows 1; site v in 0..1; track s along (1, 0) = 0 then v; rule s", "series(g, 2)")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hexdsl.HexWarning)
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        try:
            compare(seed)
        except (AssertionError, hexdsl.HexError) as error:
            print(f"seed {seed}: {error!r}\n{random_whole(seed).text()}", flush=True)
