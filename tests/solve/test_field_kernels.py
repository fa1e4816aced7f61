"""The compiled loops that reduce only once, against Python's integers and flint."""

import random

import numpy as np
import pytest

from hexdsl.solve import field


@pytest.mark.parametrize("prime", [10007, 2**61 - 1, 2**62 - 57])
def test_a_vandermonde_system_whose_sums_pass_two_words(prime):
    rng = random.Random(prime)
    nodes = rng.sample(range(prime), 150)
    wanted = [rng.randrange(prime) for _ in nodes]
    row = [sum(c * pow(t, j, prime) for c, t in zip(wanted, nodes)) % prime for j in range(150)]
    assert field.vandermonde(nodes, prime)(np.array([row], np.uint64)).tolist() == [wanted]


@pytest.mark.parametrize("prime", [10007, 2**62 - 57])
@pytest.mark.parametrize("order", [0, 1, 2, 100])
def test_the_compiled_recurrence_is_the_one_that_made_the_terms(prime, order, monkeypatch):
    monkeypatch.setattr("hexdsl.runtime.jit.repays", lambda *_: True)
    monkeypatch.setattr(field, "polynomials", None)  # flint must not answer.
    rng = random.Random(order)
    lagged, terms = ([rng.randrange(1, prime) for _ in range(order)] for _ in range(2))
    while len(terms) < 2 * order + 2:
        terms.append(-sum(c * t for c, t in zip(lagged, reversed(terms))) % prime)
    assert field.recurrence(np.array(terms, np.uint64), prime) == [1, *lagged]
