"""Compile an expression to a closure over a frame, a list with one item per local name."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, singledispatchmethod
from itertools import islice
from operator import itemgetter

from hexdsl.algebra import reals, scalars
from hexdsl.algebra.scalars import SCALARS
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Span
from hexdsl.grammar.parser import MAX_OPERATORS, too_deep
from hexdsl.language import hints, operators
from hexdsl.language.calls import call
from hexdsl.language.folders import READERS, reading_here
from hexdsl.language.scope import Scope, near_name
from hexdsl.language.unknown import UnknownName, unknown_name
from hexdsl.runtime import stack, stopping
from hexdsl.values.kinds import List, Opaque, Value, bounded, collected, items_of, kind_of
from hexdsl.values.printing import brief

Frame = list[Value]
Code = Callable[[Frame], Value]
Binder = Callable[[Frame, Value], None]

# An expression looks at the stack once in this many levels of operators.
_LEVELS_UNCHECKED = 12

_PARTS = {"re": reals.real_part, "im": reals.imaginary_part}

COLLECTIONS = {"tuple": tuple, "list": List, "generator": List, "set": frozenset}


class Compiler:
    """Compiles the expressions that share one frame."""

    def __init__(self, scope: Scope, deferred: bool = False) -> None:
        self.scope = scope
        # Whether the code runs later, so that a change to a name that it reads matters.
        self.deferred = deferred
        self.locals: dict[str, int] = {}
        self.size = 0
        self.indices_read: set[int] = set()
        self.names_read: set[str] = set()
        self._depth = 0
        self._callee: tree.Expression | None = None

    def binder(self, pattern: tree.Pattern) -> Binder:
        """Declare a pattern's names, and return what stores a value in them."""
        refuse_repeats([pattern])
        if isinstance(pattern, tree.Name):
            index = self.locals[pattern.name] = self.size
            self.size += 1
            return lambda frame, value: frame.__setitem__(index, value)
        parts = [self.binder(part) for part in pattern.parts]

        def unpack(frame: Frame, value: Value) -> None:
            for part, item in zip(parts, parts_of(pattern, value)):
                part(frame, item)

        return unpack

    def compile(self, node: tree.Expression) -> Code:
        self._depth += 1
        if self._depth > MAX_OPERATORS:
            raise too_deep("operators", MAX_OPERATORS, node.span)
        code: Code = stack.deeper(self._compile, node)
        if self._depth % _LEVELS_UNCHECKED == 0:
            code = partial(stack.deeper, code)
        self._depth -= 1
        return code

    @singledispatchmethod
    def _compile(self, node: tree.Expression) -> Code:
        raise NotImplementedError(node)

    @_compile.register
    def _literal(self, node: tree.Literal) -> Code:
        value = node.value
        return lambda frame: value

    @_compile.register
    def _name(self, node: tree.Name) -> Code:
        name, names = node.name, self.scope.names
        if name in self.locals:
            self.indices_read.add(self.locals[name])
            return itemgetter(self.locals[name])
        self.names_read.add(name)
        if self.deferred:
            self.scope.needed.add(name)
        # Only for a hint, so a few will do: all would cost the square of a long pattern.
        visible = tuple(islice(reversed(self.locals), 50))
        is_called = node is self._callee

        def look_up(frame: Frame) -> Value:
            try:
                return names[name]
            except KeyError:
                raise unknown_name(node, {*visible, *names}, is_called) from None

        if name in READERS:
            return lambda frame: reading_here(node, look_up(frame))
        return look_up

    @_compile.register
    def _collection(self, node: tree.Collection) -> Code:
        build, items = COLLECTIONS[node.kind], [self.compile(item) for item in node.items]
        return lambda frame: build(bounded([item(frame) for item in items]))

    @_compile.register
    def _comprehension(self, node: tree.Comprehension) -> Code:
        outer = dict(self.locals)
        loops = [self._loop(loop) for loop in node.loops]
        item = self.compile(node.item)
        self.locals = outer

        def generate(frame: Frame, level: int = 0) -> Iterator[Value]:
            source, bind, conditions = loops[level]
            flag = stopping.current.get()
            for value in source(frame):
                if flag.is_raised:
                    raise stopping.Stopped
                bind(frame, value)
                for condition in conditions:
                    if not condition(frame):
                        break
                else:
                    if level + 1 == len(loops):
                        yield item(frame)
                    else:
                        yield from generate(frame, level + 1)

        if node.kind == "generator":
            return generate
        build = _set if node.kind == "set" else COLLECTIONS[node.kind]
        return _placed(lambda frame: build(bounded(collected(generate(frame)))), node.span)

    def _loop(self, loop: tree.Loop) -> tuple[Code, Binder, list[Code]]:
        source = self._apply(lambda v: items_of(v, "what a `for` runs over"), [loop.source])
        bind = self.binder(loop.pattern)
        return source, bind, [self.compile(condition) for condition in loop.conditions]

    def _apply(
        self,
        operation: Callable[..., Value],
        operands: Sequence[tree.Expression],
        span: Span | None = None,
    ) -> Code:
        codes = [self.compile(operand) for operand in operands]
        return _placed(
            lambda frame: operation(*[code(frame) for code in codes]), span or operands[0].span
        )

    @_compile.register
    def _unary(self, node: tree.Unary) -> Code:
        if node.operator == "not":
            operand = self.compile(node.operand)
            return lambda frame: not operand(frame)
        return self._apply(operators.UNARY[node.operator], [node.operand], node.span)

    @_compile.register
    def _chain(self, node: tree.Chain) -> Code:
        first, *rest = [self.compile(operand) for operand in node.operands]
        if len(rest) == 1:
            return _binary(node.operators[0], first, rest[0], node.span)
        steps = [(operators.BINARY[symbol], code) for symbol, code in zip(node.operators, rest)]
        is_long_sum = len(steps) > 16 and node.operators[0] in "+-"

        def fold(frame: Frame) -> Value:
            value = first(frame)
            operands = [code(frame) for _, code in steps]
            if is_long_sum and all(isinstance(each, SCALARS) for each in (value, *operands)):
                signed = (operation(0, each) for (operation, _), each in zip(steps, operands))
                return scalars.total([value, *signed])
            for position, (operation, _) in enumerate(steps):
                try:
                    value = operation(value, operands[position])
                except HexError as error:
                    symbol = node.operators[position]
                    error._hinted(hints.for_operator(symbol, value, operands[position]))
                    raise error._at(
                        node.operands[0].span.to(node.operands[position + 1].span)
                    ) from None
            return value

        return _placed(fold, node.span)

    @_compile.register
    def _comparison(self, node: tree.Comparison) -> Code:
        first, *rest = [self.compile(operand) for operand in node.operands]
        if len(rest) == 1:
            return _binary(node.operators[0], first, rest[0], node.span)
        steps = [(each, operators.BINARY[each], code) for each, code in zip(node.operators, rest)]

        def compare(frame: Frame) -> bool:
            left = first(frame)
            for symbol, test, code in steps:
                right = code(frame)
                try:
                    if not test(left, right):
                        return False
                except HexError as error:
                    error._hinted(hints.for_operator(symbol, left, right))
                    raise
                left = right
            return True

        return _placed(compare, node.span)

    @_compile.register
    def _logic(self, node: tree.Logic) -> Code:
        *leading, last = [self.compile(operand) for operand in node.operands]
        stops_on_false = node.operator == "and"

        def decide(frame: Frame) -> Value:
            for code in leading:
                value = code(frame)
                if (not value) is stops_on_false:
                    return value
            return last(frame)

        return decide

    @_compile.register
    def _conditional(self, node: tree.Conditional) -> Code:
        then, condition, otherwise = map(self.compile, (node.then, node.condition, node.otherwise))
        return lambda frame: then(frame) if condition(frame) else otherwise(frame)

    @_compile.register
    def _call(self, node: tree.Call) -> Code:
        self._callee = node.function
        function = self.compile(node.function)
        arguments = [self.compile(argument) for argument in node.arguments]
        keywords = {keyword.name: self.compile(keyword.value) for keyword in node.keywords}
        scope = self.scope

        def apply(frame: Frame) -> Value:
            try:
                callee = function(frame)
                values = [argument(frame) for argument in arguments]
            except UnknownName as error:
                error._hinted(hints.for_maple_call(node, error, scope))
                raise
            named = {name: code(frame) for name, code in keywords.items()} if keywords else keywords
            try:
                return call(callee, values, named)
            except HexError as error:
                if error._span is None:  # The fault is in this call, not in a function's body.
                    error._hinted(hints.for_maple_call(node, error, scope))
                    error._hinted(hints.for_call(node, callee, values))
                error._through(node.span)
                raise

        return apply

    @_compile.register
    def _index(self, node: tree.Index) -> Code:
        sequence, position = self.compile(node.sequence), self.compile(node.position)
        index = operators.index
        return _placed(lambda frame: index(sequence(frame), position(frame)), node.span)

    @_compile.register
    def _slice(self, node: tree.Slice) -> Code:
        bounds = [bound or tree.Literal(node.span, None) for bound in node.bounds]
        return self._apply(operators.sliced, [node.sequence, *bounds], node.span)

    @_compile.register
    def _member(self, node: tree.Attribute) -> Code:
        return self._apply(partial(member_of, node, self.scope), [node.owner], node.span)


