"""Each format, in a real reader where there is one."""

import json
import subprocess
from xml.etree import ElementTree

import pytest
from exporting import exported, in_gp, needs
from support import run
from terminal import Terminal

import hexdsl

NAMES = ["I", "E", "Pi", "D", "N", "O", "gamma", "sum", "a_b", "ab", "λ", "lambda_", "hex_I", "_x"]
NAMES += ["hexu_3bb", "u_3bb", "é", "x1", "alpha"]
SYMBOLS = f"symbols {', '.join(NAMES)}\n"
AWKWARD = '"); \\input{x} $a_b^c$ 100% #&~ <b>`?`\n\t\r\x1b é λ'
FIBONACCI, CUBIC = "z/(1 - z - z^2)", "(z^7 + 1)/((1 - 2*z)^2*(1 - z - z^3)*(1 + z^2))"
PERIODIC, WAVY = "z/(1 - 4*z^2)", "1/(1 - 2*z + 5*z^2)"
MEAN = "mean(z/(1 - z - x*z^2), x)"


def in_doubles(program):
    return [json.loads(line, parse_int=float) for line in exported("json", program)]


def test_json_loses_no_digit():
    numbers = [2**53 - 1, 2**53, 2**53 + 1, -(2**53) - 1, 3**500]
    (found,) = in_doubles(str(numbers))
    assert list(map(int, found)) == numbers
    assert in_doubles("10^5000") == ["1" + "0" * 5000]
    assert in_doubles("-1/3^50") == [
        {"type": "fraction", "numerator": -1, "denominator": str(3**50)}
    ]


def test_json_data():
    text = json.dumps(AWKWARD)
    assert in_doubles(f"{text}; (none, true, {{2, 1}}); 1..3") == [
        AWKWARD,
        [None, True, [1, 2]],
        {"type": "range", "first": 1, "last": 3},
    ]
    plain, factored = in_doubles("symbols x; x/(2 - z); factor(2 - 4*z + 2*z^2)")
    assert plain["symbols"] == ["x", "z"]
    assert plain["numerator"] == [[1, [1, 0]]]
    assert plain["denominator"] == [[2, [0, 0]], [-1, [0, 1]]]
    assert (factored["constant"], factored["factors"]) == (2, [[[[1, [0]], [-1, [1]]], 2]])


def test_json_answers():
    law, number = in_doubles(f"recurrence({FIBONACCI}); growth(z/(1 - 2*z), 4)")
    assert (law["type"], law["coefficients"], law["initial"]) == ("recurrence", [1, 1], [0, 1])
    assert number == "2.000"


def test_json_is_one_value_a_line():
    result = run("--format", "json", "-e", 'help(gf); draw("ab"); "a\\nb"; gf')
    about, picture, text, function = map(json.loads, result.stdout.splitlines())
    assert "gf(G" in about
    assert ElementTree.fromstring(picture["svg"]).tag.endswith("svg")
    assert (text, function["type"]) == ("a\nb", "function")


