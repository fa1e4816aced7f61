"""Hints for an operator, a call or a dot that has failed, from its text and its values."""

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import RationalFunction
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.grammar.habits import maple_call, quoted, scientific, substitution
from hexdsl.language.scope import Scope
from hexdsl.language.unknown import DECIMAL, NEIGHBOURS
from hexdsl.values.kinds import Function, Value, number_wanted

_ON_NUMBERS = ("<", "<=", ">", ">=", "%", "//")


def for_operator(symbol: str, left: Value, right: Value) -> str | None:
    return number_wanted(left, right) if symbol in _ON_NUMBERS else None


def for_call(node: tree.Call, callee: Value, arguments: list[Value]) -> str | None:
    if isinstance(callee, RationalFunction):
        return _value_at(node, callee)
    if isinstance(callee, Function) and callee.name in ("min", "max"):
        return number_wanted(*arguments)
    if isinstance(callee, frozenset) and node.function.span.text == "neighbours":
        return f"leave out the brackets: {NEIGHBOURS}"
    return None


def _value_at(node: tree.Call, function: RationalFunction) -> str | None:
    """f(1/3) asks for a value, but z(1 + z) and (1 + z)(1 - z) are products."""
    is_factor = isinstance(node.function, tree.Chain) and scalars.is_polynomial(function)
    if is_factor or scalars.symbol_name(function):
        return None
    name, values = quoted(node.function), [quoted(each) for each in node.arguments]
    symbols = sorted(function.symbols, key=lambda symbol: symbol != scalars.SIZE)
    pairs = [*zip(symbols, values), *((each.name, quoted(each.value)) for each in node.keywords)]
    if not pairs:
        return "leave out the brackets"
    product = f", or `{name}*({values[0]})` to multiply" if len(values) == 1 else ""
    return f"write `{substitution(name, pairs)}` to substitute{product}"


def for_maple_call(node: tree.Call, error: HexError, scope: Scope) -> str | None:
    """Only if the fault is in the call's own form, and the function is not the user's."""
    name = node.function.span.text
    own_words = (name, *(keyword.name for keyword in node.keywords))
    if name in scope.definitions or (error._span and error._span.text not in own_words):
        return None
    return maple_call(node, lambda each: scalars.symbol_name(scope.names.get(each)) is not None)


def for_member(node: tree.Attribute, scope: Scope, owner: Value) -> str:
    """The hint for a value that has no members."""
    if number := scientific(node.span.source, node.span.end - 1):  # As in 1.e6.
        return number[1]
    if node.name == "evalf":
        return DECIMAL
    if node.name == "count" and isinstance(owner, str | tuple | frozenset | range):
        return f"to count single items, write `sum(item == x for item in {quoted(node.owner)})`"
    if node.name in ("neighbors", "neighbours", "adj"):
        return NEIGHBOURS
    if node.name in ("edges", "nodes", "vertices"):
        edges = quoted(node.owner)
        wanted = f"graph {edges}" if node.name == "edges" else f"{{u for e in {edges} for u in e}}"
        return f"a graph is just the list of its edges: write `{wanted}`"
    if not isinstance(function := scope.names.get(node.name), Function):
        return "values have no methods or attributes: call a function, as in `len(s)`"
    more = ", ..." * (function.overloads[0].least > 1)
    return f"values have no methods or attributes: write `{node.name}({quoted(node.owner)}{more})`"
