"""The objects of finite lattices: how they are read and judged, and what leaves them alone."""

from itertools import product
from random import Random

import pytest

import hexdsl
from hexdsl.lattices.finite import counting
from hexdsl.lattices.sweep import live
from hexdsl.models.finite_model import FiniteModel
from hexdsl.process.diagrams import Diagrams
from hexdsl.runtime import tasks

TREES = "graph [(1, 2), (2, 3), (3, 1)]; bond via neighbours; connect; acyclic"
ONES = "[(1, 1), (2, 1), (3, 1)]"
PAIR = "board {(0, 0), (1, 0)}; site v in {0, 1}"
RING = "rows 1; columns 4; wrap columns"
DOMINOES = "tile t in [{(0, 0), (1, 0)}]"


def asked(clauses, question, **options):
    return hexdsl.evaluate(f"lattice g; {clauses}; end; {question}", **options)


@pytest.mark.parametrize(
    ("clauses", "candidate"),
    [
        (TREES, "[[(3, 1), (1, 1), (2, 1)], [(3, 2), {1, 2}]]"),
        (f"{RING}; bond via (1, 0)", '["1111", [((4, 0), (3, 0)), ((1, 0), (0, 0))]]'),
        (f"{RING}; {DOMINOES}", "[[(0, 0), (-1, 0)], {(1, 0), (2, 0)}]"),
        ("rows (1, 2); columns 1; site v in {0, 1}", '[["01"]]'),
    ],
)
def test_an_object_may_be_given_in_any_order(clauses, candidate):
    assert asked(clauses, f"why(g, {candidate})") == 1


@pytest.mark.parametrize(
    ("clauses", "candidate", "reason"),
    [
        (TREES, "3", "an object is [its sites, its bonds], not 3"),
        (TREES, f"[{ONES}, [(1, 2)]]", "the site 1 is not joined to the site 3"),
        (TREES, f"[{ONES}, [(1, 2), (2, 3), (1, 3)]]", "the piece of the site 1 has a cycle"),
        (TREES, f"[{ONES}, [(1, 2), (2, 1)]]", "the bond (2, 1) is listed twice"),
        (TREES, f"[{ONES}, [(1, 4)]]", "there is no link (1, 4)"),
        (PAIR, "[((0, 0), 1)]", "the site (1, 0) has no value"),
        (PAIR, "[((0, 1), 1)]", "there is no site (0, 1)"),
        (PAIR, "[((0, 0), 1), ((1, 0), 2)]", "the site (1, 0) holds 2"),
        (
            f"{PAIR}; rule v",
            "[((0, 0), 1), ((1, 0), 0)]",
            "the site (1, 0), which holds 0, fails it",
        ),
        (f"{PAIR}; distinct 2*v", "[((0, 0), 1), ((1, 0), 0)]", "no object has this image"),
        (f"{RING}; site v in {{0, 1}}", '"101"', "the number of columns is 3"),
        (f"{RING}; {DOMINOES}", "[[(0, 0), (1, 0)]]", "the site (2, 0) is not covered"),
        (f"{RING}; {DOMINOES}", "[[(0, 0)]]", "[(0, 0)] is not among the tiles"),
    ],
)
def test_the_reason(clauses, candidate, reason):
    assert asked(clauses, f"why(g, {candidate}).reason") == reason


def test_verify_sees_powers_that_the_function_lacks(monkeypatch):
    monkeypatch.setattr(FiniteModel, "function", lambda _: 1)
    with pytest.raises(hexdsl.HexError, match="listed one by one"):
        asked(f"{PAIR}; weight z^v", "verify(g)")


def test_the_listing_prunes_by_totals_and_tracks():
    rows = "total v*(row == k) is 1 for k in 0..5; total v*(column == k) is 1 for k in 0..5"
    lines = (f"track h along (1, {k}) = 0 then h + v where h < 2" for k in (1, -1))
    queens = f"rows 6; columns 6; site v in {{0, 1}}; {rows}; {'; '.join(lines)}"
    assert asked(queens, "[count(g), verify(g)]") == [4, True]  # OEIS A000170


@pytest.mark.parametrize("place", ["board {}", "graph []", "rows 2; columns 0"])
def test_an_empty_place_has_one_object(place):
    questions = "[count(g), members(g), sample(g), why(g, []), verify(g)]"
    assert asked(f"{place}; site v in {{0, 1}}", questions) == [1, [[]], [], 1, True]


def test_an_empty_board_takes_tiles_of_triples():
    assert asked("board {}; tile t in poses({(0, 0, 0), (1, 0, 0)})", "count(g)") == 1


@pytest.mark.parametrize(
    ("clauses", "count"),
    [
        ("bond via NEAR; connect; acyclic", 2415),  # OEIS A006238
        ("bond via NEAR; rule bonds == 1", 11),  # OEIS A001835
        ("site v in {0, 1}; connect via NEAR", 1126),  # OEIS A059524
    ],
)
def test_a_rectangle_is_the_same_in_every_form(clauses, count):
    cells = list(product(range(4), range(3)))
    name = dict(zip(cells, Random(count).sample([*range(6), *"abcdef"], 12)))
    edges = [(a, b) for a in cells for b in cells if b in ((a[0] + 1, a[1]), (a[0], a[1] + 1))]
    names = {
        "moved": [(y - 10**20, 7 - x) for x, y in cells],
        "edges": edges,
        "renamed": [(name[b], name[a]) for a, b in edges],
    }
    for place in ("rows 3; columns 4", "board moved", "graph edges", "graph renamed"):
        near = "neighbours" if "graph" in place else "(1, 0), (0, 1)"
        own = f"{place}; {clauses.replace('NEAR', near)}"
        assert asked(own, "count(g)", names=names) == count


def test_a_checkpoint_serves_only_the_same_data(tmp_path, monkeypatch):
    monkeypatch.setattr(counting, "MANY_STATES", 1)
    monkeypatch.setattr(tasks, "TRIVIAL", 0)
    sweeps, tally = [], live.tally
    monkeypatch.setattr(live, "tally", lambda *given: sweeps.append(1) or tally(*given))

    def trees(rows):
        (tmp_path / "edges.csv").write_text(rows)
        program = """
            let rows = data("edges.csv")
            lattice g
                graph [(u, v) for (u, v, w) in rows]
                bond via neighbours; connect; acyclic
                weight sum(w for (u, v, w) in rows if (u, v) == ends) per bond
            end
            count(g)
        """
        return hexdsl.evaluate(program, checkpoint=tmp_path / "kept", files=tmp_path)

    monkeypatch.chdir(tmp_path)
    triangle = "1,2,{}\n2,3,{}\n1,3,{}\n"
    assert [trees(triangle.format(1, 1, 2)) for _ in range(2)] == [5, 5]
    assert len(sweeps) == 1
    for a, b, c in [(1, 1, 3), (1, 2, 2), (2, 1, 1), (1, 1, 4), (1, 1, 1)]:
        assert trees(triangle.format(a, b, c)) == a * b + b * c + a * c
    assert trees("1,2,1\n2,3,1\n3,4,1\n1,4,1\n") == 4


def test_the_bonds_of_a_hub_are_summed_in_few_steps(monkeypatch):
    steps = []
    monkeypatch.setattr(Diagrams, "spend", lambda _, count: steps.append(count))
    star = "graph [(0, k) for k in 1..100]; bond via neighbours; rule bonds <= 1"
    assert asked(star, "count(g)") == 101
    assert len(steps) < 3 * 100**2
