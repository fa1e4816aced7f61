"""Whole messages, warnings, and what a stranger's text can put on the terminal."""

import re
from pathlib import Path

import pytest
from support import DATA

import hexdsl

FAULTY = DATA / "faulty"
HOSTILE = "\x1b[2J\x07\x9b\u202e\u2066"


def outcome(text, **limits):
    """What a program prints, and its warnings."""
    session, printed, warnings = hexdsl.Session(hexdsl.Limits(**limits)), [], []
    session.warn = warnings.append
    session.run(text, lambda output: printed.append(output.text))
    return printed, warnings


def error_of(text):
    with pytest.raises(hexdsl.HexError) as caught:
        outcome(text)
    return caught.value


@pytest.mark.parametrize("name", sorted(path.name for path in FAULTY.glob("*.hex")))
def test_faulty_program(name, monkeypatch):
    """NAME.txt holds all that NAME.hex reports."""
    monkeypatch.chdir(FAULTY)
    session, reports = hexdsl.Session(), []
    session.warn = reports.append
    try:
        session.run_file(name, lambda output: None)
    except hexdsl.HexError as error:
        reports.append(error)
    said = "".join(f"{report}\n" for report in reports)
    # A bundled program's place and text may change.
    said = re.sub(r".*library.(\w+\.hex):\d+:\d+(.*\n).*\n.*\n", r"\1\2", said)
    assert said == Path(name).with_suffix(".txt").read_text(encoding="utf-8")


def test_colour_adds_nothing_else():
    error = error_of("1 <> 2")
    assert str(error) == error.render(colour=False) != error.render(colour=True)
    assert re.sub(r"\x1b\[[\d;]*m", "", error.render(colour=True)) == str(error)


@pytest.mark.parametrize(
    "text",
    [
        f'"{HOSTILE}" + 1',
        f"1/0 # {HOSTILE}",
        f"1 {HOSTILE}",
        f'1 "{HOSTILE}"',
        f'"{HOSTILE}',
        f'"\\{HOSTILE}"',
        f'assert "{HOSTILE}" == 1',
        f'import "{HOSTILE}.hex"',
        f'grammar g; letter c in "{HOSTILE}"; weight z^c; end; gf(g)',
        f"let f((a, # {HOSTILE}\n b)) = a\nf(1, 2)",
    ],
)
def test_no_raw_control_character_in_an_error(text):
    assert str(error_of(text)).replace("\n", "").isprintable()


def test_no_raw_control_character_in_a_value_or_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(f"{HOSTILE}.hex").write_text("let f(n) = 1/n")
    start = f'import "{HOSTILE}.hex" as m\n'
    printed, _ = outcome(f'{start}m; "{HOSTILE}"; let f((a, # {HOSTILE}\n b)) = a; f')
    assert "".join(printed).isprintable()
    assert str(error_of(start + "m.f(0)")).replace("\n", "").isprintable()


@pytest.mark.parametrize("owner", ["z", "1/2", '"a"', "[]", "len", "g", "info(g)", "square"])
@pytest.mark.parametrize("member", ["__class__", "__dict__", "numerator", "scope", "text", "block"])
def test_no_python_attribute(owner, member):
    start = "import ANIMALS as square; grammar g; letter c in {0}; end\n"
    assert "has no member" in str(error_of(f"{start}({owner}).{member}"))


@pytest.mark.parametrize("text", ["1 + " * 5000 + "$", "a" * 10**5, '1 "' + "a" * 10**5 + '"'])
def test_a_huge_line_is_a_window(text):
    assert len(str(error_of(text))) < 1000


@pytest.mark.parametrize(
    "text",
    [
        *(piece * 100_000 + "1" for piece in ["(", "[", "{", "-", "not ", "2^", "1 if 0 else "]),
        "z" + "[0]" * 1000,
    ],
    ids=lambda text: text[:4],
)
def test_deep_nesting_is_refused(text):
    message = str(error_of(text))
    assert "limit" in message and "`let`" in message


def test_nesting_within_the_limit():
    assert outcome("(" * 200 + "-" * 398 + "1" + ")" * 200)[0] == ["1"]


