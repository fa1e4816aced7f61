"""What every block shares: its parameters, and its clauses' expressions as rules."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Span
from hexdsl.language.expressions import Compiler, refuse_repeats
from hexdsl.language.scope import Scope
from hexdsl.models.base import Model
from hexdsl.runtime import stopping
from hexdsl.values.kinds import Value
from hexdsl.values.printing import brief
from hexdsl.words.description import Rule

Arguments = tuple[Value, ...]
Kind = TypeVar("Kind", bound=tree.Clause)


class Block:
    def __init__(self, node: tree.Block, scope: Scope) -> None:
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
        """For a frozen copy, which may share what its original has evaluated."""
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
    ) -> Rule:
        """An expression as a function of the values that these patterns stand for.

        If it explains, an error in it shows the values that it was given.
        """
        compiler = Compiler(self.scope, deferred=True)
        parameters = [compiler.binder(pattern) for pattern in self.parameters]
        binders, slots = [], []
        for pattern in inputs:
            first = compiler.size
            binders.append(compiler.binder(pattern))
            slots.append(range(first, compiler.size))
        code = compiler.compile(node)
        reads = tuple(k for k, own in enumerate(slots) if not compiler.slots_read.isdisjoint(own))
        blank = [None] * compiler.size
        for bind, argument in zip(parameters, arguments):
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

        return Rule(evaluate, reads, self.clause_of(node))

    def clause_of(self, node: tree.Node) -> Span:
        spans = (clause.span for clause in self.node.clauses)
        return next((s for s in spans if s.start <= node.span.start < s.end), node.span)

    def constant(
        self,
        arguments: Arguments,
        node: tree.Expression,
        check: Callable[[Value], Any] | None = None,
    ) -> Any:
        return self.rule(arguments, node, (), check).evaluate(())
