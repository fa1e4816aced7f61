"""Everything has help, its example runs as printed, and the reference is made from it."""

import re
import runpy
import textwrap

import pytest
from support import DATA, ROOT

import hexdsl
from hexdsl.interactive.lattice_topics import LATTICE_CLAUSES, SITE_NAMES
from hexdsl.interactive.topics import FIRST_STEPS, GRAMMAR_CLAUSES, JOBS, STATEMENTS, SUBJECTS
from hexdsl.language.builtins.registry import FUNCTIONS
from hexdsl.language.files import bundled_names

WORDS = [*STATEMENTS | GRAMMAR_CLAUSES | LATTICE_CLAUSES | SITE_NAMES | FUNCTIONS | SUBJECTS]


def examples():
    for program in ["", *bundled_names()]:
        session = hexdsl.Session()
        prelude = f"import {program}\n" if program else ""
        session.run(prelude, pytest.fail)
        own = [name for name, what in session.names().items() if what != "a symbol"]
        for name in own or WORDS:
            for page in re.split(r"\n\n(?=\S)", session.help(name)):
                form, _, body = page.partition("\n")
                example = textwrap.dedent(body).rpartition("\n\n")[2]
                yield pytest.param(prelude, example, id=f"{program} {form}".strip())


@pytest.mark.parametrize(("prelude", "example"), list(examples()))
def test_example(prelude, example):
    shown = []
    session = hexdsl.Session(files=DATA / "help")
    session.run(prelude + textwrap.dedent(example), lambda out: shown.append(out.text))
    assert shown and "\n".join(shown).split("\n") == re.findall(r"^#> (.*)", example, re.MULTILINE)


@pytest.mark.parametrize(
    "before",
    ["grammar g\n", "grammar g\nfollow a -> b ", "import x ", "lattice g\n", "lattice g\nconnect "],
)
def test_every_word_that_is_offered_has_help(before):
    session = hexdsl.Session()
    words = session.completions(before)[1]
    assert words and all(map(session.help, words))


def test_completion_in_a_lattice():
    def offered(before):
        return hexdsl.Session().completions(before)[1]

    assert offered("lattice g\nconn")["connect"].startswith("connect via")
    assert offered("grammar g\nconn")["connect"].startswith("connect p within")
    assert "letter" not in offered("lattice g\n")
    assert {"at", "row", "v"} <= set(offered("lattice g\nsite v in {0}\nrule "))
    assert "row" not in offered("lattice g\nrule true\nrows ")
    assert "row" not in offered("lattice g\nrule true\nend\n")
    track = "track s along (1, 0) = "
    for clause in ["total ", "distinct ", f"{track}0 then ", f"{track}0 then s finish "]:
        assert {"around", "row"} <= set(offered(f"lattice g\n{clause}"))
    for clause in ["total 1 is ", track]:
        assert "row" not in offered(f"lattice g\n{clause}")
    assert {"where", "finish"} <= set(offered(f"lattice g\n{track}0 then s "))
    assert "columns" in offered("lattice g\nwrap ")
    assert "relabelling" in offered("lattice g\nup")["up"]


def test_completion_of_bonds_and_tiles():
    def offered(before):
        return set(hexdsl.Session().completions(f"lattice g\n{before}")[1])

    assert {"bond", "tile", "acyclic", "no", "connect"} <= offered("")
    assert {"bonds", "bond"} <= offered("rule ") & offered("rule bond(0, 1) < ")
    assert "bonds" not in offered("rule true\nbond via ")
    assert offered("no ") == {"holes"}
    assert {"via", "into"} <= offered("connect ")
    assert offered("weight 2 per ") == {"column", "bond", "piece"}
    assert "rotation" in offered("up to ") and "reflection" in offered("up to rotation and ")


@pytest.mark.parametrize(
    ("before", "names"),
    [
        ("rows 2; rule ", "row"),
        ("rows 2; columns 2; rule ", "column place row"),
        ("board S; bond via ", "column place row"),
        ("graph E; rule ", "neighbours place"),
        ("graph E; connect via ", "neighbours place"),
        ("graph E; weight ", "ends neighbours place"),
        ("graph E; weight 1 per bond else ", "ends neighbours place"),
        ("graph E; site v in ", ""),
        ("graph E; end; lattice h; rule ", "row"),
    ],
)
def test_completion_of_the_names_of_a_place(before, names):
    offered = set(hexdsl.Session().completions(f"lattice g; {before}")[1])
    assert offered & {"column", "ends", "neighbours", "place", "row"} == set(names.split())


@pytest.mark.parametrize(
    "word",
    ["up", "relabelling", "wrap", "columns", "along", "is", "holes", "into", "piece", "reflection"],
)
def test_help_on_clauses_that_share_a_first_word(word):
    wanted = {"up": "up to relabelling", "wrap": "wrap columns"}.get(word, word)
    assert wanted in hexdsl.Session().help(word)


def test_help_before_an_import():
    session = hexdsl.Session()
    assert "read HexANIMALS" in session.help("GF")
    assert "Khaya(L)" in session.help("HexANIMALS")
    with pytest.raises(hexdsl.HexError, match="did you mean `series`"):
        session.help("seris")


def test_each_builtin_has_one_job():
    assert sorted(name for names in JOBS.values() for name in names) == sorted(FUNCTIONS)


def test_the_overview_begins_with_steps_that_run():
    overview = hexdsl.Session().help()
    assert textwrap.dedent(overview.split("\n\n")[1]) == FIRST_STEPS
    assert max(map(len, overview.splitlines())) <= 80
    shown = []
    hexdsl.Session().run(FIRST_STEPS, lambda out: shown.append(out.text))
    # A000045, A051736, two tilings of a square beside a domino, and 4*3*2.
    counts = ["[2, 3, 5, 8, 13, 21, 34, 55]", "[5, 17, 63, 227, 827, 2999]", "2", "24"]
    assert [text for text in shown if text in counts] == counts


def test_the_reference_is_current():
    folder = ROOT / "docs" / "reference"
    wanted = runpy.run_path(str(folder / "make_builtins.py"))["reference"]()
    assert (folder / "builtins.md").read_text(encoding="utf-8") == wanted, "run `make docs`"
