"""A user's text shows as it was written."""

import pytest

import hexdsl
from hexdsl.pictures.graphviz import quoted


def exported(text, name):
    session, outputs = hexdsl.Session(), []
    session.format = name
    session.run(text, outputs.append)
    return outputs[-1].exported


@pytest.mark.parametrize("place", ["print(%s)", "table([[%s]])", "table([[1]], header=[%s])"])
@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ('"a<b>|c"', r"\text{a}{<}\text{b}{>}{|}\text{c}"),
        ("'a\"'", r'\text{a}\texttt{"}'),
        ('"a--b"', r"\text{a-}\text{-b}"),
        ("\"f''\"", r"\text{f'}\text{'}"),
    ],
)
def test_latex_text(place, text, latex):
    assert latex in exported(place % text, "latex")


def test_typewriter_type_has_those_glyphs():
    assert exported('"a<b>|--"', "latex") == r'\texttt{"a<b>|--"}'


@pytest.mark.parametrize("line", ["ab", 'é\\"&', "\U0001d538"])
def test_graphviz_reads_a_long_label(line):
    pygraphviz = pytest.importorskip("pygraphviz")
    short, long = (quoted([line * count]) for count in (1, 9000))
    assert max(len(part.encode()) for part in long.split('" + "')) < 16384
    graph = pygraphviz.AGraph(string=f"digraph {{ a [label={short}]; b [label={long}] }}")
    assert graph.get_node("b").attr["label"] == graph.get_node("a").attr["label"] * 9000
