"""What every block shares: its parameters, and its clauses' expressions as rules."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Span
from hexdsl.language.expressions import Compiler, refuse_repeats
from hexdsl.language.lifting.evaluator import lifted
from hexdsl.language.scope import Scope
from hexdsl.lattices.description import Ask
from hexdsl.models.base import Model
from hexdsl.process.diagrams import Diagrams, TooCostly
from hexdsl.process.totals import Allowed
from hexdsl.runtime import limits, stopping
from hexdsl.values.kinds import Ray, Value, integer, items_of
from hexdsl.values.printing import brief
from hexdsl.values.rejection import clause_text
from hexdsl.words.description import Rule

Arguments = tuple[Value, ...]
# The variables of a trailing `for`, with their values.
Bound = Sequence[tuple[tree.Pattern, Value]]
Kind = TypeVar("Kind", bound=tree.Clause)


class Block:
    def __init__(self, node: tree.BlockStatement, scope: Scope) -> None:
        self.node = node
        self.scope = scope
        self.parameters = node.parameters or []
        refuse_repeats(self.parameters)
        # A frozen copy leaves the warnings to its original.
        self.is_copy = False

    def model(self, arguments: Arguments) -> Model:
        """The plain grammar or lattice, by the present values of the names that it reads."""
        raise NotImplementedError

    def model_like(self, arguments: Arguments, original: Model) -> Model:
        """The model of a frozen copy, which may share what its original has evaluated."""
        return self.model(arguments)

    def clauses(self, kind: type[Kind]) -> list[Kind]:
        return [clause for clause in self.node.clauses if isinstance(clause, kind)]

    def plain(self, word: str) -> list[tree.Expression]:
        return [clause.value for clause in self.clauses(tree.PlainClause) if clause.word == word]

    def title(self, arguments: Arguments) -> str:
        listed = "" if self.node.parameters is None else f"({', '.join(map(brief, arguments))})"
        return f"{self.node.kind} {self.node.name}{listed}"

    def rule(
        self,
        arguments: Arguments,
        node: tree.Expression,
        inputs: Sequence[tree.Pattern] = (),
        check: Callable[[Value], Any] | None = None,
        explains: bool = True,
        bound: Bound = (),
    ) -> Rule:
        """An expression as a function of the values that these patterns stand for.

        If it explains, an error in it shows the values that it was given.
        """
        compiler = Compiler(self.scope, deferred=True)
        parameters = [compiler.binder(pattern) for pattern in self.parameters]
        binders, owned = [], []
        for pattern in inputs:
            first = compiler.size
            binders.append(compiler.binder(pattern))
            owned.append(set(range(first, compiler.size)))
        parameters += [compiler.binder(pattern) for pattern, _ in bound]
        code = compiler.compile(node)
        reads = tuple(k for k, own in enumerate(owned) if compiler.indices_read & own)
        blank = [None] * compiler.size
        for bind, argument in zip(parameters, [*arguments, *(value for _, value in bound)]):
            bind(blank, argument)

        def evaluate(values: tuple[Value, ...]) -> Value:
            stopping.check()
            frame = blank.copy()
            try:
                for position in reads:
                    binders[position](frame, values[position])
                return check(code(frame)) if check else code(frame)
            except HexError as error:
                if reads and explains:
                    shown = (f"{tree.written(inputs[k])} = {brief(values[k])}" for k in reads)
                    error._when(", ".join(shown))
                error._at(node.span)
                raise

        def lift(diagrams: Diagrams, values: Sequence[Value], read: Ask = _no_site) -> int:
            given = [*zip(self.parameters, arguments), *((inputs[k], values[k]) for k in reads)]
            return lifted(diagrams, node, self.scope, [*given, *bound], check or _same, read)

        return Rule(evaluate, reads, self.clause_of(node), lift)

    def clause_of(self, node: tree.Node) -> Span:
        spans = (clause.span for clause in self.node.clauses)
        return next((s for s in spans if s.start <= node.span.start < s.end), node.span)

    def constant(
        self,
        arguments: Arguments,
        node: tree.Expression,
        check: Callable[[Value], Any] | None = None,
        bound: Bound = (),
    ) -> Any:
        return self.rule(arguments, node, (), check, bound=bound).evaluate(())

    def turns(self, arguments: Arguments, loops: Sequence[tree.Loop]) -> list[Bound]:
        """The values of the variables of a trailing `for`, in each copy of its clause."""
        turns: list[Bound] = [()]
        for loop in loops:
            longer: list[Bound] = []
            for before in turns:
                for value in self.constant(arguments, loop.source, _looped, before):
                    bound = (*before, (loop.pattern, value))
                    if all(self.constant(arguments, c, bool, bound) for c in loop.conditions):
                        longer.append(bound)
                    limits.check_collection(len(longer))
            turns = longer
        return turns

    def allowed(self, arguments: Arguments, node: tree.Expression, bound: Bound = ()) -> Allowed:
        """The S of `total E is S`."""
        return self.constant(arguments, node, _allowed, bound)


def clash(first: Span, second: Span, hint: str | None = None) -> HexError:
    """The error for two clauses that have no meaning together. It stands at the later one."""
    first, second = sorted((first, second), key=lambda span: span.start)
    message = f"`{clause_text(second)}` cannot be combined with `{clause_text(first)}`"
    return HexError(f"{message} on line {first.line}", second, hint)


def _same(value: Value) -> Value:
    return value


def _no_site(query: Value) -> Value:
    raise TooCostly


def _looped(value: Value) -> Sequence[Value]:
    return items_of(value, "what a `for` runs over")


def _allowed(value: Value) -> Allowed:
    if isinstance(value, Ray):
        return Allowed(((value.first, None),))
    if isinstance(value, range):
        return Allowed(((value.start, value.stop - 1),) if value else ())
    numbers = value if isinstance(value, tuple | frozenset) else [value]
    return Allowed.among(integer(number, "a total") for number in numbers)
