"""A copy of a grammar or a lattice that no later definition changes.

Functions and blocks look their names up each time that they are used. So the copy is defined
again in a scope of its own, which holds copies of all that it can reach, and is never added to.
"""

from dataclasses import replace

from hexdsl import stack
from hexdsl.grammar import tree
from hexdsl.language.definitions import define_block, define_function, names_read
from hexdsl.language.models import BlockModel, Model
from hexdsl.language.scope import Scope, is_data
from hexdsl.values import Function, Overload, Value


def frozen(model: Model) -> Model:
    copy: Model = model.remember("frozen", lambda: _Freezer().value(model))
    copy.remember("factors checked", lambda: None)  # The original has warned.
    return copy


class _Freezer:
    def __init__(self) -> None:
        self._scopes: dict[Scope, Scope] = {}
        self._taken: set[tuple[Scope, str]] = set()
        self._overloads: dict[Overload, Overload] = {}

    @stack.recursive
    def value(self, value: Value) -> Value:
        if isinstance(value, Function):
            return Function(value.name, tuple(map(self._overload, value.overloads)))
        if isinstance(value, BlockModel):
            node, scope = value.block.node, value.block.scope
            block = type(value.block)(node, self._scope(scope, node))
            return replace(value, block=block, arguments=self.value(value.arguments))
        if isinstance(value, tuple | frozenset) and not is_data(value):
            return type(value)([self.value(item) for item in value])
        return value  # An imported program has ended, so its scope is fixed already.

    def _overload(self, overload: Overload) -> Overload:
        if overload.definition is None:
            return overload
        node, scope = overload.definition
        own = self._scope(scope, node)
        if overload not in self._overloads:
            is_block = isinstance(node, tree.Block)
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
