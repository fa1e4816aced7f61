"""Without merging, the eigenvalues other than 0 are those of the textbook's transfer matrix."""

from itertools import product
from math import prod

import flint
import pytest

import hexdsl


def spectrum(matrix):
    """The characteristic polynomial without its roots at 0."""
    coefficients = flint.fmpz_mat(matrix).charpoly().coeffs()
    return coefficients[next(k for k, c in enumerate(coefficients) if c) :]


def unmerged(program, name="G"):
    rows = f"[[subs(w, z, 1) for w in row] for row in transfer({name}, merge=false).matrix]"
    return spectrum(hexdsl.evaluate(f"{program}\n{rows}"))


def textbook(values, rows, wraps, bond, site):
    columns = list(product(values, repeat=rows))

    def within(column):
        pairs = zip(column, column[1:] + column[:1] * wraps)
        return prod(bond(a, b) for a, b in pairs) * prod(map(site, column))

    return spectrum([[prod(map(bond, a, b)) * within(b) for b in columns] for a in columns])


# The values; the weight of a site v beside an earlier u, and of v alone, in hexdsl and in Python.
MODELS = {
    "Ising": ((-1, 1), "2^(u == v)", "1", lambda u, v: 2 ** (u == v), lambda v: 1),
    "field": ((-1, 1), "3^(u != v)", "v + 2", lambda u, v: 3 ** (u != v), lambda v: v + 2),
    "Potts": ((0, 1, 2), "2^(u == v)", "1", lambda u, v: 2 ** (u == v), lambda v: 1),
    "colourings": ((0, 1, 2), "u != v", "1", lambda u, v: int(u != v), lambda v: 1),
    "hard squares": ((0, 1), "u*v == 0", "1 + v", lambda u, v: 1 - u * v, lambda v: 1 + v),
    "chiral": ((0, 1, 2), "(v - u) % 3", "1", lambda u, v: (v - u) % 3, lambda v: 1),
    "alike": ((0, 1, 2), "1 + (u > 0)*v", "1", lambda u, v: 1 + (u > 0) * v, lambda v: 1),
    "signed": ((0, 1), "1 - 2*u*v", "1", lambda u, v: 1 - 2 * u * v, lambda v: 1),
}
LATER, EARLIER = "bond(v, at({}))", "bond(at({}), v)"
SIDES = [
    (LATER.format("1, 0"), LATER.format("0, 1")),
    (EARLIER.format("-1, 0"), EARLIER.format("0, -1")),
    (EARLIER.format("-1, 0"), LATER.format("0, 1")),
]


@pytest.mark.parametrize("sides", SIDES)
@pytest.mark.parametrize("name", MODELS)
def test_strips_and_cylinders(name, sides):
    values, bond, site, *weights = MODELS[name]
    for rows, wraps in [(2, False), (3, True)]:
        program = f"""
            let bond(u, v) = 1 if u == none or v == none else 1*({bond})
            lattice G
                rows {rows}; {"wrap;" * wraps} site v in {list(values)}
                weight {sides[0]}*{sides[1]}*({site}); weight z per column
            end"""
        assert unmerged(program) == textbook(values, rows, wraps, *weights)


@pytest.mark.parametrize("name", MODELS)
def test_chains_and_their_processes(name):
    values, bond, site, *weights = MODELS[name]
    program = f"""
        grammar G
            letter v in {list(values)}; follow u -> v weight 1*({bond}); weight z*({site})
        end"""
    expected = textbook(values, 1, False, *weights)
    assert unmerged(program) == unmerged(program, "process(G)") == expected


def test_a_given_matrix_comes_back():
    matrix = [[2, 1, 1], [1, 2, 1], [1, 1, 2]]
    weights = f"[[z*w for w in row] for row in {matrix}]"
    assert unmerged(f"let G = markov([z, z, z], {weights}, [1, 1, 1])") == spectrum(matrix)


def test_both_matrices_are_kept_apart_and_have_the_function():
    program = """
        lattice G; rows 3; site v in {0, 1}; rule v == 0 or 1 not in around((0, 1), (1, 0)); end
        let Ts = [transfer(G, merge=m) for m in [true, false, true]]
        ([len(T.states) for T in Ts], all(gf(markov(T)) == gf(G) for T in Ts))"""
    assert hexdsl.evaluate(program) == ([4, 5, 4], True)
