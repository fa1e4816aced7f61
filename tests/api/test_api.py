"""The Python API."""

import copy
import inspect
import pickle
import pydoc
import subprocess
import sys

import numpy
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


def test_the_symbols_of_a_caller_come_back_as_they_were():
    t, n = sympy.Symbol("t", positive=True), sympy.Symbol("n", integer=True)
    assert equal(hexdsl.load("HexANIMALS").GF(3, t).xreplace({t: s}), s * (1 + s) / (1 - s))
    make, ask, law = hexdsl.evaluate(
        "grammar g(w); letter c in {0}; weight w*z; end; let first(G) = series(G, 2)\n"
        "(g, first, recurrence)"
    )
    assert ask(make(t)) == [t, t**2]
    assert law(make(n)).coefficients == [n]
    k, a = sympy.Symbol("k"), sympy.Function("a")
    assert law(make(n)).as_sympy() == sympy.Eq(a(k), n * a(k - 1), evaluate=False)
    with pytest.raises(hexdsl.HexError, match="both named t"):
        make(t + sympy.Symbol("t"))


@pytest.mark.parametrize(
    "question",
    [
        "recurrence(f)",
        "closed_form(subs(f, x, 1))",
        "asymptotic(subs(f, x, 1))",
        "mean(f, x)",
        "growth(subs(f, x, 1))",
    ],
)
def test_answers_can_be_pickled_and_copied(question):
    answer = hexdsl.evaluate(f"symbols x; let f = 1/(1 - z - x*z^2); {question}")
    for copied in pickle.loads(pickle.dumps(answer)), copy.copy(answer), copy.deepcopy(answer):
        assert copied == answer and repr(copied) == repr(answer)
        if hasattr(answer, "as_sympy"):
            assert copied.as_sympy() == answer.as_sympy()


def test_a_picture_can_be_pickled():
    picture = hexdsl.evaluate("draw({(0, 0), (1, 0)})")
    assert pickle.loads(pickle.dumps(picture)).svg() == picture.svg()


@pytest.mark.parametrize("form", [".4f", ".3e", "12.2f", "+.1%", "<9.4g", ",.1f", "f", "e"])
def test_a_rounded_number_is_formatted_as_a_float_is(form):
    assert format(hexdsl.evaluate("growth(1/(1 - z - z^2))"), form) == format(1.618033989, form)


def test_a_rounded_number_shows_its_digits():
    two = hexdsl.evaluate("growth(1/(1 - 2*z), 4)")
    assert (f"{two}", f"{two:7}", f"{two:*<7}") == ("2.000", "  2.000", "2.000**")


BITS = "grammar bits; letter b in {0, 1}; avoid [1, 1]; end; "


@pytest.mark.parametrize(
    ("given", "written"),
    [
        (sympy.Rational(1, 3), "1/3"),
        (1 / (1 - z), "1/(1 - z)"),
        ([{1}, (2, "a")], '[{1}, (2, "a")]'),
        (sympy.Matrix([[1, z], [0, 2]]), "[[1, z], [0, 2]]"),
        (sympy.ImmutableMatrix([1, 2]), "[[1], [2]]"),
        (numpy.array([[1, 2], [3, 4]], dtype="uint8"), "[[1, 2], [3, 4]]"),
        (numpy.arange(3), "[0, 1, 2]"),
        (numpy.True_, "true"),
        ([[1]] * 2, "[[1], [1]]"),
    ],
)
def test_names(given, written):
    assert hexdsl.evaluate(f"a == {written}", names={"a": given}) is True


def test_names_reach_grammars_and_keep_their_symbols():
    t = sympy.Symbol("t", positive=True)
    text = "grammar g; letter c in 1..rows; weight w*z; end; g"
    g = hexdsl.evaluate(text, names={"rows": 3, "w": t})
    assert g.series(2) == hexdsl.evaluate("series(G, 2)", names={"G": g}) == [3 * t, 9 * t**2]


ENDLESS: list = []
ENDLESS.append(ENDLESS)


