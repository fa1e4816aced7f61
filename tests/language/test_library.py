"""The four bundled programs against animals that are grown cell by cell."""

from itertools import combinations

import pytest
from animals import HEXAGONS, SQUARES, count
from support import METHODS, equal, in_lowest_terms, oeis, s, taylor, x, z

import hexdsl

STRIPS = {"HexANIMALS": HEXAGONS, "ANIMALS": SQUARES}
FREE = {"HexaFreeANIMALS": HEXAGONS, "FreeANIMALS": SQUARES}
HEIGHTS = [("HexANIMALS", n) for n in range(1, 10)] + [("ANIMALS", n) for n in range(1, 6)]
SPANS = [[1], [4], [3, 3], [2, 4], [5, 3], [0, 3], [4, 2], [3, 4, 5], [2, 0, 5]]
RANGES = [(0, -3), (0, -1), (0, 0), (0, 1), (0, 6), (0, 11), (1, 9), (3, 10), (-3, 4)]


def ask(program, question):
    return hexdsl.evaluate(f"import {program}\nsymbols x\n{question}")


def fits(animal, spans):
    return all(runs <= len(spans) and span <= spans[runs - 1] for runs, span in animal.columns)


def test_the_brute_force_agrees_with_the_oeis():
    assert count(HEXAGONS, lambda a: 1) == oeis("A001207", 8)
    assert count(SQUARES, lambda a: 1) == oeis("A001168", 9)
    assert count(HEXAGONS, lambda a: fits(a, [9])) == oeis("A059716", 8)
    assert count(HEXAGONS, lambda a: fits(a, [9, 9])) == oeis("A068091", 8)
    assert count(SQUARES, lambda a: fits(a, [9])) == oeis("A001169", 9)


@pytest.mark.parametrize(("program", "n"), HEIGHTS)
def test_height_at_most(program, n):
    wanted = count(STRIPS[program], lambda a: a.height <= n)
    size = len(wanted)
    assert ask(program, f"GFseries({n}, {size})") == wanted
    assert ask(program, f"series(strip({n}), {size})") == wanted
    assert taylor(ask(program, f"GF({n}, s)"), size, s) == wanted


@pytest.mark.parametrize(("program", "n"), HEIGHTS)
def test_height_exactly(program, n):
    wanted = count(STRIPS[program], lambda a: a.height == n)
    assert ask(program, f"Gfseries({n}, {len(wanted)})") == wanted
    assert taylor(ask(program, f"Gf({n}, x)"), len(wanted), x) == wanted


@pytest.mark.parametrize("size", [1, 2, 3, 7])
@pytest.mark.parametrize("program", STRIPS)
def test_all_animals(program, size):
    assert ask(program, f"Khaya({size})") == count(STRIPS[program], lambda a: 1)[:size]


@pytest.mark.parametrize("n", range(1, 6))
@pytest.mark.parametrize("program", FREE)
def test_column_span(program, n):
    wanted = count(FREE[program], lambda a: all(span <= n for _, span in a.columns))
    size = len(wanted)
    assert ask(program, f"gfSeries({n}, {size})") == wanted
    assert ask(program, f"series(columns({n}), {size})") == wanted
    assert taylor(ask(program, f"gf({n}, s)"), size, s) == wanted


@pytest.mark.parametrize("spans", SPANS, ids=str)
@pytest.mark.parametrize("program", FREE)
def test_boards(program, spans):
    wanted = count(FREE[program], lambda a: fits(a, spans))
    size = len(wanted)
    assert ask(program, f"gfSeriesList({spans}, {size})") == wanted
    assert ask(program, f"series(boards({spans}), {size})") == wanted
    assert taylor(ask(program, f"gfList({spans}, z)"), size) == wanted


@pytest.mark.parametrize(
    ("program", "grammar", "keep"),
    [
        ("HexANIMALS", "strip(7)", lambda a: a.height <= 7),
        ("ANIMALS", "strip(4)", lambda a: a.height <= 4),
        ("HexaFreeANIMALS", "boards([4, 4])", lambda a: fits(a, [4, 4])),
        ("FreeANIMALS", "columns(4)", lambda a: fits(a, [4, 4])),
    ],
)
def test_both_methods(program, grammar, keep):
    wanted = count((STRIPS | FREE)[program], keep)
    answers = [ask(program, f'gf({grammar}, method="{method}")') for method in METHODS]
    for f in answers:
        assert taylor(f, len(wanted)) == wanted
        assert in_lowest_terms(f)
    assert equal(*answers)


