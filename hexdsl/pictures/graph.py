"""A process as a labelled graph: a line of text for each edge, or Graphviz's language."""

from textwrap import wrap

from hexdsl.grammar.errors import HexError
from hexdsl.pictures import graphviz
from hexdsl.pictures.colours import BLUE, INK, ORANGE, Colours
from hexdsl.pictures.figure import FONT, Drawing, Figure
from hexdsl.pictures.graphviz import quoted
from hexdsl.pictures.states import names_of
from hexdsl.process.prepare import remembering_marks
from hexdsl.process.process import FINISH, NO_LABEL, START, Process
from hexdsl.runtime import limits
from hexdsl.runtime.stopping import checked
from hexdsl.values.printing import brief, show

_MOST_STATES, _MOST_EDGES = 30, 120
_NAME_WIDTH = 20  # characters
_STYLE = f"""\
  nodesep=0.35; ranksep=0.35
  node [shape=box, style="rounded,filled", height=0.35, width=0.5, fillcolor="{BLUE}"]
  node [color="{INK}", fontcolor="{INK}", fontname="{FONT}", fontsize=12]
  edge [color="#6b7280", fontcolor="{INK}", fontname="{FONT}", fontsize=11, arrowsize=0.8]"""


class Graph(Figure):
    def __init__(self, process: Process, *, whole: bool = False) -> None:
        """A whole graph is for a program to read: it may be large, and no weight is cut short."""
        process = remembering_marks(process)
        if not whole and (process.states > _MOST_STATES or len(process.source) > _MOST_EDGES):
            raise HexError(
                f"a graph of {process.states:,} states and {len(process.source):,} edges is too "
                f"large to read: the most is {_MOST_STATES} states and {_MOST_EDGES} edges",
                hint="draw one of its objects, as in draw(sample(G, 20)), "
                "or export G itself in the format dot",
            )
        limits.check_collection(len(process.source))
        weights = list(map(show if whole else brief, process.weights))
        letters = {NO_LABEL: ""} | dict(enumerate(map(process.describe, process.labels)))
        columns = (process.source, process.target, process.weight, process.label)
        edges = list(zip(*(each.tolist() for each in columns)))
        self.names = names_of((source, target, letters[k]) for source, target, _, k in edges)
        self.names[FINISH] = "end"
        self.numbers = {state: number for number, state in enumerate(self.names)}
        # The states where an object may end with no further letter or weight.
        self.ends: set[int] = set()
        # The edges from one state to another make one arrow.
        self.arrows: dict[tuple[int, int], list[str]] = {}
        edges.sort(key=lambda edge: (self.numbers[edge[0]], self.numbers[edge[1]], edge[3]))
        for source, target, weight, k in checked(edges):
            text = weights[weight] if k == NO_LABEL else f"{letters[k]}: {weights[weight]}"
            if target == FINISH and text == "1":
                self.ends.add(source)
            else:
                self.arrows.setdefault((source, target), []).append(text)

    def lines(self) -> list[str]:
        rows = [(*pair, text) for pair, texts in self.arrows.items() for text in texts]
        rows += [(state, FINISH, "") for state in self.ends]
        rows.sort(key=lambda row: self.numbers[row[0]])
        names = self.names
        width = max(map(len, names.values()))
        lines = [f"{names[a]:>{width}} -> {names[b]:<{width}}  {text}" for a, b, text in rows]
        return lines or ["start"]

    def dot(self) -> str:
        lines = ["digraph {", _STYLE]
        for state in checked(self.names):
            if state == FINISH and all(target != FINISH for _, target in self.arrows):
                continue
            name = wrap(self.names[state], _NAME_WIDTH, break_long_words=False)
            style = f', fillcolor="{ORANGE}"' * (state == START)
            style += ", peripheries=2" * (state in self.ends or state == FINISH)
            lines.append(f"  {self.numbers[state]} [label={quoted(name)}{style}]")
        for (source, target), texts in checked(self.arrows.items()):
            arrow = f"{self.numbers[source]} -> {self.numbers[target]}"
            lines.append(f"  {arrow} [label={quoted(texts)}]")
        return "\n".join([*lines, "}"])

    def drawing(self, colours: Colours) -> Drawing:
        return graphviz.drawing_of(self.dot())