@pytest.mark.parametrize(
    "clauses",
    [
        "letter c in {0}; weight z^9",
        "letter c in {-1, 1}; weight c*z",
        "letter c in {0}; track t = 0 then t + 1; finish t == 100",
        # It has no words, but no finite search shows that.
        "letter c in {0}; track t = 0 then t + 1; finish t < 0",
        # The series never meets the error, or the number that is too large.
        "letter c in {0}; track t = 0 then t + 1; finish 1/(t - 9) == 7",
        "letter c in {0}; track t = 2 then t*t; finish t == 0",
    ],
)
def test_zeros_alone_give_no_warning(clauses):
    assert outcome(f"grammar g; {clauses}; end; series(g, 3)") == (["[0, 0, 0]"], [])


def test_the_search_for_words_gives_up():
    text = """let slow(n) = n < 1 or (slow(n - 1) and slow(n - 1))
    grammar g; letter c in {0}; track t = 0 then t + 1; finish not slow(99 if t > 5 else 0); end
    series(g, 3)"""
    assert outcome(text) == (["[0, 0, 0]"], [])


@pytest.mark.parametrize(
    ("clauses", "culprit"),
    [
        ("weight 0; start true", "weight 0"),
        ("some c == {0}; some c == {1}; follow a -> b where a == b", "follow"),
        ("start c == {}; finish c == {1}; follow a -> b for d in 0..1 where d > 1", "follow"),
        ("start c == {0, 1}; connect p within {} across {}; finish true", "connect"),
    ],
)
def test_the_clause_that_removes_the_last_word(clauses, culprit):
    text = f"grammar g; letter c in subsets(0..1); {clauses}; end; gf(g); series(g, 2)"
    printed, (warning,) = outcome(text)
    assert printed == ["0", "[0, 0]"]
    assert f":1:{text.index(culprit) + 1}: warning: " in str(warning)


MAPLE = "read HexANIMALS: let f = s/(1 - s - s^2)\n"
STRIP = "lattice L; rows 2; site v in {0, 1}; %s; end; series(L, 2)"


def hint_of(text):
    return str(error_of(MAPLE + text)).partition("\nhint: ")[2].partition("\n")[0]


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("series(f, s=0, 5);", "[1, 1, 2, 3, 5]"),
        ("taylor(f, s=0, 5):", "[1, 1, 2, 3, 5]"),
        ("series(f, s, 5)", "[1, 1, 2, 3, 5]"),
        ("series(f, s, 0, 5)", "[1, 1, 2, 3, 5]"),
        ("series(f, s=0)", "[1, 1, 2, 3, 5, 8]"),
        ("series(s^3, s=1, 3)", "[3, 3, 1]"),
        ("coeftayl(f, s=0, 10)", "55"),
        ("subs(s=1/3, f);", "3/5"),
        ("subs(s==1/3, f)", "3/5"),
        ("subs(f, s=1/3)", "3/5"),
        ("eval(f, s=1/3)", "3/5"),
        ("subs(s=1/3, z=5, z*f)", "3"),
        ("f(1/3)", "3/5"),
        ("f(s=1/3)", "3/5"),
        ("GF(3, s)(1/2)", "3/2"),
        ("sum(k^2, k=1..3)", "14"),
        ("mul(k, k=1..4)", "24"),
        ("[seq(k^2, k=1..3)]", "[1, 4, 9]"),
        ("6.4e-9", "1/156250000"),
        ("[6.4E+2]", "640"),
        ("1e6", "1000000"),
        ("1.e-1", "1/10"),
        (".5e3", "500"),
        ("1..1e3", "1000"),
    ],
)
def test_the_hint_can_be_pasted(typed, value):
    assert outcome(MAPLE + hint_of(typed).split("`")[1])[0] == [value]


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("series(f, s=0, 10)", "`series(f, 0..9)`"),
        ("subs({s=1/3, z=2}, f)", "subs(f, [(x, 1), (y, 2)])"),
        ("growth(digits=5, f)", "named arguments last"),
        ("series(f, n=10)", "it is called as series("),
        ("series(f, 10, order=0)", "it is called as series("),
        ("factor(%);", "`_`"),
        ("% + 1", "`_`"),
        ("factor(%%)", "only the last value"),
        ("% a note", "`#`"),
        ("factor(_)", "at the prompt"),
        ("(1 + z)(1 - z)", "`*`"),
        ("f.subs(s, 1)", "`subs(f, ...)`"),
        ("1/2e3", "`(2*10^3)`"),
        *((each, "`decimal(x, 10)`") for each in ["evalf(f)", "evalf[9](f)", "float(1)", "N(1)"]),
        ("Digits := 20:", "decimal("),
        *((f"read {each}", "markov(") for each in ["MARKOV", "`MARKOV`:", '"MARKOV.txt";']),
        ("read `HexANIMALS.txt`:", "`read HexANIMALS`"),
        ("read mine.hex", '`read "mine.hex"`'),
        ("let a = `b`", '"like this"'),
        ("GF(n, s);", "`let n = 5`"),
        *(
            (f"symbols n; {each}", "a number is needed in place of the symbol n")
            for each in ["GF(n, s)", "GFseries(3, n)", "z^n", "0 < n < 2", "2*n % 3", "1..n - 1"]
        ),
        (STRIP % "connect via (0, 1) if v == 1 else none", "offsets cannot depend on `v`"),
        (STRIP % "connect via (0, at(0, 1))", "offsets cannot depend on `at`"),
        (STRIP % "connect via (0, 1) where v == 1", "no condition"),
        (STRIP % "weight z^v per column", "cannot read `v`"),
    ],
)
def test_hint(typed, words):
    assert words in hint_of(typed)


