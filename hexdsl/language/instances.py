"""A block with its arguments, as a value; and a copy of one that no later definition changes.

Functions and blocks look their names up each time that they are used. So a frozen copy is defined
again in a scope of its own, which holds copies of all that it can reach, and is never added to.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from hexdsl.grammar import tree
from hexdsl.language.blocks.base import Arguments, Block
from hexdsl.language.blocks.grammar_block import GrammarBlock
from hexdsl.language.blocks.lattice_block import LatticeBlock
from hexdsl.language.definitions import define_function, function_of, names_read
from hexdsl.language.scope import Scope, is_data
from hexdsl.models.base import Countable, Model
from hexdsl.runtime import stack
from hexdsl.values.kinds import Function, Overload, Value, identity


def define_block(node: tree.BlockStatement, scope: Scope) -> Value:
    """The object itself or, with parameters, a function that returns one."""
    block = LatticeBlock(node, scope) if node.kind == "lattice" else GrammarBlock(node, scope)
    if node.parameters is None:
        return Instance(block, ())
    return function_of(node, scope, lambda *arguments: Instance(block, arguments))


class _Key(NamedTuple):
    block: Block
    arguments: Hashable
    has_plain_arguments: bool


@dataclass(frozen=True)
class Instance(Countable):
    """Two whose arguments show alike share one model, until a name that it reads changes."""

    block: Block
    arguments: Arguments

    @property
    def kind(self) -> str:  # type: ignore[override]
        return f"a {self.block.node.kind}"

    def text(self) -> str:
        return f"<{self.block.title(self.arguments)}>"

    def identity(self) -> Hashable:
        return self._key

    @cached_property
    def _key(self) -> _Key:
        return _Key(self.block, identity(self.arguments), is_data(self.arguments))

    @property
    def model(self) -> Model:
        return self.block.scope.runtime.model_of(
            self._key, partial(self.block.model, self.arguments)
        )

    def frozen(self) -> Model:
        def copied() -> Model:
            copy: Instance = _Freezer().value(self)
            return copy.block.model_like(copy.arguments, self.model)

        return self.model.remember("frozen", copied)


class _Freezer:
    def __init__(self) -> None:
        self._scopes: dict[Scope, Scope] = {}
        self._taken: set[tuple[Scope, str]] = set()
        self._overloads: dict[Overload, Overload] = {}

    @stack.recursive
    def value(self, value: Value) -> Value:
        if isinstance(value, Function):
            return Function(value.name, tuple(map(self._overload, value.overloads)))
        if isinstance(value, Instance):
            node, scope = value.block.node, value.block.scope
            block = type(value.block)(node, self._scope(scope, node))
            block.is_copy = True
            return Instance(block, self.value(value.arguments))
        if isinstance(value, tuple | frozenset) and not is_data(value):
            return type(value)([self.value(item) for item in value])
        return value  # An imported program has ended, so its scope is fixed already.

    def _overload(self, overload: Overload) -> Overload:
        if overload.definition is None:
            return overload
        node, scope = overload.definition
        own = self._scope(scope, node)
        if overload not in self._overloads:
            is_block = isinstance(node, tree.BlockStatement)
            again = define_block(node, own) if is_block else define_function(node, own)
            (self._overloads[overload],) = again.overloads
        return self._overloads[overload]

    def _scope(self, scope: Scope, reader: tree.Node) -> Scope:
        """The scope's copy, with all the names that this definition reads."""
        if scope not in self._scopes:
            self._scopes[scope] = Scope(scope.runtime)
        for name in names_read(reader) & scope.definitions.keys():
            if (scope, name) not in self._taken:
                self._taken.add((scope, name))
                self._scopes[scope].names[name] = self.value(scope.names[name])
        return self._scopes[scope]