@pytest.mark.parametrize(
    ("names", "words"),
    [
        *(({"a": each}, "not exact") for each in [0.5, numpy.ones(2), sympy.Matrix([0.5]), 1j]),
        ({"a": numpy.longdouble(1)}, "not exact"),
        ({"a": numpy.broadcast_to(0, (10**6, 10**6))}, "limit"),
        ({"a": ENDLESS}, "holds itself"),
        ({"a": print}, "no value like .* \\(in `a`\\)"),
        *(({key: 1}, "cannot be a name") for key in ["a b", "", " a", "2", "in", "+", 3]),
        ({"a": {1: 2}}, "only if its keys are names"),
    ],
)
def test_names_refused(names, words):
    with pytest.raises(hexdsl.HexError, match=words):
        hexdsl.evaluate("1", names=names)


@pytest.mark.parametrize(
    "text",
    [
        BITS + "bits",
        BITS + "process(bits)",
        "lattice L; rows 1; site v in {0, 1}; rule not (v == 1 and at(1, 0) == 1); end; L",
    ],
)
def test_questions_are_methods(text):
    G = hexdsl.evaluate(text)
    assert G.series(5) == G.series(L=range(1, 6)) == [2, 3, 5, 8, 13]
    assert equal(G.gf(method="sympy"), (2 * z + z**2) / (1 - z - z**2))
    assert G.process().term(10) == 144
    assert G.recurrence().coefficients == [1, 1]
    assert G.draw().svg().count("<svg") == 1
    assert {"growth", "members", "plot", "verify"} <= set(dir(G)) and not hasattr(G, "len")
    with pytest.raises(hexdsl.HexError, match="must be an integer"):
        G.series("five")


def test_help_and_signatures():
    animals = hexdsl.load("HexANIMALS")
    G = animals.strip(3)
    assert str(inspect.signature(animals.GF)) == "(n, s)" and animals.GF.__name__ == "GF"
    assert str(inspect.signature(G.gf)) == "(*, method=None)"
    assert str(inspect.signature(G.growth)) == "(digits=10)"
    assert "at most n half-cells high" in pydoc.render_doc(animals.GF)
    assert "Khaya(L)" in pydoc.render_doc(animals)
    assert "in lowest terms" in pydoc.render_doc(G.gf) and "in lowest terms" in pydoc.render_doc(G)


@pytest.mark.parametrize(
    "text", ["let f((a, b)) = a", "let f(class) = 1", "let f() = 1; let f(a) = a"]
)
def test_a_signature_that_python_cannot_write(text):
    f = hexdsl.evaluate(f"{text}; f")
    assert inspect.signature(f).bind(1) and text.rpartition("let ")[2][:-4] in f.__doc__


def test_a_record_is_a_dict_with_attributes():
    record = hexdsl.evaluate("T", names={"T": {"matrix": sympy.Matrix([[z, 1], [2, 3]])}})
    assert isinstance(record, dict) and record == {"matrix": [[z, 1], [2, 3]]}
    assert sympy.Matrix(record.matrix).det() == 3 * z - 2
    assert "matrix" in dir(record) and not hasattr(record, "start")
    assert pickle.loads(pickle.dumps(record)).matrix == copy.deepcopy(record)["matrix"]
    assert hexdsl.evaluate(BITS + "info(bits) == T", {"T": hexdsl.evaluate(BITS + "bits").info()})


def test_a_session_keeps_python_values():
    session = hexdsl.Session()
    text = "grammar g; letter c in 1..n; end; let m = n; series(g, 2)"
    assert session.evaluate(text, {"n": 2}) == [2, 4]
    assert session.evaluate("series(g, 2)", {"n": 3}) == [3, 9]
    assert session.evaluate("_[0] + m") == 5
    assert "# n came from Python" in session.script()


def test_the_algebra_of_a_grammar_from_python():
    G = hexdsl.evaluate('grammar g; letter c in "HT"; avoid "HH"; end; g')
    T = G.transfer()
    assert sympy.Matrix(T.matrix).det() == -(sympy.Symbol("z") ** 2)
    names = {name: sympy.Matrix(T[name]) for name in ("start", "matrix", "finish")}
    assert hexdsl.evaluate("series(markov(start, matrix, finish), 3)", names=names) == [2, 3, 5]
    assert "HT" in G and "HH" not in G
    assert not G.why("HH") and G.why("HH").clause == 'avoid "HH"'
    assert "<td" in (html := hexdsl.evaluate('table([["<b>"]])')._repr_html_())
    assert "&lt;b&gt;" in html


def test_a_plot_is_shown_as_text_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outputs = []
    hexdsl.Session().run("plot([1, 2])", outputs.append)
    assert "*" in outputs[0].text and outputs[0].svg is None