@pytest.mark.parametrize("typed", ["subs(1/s, x=s, value=0)", "let sum(a, k) = 1; sum(1, j=1..2)"])
def test_a_call_that_is_not_maples_gets_no_such_hint(typed):
    assert "write" not in hint_of(typed)


@pytest.mark.parametrize("end", [":", ";", ":\n", "\n"])
@pytest.mark.parametrize("name", ["%s", '"%s"', "`%s`", "'%s'", "(%s)", "(`%s`)"])
def test_read_as_in_maple(name, end):
    text = f"read {name % 'HexANIMALS'}{end} GFseries(3, 4)[1:];"
    assert outcome(text)[0] == ["[2, 2, 2]"]


def test_read_a_file_as_in_maple(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.hex").write_text("let a = 7")
    assert outcome("read `mine.hex`: a")[0] == ["7"]
    assert '"mine.hex"' in hint_of("read `mine`:")


@pytest.mark.parametrize(
    ("left", "right", "words"),
    [
        ("A", "A[:200] + [0] + A[201:]", "at [200]: 201 on the left, 0 on the right"),
        ("[A, A]", "[A, [7] + A]", "at [1][0]: 1 on the left, 7 on the right"),
        ("A", "A[:-1]", "300 and 299: only the left goes on, with 300 at [299]"),
        ("{k for k in A}", "{k for k in A} - {150}", "only the left set has 150"),
        ('"a"*99 + "b"', '"a"*100', 'at [99]: "b" on the left, "a" on the right'),
        ("(1 + z)^40", "(1 + z)^40 - z^20", "left minus right is z^20"),
        ("A", "1..300", "a list never equals a range"),
    ],
)
def test_a_failed_assertion_names_the_first_difference(left, right, words):
    message = error_of(f"let A = [k for k in 1..300]; assert {left} == {right}").message
    assert message.endswith(words) and len(message) < 300


def test_a_b_file_with_long_terms_is_written_with_a_warning():
    session, shown, warnings = hexdsl.Session(), [], []
    session.format, session.warn = "bfile", warnings.append
    session.run("[1 - 10^1000]\n[1, 10^1000, -10^1000]", shown.append)
    assert shown[1].exported.split("\n")[1] == "2 1" + "0" * 1000
    (warning,) = warnings
    assert str(warning).startswith(
        "<string>:2:1: warning: term 2 and 1 more have over 1,000 digits"
    )


def test_a_series_in_z_of_a_function_without_z_warns_once():
    with pytest.warns(hexdsl.HexWarning, match="subs.f, s, z.") as caught:
        hexdsl.evaluate("symbols s, t\n[series(1/(1 - s*t), k) for k in 1..3]")
    assert len(caught) == 1 and "<string>:2:1" in str(caught[0].message)