def _set(items: list[Value]) -> Value:
    return frozenset(stopping.checked(items))


def refuse_repeats(patterns: Sequence[tree.Pattern]) -> None:
    seen = set()
    for pattern in patterns:
        for name in tree.names_in(pattern):
            if name.name in seen and name.name != "_":
                raise HexError(f"the name `{name.name}` is bound twice here", name.span)
            seen.add(name.name)


def parts_of(pattern: tree.TuplePattern, value: Value) -> Sequence[Value]:
    items: Sequence[Value] = value
    if not isinstance(value, tuple):
        items = items_of(value) if isinstance(value, str | frozenset | range) else ()
    if len(items) != len(pattern.parts):
        fault = f"{brief(value)} does not split into {len(pattern.parts)} parts"
        raise HexError(fault, pattern.span)
    return items


def _placed(code: Code, span: Span) -> Code:
    def run(frame: Frame) -> Value:
        try:
            return code(frame)
        except HexError as error:
            error._at(span)
            raise

    return run


def _binary(symbol: str, left: Code, right: Code, span: Span) -> Code:
    general = operators.BINARY[symbol]
    on_integers = operators.ON_INTEGERS.get(symbol, general)

    def apply(frame: Frame) -> Value:
        a, b = left(frame), right(frame)
        try:
            return on_integers(a, b) if type(a) is type(b) is int else general(a, b)
        except HexError as error:
            error._at(span)._hinted(hints.for_operator(symbol, a, b))
            raise

    return apply


def member_of(node: tree.Attribute, scope: Scope, owner: Value) -> Value:
    name = node.name
    if name in _PARTS and reals.is_number(owner):
        return _PARTS[name](reals.exact_of(owner) if isinstance(owner, reals.REALS) else owner)
    members = owner.members() if isinstance(owner, Opaque) else {}
    if name not in members:
        hint = near_name(name, members) if members else hints.for_member(node, scope, owner)
        raise HexError(f"{kind_of(owner)} has no member `{name}`", hint=hint)
    return members[name]