@pytest.mark.parametrize(
    ("program", "latex", "maple", "mathematica"),
    [
        ("-2/3", r"-\frac{2}{3}", "-2/3", "-2/3"),
        ("z/2 - z^10", r"\frac{z}{2} - z^{10}", "z/2 - z^10", "z/2 - z^10"),
        ("factor(2/(z - z^3))", r"\frac{2}{z \, (1 - z) \, (1 + z)}", None, None),
        (
            "[true, {2, 1}]",
            r"[\texttt{true}, \{1, 2\}]",
            "[true, {1, 2}]",
            "{True, {1, 2}}",
        ),
        ("-2..3", r"-2 \ldots {3}", "(-2)..(3)", "Range[-2, 3]"),
        ('"a_λ"', r'\texttt{"a}\_{\lambda}\texttt{"}', '"a_λ"', r'"a_\:03bb"'),
        ("symbols I, x1; I*x1", r"I \, x_{1}", "hex_I*x1", "hex$I*x1"),
        ("symbols a_b; a_b", r"{\textit{a}\_\textit{b}}", "a_b", "hex$a$b"),
        ("growth(z/(1 - 2*z), 4)", "2.000", "2.000", "2.000"),
        ("growth(z/(1 - z/10^9), 2)", r"1.0 \cdot 10^{-9}", "1.0*10^(-9)", "1.0*10^(-9)"),
        (
            "closed_form(z/(1 - 2*z))",
            r"a(n) = \frac{1}{2} \cdot 2^n \quad \text{for } n \ge 1,\ a(0) = 0",
            "(n -> piecewise(n = 0, 0, (1/2)*2^n))",
            "Function[n, Piecewise[{{0, n == 0}}, (1/2)*2^n]]",
        ),
    ],
)
def test_notation(program, latex, maple, mathematica):
    """None stands for the language's own text."""
    shown = []
    hexdsl.Session().run(program, shown.append)
    for name, wanted in ("latex", latex), ("maple", maple), ("mathematica", mathematica):
        assert exported(name, program) == [wanted or shown[0].text]


@pytest.mark.parametrize("name", ["latex", "maple", "mathematica", "pari"])
def test_names_stay_distinct(name):
    written = exported(name, SYMBOLS + "\n".join(NAMES))
    assert len(set(written)) == len(NAMES)
    if name != "latex":
        assert all(word.isascii() for word in written)
        assert not {"I", "O", "Pi"} & set(written)


@needs("gp")
def test_gp_takes_names_as_indeterminates():
    greek = "beta, delta, epsilon, kappa, mu, nu, xi, rho, tau"
    program = f"{SYMBOLS} symbols {greek}; {' + '.join(NAMES + greek.split(', '))}"
    assert in_gp(program, "#variables(V[1])") == [str(len(NAMES) + 9)]


@needs("gp")
def test_gp_reads_data():
    program = f"{json.dumps(AWKWARD)}; [-1/3, {{2, 1}}, -1..1, true]; factor(-2/(z - z^3)^2)"
    assert in_gp(program, "Vec(Vecsmall(V[1]))", "V[2]", "V[3] == -2/(z - z^3)^2") == [
        str(list(AWKWARD.encode())),
        "[-1/3, [1, 2], [-1, 0, 1], 1]",
        "1",
    ]


@needs("gp")
def test_gp_reads_long_sums():
    program = "symbols x; sum(k*(-z)^k for k in 1..8000)/(1 - z); (1 - x - z)^30/(1 - x)"
    first = "V[1] == Polrev(vector(8001, k, (k - 1)*(-1)^(k - 1)), z)/(1 - z)"
    assert in_gp(program, first, "V[2] == (1 - x - z)^30/(1 - x)") == ["1", "1"]


@needs("gp")
@pytest.mark.parametrize("f", [FIBONACCI, CUBIC, PERIODIC, "z + z^3"])
def test_gp_evaluates_closed_forms(f):
    program = f"closed_form({f}); series({f}, 0..29)"
    assert in_gp(program, "vector(30, k, V[1](k - 1)) == V[2]") == ["1"]


@needs("gp")
@pytest.mark.parametrize("f", [FIBONACCI, PERIODIC, WAVY])
def test_gp_evaluates_asymptotic_forms(f):
    assert in_gp(f"asymptotic({f}); term({f}, 41)", "abs(V[1](41)/V[2] - 1) < 10^-4") == ["1"]


@needs("gp")
def test_gp_evaluates_irrational_numbers():
    assert in_gp(f"symbols x; {MEAN}", "abs(V[1] - (5 - sqrt(5))/10) < 10^-30") == ["1"]


