"""A grammar, a lattice or a process as a graph in Graphviz's language."""

from hexdsl.grammar.errors import HexError
from hexdsl.pictures.graph import Graph
from hexdsl.pictures.vertices import Vertices
from hexdsl.values.kinds import Picture, Value, arguments_wanted, kind_of


def to_dot(value: Value) -> str:
    if isinstance(value, Graph | Vertices):
        return value.dot()
    # All that can be counted has a model. Their class lies in a later folder.
    if (model := getattr(value, "model", None)) is not None:
        return Graph(model.process(), whole=True).dot()
    kind = "another picture" if isinstance(value, Picture) else kind_of(value)
    raise HexError(
        f"the format dot holds a grammar, a lattice, a process or the graph of one, not {kind}",
        hint=arguments_wanted(value) or "the format text shows any value",
    )
