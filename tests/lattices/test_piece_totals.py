"""`total E is S per piece`, against a listing of all values and bonds."""

from itertools import combinations, product
from random import Random

import pytest

import hexdsl

pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")

# Each with its value, from the site's own, those of its neighbours, and its number of bonds.
TERMS = {
    "1": lambda v, near, bonds: 1,
    "v": lambda v, near, bonds: v,
    "v == 2": lambda v, near, bonds: v == 2,
    "3 - 2*v": lambda v, near, bonds: 3 - 2 * v,
    "2 // v": lambda v, near, bonds: 2 // v,
    "sum(k == 0 for k in around(NEAR))": lambda v, near, bonds: near.count(0),
    "bonds - 1": lambda v, near, bonds: bonds - 1,
}
SETS = {
    "1..2": range(1, 3),
    "{0, 1, 3}": {0, 1, 3},
    "2..inf": range(2, 99),
    "-1..1": range(-1, 2),
    "0..10^30": range(99),
}
SQUARE = "[(0, 1), (1, 0), (0, -1), (-1, 0)]"


def run(program, **limits):
    return hexdsl.evaluate(program, limits=hexdsl.Limits(jobs=1, **limits))


def pieces(sites, edges):
    piece = {site: {site} for site in sites}
    for a, b in edges:
        joined = piece[a] | piece[b]
        piece |= dict.fromkeys(joined, joined)
    return set(map(frozenset, piece.values()))


def listed(sites, edges, values, by_bonds, numbers, totals):
    near = {s: [b if a == s else a for a, b in edges if s in (a, b)] for s in sites}
    count = 0
    for chosen in product(values, repeat=len(sites)):
        value = dict(zip(sites, chosen))
        links = [(a, b) for a, b in edges if value[a] and value[b]]
        subsets = (k for size in range(len(links) + 1) for k in combinations(links, size))
        for bonds in subsets if by_bonds else [links]:
            found = pieces([s for s in sites if value[s]], bonds)
            seen = {
                s: (value[s], [value[k] for k in near[s]], sum(s in bond for bond in bonds))
                for s in sites
            }
            count += len(found) in numbers and all(
                sum(TERMS[term](*seen[s]) for s in piece) in SETS[allowed]
                for piece in found
                for term, allowed in totals
            )
    return count


def grid(cells):
    return cells, [(a, b) for a, b in combinations(cells, 2) if abs(complex(*a) - complex(*b)) == 1]


def drawn(random, near):
    """Some clauses, and the same for the listing."""
    by_bonds = random.random() < 0.5
    values = random.choice([[0, 1], [1, 2]] if by_bonds else [[0, 1], [0, 1, 2]])
    into, numbers = random.choice([("0..inf", range(99))] * 3 + [("1", [1]), ("2..3", [2, 3])])
    terms = list(TERMS)[: None if by_bonds else -1]
    totals = [
        (random.choice(terms), random.choice(list(SETS))) for _ in range(random.randint(1, 2))
    ]
    clauses = [
        f"site v in {values}",
        f"bond via {near}; connect" if by_bonds else f"connect via {near}",
    ]
    clauses[-1] += f" into {into}"
    clauses += [f"total {term.replace('NEAR', near)} is {s} per piece" for term, s in totals]
    return "; ".join(clauses), (values, by_bonds, numbers, totals)


@pytest.mark.parametrize("seed", range(9))
def test_strips(seed):
    random = Random(seed)
    (clauses, same), (rows, last) = drawn(random, SQUARE), random.choice([(2, 3), (3, 2), (1, 5)])
    arrays = (grid(list(product(range(w), range(rows)))) for w in range(1, last + 1))
    expected = [listed(*each, *same) for each in arrays]
    program = f"lattice g; rows {rows}; {clauses}; end; series(g, {last})"
    assert run(program) == expected == run(program, max_states=1), program


@pytest.mark.parametrize("seed", range(12))
def test_boards(seed):
    random = Random(100 + seed)
    clauses, same = drawn(random, SQUARE)
    cells = random.sample(list(product(range(3), range(3))), 6)
    program = f"lattice g; board {cells}; {clauses}; end; count(g)"
    assert run(program) == listed(*grid(cells), *same), program


@pytest.mark.parametrize("seed", range(12))
def test_graphs(seed):
    random = Random(200 + seed)
    clauses, same = drawn(random, "neighbours")
    edges = random.sample(list(combinations(range(5), 2)), 6)
    program = f"lattice g; graph {edges + [(k,) for k in range(5)]}; {clauses}; end; count(g)"
    assert run(program) == listed(range(5), edges, *same), program


def test_a_square_in_equal_pieces():
    """A172477."""
    program = """
    lattice g(n); rows n; columns n; bond via (0, 1), (1, 0); total 1 is n per piece
        rule bond(0, 1) + bond(1, 0) + bond((1, 0), at=(0, 1)) + bond((0, 1), at=(1, 0)) != 3
    end
    [count(g(n)) for n in 1..4]"""
    assert run(program) == [1, 2, 10, 117]


def test_a_shape_is_its_one_piece():
    """Of the 19 fixed tetrominoes, only the square has four pairs of neighbours."""
    program = f"""
    lattice g; site v in {{0, 1}}; connect via {SQUARE}; up to translation
        total sum(around({SQUARE})) is 8 per piece
    end
    series(g, 5)"""
    assert run(program) == [0, 0, 0, 1, 55]


@pytest.mark.parametrize("place", ["rows 1", "rows 1; columns 4"])
def test_members(place):
    lattice = f"lattice g; {place}; site v in 0..1; connect via (1, 0) into 0..inf"
    lattice += "; total 1 is 2 per piece; end; "
    assert run(lattice + "[[0], [1], [1], [0]] in g")
    assert not run(lattice + "[[1], [1], [0], [1]] in g")


@pytest.mark.parametrize(
    ("clauses", "question", "message"),
    [
        ("rows 2; site v in 0..1; total v is 1 per piece", "gf(g)", "needs a `bond via`"),
        ("rows 2; bond via (1, 0); total bonds - 1 is 0 per piece", "gf(g)", "negative terms"),
        ("rows 2; bond via (1, 0); total 1/2 is 1 per piece", "gf(g)", "each term"),
        ("rows 2; columns 2; bond via (1, 0); total 1/2 is 1 per piece", "count(g)", "each term"),
        ("rows 2; bond via (1, 0); total 2^70 is 1 per piece", "gf(g)", "fixed limit"),
        ("rows 2; bond via (1, 0); wrap columns; total 1 is 1 per piece", "gf(g)", "wrap columns"),
        (
            "bond via (1, 0); connect; connect via (0, 1) into 2; up to translation; "
            "total 1 is 1 per piece",
            "series(g, 2)",
            "total per piece|up to translation",
        ),
    ],
)
def test_errors(clauses, question, message):
    with pytest.raises(hexdsl.HexError, match=message):
        run(f"lattice g; {clauses}; end; {question}")
