"""An error gives its place, its cause and the letter or vertex at fault."""

import re

import pytest
from support import METHODS, run

import hexdsl


def refusal(text):
    """The line, the column and the message (in lower case) of the error in a program."""
    with pytest.raises(hexdsl.HexError) as caught:
        hexdsl.evaluate(text)
    parts = re.match(r".*?:(\d+):(\d+): error: (.*)", str(caught.value), re.DOTALL)
    assert parts, str(caught.value)
    return int(parts[1]), int(parts[2]), parts[3].lower()


def grammar(*clauses):
    """The clauses stand on lines 2, 3, ..."""
    return "\n".join(["symbols x; grammar g", *clauses, "end", ""])


QUESTIONS = ["series(g, 5)", *(f'gf(g, method="{method}")' for method in METHODS)]


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize(
    ("clauses", "cycle"),
    [
        (["letter c in {70, 71}", "weight z^(c - 70)"], ["70"]),
        (["letter c in {70}", "weight 1 + z"], ["70"]),
        (
            ["letter c in 70..72", "follow a -> b where a != b", "weight z^(c // 72)"],
            ["70", "71"],
        ),
    ],
)
def test_weightless_cycle(clauses, cycle, question):
    *_, message = refusal(grammar(*clauses) + question)
    assert "infinit" in message
    assert all(letter in message for letter in cycle)


def test_series_needs_z_on_every_cycle():
    *_, message = refusal(
        grammar("letter c in {70, 71}", "weight x if c == 70 else z") + QUESTIONS[0]
    )
    assert "infinit" in message and "70" in message


@pytest.mark.parametrize("question", QUESTIONS[:2])
@pytest.mark.parametrize(
    ("clause", "cause"),
    [
        ("weight z^(c - 71)", "negative"),
        ("weight z*x^(c - 71)", "negative"),
        ("follow a -> b weight z^(2*b - 141)", "negative"),
        ("weight z/(1 - z) if c == 70 else z", "polynomial"),
        ('weight "a" if c == 70 else z', "weight"),
        ("weight z/(c - 70)", "zero"),
        ("start 1 % (c - 70) == 0", "zero"),
        ("finish 1 % (c - 70) == 0", "zero"),
        ("some 1 % (c - 70) == 1", "zero"),
        ("follow a -> b where a % (b - 70) == 0", "zero"),
        ("follow a -> b -> e where a % (e - 70) == 0", "zero"),
        ("track t = 0 then 1 % (c - 70)", "zero"),
    ],
)
def test_fault_in_a_clause(clause, cause, question):
    line, _, message = refusal(grammar("letter c in {69 + 1, 72}", clause) + question)
    assert line == 3
    assert cause in message and "70" in message


@pytest.mark.parametrize(
    ("four_tuple", "words"),
    [
        ("[{1}, {1}, [{77}], [1]]", ["vertex", "77"]),
        ("[{77}, {1}, [{1}], [1]]", ["vertex", "77"]),
        ("[{1}, {77}, [{1}], [1]]", ["vertex", "77"]),
        ("[{0}, {1}, [{1}], [1]]", ["vertex", "0"]),
        ("[{1}, {1}, [{[77, 2]}], [1]]", ["vertex", "77"]),
        ("[{1}, {1}, [{2}, {1}], [1, -1]]", ["negative", "vertex 2"]),
        ("[{1}, {1}, [{2}, {[1, -3]}], [1, 1]]", ["multiplicit", "vertex"]),
        ("[{1}, {1}, [{2}, {1, 2}], [1, 0]]", ["infinit", "2"]),
        ("[{1}, {1}, [{1}], [1, 1]]", ["weight"]),
        ("[{1}, {1}, [{1}]]", ["four"]),
    ],
)
def test_bad_four_tuple(four_tuple, words):
    line, _, message = refusal(f"\ngf(markov({four_tuple}))")
    assert line == 2
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("text", "line", "word"),
    [
        ("1\n2 +* 3", 2, "*"),
        ("1\n2 $ 3", 2, "$"),
        ('1\n"open', 2, ""),
        ("1\n1/0", 2, "zero"),
        ("z/(z - z)", 1, "zero"),
        ("subs(1/(1 - z), z, 1)", 1, "zero"),
        ("0^-1", 1, "zero"),
        ("[1][3]", 1, "index"),
        ('1 + "a"', 1, "+"),
        ("z < 1", 1, ""),
        ("(-2)^(1/2)", 1, ""),
        ("min([])", 1, "empty"),
        ("3(4)", 1, ""),
        ("let (a, b) = (1, 2, 3)", 1, ""),
        ("let f(a) = a\nf(1, 2)", 2, "argument"),
        ("let a = 1/0\n2", 1, "zero"),
        ("let f(n) = f(n + 1)\nf(0)", 1, "limit"),
        ("gf(3)", 1, "grammar"),
        ("series(1/z, 3)", 1, ""),
        ("\nimport HexAnimal", 2, "hexanimals"),
        ('import "no-such-file.hex"', 1, "no-such-file.hex"),
        ("grammar g; weight z; end\ngf(g)", 1, "letter"),
        ("grammar g; letter c in {0}; letter d in {0}; end\ngf(g)", 1, "letter"),
        ("grammar g; letter c in {0}", 1, "end"),
        ('grammar g; letter c in {0}; end\ngf(g, method="guess")', 2, "modular"),
        ("grammar g; letter c in {0}; end\nsereis(g, 5)", 2, "series"),
        (
            "grammar g; letter c in {0}; follow a -> b for d in {0}; follow a -> b for e in {0}\n"
            "end; gf(g)",
            1,
            "for",
        ),
    ],
)
def test_refused(text, line, word):
    found, _, message = refusal(text)
    assert found == line
    assert word in message


def test_an_unknown_name_is_not_a_new_symbol():
    line, column, message = refusal("1\nz + unheard")
    assert (line, column) == (2, 5)
    assert "unheard" in message


def test_a_failed_assertion_shows_both_sides():
    line, _, message = refusal("\nassert 6 * 7 == 50 - 7")
    assert line == 2
    assert "42" in message and "43" in message


def test_an_error_in_an_import_names_that_file(tmp_path):
    (tmp_path / "faulty.hex").write_text("\n\nlet a = 1/0")
    (tmp_path / "main.hex").write_text('import "faulty.hex"')
    result = run(tmp_path / "main.hex")
    assert result.returncode == 1
    assert re.match(r".*faulty\.hex:3:\d+: error:", result.stderr)


def test_files_that_import_each_other(tmp_path, monkeypatch):
    (tmp_path / "a.hex").write_text('import "b.hex"')
    (tmp_path / "b.hex").write_text('import "a.hex"')
    monkeypatch.chdir(tmp_path)
    *_, message = refusal('import "a.hex"')
    assert "import" in message