@pytest.mark.parametrize(("n", "method"), [(6, "sympy"), (6, "modular"), (9, "modular")], ids=str)
def test_cells_and_columns_together(n, method):
    f = hexdsl.evaluate(f"""
        symbols x
        grammar strip(n)
            letter  c in subsets(0..n-2) where len({{y % 2 for y in c}}) == 1
            follow  a -> b where min(a) % 2 != min(b) % 2
            connect p within {{p + 2}} across {{p - 1, p + 1}}
            some    0 in c
            weight  x * z^len(c)
        end
        gf(strip({n}), method="{method}")
    """)
    by_width = [count(HEXAGONS, lambda a, w=w: a.height <= n and a.width == w) for w in range(9)]
    wanted = [sum(row[k] * x**w for w, row in enumerate(by_width)) for k in range(8)]
    assert taylor(f, 8, z) == wanted


@pytest.mark.parametrize(("program", "height"), [("HexANIMALS", 12), ("ANIMALS", 7)])
def test_the_lattice_agrees_with_the_columns(program, height):
    assert hexdsl.evaluate(f"import {program}; GF({height}, z) == gf(strip({height}))") is True


def columns_of(program, call):
    listed = ask(program, f"[sorted(column) for column in {call}]")
    return sorted([tuple(interval) for interval in column] for column in listed)


def all_columns(a, b):
    """Every subset of a..b, as its intervals."""
    rows = range(a, b + 1)
    return sorted(
        list(
            zip((y for y in cells if y - 1 not in cells), (y for y in cells if y + 1 not in cells))
        )
        for size in range(len(rows) + 1)
        for cells in combinations(rows, size)
    )


def is_hexagonal(column):
    """Section 3: each interval has even size, and all begin at the same parity."""
    parities = {low % 2 for low, _ in column}
    return len(parities) <= 1 and all((high - low) % 2 for low, high in column)


@pytest.mark.parametrize(
    ("program", "call", "printed"),
    [
        (
            "ANIMALS",
            "PreLeftLetters(0, 2)",
            "{{}, {[0,0]}, {[0,1]}, {[1,1]}, {[0,2]}, {[1,2]}, {[2,2]}, {[0,0], [2,2]}}",
        ),
        (
            "HexANIMALS",
            "PreLeftLetters(0, 5)",
            "{{}, {[0,1]}, {[1,2]}, {[0,3]}, {[1,4]}, {[2,3]}, {[3,4]}, {[0,5]}, {[2,5]}, {[4,5]},"
            " {[0,1],[4,5]}}",
        ),
        (
            "FreeANIMALS",
            "PreLeftLettersk(0, 4, 2)",
            "{{[0,0],[2,2]},{[0,0],[2,3]},{[0,0],[3,3]},{[0,1],[3,3]}}",
        ),
    ],
)
def test_the_letters_that_the_paper_prints(program, call, printed):
    assert ask(program, f"{call} == {printed}") is True


@pytest.mark.parametrize(("a", "b"), RANGES)
def test_letters_in_a_strip(a, b):
    call, wanted = f"PreLeftLetters({a}, {b})", all_columns(a, b)
    assert columns_of("ANIMALS", call) == wanted
    assert columns_of("HexANIMALS", call) == list(filter(is_hexagonal, wanted))


@pytest.mark.parametrize(("a", "b"), RANGES)
def test_free_letters(a, b):
    squares = [c for c in all_columns(a, b - 1) if c and c[0][0] == a]
    hexagons = [c for c in all_columns(a, b - 2) if c and c[0][0] == a and is_hexagonal(c)]
    assert columns_of("FreeANIMALS", f"PreLeftLetters({a}, {b})") == [[], *squares]
    assert columns_of("HexaFreeANIMALS", f"PreLeftLetters({a}, {b})") == [[], *hexagons]
    for k in (-1, 0, 1, 2, 3, 50):
        call = f"PreLeftLettersk({a}, {b}, {k})"
        assert columns_of("FreeANIMALS", call) == [c for c in squares if len(c) == k]
        assert columns_of("HexaFreeANIMALS", call) == [[], *(c for c in hexagons if len(c) == k)]
