"""Which files a program may read, where its paths start, and files that change."""

import os

import networkx
import pytest
from support import run

import hexdsl
from hexdsl.datafiles import access


@pytest.fixture
def inner(tmp_path):
    """A folder with a file, beside a folder whose name starts alike."""
    for folder, text in (("in", "1 2"), ("in/sub", "3 4"), ("inn", "5 6")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a.txt").write_text(text)
    return tmp_path / "in"


@pytest.mark.parametrize("files", [None, False])
def test_python_reads_no_file_unless_told(inner, files):
    with pytest.raises(hexdsl.HexError, match="files="):
        hexdsl.evaluate("lines(p)", {"p": str(inner / "a.txt")}, files=files)


def test_the_command_reads_any_file(inner):
    assert run(stdin='data("../inn/a.txt")', cwd=inner).stdout == "[(5, 6)]\n"


@pytest.mark.parametrize(
    "path", ["../inn/a.txt", "../inn/none", "link", "way/a.txt", "way/../inn/a.txt", "{}n/a.txt"]
)
def test_nothing_leads_out_of_the_folder(inner, path):
    (inner / "link").symlink_to("../inn/a.txt")
    (inner / "way").symlink_to("../inn")
    with pytest.raises(hexdsl.HexError, match="outside the folder"):
        hexdsl.evaluate("data(p)", {"p": path.format(inner)}, files=inner)


def test_links_inside_the_folder(inner):
    for name, target in (("link", "sub/a.txt"), ("loop", "loop"), ("way", "../inn")):
        (inner / name).symlink_to(target)
    assert hexdsl.evaluate('data("sub/../link")', files=inner) == [(3, 4)]
    with pytest.raises(hexdsl.HexError, match="cannot read"):
        hexdsl.evaluate('data("loop/../way/a.txt")', files=inner)


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("b.txt", "no such file(?s:.*)a.txt"),
        ("sub", "a folder"),
        ("pipe", "a pipe"),
        ("/dev/zero", "a device"),
        ("large", "64MB"),
        ("", "empty"),
        ("a\0", "no file can"),
    ],
)
def test_what_is_no_file_of_data(inner, monkeypatch, path, cause):
    monkeypatch.chdir(inner)
    os.mkfifo("pipe")
    with open("large", "wb") as file:
        file.truncate(access.MOST_BYTES + 1)
    with pytest.raises(hexdsl.HexError, match=cause):
        hexdsl.evaluate("data(p)", {"p": path}, files=True)


def test_files_must_be_a_folder(inner):
    with pytest.raises(hexdsl.HexError, match="needs a folder"):
        hexdsl.Session(files=inner / "a.txt")


def test_a_path_starts_where_it_is_written(inner):
    (inner / "sub" / "own.hex").write_text(
        'let own() = data("a.txt")\n'
        'lattice g; rows 2; site v in 1..9; rule v + at(0, 0) <= 2*data("a.txt")[0][0]; end'
    )
    (inner / "main.hex").write_text('import "sub/own.hex"\nlet both() = own() + data("a.txt")')
    program = hexdsl.load(inner / "main.hex", files=inner)
    assert program.both() == [(3, 4), (1, 2)]
    assert program.g.series(2) == [9, 81]


@pytest.mark.parametrize("tick", [3, -3])
def test_a_changed_file_is_read_anew(inner, monkeypatch, tick):
    monkeypatch.setattr(access, "_TICK", tick)
    session = hexdsl.Session(files=inner)
    G = session.evaluate('grammar G; letter c in 1..data("a.txt")[0][1]; end; G')
    assert G.term(2) == G.term(2) == 4
    (inner / "a.txt").write_text("1 3" if tick > 0 else "1  3")
    assert G.term(2) == session.evaluate("term(G, 2)") == 9
    (inner / "a.txt").unlink()
    with pytest.raises(hexdsl.HexError, match="no such file"):
        G.term(2)


def test_a_saved_program_reads_the_same_file(inner, monkeypatch):
    monkeypatch.chdir(inner)
    session = hexdsl.Session(files=True)
    session.evaluate('let E = data("a.txt") + lines("sub/a.txt")')
    assert session.script("sub") == 'let E = data("../a.txt") + lines("a.txt")\n'


def test_a_program_keeps_its_own_names(tmp_path):
    (tmp_path / "own.hex").write_text("let data = [1]; let lines(n) = n + data[0]")
    assert hexdsl.load(tmp_path / "own.hex").lines(2) == 3


def test_a_networkx_graph():
    graph = networkx.Graph([((0, 1), "a", {"weight": 0.5})])
    graph.add_node(7)
    assert hexdsl.evaluate("E", {"E": graph}) == [((0, 1), "a"), (7,)]
    for kind, cause in ((networkx.DiGraph, "directed"), (networkx.MultiGraph, "multigraph")):
        with pytest.raises(hexdsl.HexError, match=f"networkx {cause}"):
            hexdsl.evaluate("E", {"E": kind(graph)})
