"""Sessions, and the prompt's commands through a pipe."""

import os
import subprocess
import sys

import pytest
from support import COMMAND, run

import hexdsl


def entered(session, *inputs):
    shown = []
    for text in inputs:
        try:
            session.enter(text, lambda output: shown.append(output.text))
        except hexdsl.HexError:
            shown.append("error")
    return shown


def test_redefinitions_leave_no_stale_answer():
    inputs = ["let n() = 2", "grammar g; letter c in 1..n(); end", "series(g, 2)", "let n() = 3"]
    assert entered(hexdsl.Session(), *inputs, "series(g, 2)", "sum(_)") == [
        "[2, 4]",
        "[3, 9]",
        "12",
    ]


@pytest.mark.parametrize(
    "setting",
    [
        "let m() = n(); grammar h; letter c in 1..m(); end; let g = h",
        "let m() = n(); let k = [m]; let m() = 0; grammar g; letter c in 1..k[0](); end",
        "let m() = n(); grammar h(f); letter c in 1..f[0](); end; let g = h([m])",
        "let m() = n(); m; let k = _; grammar g; letter c in 1..k(); end",
    ],
)
def test_a_redefinition_reaches_through_other_names(setting):
    inputs = ["let n() = 2", setting, "series(g, 1)", "let n() = 3", "series(g, 1)"]
    assert entered(hexdsl.Session(), *inputs)[-2:] == ["[2]", "[3]"]


def test_an_unchanged_grammar_is_not_solved_again():
    session, warnings = hexdsl.Session(), []
    session.warn = warnings.append  # One for each time that it is solved.
    entered(session, "let f() = k; let k = 1; grammar g; letter c in 1..2; start c > 2; end; gf(g)")
    assert entered(session, "let k = 2", "gf(g)") == ["0"]
    assert len(warnings) == 1


@pytest.mark.parametrize(
    "inputs",
    [
        ["let a = 1", "let a = a + 1", "let a = a*5"],
        ["2", "_ + 1", "9; 3", "let a = _^2", "0"],
        ["let f(x) = x + k", "let k = 1", "let a = f(1)", "let k = 5", "let f(x) = k"],
        ["let f(x) = 1", "let f(x, y) = 2", "let f(x) = 3", "let a = f(0) + f(0, 0)"],
        ["let a = 1; let a = 1/0; let a = 3", "let a = ("],
        ["let a, k = 1, 2", "let k = a + k", "let a = k"],
        [
            "grammar g; letter c in 1..k; end",
            "let h = g",
            "let k = 2",
            "let a = gf(h)",
            "let k = 3",
        ],
        ["let GF(n, s) = 0", "read HexANIMALS", "let a = GF(3, s)", "let s = 2"],
    ],
)
def test_a_script_reproduces_the_definitions(inputs):
    first, second = hexdsl.Session(), hexdsl.Session()
    entered(first, *inputs)
    second.run(first.script(), pytest.fail)
    assert second.names() == first.names()
    questions = [*first.names(), "f(1)"]
    assert entered(second, *questions) == entered(first, *questions)


def test_a_script_leaves_out_what_nothing_needs():
    session = hexdsl.Session()
    entered(session, "let a = 1", "5", "# Two.\nlet a = 2", "let f(n) = [0 for _ in 1..n]")
    assert session.script() == "# Two.\nlet a = 2\n\nlet f(n) = [0 for _ in 1..n]\n"


def test_reload_reads_imports_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.hex").write_text('import "inner.hex"\nlet b = a + 1')
    (tmp_path / "inner.hex").write_text("let a = 1")
    session = hexdsl.Session()
    session.run_file("main.hex", pytest.fail)
    entered(session, 'import "inner.hex" as m', "let own = 5")
    (tmp_path / "inner.hex").write_text("let a = 2")
    assert session.reload(pytest.fail) == ["main.hex", "inner.hex"]
    assert entered(session, "b, m.a, own") == ["(3, 2, 5)"]