@needs("pdflatex")
def test_latex_compiles(tmp_path):
    program = [SYMBOLS, "symbols x", json.dumps(AWKWARD), f"({' + '.join(NAMES)})^2/3", MEAN]
    program += ["[1/2, (1,), {}, 1..2, none, gf]", "factor(-2/(z - z^3)^2)", 'draw("a_%")']
    for f in FIBONACCI, CUBIC, PERIODIC, WAVY:
        program += [f"recurrence({f}); closed_form({f}); asymptotic({f}); growth({f}, 9)"]
    body = "\n".join(rf"\[{line}\]" for line in exported("latex", "\n".join(program)))
    page = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}"
    (tmp_path / "page.tex").write_text(page + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert result.returncode == 0, result.stdout.decode(errors="replace")


def test_bfile():
    assert exported("bfile", f"series({FIBONACCI}, 3)") == ["1 1\n2 1\n3 2"]
    result = run("--format", "bfile", "--offset", "-1", "-e", "[-4, 10^5000]")
    assert result.stdout == f"-1 -4\n0 1{'0' * 5000}\n"


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("bfile", "z", "list of integers, not a polynomial"),
        ("bfile", '"12"', "not a string"),
        ("bfile", "[1, 1/2]", "term 2 is 1/2"),
        ("bfile", "[]", "empty"),
        ("pari", r'"\x00"', "cannot hold"),
    ],
)
def test_value_that_a_format_cannot_hold(name, value, cause):
    with pytest.raises(hexdsl.HexError, match=f"<string>:2:1: error: .*{cause}"):
        exported(name, f"[1]\n{value}")


def test_figures_never_replace_a_file(tmp_path):
    (tmp_path / "figure-9.svg").write_text("mine")
    result = run("--figures", tmp_path, "-e", 'draw("<&"); 1; draw("b")')
    assert result.returncode == 0
    assert "<svg" not in result.stdout
    assert (tmp_path / "figure-9.svg").read_text() == "mine"
    for name in "figure-10.svg", "figure-11.svg":
        assert name in result.stderr
        assert ElementTree.parse(tmp_path / name).getroot().tag.endswith("svg")
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("option", ["--format", "--offset", "--figures"])
def test_wrong_usage(option):
    result = run(option, __file__, "-e", "1")
    assert (result.returncode, result.stdout) == (2, "")
    assert option in result.stderr.splitlines()[-1]


def test_format_at_the_prompt(tmp_path):
    with Terminal(tmp_path) as terminal:
        terminal.type(":format lat\t", ":format latex")
        assert terminal.enter() == "values are written as latex"
        assert terminal.enter("1/2") == r"\frac{1}{2}"
        assert "the formats are text, json" in terminal.enter(":format yaml")
        assert "OFFSET" in terminal.enter(":format json 3")
        assert "from index 0" in terminal.enter(":format bfile 0")
        terminal.enter(":reset")
        assert terminal.enter("[5, 6]") == "0 5\n1 6"


@needs("gp")
def test_gp_runs_a_holonomic_recurrence():
    program = "symbols n; recurrence([(4*n - 2)/(n + 1)], [1], index=n, plus=1/n)"
    members = 'M = Map(Mat(V[1]~)); t = mapget(M, "initial")[1];'
    step = 'subst(mapget(M, "coefficients")[1]*t + mapget(M, "plus"), mapget(M, "index"), k)'
    assert in_gp(program, members, f"for(k = 1, 3, t = {step}); t") == ["139/12"]


@needs("gp")
def test_gp_evaluates_closed_forms_with_symbols():
    law = "recurrence([0, 1, 1], [x, y, 1/x])"
    program = f"symbols x, y; closed_form({law}); series({law}, 0..9)"
    assert in_gp(program, "vector(10, k, V[1](k - 1)) == V[2]") == ["1"]


@pytest.mark.parametrize("form", ["json", "latex", "maple", "mathematica", "pari"])
def test_a_holonomic_recurrence_says_that_it_rests_on_a_guess(form):
    program = "symbols n; recurrence([n], [1], index=n, plus=%s)"
    assert "guess" in exported(form, program % "guess([1, 2, 4, 8, 16])")[0]
    assert "guess" not in exported(form, program % "recurrence([2], [1])")[0]
