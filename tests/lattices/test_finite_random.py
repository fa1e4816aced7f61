"""Finite lattices against brute force."""

from random import Random

import pytest
from finite_lattices import RING, RandomFinite, Z, frozen

import hexdsl
from hexdsl.lattices.finite import counting

pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")


def objects_of(g, weights):
    return {key: w for key, w in weights.items() if w and g.is_first_of_its_class(key)}


@pytest.mark.parametrize("seed", range(210))
def test_random_lattice(seed):
    g = RandomFinite(seed)
    weights = g.weights()
    objects = objects_of(g, weights)
    total = sum(objects.values(), RING(0))
    asked = [
        key
        for own in (weights, objects)
        for key in Random(seed).choices(list(own), k=8 * bool(own))
    ]
    questions = "[gf(g), count(g), members(g), verify(g), verify(g, 1), "
    questions += "[why(g, k) if k in g else 0 for k in asked]]"
    is_positive = objects and all(k > 0 for w in objects.values() for k in w.coeffs())
    is_positive = is_positive and not any("(-1)" in k or "(1 - x)" in k for k in g.clauses)
    questions += f" + [sample(g, seed={seed})]" if is_positive else ""
    answers = hexdsl.evaluate(g.text() + questions, names={"asked": asked})
    gf, count, members, is_verified, is_verified_to_1, verdicts, *sample = answers
    assert RING(gf) == total, g.text()
    assert RING(count) == total.subs(Z, 1)
    assert sorted(frozen(members)) == sorted(objects), g.text()
    assert is_verified and is_verified_to_1
    assert list(map(RING, verdicts)) == [weights[key] for key in asked], g.text()
    assert all(each in objects for each in frozen(sample))


@pytest.mark.parametrize("seed", range(1000, 1120))
def test_random_lattice_swept_live(seed, monkeypatch, tmp_path):
    monkeypatch.setattr(counting, "MANY_STATES", 1)
    g = RandomFinite(seed)
    found = hexdsl.evaluate(g.text() + "gf(g)", checkpoint=tmp_path if seed % 2 else None)
    assert RING(found) == sum(objects_of(g, g.weights()).values(), RING(0)), g.text()
