"""Evaluate an expression once, on diagrams, instead of once for each case.

It follows expressions.py node by node. A branch is evaluated for the cases that take it, and a
program's own function is followed into its body.

Invariant: in each case, the result is what plain evaluation gives, or FAILED where that fails.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, singledispatchmethod
from math import prod
from typing import NamedTuple

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.language import operators
from hexdsl.language.builtins import FUNCTIONS, sites
from hexdsl.language.calls import call, chosen
from hexdsl.language.expressions import COLLECTIONS, member_of, parts_of
from hexdsl.language.folders import reading_here
from hexdsl.language.lifting import folds
from hexdsl.language.lifting.cases import FAILED, Cases, Several, Truth, several, varies
from hexdsl.language.scope import Scope
from hexdsl.lattices.description import Ask
from hexdsl.process.diagrams import Diagrams, TooCostly, Varying
from hexdsl.runtime import stack
from hexdsl.values.kinds import Function, List, Overload, Value

# A function is simply called in each case, if its arguments have no more cases than this.
_FEW_CASES = 256
_DEEPEST_CALL = 200


class _ReadsSite(Exception):
    """A plain call has asked about a site."""


def _refuse(query: Value) -> Value:
    raise _ReadsSite


class _Frame(NamedTuple):
    scope: Scope
    names: Mapping[str, Value]
    care: Truth
    depth: int = 0


def lifted(
    diagrams: Diagrams,
    node: tree.Expression,
    scope: Scope,
    given: Sequence[tuple[tree.Pattern, Value]],
    check: Callable[[Value], Value],
    read: Ask,
) -> int:
    """The diagram of the checked value, with the leaf None for an error and 1-tuples for values.

    `read` answers for the sites. Raises TooCostly for what is better done case by case.
    """
    evaluator = _Evaluator(diagrams, read)
    frame = _Frame(scope, {}, True)
    token = sites.current.set(_refuse)
    try:
        for pattern, value in given:
            frame = evaluator.bound(frame, pattern, value)
        value = evaluator.apply(True, check, evaluator.value(node, frame))
    except _ReadsSite:
        raise TooCostly from None
    finally:
        sites.current.reset(token)
    marked = evaluator.each(lambda fails, v: None if fails else (v,), evaluator.failure, value)
    return evaluator.diagram(marked)


class _Evaluator(Cases):
    def __init__(self, diagrams: Diagrams, read: Ask) -> None:
        super().__init__(diagrams)
        self.read = read

    def value(self, node: tree.Expression, frame: _Frame) -> Value:
        return FAILED if frame.care is False else stack.deeper(self._value, node, frame)

    def where(self, frame: _Frame, condition: Truth) -> _Frame:
        return frame._replace(care=self.both(frame.care, condition))

    def bound(self, frame: _Frame, pattern: tree.Pattern, value: Value) -> _Frame:
        if isinstance(pattern, tree.Name):
            return frame._replace(names={**frame.names, pattern.name: value})
        if type(value) is Several and value.is_fixed and len(value.items) == len(pattern.parts):
            items = value.values
        else:
            whole = self.apply(frame.care, lambda each: tuple(parts_of(pattern, each)), value)
            places = range(len(pattern.parts))
            items = [self.apply(frame.care, operators.index, whole, k) for k in places]
        for part, item in zip(pattern.parts, items):
            frame = self.bound(frame, part, item)
        return frame

    @singledispatchmethod
    def _value(self, node: tree.Expression, frame: _Frame) -> Value:
        raise NotImplementedError(node)

    @_value.register
    def _literal(self, node: tree.Literal, frame: _Frame) -> Value:
        return node.value

    @_value.register
    def _name(self, node: tree.Name, frame: _Frame) -> Value:
        if node.name in frame.names:
            return frame.names[node.name]
        if node.name in frame.scope.names:
            return reading_here(node, frame.scope.names[node.name])
        return self.fail(frame.care)

    @_value.register
    def _collection(self, node: tree.Collection, frame: _Frame) -> Value:
        return several(
            COLLECTIONS[node.kind], [(True, self.value(item, frame)) for item in node.items]
        )

    @_value.register
    def _comprehension(self, node: tree.Comprehension, frame: _Frame) -> Value:
        turns = self._turns(node.loops, frame, True)
        return several(
            COLLECTIONS[node.kind], [(t, self.value(node.item, own)) for t, own in turns]
        )

    def _turns(
        self, loops: Sequence[tree.Loop], frame: _Frame, there: Truth
    ) -> Iterator[tuple[Truth, _Frame]]:
        """Each turn of the innermost loop, after the cases in which it is taken."""
        if not loops:
            yield there, frame
            return
        for is_item, item in self.items(frame.care, self.value(loops[0].source, frame)):
            own = self.bound(self.where(frame, is_item), loops[0].pattern, item)
            for condition in loops[0].conditions:
                holds = self.truth(self.value(condition, own))
                own, is_item = self.where(own, holds), self.both(is_item, holds)
            if own.care is not False:
                yield from self._turns(loops[1:], own, self.both(there, is_item))

    @_value.register
    def _unary(self, node: tree.Unary, frame: _Frame) -> Value:
        operand = self.value(node.operand, frame)
        if node.operator == "not":
            return self.truth(operand, False)
        return self.apply(frame.care, operators.UNARY[node.operator], operand)

    def _binary(self, care: Truth, symbol: str, left: Value, right: Value) -> Value:
        found = folds.binary(self, care, symbol, left, right)
        if found is NotImplemented:
            return self.apply(care, operators.BINARY[symbol], left, right)
        return found

    @_value.register
    def _chain(self, node: tree.Chain, frame: _Frame) -> Value:
        value, *rest = [self.value(operand, frame) for operand in node.operands]
        for symbol, operand in zip(node.operators, rest):
            value = self._binary(frame.care, symbol, value, operand)
        return value

    @_value.register
    def _comparison(self, node: tree.Comparison, frame: _Frame) -> Value:
        left = self.value(node.operands[0], frame)
        holds: Truth = True
        for symbol, operand in zip(node.operators, node.operands[1:]):
            own = self.where(frame, holds)
            right = self.value(operand, own)
            holds = self.both(holds, self.truth(self._binary(own.care, symbol, left, right)))
            left = right
        return holds

    @_value.register
    def _logic(self, node: tree.Logic, frame: _Frame) -> Value:
        value = self.value(node.operands[0], frame)
        for operand in node.operands[1:]:
            goes_on = self.truth(value, node.operator == "and")
            value = self.choice(goes_on, self.value(operand, self.where(frame, goes_on)), value)
        return value

    @_value.register
    def _conditional(self, node: tree.Conditional, frame: _Frame) -> Value:
        holds = self.truth(self.value(node.condition, frame))
        then = self.value(node.then, self.where(frame, holds))
        otherwise = self.value(node.otherwise, self.where(frame, self.truth(holds, False)))
        return self.choice(holds, then, otherwise)

    def _taken(self, care: Truth, operation: Callable[..., Value], values: list[Value]) -> Value:
        """An index or a slice."""
        if type(values[0]) is Several:
            try:
                if (found := folds.rearranged(operation, values)) is not NotImplemented:
                    return found
            except HexError:
                return self.fail(care)
        return self.apply(care, operation, *values)

    @_value.register
    def _index(self, node: tree.Index, frame: _Frame) -> Value:
        values = [self.value(part, frame) for part in (node.sequence, node.position)]
        return self._taken(frame.care, operators.index, values)

    @_value.register
    def _slice(self, node: tree.Slice, frame: _Frame) -> Value:
        values = [part and self.value(part, frame) for part in (node.sequence, *node.bounds)]
        return self._taken(frame.care, operators.sliced, values)

    @_value.register
    def _member(self, node: tree.Attribute, frame: _Frame) -> Value:
        member = partial(member_of, node, frame.scope)
        return self.apply(frame.care, member, self.value(node.owner, frame))

    @_value.register
    def _call(self, node: tree.Call, frame: _Frame) -> Value:
        function = self.value(node.function, frame)
        if varies(function):
            raise TooCostly
        if type(function) is not Function:
            return self.fail(frame.care)
        try:
            overload = chosen(function, len(node.arguments), [k.name for k in node.keywords])
        except HexError:
            return self.fail(frame.care)
        match node.arguments:
            case [tree.Comprehension(kind="generator") as generator] if overload.streams:
                return self._until(generator, frame, decisive=overload.name == "any")
        arguments = [self.value(argument, frame) for argument in node.arguments]
        keywords = {keyword.name: self.value(keyword.value, frame) for keyword in node.keywords}
        try:
            return self._called(overload, arguments, keywords, frame)
        except LimitError:
            raise
        except HexError:
            return self.fail(frame.care)

    def _until(self, generator: tree.Comprehension, frame: _Frame, decisive: bool) -> Truth:
        """any() or all(), which evaluates no item after the one that decides it."""
        decided: Truth = False
        before = self.failure
        for there, own in self._turns(generator.loops, frame, True):
            item = self.value(generator.item, own)
            if self.failure is not before:
                fresh = self.both(self.failure, self.truth(decided, False))
                self.failure = before = self.either(before, fresh)
            decided = self.either(decided, self.both(there, self.truth(item, decisive)))
            if decided is True:
                break
        self.failure = self.either(before, self.both(self.failure, self.truth(decided, False)))
        return self.truth(decided, decisive)

    def _called(
        self, overload: Overload, arguments: list[Value], keywords: dict[str, Value], frame: _Frame
    ) -> Value:
        def plainly(*values: Value) -> Value:
            named = dict(zip(keywords, values[len(arguments) :]))
            return call(Function(overload.name, (overload,)), values[: len(arguments)], named)

        care, given = frame.care, [*arguments, *keywords.values()]
        if overload.definition is None:
            if overload.name in sites.QUERIES:
                return self._site(overload.name, arguments, keywords, care)
            if overload in FUNCTIONS[overload.name].overloads and arguments and not keywords:
                found = folds.builtin(self, care, overload.name, arguments)
                if found is not NotImplemented:
                    return found
            return self.apply(care, plainly, *given)
        node, scope = overload.definition
        if not isinstance(node, tree.Definition) or self._has_few_cases(given):
            # A case that never comes to this call might never return from it.
            kept = [self.choice(care, each, FAILED) if varies(each) else each for each in given]
            try:
                return self.apply(care, plainly, *kept)
            except _ReadsSite:
                if not isinstance(node, tree.Definition):
                    raise
        if frame.depth > _DEEPEST_CALL:
            raise TooCostly
        values = [*arguments, *(keywords[name] for name in overload.parameters[len(arguments) :])]
        inner = _Frame(scope, {}, care, frame.depth + 1)
        for pattern, value in zip(node.parameters, values):
            inner = self.bound(inner, pattern, value)
        return self.value(node.body, inner)

    def _has_few_cases(self, values: list[Value]) -> bool:
        counts = (len(self.diagrams.leaves(v.diagram)) for v in values if type(v) is Varying)
        return Several not in map(type, values) and prod(counts) <= _FEW_CASES

    def _site(
        self, name: str, arguments: list[Value], keywords: dict[str, Value], care: Truth
    ) -> Value:
        """at() and its kin, whose offsets may themselves vary."""
        if keywords.keys() - ({"at"} if name == "bond" else set()):
            raise TooCostly

        def asked(*given: Value) -> Value:
            named = dict(zip(keywords, given[len(arguments) :]))
            return tuple(sites.QUERIES[name](*given[: len(arguments)], **named))

        found: Value = FAILED
        queries = self.apply(care, asked, *arguments, *keywords.values())
        for case, own in self.outcomes(queries):
            if self.both(care, case) is False:
                continue
            values = list(map(self.read, own))
            if name == "around":
                is_there = partial(self.each, lambda value: value is not None)
                values = [several(List, [(is_there(value), value) for value in values])]
            found = self.choice(case, values[0], found)
        return found
