"""Maple's calls and other programs' numbers, rewritten in this language for a hint."""

import re
from collections.abc import Callable

from hexdsl.grammar import tree
from hexdsl.grammar.errors import Source, Span

_LONGEST_QUOTE = 40
_SCIENTIFIC = re.compile(r"(?<!\w)([0-9]+\.?[0-9]*|(?<!\.)\.[0-9]+)[eE]([-−+]?[0-9]{1,9})(?!\w)")
_SERIES = ("series", "taylor", "coeftayl")
# A call that names one of these is written for this language.
_PARAMETERS = ("G", "L", "mod", "pairs", "start", "value")
_LOOPS = {"sum": "sum(%s)", "add": "sum(%s)", "seq": "[%s]"}
_LOOPS |= dict.fromkeys(["prod", "mul", "product"], "prod(%s)")


def quoted(node: tree.Node) -> str:
    """The node's own text, if it is short enough for a hint."""
    text = node.span.text
    return text if len(text) <= _LONGEST_QUOTE and "\n" not in text else "..."


def substitution(function: str, pairs: list[tuple[str, str]]) -> str:
    """The call of `subs` that puts each value in place of its symbol."""
    listed = [f"{symbol}, {value}" for symbol, value in pairs]
    if len(pairs) == 1:
        return f"subs({function}, {listed[0]})"
    return f"subs({function}, [{', '.join(f'({each})' for each in listed)}])"


def maple_call(call: tree.Call, is_symbol: Callable[[str], bool] = lambda _: False) -> str | None:
    """A hint for a call that has failed, if it is written as in Maple."""
    name = call.function.name if isinstance(call.function, tree.Name) else ""
    equations = [(each.name, quoted(each.value)) for each in call.keywords]
    others = []
    for position, argument in enumerate(call.arguments):
        match argument:
            case tree.Comparison(operands=[tree.Name(name=symbol), right], operators=["=="]):
                equations.append((symbol, quoted(right)))
            case tree.Name(name=symbol) if position == 1 and is_symbol(symbol) and name in _SERIES:
                equations.append((symbol, "0"))
            case _:
                others.append(quoted(argument))
    if not equations or not others or any(symbol in _PARAMETERS for symbol, _ in equations):
        return None
    if name in ("subs", "eval") and len(others) == 1:
        return f"write `{substitution(others[0], equations)}`"
    if len(equations) > 1:
        return None
    [(symbol, value)] = equations
    if name in _LOOPS and len(others) == 1 and ".." in value:
        return f"write `{_LOOPS[name] % f'{others[0]} for {symbol} in {value}'}`"
    # Maple's equation is the second argument. Elsewhere, it is more likely a misspelt parameter.
    given = sorted([*call.arguments, *call.keywords], key=lambda each: each.span.start)
    is_second = not call.keywords or given[1] is call.keywords[0]
    if name in _SERIES and is_second and (len(others) in (2, 3) or value == "0"):
        return _series(name, symbol, value, others)
    return None


def _series(name: str, symbol: str, point: str, others: list[str]) -> str:
    function, order = others[0], others[-1] if others[1:] else "6"  # Maple's default.
    point = others[1] if len(others) == 3 else point  # As in sympy: series(f, s, 0, 10).
    if point != "0":
        moved = f"1/{symbol}" if point in ("infinity", "inf") else f"{symbol} + {point}"
        function = substitution(function, [(symbol, moved)])
    note = "" if symbol == "z" else "; with several symbols, the powers are those of z"
    if name == "coeftayl":
        return f"write `term({function}, {order})`{note}"
    last = int(order) - 1 if order.isdecimal() else f"{order} - 1"
    return (
        f"write `series({function}, {order})` for the powers 1 to {order}, "
        f"or `series({function}, 0..{last})` to start at 0{note}"
    )


def scientific(source: Source, position: int) -> tuple[Span, str] | None:
    """The place of a number such as 6.4e-9 that covers this position, and a hint."""
    text = source.text
    for match in _SCIENTIFIC.finditer(text, max(position - 60, 0), position + 60):
        start, end = match.span()
        if start <= position < end:
            digits = re.sub(r"^\.", "0.", match[1]).removesuffix(".")
            number = f"{digits}*10^{int(match[2].replace('−', '-'))}".removeprefix("1*")
            binds_tighter = text[:start].rstrip().endswith(("/", "^", "%", "**"))
            if binds_tighter or text[end:].lstrip().startswith(("^", "**")):
                number = f"({number})"
            return Span(source, start, end), f"write `{number}`, which is exact"
    return None
