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
