"""Expressions, statements and imports."""

import pytest
import sympy
from support import equal, run, x

import hexdsl

# Each of these means in a .hex program what it means in Python.
AS_IN_PYTHON = """
1 + 2 * 3 - 4
10 - 3 - 2
-2 ** 2
2 ** 3 ** 2
[7 // 2, -7 // 2, 7 % 3, -7 % 3, 7 % -3]
[1 < 2 < 3, 1 < 3 < 2, 3 > 2 >= 2 != 1]
[0 or 5, 2 and 3, not 0, not 1 == 2, [] or [1]]
[0 and 1 // 0, 1 or 1 // 0, 1 if 1 else 1 // 0, 2 < 1 < 1 // 0]
1 if 0 else 2 if 0 else 3
[2 in [1, 2], 2 not in {1, 2}, "b" in "abc", (1, 2) in {(1, 2)}]
[sorted({1, 2} | {3}), sorted({1, 2} & {2, 3}), sorted({1, 2} - {2})]
[{1} <= {1, 2}, {1, 2} < {1, 2}, {1} < {2}, (1, 2) < (1, 3), "ab" < "b"]
[[1, 2] == (1, 2), {1, 2} == {2, 1}, "1" == 1]
[1, 2] + [3] * 2
"ab" + "c" * 2
[[4, 5, 6][0], [4, 5, 6][-1], "abc"[1], len((1,)), len(())]
[[4, 5, 6, 7][1:3], [4, 5, 6][:2], [4, 5, 6][1:], "abcd"[1:-1]]
[a * b for a in [1, 2, 3] if a != 2 for b in [a, 10]]
[a + b + c for a, (b, c) in [(1, (2, 3)), (4, (5, 6))]]
sorted({a % 3 for a in [1, 4, 5]})
[[a + b for b in [1, 2]] for a in [10, 20]]
sum(a * a for a in [1, 2, 3])
[any(a > 2 for a in [1, 2]), all(a for a in []), any([0, 1])]
[min(3, 1, 2), max([3, 1, 2]), abs(-4), sum([]), len("abc"), max("ab")]
[a * b for a, b in zip([1, 2, 3], [4, 5])]
[[i, c] for i, c in enumerate("ab")]
[1, 2, 3,]
""".strip().splitlines()

TRUTHS = """
2^10 == 1024 and -2^2 == -4 and 2^3^2 == 512 and 2^-1 == 1/2
1/3 + 1/6 == 1/2 and 0.1 + 0.2 == 0.3 and 1.25 == 5/4
[4, 5, 6][4/2] == 6
[k for k in 1..3] == [1, 2, 3] and len(3..1) == 0
[k for k in 1 - 2..2 * 1] == [-1, 0, 1, 2]
3 in 1..3 and 4 not in 1..3
len({}) == 0 and {} == {1} - {1} and {} | {1} == {1}
true + true == 2 and not false and none == none and none != 0
[k for k in {30, -1, 2}] == [-1, 2, 30]
[c for c in "ab"] == ["a", "b"]
prod(1..5) == 120 and prod([]) == 1
{c for c in subsets({1, 2})} == {{}, {1}, {2}, {1, 2}}
len(subsets(1..5, 2)) == 10 and len(tuples(1..3, 2)) == 9
{t for t in tuples({0, 1}, 2)} == {(0, 0), (0, 1), (1, 0), (1, 1)}
shift({0, 2}, -1) == {-1, 1}
runs({0, 1, 2, 5, 7, 8}) == [(0, 2), (5, 5), (7, 8)] and runs({}) == []
(1 - z^2)/(1 - z) == 1 + z and z/z == 1 and z != z^2
len({(1 - z^2)/(1 - z), 1 + z}) == 1 and len({z - z, 0}) == 1
degree(numerator((z - z^3)/(1 - z)^3)) == 2 and degree(denominator((z - z^3)/(1 - z)^3)) == 2
degree(x^3*z, x) == 3 and coeff((x + z)^3, x, 2) == 3*z
expand((1 + z)^2) == 1 + 2*z + z^2 and factor(1 - z^2) == 1 - z^2
subs(x/(1 - z), z, 1/2) == 2*x and subs(z^2, z, x + 1) == (x + 1)^2
diff(1/(1 - z), z) == 1/(1 - z)^2 and diff(x*z, x) == z
series(1/(1 - 2*x), 3) == [2, 4, 8] and series(1/(1 - x*z), 0..2) == [1, x, x^2]
series(1/(2 - z), 2) == [1/4, 1/8] and series(1/(1 - z), 30)[29] == 1
""".strip().splitlines()

