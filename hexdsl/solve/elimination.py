"""Solve sparse equations x = Ax + b exactly, by eliminating one state after another.

The state with the fewest ways through it goes first, and one whose equation holds the field's root
goes late, since arithmetic without the root is far cheaper. Invariant: the remaining equations hold
for the solution, and name only the remaining states.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

from hexdsl.algebra.extension import Extension, FieldElement
from hexdsl.runtime import stopping

# By state, the weight of each state that its equation names. CONSTANT has the value 1.
Row = dict[Any, FieldElement]
CONSTANT = None


class Eliminated(NamedTuple):
    state: Hashable
    # One less the weight of its loop. The determinant is the product of these.
    pivot: FieldElement
    # In the states that go later.
    row: Row


def eliminated(field: Extension, equations: Mapping[Any, Row]) -> Iterator[Eliminated]:
    """No pivot may be 0."""
    rows = {state: dict(row) for state, row in equations.items()}
    readers: dict[Any, dict[Any, None]] = defaultdict(dict)
    for state, row in stopping.checked(rows.items()):
        for other in row:
            readers[other][state] = None
    numbers = {state: number for number, state in enumerate(rows)}

    def entry(state: Any) -> tuple[bool, int, int, int, Any]:
        row = rows[state]
        has_root = field.polynomial is not None and any(each.has_root for each in row.values())
        size = sum(len(each.top) + len(each.bottom) for each in row.values())
        return has_root, len(row) * len(readers[state]), size, numbers[state], state

    latest = {state: entry(state) for state in stopping.checked(rows)}
    queue = list(latest.values())
    heapify(queue)
    while queue:
        stopping.check()
        popped = heappop(queue)
        if latest.get(state := popped[-1]) is not popped:
            continue
        del latest[state]
        row, pivot = rows.pop(state), field.one
        for other in row:
            del readers[other][state]
        if state in row:
            pivot -= row.pop(state)
            factor = pivot.reciprocal()
            row = {other: weight * factor for other, weight in row.items()}
        for reader in readers[state]:
            own = rows[reader]
            through = own.pop(state)
            for other, weight in row.items():
                own[other] = own.get(other, field.zero) + through * weight
                readers[other][reader] = None
        for other in {*readers[state], *row} - {CONSTANT}:
            latest[other] = entry(other)
            heappush(queue, latest[other])
        yield Eliminated(state, pivot, row)


def evaluated(field: Extension, row: Row, values: Mapping[Any, FieldElement]) -> FieldElement:
    found = field.sum_of_products((weight, values[other]) for other, weight in row.items())
    # Without fractions among the weights, the values can go on sharing one denominator.
    is_whole = all(weight.bottom.is_one() for weight in row.values())
    return found if is_whole else field.element(found.top, found.bottom)


def solution(field: Extension, equations: Mapping[Any, Row]) -> dict[Any, FieldElement]:
    values: dict[Any, FieldElement] = {CONSTANT: field.one}
    for state, _, row in reversed(list(eliminated(field, equations))):
        values[state] = evaluated(field, row, values)
    return values
