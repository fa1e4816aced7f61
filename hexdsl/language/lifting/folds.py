"""Built-ins and operators on a Several, item by item.

Each gives NotImplemented for what it does not know, which is then done on whole collections.
"""

from collections.abc import Callable, Sequence
from functools import partial

from hexdsl.algebra.reals import REALS
from hexdsl.algebra.rounded import Rounded
from hexdsl.language import operators
from hexdsl.language.builtins import FUNCTIONS
from hexdsl.language.calls import call
from hexdsl.language.lifting.cases import FAILED, Cases, Several, Truth, several, varies
from hexdsl.process.diagrams import Varying
from hexdsl.values.checks import scalar
from hexdsl.values.kinds import List, Value, equal, order_key

# These only move items about, and never look at them.
_REARRANGING = ("zip", "enumerate", "reversed")


def builtin(cases: Cases, care: Truth, name: str, arguments: Sequence[Value]) -> Value:
    first = arguments[0]
    if name in ("min", "max", "xor") and len(arguments) > 1:
        return builtin(cases, care, name, [Several(List, [(True, each) for each in arguments])])
    if name in _REARRANGING:
        return rearranged(lambda *given: call(FUNCTIONS[name], given, {}), arguments)
    if type(first) is not Several or len(arguments) > 1:
        return NotImplemented
    if name in ("any", "all"):
        decisive = name == "any"
        return cases.truth(cases.some(first, lambda item: cases.truth(item, decisive)), decisive)
    if not first.is_listed:
        return NotImplemented
    if name in ("sum", "prod", "sorted") and _mixes_reals(cases, first):
        return NotImplemented  # One real makes all the rounded numbers exact, also earlier ones.
    match name:
        case "sum":
            return cases.folded(care, operators.add, 0, first)
        case "prod":
            return cases.folded(care, _times, 1, first)
        case "len":
            ones = Several(List, [(there, 1) for there, _ in first.items])
            return cases.folded(care, operators.add, 0, ones)
        case "xor":
            return cases.folded(care, lambda s, k: call(FUNCTIONS[name], [s, k], {}), 0, first)
        case "sorted":
            return cases.folded(
                care, lambda s, k: List(sorted([*s, k], key=order_key)), List(), first
            )
        case "min" | "max":
            function = FUNCTIONS[name]
            best = cases.folded(care, lambda s, k: (call(function, [(*s, k)], {}),), (), first)
            return cases.apply(care, lambda kept: call(function, [kept], {}), best)
    return NotImplemented


def _times(product: Value, factor: Value) -> Value:
    return operators.multiply(product, factor if isinstance(factor, REALS) else scalar(factor, ""))


def _mixes_reals(cases: Cases, collection: Several) -> bool:
    """Whether it may hold both a real and a rounded number."""
    kinds = {
        type(leaf)
        for item in collection.values
        for leaf in (cases.diagrams.leaves(item.diagram) if type(item) is Varying else [item])
    }
    return Rounded in kinds and any(issubclass(kind, REALS) for kind in kinds)


def rearranged(operation: Callable[..., Value], arguments: Sequence[Value]) -> Value:
    """Run it on collections that hold the items that vary as they are."""
    if any(varies(each) and not (type(each) is Several and each.is_fixed) for each in arguments):
        return NotImplemented
    if any(each is FAILED for each in arguments):
        return FAILED
    return _wrapped(operation(*(a.kind(a.values) if varies(a) else a for a in arguments)))


def _wrapped(value: Value) -> Value:
    if type(value) not in (tuple, List):
        return value
    return several(type(value), [(True, _wrapped(item)) for item in value])


def binary(cases: Cases, care: Truth, symbol: str, left: Value, right: Value) -> Value:
    if symbol in ("in", "not in") and type(right) is Several:
        return cases.truth(cases.some(right, partial(_equal, cases, left)), symbol == "in")
    if Several not in (type(left), type(right)):
        return NotImplemented
    if symbol in ("==", "!="):
        return cases.truth(_equal(cases, left, right), symbol == "==")
    if symbol == "+" and _kind(left) is _kind(right) is not None:
        return Several(_kind(left), [*cases.items(care, left), *cases.items(care, right)])
    return NotImplemented


def _kind(value: Value) -> Value:
    """The type of a tuple or a list, and None for any other value."""
    kind = value.kind if type(value) is Several else type(value)
    return kind if kind in (tuple, List) else None


def _equal(cases: Cases, left: Value, right: Value) -> Truth:
    a, b = (cases.items(False, each) if _kind(each) else None for each in (left, right))
    if a is None or b is None or not all(there is True for there, _ in [*a, *b]):
        return cases.each(equal, left, right)
    found: Truth = _kind(left) is _kind(right) and len(a) == len(b)
    for (_, x), (_, y) in zip(a, b):
        found = found and cases.both(found, _equal(cases, x, y))
    return found