PROGRAMS = [
    ("let a = 2; let b = a + 1; a * b", 6),
    ("let a = 1; let a = a + 1; a", 2),
    ("let (a, (b, c)) = (1, (2, 3)); a + b * c", 7),
    ("let f(n) = 1 if n == 0 else n * f(n - 1); f(20)", 2432902008176640000),
    ("let f(n) = 0 if n == 0 else 1 + f(n - 1); f(100)", 100),
    ("let even(n) = n == 0 or odd(n - 1); let odd(n) = n > 0 and even(n - 1); even(10)", True),
    ("let f(a) = 1; let f(a, b) = 2; [f(0), f(0, 0)]", [1, 2]),
    ("let f(a) = 1; let f(b) = 2; f(0)", 2),
    ("let len(a, b) = 7; [len([0]), len(0, 0)]", [1, 7]),
    ("let a = 1; let b = a; let f(n) = a; let a = 2; [b, f(0)]", [1, 2]),
    ("let k = 5; let squares = [k * k for k in 1..2]; k", 5),
    ("let f(z) = z + 1; f(1)", 2),
    ("let row = 1; let start = 2; let site = 3; let rule = 4; row + start + site + rule", 10),
    ("let inside = 1; let iffy = 2; let notes = 3; let order = 4; inside+iffy+notes+order", 10),
    ("# nothing\n\n  [1,  # one\n 2]\n", [1, 2]),
    ("(1 +\n 2);;", 3),
    ("1\r\n2\r\n", 2),
    ('"a # b; c"', "a # b; c"),
    ("assert 1 < 2; 3", 3),
    ("grammar g(k); letter c in 1..k; end; [series(g(k), 2) for k in 1..2]", [[1, 1], [2, 4]]),
    ("grammar g; letter c in 1..k; end; let k = 2; series(g, 2)", [2, 4]),
    ("let k = 2; grammar g; letter c in 1..k; end; gf(g); let k = 3; series(g, 2)", [3, 9]),
    ("grammar g; letter start in 1..2; start start == 1; end; series(g, 2)", [1, 2]),
    (
        "grammar g; letter (i, j) in {(0, 1), (1, 0)}\nfollow (a, b) -> (c, d) where b == c\nend\n"
        "series(g, 3)",
        [2, 2, 2],
    ),
    ("read HexANIMALS; GFseries(3, 2)", [1, 2]),
    ("import HexANIMALS; import ANIMALS; Khaya(2)", [1, 2]),
    ("import HexANIMALS; import ANIMALS as square; [Khaya(2), square.Khaya(2)]", [[1, 3], [1, 2]]),
    ("import HexANIMALS; let strip(n) = 0; GFseries(3, 2)", [1, 2]),
]

PRINTED = [
    ("[1,3,11]", "[1, 3, 11]"),
    ("{3, -1, 20}", "{-1, 3, 20}"),
    ("{}", "{}"),
    ("((1,), (), (1, 2))", "((1,), (), (1, 2))"),
    ("[true, false, none]", "[true, false, none]"),
    ('"ab"', '"ab"'),
    ("[-2/6, 0.5, 4/2]", "[-1/3, 1/2, 2]"),
    ("z*(1 + z)/((1 - z)*(1 - z - z^2))", "(z + z^2)/(1 - 2*z + z^3)"),
    ("10^5000", "1" + "0" * 5000),
]

READ_BACK = [
    "-z/2 + 1/3",
    "1/(2*z)",
    "1/(x*z^2)",
    "-(x + z)/(3 - x*z)",
    "(1/2 - z)^3/(1 + z/3)",
    "factor((2 - 2*z^2)/(1 - 2*z)^2)",
    '[{(1, "a"), (2, "b")}, {{}, {1}}, -1/2, 1..3]',
    r'"a\"b\\c"',
    "10^5000/3",
]


@pytest.mark.parametrize("text", AS_IN_PYTHON)
def test_as_in_python(text):
    assert hexdsl.evaluate(text) == eval(text)


@pytest.mark.parametrize("text", TRUTHS)
def test_truth(text):
    assert hexdsl.evaluate(f"symbols x\n{text}") is True


@pytest.mark.parametrize(("text", "wanted"), PROGRAMS)
def test_program(text, wanted):
    assert hexdsl.evaluate(text) == wanted


def test_printing():
    result = run("-", stdin="\n".join(text for text, _ in PRINTED))
    assert result.stdout.splitlines() == [line for _, line in PRINTED], result.stderr


def test_printed_values_read_back():
    result = run("-", stdin="\n".join(["symbols x", *READ_BACK]))
    assert result.returncode == 0, result.stderr
    for text, line in zip(READ_BACK, result.stdout.splitlines(), strict=True):
        assert hexdsl.evaluate(f"symbols x\n({text}) == ({line})") is True


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "base.hex").write_text("let k = 2")
    (tmp_path / "lib" / "mine.hex").write_text(
        'import "base.hex"\nsymbols x\nlet _hidden = 5\nlet f(n) = k * n + _hidden\n"noise"\n'
    )
    return tmp_path


def test_an_import_is_silent_and_relative_to_its_file(folder):
    (folder / "main.hex").write_text('import "lib/mine.hex"\nlet k = 100\nf(1)\nx\n')
    result = run(folder / "main.hex")
    assert result.stdout.splitlines() == ["7", "x"], result.stderr


def test_an_alias_keeps_the_definitions_apart(folder, monkeypatch):
    monkeypatch.chdir(folder)
    assert hexdsl.evaluate('import "lib/mine.hex" as m; m.f(1)') == 7
    assert equal(hexdsl.evaluate('import "lib/mine.hex" as m; x/2'), x / sympy.Integer(2))
    with pytest.raises(hexdsl.HexError):
        hexdsl.evaluate('import "lib/mine.hex" as m; f(1)')


@pytest.mark.parametrize("use", ["; _hidden", " as m; m._hidden"])
def test_underscored_names_stay_private(folder, monkeypatch, use):
    monkeypatch.chdir(folder)
    with pytest.raises(hexdsl.HexError, match="_hidden"):
        hexdsl.evaluate(f'import "lib/mine.hex"{use}')
