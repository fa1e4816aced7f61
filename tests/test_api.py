"""The Python API."""

import subprocess
import sys

import pytest
import sympy
from support import equal, s, x, z

import hexdsl


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("1; 2", 2),
        ("4/2", 2),
        ("1/3", sympy.Rational(1, 3)),
        ("1 < 2", True),
        ("none", None),
        ("", None),
        ('"ab"', "ab"),
        ("(1, 2)", (1, 2)),
        ("[[1], []]", [[1], []]),
        ("{1, 2}", frozenset({1, 2})),
        ("1..3", range(1, 4)),
        ("1 + z", 1 + z),
    ],
)
def test_values_are_plain(text, wanted):
    value = hexdsl.evaluate(text)
    assert value == wanted
    assert type(value) is type(wanted)


def test_series_terms_are_ints():
    terms = hexdsl.evaluate("grammar g; letter c in {0, 1}; end; series(g, 70)")
    assert terms == [2**n for n in range(1, 71)]
    assert {type(term) for term in terms} == {int}


def test_evaluate_prints_nothing_and_remembers_nothing(capsys):
    hexdsl.evaluate("let a = 1; a; a")
    assert capsys.readouterr().out == ""
    with pytest.raises(hexdsl.HexError):
        hexdsl.evaluate("a")


def test_load_a_bundled_program():
    animals = hexdsl.load("HexANIMALS")
    assert animals.GFseries(3, 5) == [1, 2, 2, 2, 2]
    assert equal(animals.GF(3, s), s * (1 + s) / (1 - s))
    assert equal(animals.GF(3, x), x * (1 + x) / (1 - x))
    assert hexdsl.load("HexaFreeANIMALS").gfSeriesList([4], 4) == [1, 3, 11, 42]


@pytest.mark.parametrize("form", [str, lambda path: path], ids=["str", "Path"])
def test_load_a_file(tmp_path, capsys, form):
    path = tmp_path / "mine.hex"
    path.write_text("""
        let k = 3
        let twice(a) = 2 * a
        let size(c) = len(c | {0})
        grammar g(n); letter c in 1..n; end
        let terms(G) = series(G, 2)
        k
    """)
    mine = hexdsl.load(form(path))
    assert capsys.readouterr().out == ""
    assert mine.k == 3
    assert mine.twice(sympy.Rational(1, 4)) == sympy.Rational(1, 2)
    assert equal(mine.twice(1 / (1 - z)), 2 / (1 - z))
    assert mine.size({1, 2}) == 3
    assert mine.terms(mine.g(3)) == [3, 9]
    assert "twice" in dir(mine)
    assert not hasattr(mine, "missing")


def test_errors_share_a_root():
    with pytest.raises(hexdsl.HexError):
        hexdsl.load("NoSuchProgram")
    with pytest.raises(hexdsl.HexError):
        hexdsl.evaluate("1 +")
    with pytest.raises(hexdsl.HexError):
        hexdsl.load("HexANIMALS").GFseries("three", 5)
    with pytest.raises(hexdsl.HexError):
        hexdsl.load("HexANIMALS").GFseries(3)


def test_the_host_keeps_its_limits():
    script = """
import sys
def limits(): return sys.get_int_max_str_digits(), sys.getrecursionlimit()
before = limits()
import hexdsl
assert hexdsl.evaluate("10^5000") == 10**5000
assert limits() == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
