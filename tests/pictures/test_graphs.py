"""A graph's names, its layout, and its text for Graphviz."""

import re
import sys
from itertools import combinations
from xml.etree import ElementTree

import pygraphviz
import pytest
from support import run
from svg_reader import SVG, elements, points

import hexdsl
from hexdsl import HexError, evaluate
from hexdsl.runtime import helper_process

STRIP = "import HexANIMALS; "


def arrows(program):
    lines = repr(evaluate(program)).split("\n")
    return {tuple(re.split(" -> |  +", line.strip())) for line in lines}


def dot(program):
    session, shown = hexdsl.Session(), []
    session.format = "dot"
    session.run(program, shown.append)
    return shown[0].exported


def test_a_state_is_named_by_a_shortest_beginning():
    # The states of Knuth, Morris and Pratt are the proper beginnings of the forbidden factor.
    found = arrows("grammar g; letter b in {0, 1}; avoid [1, 1, 0]; end; draw(g)")
    assert {arrow for arrow in found if arrow[1] != "end"} == {
        ("start", "[0]", "0: z"),
        ("start", "[1]", "1: z"),
        ("[0]", "[0]", "0: z"),
        ("[0]", "[1]", "1: z"),
        ("[1]", "[0]", "0: z"),
        ("[1]", "[1 1]", "1: z"),
        ("[1 1]", "[1 1]", "1: z"),
    }


def test_a_lattice_names_its_states_by_columns():
    found = arrows(
        "lattice g; rows 1; site v in {0, 1}; rule v == 0 or at(1, 0) != 1; end; draw(g)"
    )
    assert ("[1]", "[1 |]", "next column: z") in found


def test_names_are_short_and_different():
    text = dot(f"grammar g; letter b in {{0}}; avoid {[0] * 100}; end; g")
    graph = pygraphviz.AGraph(string=text)
    names = [node.attr["label"] for node in graph]
    assert len(set(names)) == len(names) == 100 and max(map(len, names)) < 40


def test_a_four_tuple_keeps_the_numbers_of_its_vertices():
    assert arrows("draw(markov([{2}, {3}, [{}, {[2, 2], 3}, {}], [1, 1, 3]]))") == {
        ("start", "vertex 2", "vertex 2: z"),
        ("vertex 2", "vertex 2", "vertex 2: 2*z"),
        ("vertex 2", "vertex 3", "vertex 3: z^3"),
        ("vertex 3", "end"),
    }


def box_of_text(text):
    x, y, size = (float(text.get(name)) for name in ("x", "y", "font-size"))
    half = 0.3 * size * len(text.text)  # A character of a typewriter is 0.6 of its size wide.
    return x - half, y - 0.8 * size, x + half, y + 0.2 * size


def box_of_node(group):
    xs, ys = zip(*(point for path in group.iter(SVG + "path") for point in points(path.get("d"))))
    return min(xs) + 3, min(ys) + 3, max(xs) - 3, max(ys) - 3  # Its corners are round.


def meet(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def along(path):
    controls = [complex(*point) for point in points(path.get("d"))]
    for k in range(0, len(controls) - 1, 3):
        a, b, c, d = controls[k : k + 4]
        for t in (step / 50 for step in range(51)):
            at = (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d
            yield at.real, at.imag, at.real, at.imag


def test_no_labels_overlap_and_no_edge_crosses_a_state():
    groups = elements(evaluate(STRIP + "draw(strip(5))"), "g")
    nodes = [box_of_node(group) for group in groups if group.get("class") == "node"]
    edges = [group for group in groups if group.get("class") == "edge"]
    labels = [box_of_text(text) for edge in edges for text in edge.iter(SVG + "text")]
    assert len(nodes) > 10 and len(labels) > 30
    assert not any(meet(a, b) for a, b in combinations(nodes + labels, 2))
    curves = [point for edge in edges for point in along(edge.find(SVG + "path"))]
    assert not any(meet(point, node) for point in curves for node in nodes)


def test_a_graph_without_pygraphviz(monkeypatch):
    monkeypatch.setattr(helper_process, "_is_possible", False)
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    with pytest.raises(HexError, match="needs pygraphviz"):
        evaluate(STRIP + "draw(strip(3))").svg()


@pytest.mark.parametrize("form", ["g", "process(g)", "draw(g)"])
@pytest.mark.parametrize(
    "definition",
    [
        "grammar g; letter b in {0, 1}; avoid [1, 1]; end",
        "lattice g; rows 1; site v in {0, 1}; rule v == 0 or at(1, 0) != 1; end",
    ],
)
def test_the_paths_in_dot_are_the_objects(definition, form):
    graph = pygraphviz.AGraph(string=dot(f"{definition}; {form}"))
    counts = [0] * 6

    def walk(node, size):
        if size < len(counts):
            counts[size] += node.attr["peripheries"] == "2"
            for edge in graph.out_edges(node):
                for line in edge.attr["label"].split("\\n"):
                    walk(edge[1], size + line.endswith(": z"))

    walk(next(node for node in graph if node.attr["label"] == "start"), 0)
    assert counts == [0, 2, 3, 5, 8, 13]


def test_dot_holds_a_graph_too_large_to_draw():
    result = run("--format", "dot", "-e", STRIP + "strip(10)")
    assert pygraphviz.AGraph(string=result.stdout).number_of_nodes() > 30


def test_text_stays_text_in_dot():
    letter = r'"\"];a->b[\\N&lt;<i>\n\\"'
    graph = pygraphviz.AGraph(string=dot(f"grammar g; letter c in {{{letter}}}; end; g"))
    texts = ElementTree.fromstring(graph.draw(format="svg", prog="dot")).iter(SVG + "text")
    assert {text.text for text in texts} == {"start", f"[{letter}]", f"{letter}: z"}


@pytest.mark.parametrize(
    ("program", "message"),
    [("3", "not an integer"), ('draw("a")', "not another picture"), (STRIP + "strip", "arguments")],
)
def test_dot_refuses_other_values(program, message):
    with pytest.raises(HexError, match=message):
        dot(program)
