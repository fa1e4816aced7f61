"""Bonds, pieces, holes and tiles against a listing, and the plane against its unpruned count.

A wide run: PYTHONPATH=tests/helpers python tests/lattices/test_bonds_random.py FIRST_SEED COUNT
"""

import sys
import warnings
from math import inf
from random import Random
from unittest.mock import patch

import pytest
from bonded import RING, Bonded, Tiled, Z
from random_bonded import add_local, offsets, random_bonded, random_tiled
from support import taylor

import hexdsl
from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.plane import bound, box
from hexdsl.models.lattice_model import LatticeModel

STORED = hexdsl.Limits(jobs=1)
LIVE = hexdsl.Limits(jobs=1, max_states=1)
SMALL = hexdsl.Limits(jobs=1, max_states=2000)
pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")


def compare(g, effort):
    order, candidates = g.listing(effort)
    if g.shapes and not any(weight.startswith("z") for weight in g.weights) and "bond" in g.per:
        order -= 1  # n cells have n - 1 bonds or more.
    objects = {g.key(written): weight for written, weight in candidates if weight}
    total = sum(objects.values(), RING(0))
    wanted = [total.coeff_wrt(Z, n) for n in range(order + 1)]
    is_plain = not any(getattr(g, name, None) for name in ("distinct", "relabels"))

    def ask(question, limits=STORED, **names):
        return hexdsl.evaluate(g.text() + question, names, limits=limits)

    assert list(map(RING, ask(f"series(g, 0..{order})"))) == wanted, "stored"
    if is_plain:
        # The states at a ring's seam are always stored, so a limit cannot force it to be swept.
        with patch.object(LatticeModel, "series_process", return_value=None):
            live = ask(f"series(g, 0..{order})", STORED if g.wrap_columns else LIVE)
        assert list(map(RING, live)) == wanted, "live"
    size = min(order, 2 if isinstance(g, Tiled) else 3)
    members, is_verified = ask(f"(members(g, {size}), verify(g, {size}))")
    listed = sorted(key for key, weight in objects.items() if weight.coeff_wrt(Z, size))
    assert sorted(map(g.key, members)) == listed and is_verified, "members"
    if listed and "-1" not in g.per.values():
        assert g.key(ask(f"sample(g, {size}, seed=1)")) in listed, "sample"

    random = Random(0)
    tried = [written for written, _ in random.sample(candidates, min(len(candidates), 20))]
    tried += members[:: len(members) // 10 + 1]
    verdicts = ask("[why(g, w) if w in g else 0 for w in tried]", tried=tried)
    assert list(map(RING, verdicts)) == [objects.get(g.key(each), 0) for each in tried], "why"

    if g.rows and not any(" - " in term for term, _ in g.totals):
        try:
            states = ask("info(g).reduced_states", SMALL)
        except LimitError:
            return
        if states <= (8 if g.weights or g.per else 100):  # Several symbols take long to solve.
            assert list(map(RING, taylor(ask("gf(g)"), order, first=0))) == wanted, "gf"


def compare_with_no_pruning(seed, effort):
    random = Random(seed)
    g = Bonded(random.randint(3, 6), shapes=True, values=(0, 1), by_bonds="1")
    g.period = random.choice([(1, 1), (1, 1), (1, 1), (2, 1), (1, 2), (2, 2)])
    g.bonds, g.acyclic = offsets(random, g.period), random.random() < 0.3
    add_local(random, g)
    per_site, per_bond = random.choice([(0, 1), (0, 1), (1, 0), (1, 1), (1, 1), (2, 1), (1, 2)])
    g.weights, g.per = [f"z^({per_site}*at(0, 0))"], {"bond": f"z^{per_bond}"}
    reach = max(abs(k) for offset, _ in g.bonds for k in offset)
    cells = effort - 2 * (reach > 1) - (len(g.bonds) > 2)
    question = f"series(g, {cells * (per_site + per_bond) - per_bond})"
    for rows in (g.rows, None):
        g.rows, found = rows, []
        for worth in (0, inf):
            with (
                patch.object(box, "_WORTH_PRUNING", worth),
                patch.object(bound, "_STEPS_SPARED", 10**7),
            ):
                found.append(hexdsl.evaluate(g.text() + question, limits=LIVE))
        assert found[0] == found[1]


@pytest.mark.parametrize("seed", range(24))
def test_bonds_and_pieces(seed):
    compare(random_bonded(seed), 600)


@pytest.mark.parametrize("seed", range(12))
def test_bonds_that_leave_the_sublattice_of_the_links(seed):
    random = Random(seed)
    g = Bonded(random.choice([1, 2]), shapes=False, values=(0, 1), by_links="1")
    g.links = [(d, None) for d in random.choice([[(2, 0)], [(1, 1), (1, -1)], [(1, 0)]])]
    g.bonds = [(d, None) for d in random.sample([(1, 0), (0, 1), (1, 1), (2, 0)], 2)]
    g.acyclic, g.by_bonds = random.choice([(True, None), (False, "1..2"), (True, "2..inf")])
    compare(g, 300)


@pytest.mark.parametrize("seed", range(10))
def test_tiles(seed):
    compare(random_tiled(seed), 300)


@pytest.mark.parametrize("seed", range(6))
def test_pruning_loses_no_shape(seed):
    compare_with_no_pruning(seed, 6)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hexdsl.HexWarning)
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        compare(random_bonded(seed), 5000)
        compare(random_tiled(seed), 1500)
        compare_with_no_pruning(seed, 7)
        print(seed, end=" ", flush=True)
