"""A part of a condition, for the ordinary evaluator, with what it depends on."""

from collections.abc import Callable
from typing import NamedTuple

from hexdsl.grammar import tree
from hexdsl.language.expressions import Compiler
from hexdsl.language.scope import Scope
from hexdsl.values.kinds import Value


class Subexpression(NamedTuple):
    # Of the rule's given values, and the last letter.
    get: Callable[[tuple[Value, ...], Value], Value]
    reads_given: bool = False
    reads_last: bool = False

    @property
    def is_mixed(self) -> bool:
        return self.reads_given and self.reads_last


# By name, the pattern that binds it and what that pattern stands for.
Names = dict[str, tuple[tree.Pattern, Subexpression]]

LAST_LETTER = Subexpression(lambda _, last: last, reads_last=True)


def constant(value: Value) -> Subexpression:
    return Subexpression(lambda given, last: value)


def given_at(position: int) -> Subexpression:
    return Subexpression(lambda given, _: given[position], reads_given=True)


def named(pattern: tree.Pattern, part: Subexpression) -> Names:
    return {each.name: (pattern, part) for each in tree.names_in(pattern)}


def part_of(node: tree.Expression, scope: Scope, names: Names) -> Subexpression:
    compiler = Compiler(scope, deferred=True)
    # Later patterns hide the names of earlier ones, so each name is then given its own index again.
    bound, indices = {}, {}
    for name, (pattern, part) in names.items():
        if pattern not in bound:
            bound[pattern] = compiler.binder(pattern), part, dict(compiler.locals)
        indices[name] = bound[pattern][2][name]
    compiler.locals = dict(indices)
    code = compiler.compile(node)
    read = {names[name][0] for name, index in indices.items() if index in compiler.indices_read}
    inputs = [(bind, part) for pattern, (bind, part, _) in bound.items() if pattern in read]

    def get(given: tuple[Value, ...], last: Value) -> Value:
        frame = [None] * compiler.size
        for bind, part in inputs:
            bind(frame, part.get(given, last))
        return code(frame)

    parts = [part for _, part in inputs]
    return Subexpression(get, any(p.reads_given for p in parts), any(p.reads_last for p in parts))


def fitted(pattern: tree.Pattern, part: Subexpression, scope: Scope) -> Subexpression:
    """Has no value to speak of, but raises whatever binding the pattern raises."""
    compiler = Compiler(scope)
    bind = compiler.binder(pattern)
    return part._replace(get=lambda *both: bind([None] * compiler.size, part.get(*both)))
