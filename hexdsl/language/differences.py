"""Where two long values differ, for a failed assertion."""

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SCALARS
from hexdsl.runtime import stopping
from hexdsl.values.kinds import Record, Value, equal, kind_of, ordered
from hexdsl.values.printing import brief

# Values no longer than this can be compared by eye.
SHORT = 30


def first_difference(left: Value, right: Value) -> str | None:
    """Where two unequal values first differ."""
    path = ""
    while part := _differing_part(left, right):
        step, left, right = part
        path += step
    detail = _detail(left, right)
    if not path:
        return detail
    place = path if len(path) <= 60 else f"{path[:60]}..."
    sides = f"{brief(left)} on the left, {brief(right)} on the right"
    return f"the first difference is at {place}: {sides}" + (f"; {detail}" if detail else "")


def _differing_part(left: Value, right: Value) -> tuple[str, Value, Value] | None:
    """The index or the field at which they first differ, and what each has there."""
    if type(left) is not type(right):
        return None
    if isinstance(left, Record):
        for (name, a), (other, b) in zip(left.fields, right.fields):
            if name == other and not equal(a, b):
                return f".{name}", a, b
    elif isinstance(left, tuple) or (isinstance(left, str) and len(left) + len(right) > SHORT):
        for index, (a, b) in enumerate(stopping.checked(zip(left, right))):
            if not equal(a, b):
                return f"[{index}]", a, b
    return None


def _detail(left: Value, right: Value) -> str | None:
    if isinstance(left, SCALARS) and isinstance(right, SCALARS):
        if max(len(brief(left)), len(brief(right))) <= SHORT:
            return None
        return f"left minus right is {brief(scalars.subtract(left, right))}"
    if type(left) is not type(right):
        return f"{kind_of(left)} never equals {kind_of(right)}"
    if isinstance(left, frozenset):
        item = ordered(left ^ right)[0]
        return f"only the {'left' if item in left else 'right'} set has {brief(item)}"
    if isinstance(left, tuple | str) and len(left) != len(right):
        shorter, longer = sorted((left, right), key=len)
        if equal(longer[: len(shorter)], shorter[:]):
            side, end = "left" if longer is left else "right", len(shorter)
            lengths = f"the lengths are {len(left):,} and {len(right):,}"
            return f"{lengths}: only the {side} goes on, with {brief(longer[end])} at [{end}]"
    return None
