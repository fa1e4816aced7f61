"""The door to Graphviz, which lays out a graph. It comes with the package pygraphviz."""

import re
from collections.abc import Iterable

from hexdsl.grammar.errors import HexError
from hexdsl.pictures.figure import Drawing
from hexdsl.runtime import helper_process
from hexdsl.values.printing import printable

# In a label, Graphviz gives a meaning to \N and its like, and to HTML's entities.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\\\n"})
# In bytes: Graphviz reads no longer string, but joins those with a + between them.
_LONGEST_STRING = 16_000
# A character has up to four bytes. An escape stays in one part.
_PART = re.compile(r"(?:\\.|[^\\]){1,3000}")


def quoted(lines: Iterable[str]) -> str:
    """A label that shows exactly these lines."""
    text = "\\n".join(printable(line).translate(_ESCAPES) for line in lines)
    if len(text.encode()) <= _LONGEST_STRING:
        return f'"{text}"'
    return " + ".join(f'"{part}"' for part in _PART.findall(text))


def drawing_of(dot: str) -> Drawing:
    # Graphviz cannot be stopped, and is not safe on threads.
    document = helper_process.call(_svg, dot)
    parts = re.search(r'viewBox="\S+ \S+ (\S+) (\S+)"[^>]*>(.*)</svg>', document, re.DOTALL)
    if parts is None:
        raise HexError("Graphviz could not lay out this graph")
    # Its ids would clash between two graphs, and its titles are only the states' numbers.
    body = re.sub(r'<!--.*?-->\n|<title>.*?</title>\n|(?<=<g) id="\w+"', "", parts[3])
    return Drawing(float(parts[1]), float(parts[2]), ['<g stroke="none">', body.strip(), "</g>"])


def _svg(dot: str) -> str:
    try:
        import pygraphviz
    except ImportError:
        hint = (
            "install it with `pip install pygraphviz`, or give Graphviz the text of `--format dot`"
        )
        raise HexError("a graph needs pygraphviz to become SVG", hint=hint) from None
    try:
        return str(pygraphviz.AGraph(string=dot).draw(format="svg", prog="dot"), "utf-8")
    except (OSError, ValueError) as error:
        raise HexError(f"Graphviz could not lay out this graph: {error}") from None
