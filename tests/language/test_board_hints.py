"""Likely slips with boards and graphs get a hint or a warning."""

import pytest

import hexdsl

PATH = "graph E; site v in 0..1"


def warnings_of(clauses):
    session, warnings = hexdsl.Session(), []
    session.warn = warnings.append
    session.run(f"let E = [(0, 1), (1, 2)]; lattice g; {clauses}; end; count(g)", lambda _: None)
    return "\n".join(map(str, warnings))


@pytest.mark.parametrize(
    ("clauses", "hint"),
    [
        (f"{PATH}; rule v not in around(neighbors)", "`neighbours` is the set"),
        (f"{PATH}; rule v not in E.neighbors(place)", "`neighbours` is the set"),
        (f"{PATH}; rule v not in neighbours(place)", "leave out the brackets"),
        (f"{PATH}; rule v < vertex", "vertex is `place`"),
        (f"{PATH}; rule v != at(1, 0)", "no offsets"),
        (f"{PATH}; acyclic", "`connect via neighbours`"),
        (f"{PATH}; weight ends[0]", "only in `weight ... per bond`"),
        ("graph E; bond via neighbours; weight place per bond", "their places are `ends`"),
        ("graph E; site v in 0..place", "not evaluated at each site"),
        ("graph E.edges; site v in 0..1", "write `graph E`"),
        ("graph {1: [2, 3]}", "no dictionaries"),
        ('graph "map.csv"; site v in 0..1', 'graph data("map.csv")'),
        ("graph [(1, 2, 0.5)]; site v in 0..1", "leave out the weights"),
        ("graph [[0, 1, 1], [1, 0, 0], [1, 0, 0]]; site v in 0..1", "adjacency matrix"),
        ("vertices 1..3", "gives the edges"),
        ("edges E", "gives the edges"),
        ("nodes 1..3", "gives the edges"),
        ("rows 2; cols 2", "write `columns`"),
        ('board ["##"]; site v in 0..1', "board cells("),
        ("board 8, 8", "`rows h` and `columns w`"),
        ("board (8, 8); site v in 0..1", "`rows h` and `columns w`"),
        ("board {(0, 0)}; bond via neighbours", "elsewhere give offsets"),
        ("rows 2; site v in 0..1; rule v < column", "with `columns`"),
        ("rows 2; site v in 0..1; rule v < place[0]", "`rows` and `columns`"),
    ],
)
def test_hint(clauses, hint):
    with pytest.raises(hexdsl.HexError) as caught:
        warnings_of(clauses)
    assert hint in str(caught.value).partition("hint:")[2]


@pytest.mark.parametrize(
    ("clauses", "warning"),
    [
        ("graph [(1, [2, 3]), (2, [1]), (3, [])]; site v in 0..1", "adjacency lists"),
        ("graph E; bond via (0, 1), (1, 0)", "no offsets"),
        (f"{PATH}; rule v <= sum(around((0, 1)))", "no offsets"),
    ],
)
def test_warning(clauses, warning):
    assert warning in warnings_of(clauses)


@pytest.mark.parametrize(
    "clauses",
    [
        "graph [((0, 0), (0, 1))]; site v in 0..1; rule v <= at((0, 1))",
        "graph [(1, {1, 2}), (2, {1, 2})]; site v in 0..1",
        f"{PATH}; rule v <= sum(around({{0, 1}}))",
    ],
)
def test_no_warning(clauses):
    assert not warnings_of(clauses)


def test_a_huge_term_of_a_total_is_named():
    with pytest.raises(hexdsl.HexError, match="a term of a total passes the limit"):
        warnings_of(f"{PATH}; total v*10^8 is 10^8")