def test_save(tmp_path):
    for folder in "in", "out":
        (tmp_path / folder).mkdir()
    (tmp_path / "in/main.hex").write_text('import "inner.hex"\nlet b() = a + 1')
    (tmp_path / "in/inner.hex").write_text("let a = 1")
    (tmp_path / "taken.hex").write_text("mine")
    typed = ":load in/main.hex\n:save out/all\n:save taken.hex\n:save none/x.hex\n:save! in\n"
    result = run("-i", stdin=typed + ":reset\n:names\n:quit\n1", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "")
    for message in "already exists", "cannot save none", "a folder", "nothing is defined":
        assert message in result.stderr
    assert (tmp_path / "taken.hex").read_text() == "mine"
    assert os.listdir(tmp_path / "out") == ["all.hex"]
    result = run("-i", "out/all.hex", stdin="b()\n:save! taken.hex", cwd=tmp_path)
    assert result.stdout == "2\n"
    assert (tmp_path / "taken.hex").read_text().startswith('import "in/inner.hex"')


def test_a_comment_is_help_and_is_harmless():
    result = run("-i", stdin="# Doubles \x1b[2J.\nlet f(x) = 2*x\n?f\n:\x1b\n?\x1b\n:load \x1b")
    assert result.stdout == "f(x)\n    Doubles \\x1b[2J.\n"
    assert "\x1b" not in result.stderr and result.stderr.count("error:") == 3


def test_limit_flags():
    result = run("--max-items", "10", "-e", "[k for k in 1..11]")
    assert result.returncode == 1 and "--max-items" in result.stderr
    result = run("--max-memory", "lots", "-e", "1")
    assert result.returncode == 2 and "--max-memory needs" in result.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs SIGPIPE")
def test_a_closed_pipe_is_quiet():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([COMMAND, "-e", "[k for k in 1..10^5]"], **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_the_prompt_needs_no_algebra():
    text = """
import sys, hexdsl.repl.cli, hexdsl.repl.editor
session = hexdsl.Session()
session.tokens("gf("), session.unclosed("gf("), session.signatures("gf(")
assert not {"numpy", "flint", "sympy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", text], check=True)


@pytest.mark.parametrize(
    "model",
    [
        "grammar g; letter c in 0..3; follow a -> b where a + b <= k; end",
        "let most() = k; grammar g; letter c in 0..3; follow a -> b where a + b <= most(); end",
        "let most() = k; grammar h(f); letter c in 0..3; start c <= f[0](); end; let g = h([most])",
        "grammar h; letter c in 1..k; end; grammar g; letter c in 1..term(h, 1); end",
        "lattice g; rows k; site v in 0..k; rule v < k or at(0, 1) != k; end",
    ],
)
def test_no_later_definition_changes_a_process(model):
    session = hexdsl.Session()
    questions = ["members(p, 2)", "verify(p, 2)", "draw(kept)", "sample(p, 2, seed=1)"]
    setting = ["let k = 2", model, "let p = process(g)", "let kept = members(g, 2)[-1]"]
    before = entered(hexdsl.Session(), *setting, *questions)
    assert entered(session, *setting, "let k = 1", "let most() = 0", *questions) == before
    assert before[1] == "true" and entered(session, "members(g, 2)") != before[:1]


def test_equal_arguments_that_show_differently_share_no_answers():
    arguments = ["1", "true", "growth(1/(1 - z), 2)", "(1,)", "(true,)", "{1}", "{true}"]
    questions = [f"alphabet(g({argument}))" for argument in arguments]
    found = entered(hexdsl.Session(), "grammar g(a); letter c in [a]; end", *questions)
    assert found == ["[1]", "[true]", "[1.0]", "[(1,)]", "[(true,)]", "[{1}]", "[{true}]"]


def test_a_rounded_number_stands_for_the_integer_that_it_shows():
    uses = "two in 1..3, two in 3..inf, -two in -2..0, z^two, [7, 8, 9][two], [0]*two, 1..two"
    found = entered(hexdsl.Session(), "let two = growth(1/(1 - 2*z))", uses)
    assert found == ["(true, false, true, z^2, 9, [0, 0], 1..2)"]


def test_a_recurrence_takes_names_that_its_symbols_leave_free():
    found = entered(hexdsl.Session(), "symbols a, n", "recurrence(a/(1 - n*z))")
    assert found == ["b(k) = n*b(k - 1) for k >= 1, with b(0) = a"]
