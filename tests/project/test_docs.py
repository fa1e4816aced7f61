"""The examples in the README and the manual run as printed, and the manual keeps its shape."""

import doctest
import re

import pytest
from manual import DOCS, PAGES, anchors, blocks, links, name_of, prose, read
from support import ROOT, check_program, run

import hexdsl
from hexdsl.interactive.lattice_topics import LATTICE_CLAUSES, SITE_NAMES
from hexdsl.interactive.topics import GRAMMAR_CLAUSES, STATEMENTS

GUIDE = sorted((DOCS / "guide").glob("*.md"))
REFERENCE = sorted((DOCS / "reference").glob("*.md"))


def examples(language):
    return [pytest.param(text, id=place) for place, text in blocks(language)]


@pytest.mark.parametrize("text", examples("hex"))
def test_hex_block(text, tmp_path):
    assert re.search(r"^#[>!] ", text, re.MULTILINE), "the block does not say what it prints"
    path = tmp_path / "block.hex"
    path.write_text(text, encoding="utf-8")
    check_program(path)


@pytest.mark.parametrize("text", examples("pycon"))
def test_python_block(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = doctest.DocTestParser().get_doctest(text, {}, "block", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session)
    assert result.attempted and not result.failed


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    broken = [
        (path, anchor)
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchors(path).count(anchor) != 1)
    ]
    assert not broken


def test_the_pages_that_the_source_names_exist():
    folders = [ROOT / name for name in ("examples", "grammar", "hexdsl", "repl", "tests")]
    files = [
        path for folder in folders for path in folder.rglob("*") if path.suffix in (".py", ".hex")
    ]
    texts = [path.read_text(encoding="utf-8", errors="replace") for path in files]
    named = {page for text in texts for page in re.findall(r"docs/[\w/-]+\.md", text)}
    assert named and not [page for page in named if not (ROOT / page).exists()]


@pytest.mark.parametrize(("folder", "pattern"), [("docs", "*.md"), ("examples", "*.hex")])
def test_an_index_lists_everything(folder, pattern):
    index = ROOT / folder / "README.md"
    listed = {path for path, _ in links(index)}
    assert not set(index.parent.rglob(pattern)) - listed


def test_the_guide_is_short():
    assert 0 < sum(len(read(page).split()) for page in GUIDE) <= 12_000


@pytest.mark.parametrize("page", GUIDE, ids=name_of)
def test_a_page_of_the_guide_begins_with_a_program(page):
    assert any(line in ("```hex", "```pycon") for line in read(page).splitlines()[:7])


def first_cells(pages):
    """The first cells of the tables' rows, where they begin with code."""
    return [cell for page in pages for cell in re.findall(r"^\| (`.*?) \|", prose(page), re.M)]


def test_the_reference_has_each_flag_once():
    flags = re.findall(r"^  (?:-h, )?(-[\w-]+)", run("--help").stdout, re.MULTILINE)
    defined = [cell.split()[0].strip("`,") for cell in first_cells(REFERENCE)]
    assert len(flags) > 10 and not [flag for flag in flags if defined.count(flag) != 1]


@pytest.mark.parametrize(
    ("pages", "words"),
    [
        ("language", STATEMENTS),
        ("grammars", GRAMMAR_CLAUSES),
        ("lattices bonds shapes boards", [*LATTICE_CLAUSES, *SITE_NAMES]),
    ],
)
def test_the_reference_has_each_word_of_the_language(pages, words):
    cells = first_cells(DOCS / "reference" / f"{page}.md" for page in pages.split())
    assert not set(words) - set(re.findall(r"`(\w+)", " ".join(cells)))


def test_the_reference_has_each_format():
    named = re.findall(r"`(\w+)`", prose(DOCS / "reference" / "exports.md"))
    assert not set(hexdsl.Session.FORMATS) - set(named)
