"""Evaluate a `follow` condition for many last letters at once, with all else that it reads given.

A part of the expression that ignores the last letter is evaluated once. One that reads nothing
else is evaluated once for each letter, and kept. Both go to the ordinary evaluator, whatever they
are. Where the two meet, an operator works on whole columns, or once for each distinct input, or
at worst letter by letter. `and`, `or` and their like pass on only the letters that are undecided.

Invariant: a letter that is not marked as doubtful gets the ordinary evaluator's verdict, and that
evaluator would raise no error. No error is reported here: the compiler asks again about a doubtful
pair if a word reaches it.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.language import operators
from hexdsl.language.calls import call
from hexdsl.language.scope import Scope
from hexdsl.language.sifting.columns import Coded, Column, Operators, Pool, Same, truth_of
from hexdsl.language.sifting.parts import Names, Subexpression, constant, fitted, named, part_of
from hexdsl.process.process import Array
from hexdsl.runtime import stopping
from hexdsl.values.kinds import Function, Value, identity, items_of

# From the numbers of some letters, at least one, to a value for each.
Plan = Callable[[Array], Column]
Bindings = Sequence[tuple[tree.Pattern, Subexpression]]

# Past these, a part is evaluated letter by letter.
_DEEPEST = 12
_MOST_PLANS = 2000
_UNKNOWN, _FAULT = -2, -1


class _Place(NamedTuple):
    scope: Scope
    names: Names
    depth: int


class Sieve:
    def __init__(
        self, node: tree.Expression, scope: Scope, bindings: Bindings, letters: Sequence[Value]
    ) -> None:
        self._letters = letters
        self._operators = Operators()
        self._plans = 0
        self._given: tuple[Value, ...] = ()
        self._doubtful = np.zeros(len(letters), bool)
        self._root = self._bound(node, bindings, _Place(scope, {}, 0))

    def __call__(self, given: tuple[Value, ...], live: Array) -> tuple[Array, Array]:
        """For each of these letters: whether the condition holds, and whether that is in doubt."""
        self._given = given
        self._doubtful[:] = False
        return self._truth(self._root, live), self._doubtful[live]

    def _truth(self, plan: Plan, live: Array) -> Array:
        stopping.check()
        try:
            return truth_of(plan(live), len(live))
        except (HexError, RecursionError):
            self._doubtful[live] = True
            return np.zeros(len(live), bool)

    def _plan(self, node: tree.Expression, place: _Place, as_truth: bool = True) -> Plan:
        """A plan to evaluate the node. With `as_truth`, only its truth need be right."""
        self._plans += 1
        part = part_of(node, place.scope, place.names)
        if part.is_mixed and place.depth < _DEEPEST and self._plans < _MOST_PLANS:
            inner = place._replace(depth=place.depth + 1)
            if plan := (as_truth and self._decision(node, inner)) or self._operation(node, inner):
                return plan
        return self._whole(part)

    def _whole(self, part: Subexpression) -> Plan:
        if not part.reads_last:
            return lambda live: Same(part.get(self._given, None))
        if part.reads_given:
            return lambda live: self._filled(part, Pool(), np.full(len(live), _UNKNOWN), live)
        pool, codes = Pool(), np.full(len(self._letters), _UNKNOWN)

        def kept(live: Array) -> Column:
            own = codes[live]
            try:
                return self._filled(part, pool, own, live)
            finally:
                codes[live] = own

        return kept

    def _filled(self, part: Subexpression, pool: Pool, codes: Array, live: Array) -> Coded:
        for k in stopping.checked(np.flatnonzero(codes == _UNKNOWN).tolist()):
            codes[k] = _code(pool, part.get, self._given, self._letters[live[k]])
        return self._sound(pool, codes, live)

    def _sound(self, pool: Pool, codes: Array, live: Array) -> Coded:
        """A letter with an error becomes doubtful, and goes on with another letter's value."""
        if codes.min() == _FAULT:
            if codes.max() == _FAULT:
                raise HexError("no letter has a value")
            self._doubtful[live[codes == _FAULT]] = True
            codes = np.where(codes == _FAULT, codes.max(), codes)
        return Coded(pool, codes)

    def _table(self, function: Callable[..., Value], columns: list[Column], live: Array) -> Column:
        """Once for each distinct input."""
        listed = [self._operators.listed(column, len(live)) for column in columns]
        firsts = cases = np.zeros(len(live), np.int64)
        for values, codes in listed:
            keys = cases * len(values) + codes
            _, firsts, cases = np.unique(keys, return_index=True, return_inverse=True)
        inputs = zip(*([values[k] for k in codes[firsts].tolist()] for values, codes in listed))
        pool = Pool()
        found = [_code(pool, function, *each) for each in stopping.checked(inputs)]
        return self._sound(pool, np.array(found)[cases], live)

    def _binary(self, symbol: str, left: Column, right: Column, live: Array) -> Column:
        general = operators.BINARY[symbol]
        if isinstance(left, Same) and isinstance(right, Same):
            return Same(general(left.value, right.value))
        column = self._operators.binary(symbol, left, right)
        return self._table(general, [left, right], live) if column is None else column

    def _operation(self, node: tree.Expression, place: _Place) -> Plan | None:
        """The plan for a node that evaluates all its operands."""
        plan = partial(self._plan, place=place, as_truth=False)
        if isinstance(node, tree.Chain | tree.Comparison):
            symbols, plans = node.operators, list(map(plan, node.operands))
            if isinstance(node, tree.Chain) or len(symbols) == 1:
                return partial(self._fold, symbols, plans)
            # a < b < c is a < b and b < c.
            links = [partial(self._fold, [s], plans[k : k + 2]) for k, s in enumerate(symbols)]
            return partial(self._until, False, links)
        if isinstance(node, tree.Unary) and node.operator == "not":
            operand = self._plan(node.operand, place)
            return lambda live: ~self._truth(operand, live)
        if isinstance(node, tree.Unary):
            return self._applied(operators.UNARY[node.operator], [plan(node.operand)])
        if isinstance(node, tree.Index):
            return self._applied(operators.index, [plan(node.sequence), plan(node.position)])
        if not isinstance(node, tree.Call) or not (function := _callee(node, place)):
            return None
        name = _builtin_name(function, place)
        if loop := _only_loop(node):
            turns = self._turns(*loop, place, False) if name == "sum" else None
            return turns and partial(self._sum, turns)
        if any(isinstance(each, tree.Comprehension) for each in node.arguments):
            return None
        return self._applied(
            lambda *values: call(function, values, {}), list(map(plan, node.arguments)), name
        )

    def _fold(self, symbols: list[str], plans: list[Plan], live: Array) -> Column:
        column = plans[0](live)
        for symbol, plan in zip(symbols, plans[1:]):
            column = self._binary(symbol, column, plan(live), live)
        return column

    def _sum(self, turns: Callable[[], list[Plan]], live: Array) -> Column:
        plans: list[Plan] = [lambda _: Same(0), *turns()]
        return self._fold(["+"] * len(plans), plans, live)

    def _applied(self, function: Callable[..., Value], plans: list[Plan], name: str = "") -> Plan:
        def apply(live: Array) -> Column:
            columns = [plan(live) for plan in plans]
            if all(isinstance(each, Same) for each in columns):
                return Same(function(*(each[0] for each in columns)))
            column = self._operators.call(name, columns)
            return self._table(function, columns, live) if column is None else column

        return apply

    def _until(self, wanted: bool, plans: Sequence[Plan], live: Array) -> Array:
        """`or` if the wanted truth is true, and `and` if it is false."""
        verdicts, open_ = np.full(len(live), wanted), np.arange(len(live))
        for plan in plans:
            if len(open_):
                own = live[open_]
                open_ = open_[(self._truth(plan, own) != wanted) & ~self._doubtful[own]]
        verdicts[open_] = not wanted
        return verdicts

    def _decision(self, node: tree.Expression, place: _Place) -> Plan | None:
        """The plan for a node that has a faster way if only its truth matters."""
        if isinstance(node, tree.Logic):
            plans = [self._plan(operand, place) for operand in node.operands]
            return partial(self._until, node.operator == "or", plans)
        if isinstance(node, tree.Conditional):
            plan = partial(self._plan, place=place)
            return partial(
                self._either, plan(node.condition), plan(node.then), plan(node.otherwise)
            )
        if not isinstance(node, tree.Call) or not (function := _callee(node, place)):
            return None
        name, loop = _builtin_name(function, place), _only_loop(node)
        if loop and name in ("any", "all") and (turns := self._turns(*loop, place, True)):
            return lambda live: self._until(name == "any", turns(), live)
        return self._inlined(function, node.arguments, place)

    def _either(self, condition: Plan, then: Plan, otherwise: Plan, live: Array) -> Array:
        chosen, verdicts = self._truth(condition, live), np.zeros(len(live), bool)
        for plan, own in ((then, chosen), (otherwise, ~chosen)):
            if (own := own & ~self._doubtful[live]).any():
                verdicts[own] = self._truth(plan, live[own])
        return verdicts

    def _turns(
        self, item: tree.Expression, loop: tree.Loop, place: _Place, as_truth: bool
    ) -> Callable[[], list[Plan]] | None:
        """The plan of each turn of a loop, if its source ignores the last letter."""
        source = part_of(loop.source, place.scope, place.names)
        plans: dict[Any, Plan] = {}

        def turn(value: Value) -> Plan:
            if (key := identity(value)) not in plans:
                if self._plans > _MOST_PLANS:
                    raise HexError("the loop has too many turns")
                names = place.names | named(loop.pattern, constant(value))
                plans[key] = self._plan(item, place._replace(names=names), as_truth)
            return plans[key]

        if source.reads_last or not isinstance(loop.pattern, tree.Name):
            return None
        return lambda: [turn(value) for value in items_of(source.get(self._given, None))]

    def _inlined(
        self, function: Function, arguments: list[tree.Expression], place: _Place
    ) -> Plan | None:
        """The body of a program's own function, in place of its call."""
        overload = next((each for each in function.overloads if each.takes(len(arguments))), None)
        if not overload or not overload.definition:
            return None
        node, scope = overload.definition
        parts = [part_of(each, place.scope, place.names) for each in arguments]
        if not isinstance(node, tree.Definition) or any(part.is_mixed for part in parts):
            return None
        if any(isinstance(each, tree.Comprehension) for each in arguments):
            return None
        return self._bound(
            node.body, list(zip(node.parameters, parts)), _Place(scope, {}, place.depth)
        )

    def _bound(self, node: tree.Expression, bindings: Bindings, place: _Place) -> Plan:
        """A binding's error counts even if the expression never reads its names."""
        names = dict(place.names)
        for pattern, part in bindings:
            names |= named(pattern, part)
        checks = [self._whole(fitted(pattern, part, place.scope)) for pattern, part in bindings]
        body = self._plan(node, place._replace(names=names))

        def apply(live: Array) -> Column:
            for check in checks:
                check(live)
            return body(live)

        return apply


def _code(pool: Pool, function: Callable[..., Value], *arguments: Value) -> int:
    try:
        return pool.code(function(*arguments))
    except HexError:
        return _FAULT


def _callee(node: tree.Call, place: _Place) -> Function | None:
    name = node.function
    if node.keywords or not isinstance(name, tree.Name) or name.name in place.names:
        return None
    function = place.scope.names.get(name.name)
    return function if isinstance(function, Function) else None


def _builtin_name(function: Function, place: _Place) -> str:
    return function.name if place.scope.runtime.builtins.get(function.name) is function else ""


def _only_loop(node: tree.Call) -> tuple[tree.Expression, tree.Loop] | None:
    """The item and the one loop of a call such as any(E for x in S)."""
    only = node.arguments[0] if len(node.arguments) == 1 else None
    if isinstance(only, tree.Comprehension) and only.kind == "generator":
        loop, *others = only.loops
        return None if others or loop.conditions else (only.item, loop)
    return None
