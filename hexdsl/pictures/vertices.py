"""The graph of a lattice, with a text at each vertex and some of its edges marked."""

from collections.abc import Iterable, Sequence

from hexdsl.lattices.geometry.board import Board
from hexdsl.pictures import graphviz
from hexdsl.pictures.colours import BLUE, BOND_COLOUR, INK, Colours, colours_of
from hexdsl.pictures.figure import FONT, Drawing, Figure
from hexdsl.pictures.graphviz import quoted
from hexdsl.pictures.words import text_of
from hexdsl.runtime.stopping import checked
from hexdsl.values.printing import show

_STYLE = f"""\
  layout=neato; overlap=scale; splines=true
  node [shape=box, style="rounded,filled", height=0.3, width=0.3, margin="0.08,0.04"]
  node [color="{INK}", fontcolor="{INK}", fontname="{FONT}", fontsize=12]
  edge [color="#9ca3af"]"""


class Vertices(Figure):
    def __init__(
        self, board: Board, texts: Sequence[str] = (), marked: Iterable[tuple[int, int]] = ()
    ) -> None:
        """A bond is marked even where it is no edge."""
        self.texts, self.names = texts, list(map(text_of, checked(board.places)))
        if len(set(self.names)) < len(self.names):  # Such as 1 and "1".
            self.names = list(map(show, checked(board.places)))
        self.heads = [f"{name}: {text}" for name, text in zip(self.names, texts)] or self.names
        # By vertex and neighbour, whether their edge is marked.
        self.edges = [dict.fromkeys(each, False) for each in checked(board.adjacent)]
        for a, b in checked(marked):
            self.edges[a][b] = self.edges[b][a] = True

    def values(self) -> Iterable[str]:
        return self.texts

    def lines(self) -> list[str]:
        width, lines = max(map(len, self.heads)), []
        for head, edges in checked(zip(self.heads, self.edges)):
            parts = [head.ljust(width)]
            for sign, is_marked in (("==", True), ("--", False)):
                if names := [self.names[k] for k in sorted(edges) if edges[k] == is_marked]:
                    parts.append(f"{sign} {', '.join(names)}")
            lines.append("  ".join(parts))
        return lines

    def dot(self, colours: Colours | None = None) -> str:
        colours = colours or colours_of(self.texts)
        lines = ["graph {", _STYLE]
        for k, head in enumerate(checked(self.heads)):
            fill = colours[self.texts[k]] if self.texts else BLUE
            lines.append(f'  {k} [label={quoted([head])}, fillcolor="{fill}"]')
        pen = f' [color="{BOND_COLOUR}", penwidth=3]'
        for a, edges in enumerate(checked(self.edges)):
            lines += [f"  {a} -- {b}{pen * edges[b]}" for b in sorted(edges) if a < b]
        return "\n".join([*lines, "}"])

    def drawing(self, colours: Colours) -> Drawing:
        return graphviz.drawing_of(self.dot(colours))
