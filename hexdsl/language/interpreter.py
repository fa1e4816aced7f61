"""Run statements, and load the programs that they import."""

from collections.abc import Callable
from pathlib import Path

from hexdsl import algebra, guard
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Source
from hexdsl.grammar.parser import parse
from hexdsl.language import files, operators
from hexdsl.language.builtins import BUILTINS
from hexdsl.language.definitions import define_block, define_function
from hexdsl.language.expressions import Compiler
from hexdsl.language.printing import brief
from hexdsl.language.scope import Module, Runtime, Scope
from hexdsl.language.values import Function, Value


class Interpreter:
    def __init__(self) -> None:
        self.runtime = Runtime(BUILTINS)
        self.scope = Scope(self.runtime)
        self._modules: dict[Path, Module] = {}
        self._loading: list[Path] = []

    def run(
        self,
        source: Source,
        folder: Path,
        emit: Callable[[Value], None],
        scope: Scope | None = None,
    ) -> None:
        """Hand each value that the program shows to `emit`. Imports are relative to the folder."""
        scope = scope or self.scope
        for statement in parse(source):
            try:
                with guard.translated():
                    if isinstance(statement, tree.Show):
                        emit(_evaluate(statement.value, scope))
                    else:
                        self._execute(statement, scope, folder)
            except HexError as error:
                error._at(statement.span)
                raise

    def _execute(self, statement: tree.Statement, scope: Scope, folder: Path) -> None:
        match statement:
            case tree.Let():
                _let(statement, scope)
            case tree.Function():
                scope.define(statement.name, define_function(statement, scope))
            case tree.Block():
                _take(scope, statement.name, define_block(statement, scope))
            case tree.Symbols():
                for name in statement.names:
                    _declare(scope, name)
            case tree.Assert():
                _assert(statement.condition, scope)
            case tree.Import():
                self._import(statement, scope, folder)

    def _import(self, statement: tree.Import, scope: Scope, folder: Path) -> None:
        target = statement.target
        try:
            if isinstance(target, tree.Name):
                module = self.load(files.bundled(target.name))
            else:
                module = self.load(files.imported(str(target.value), folder))
        except HexError as error:
            error._through(target.span)
            raise
        for name, value in module.members().items():
            if name in module.scope.symbols:
                _declare(scope, name)
            elif statement.alias is None:
                _take(scope, name, value)
        if statement.alias is not None:
            scope.bind(statement.alias, module)

    def load(self, path: Path) -> Module:
        """Run a file in a scope of its own, once."""
        source = files.read(path)
        identity = path.resolve()
        if identity in self._loading:
            cycle = [*self._loading[self._loading.index(identity) :], identity]
            raise HexError(
                "these imports form a cycle: " + " -> ".join(each.name for each in cycle)
            )
        if identity not in self._modules:
            scope = Scope(self.runtime)
            self._loading.append(identity)
            try:
                self.run(source, path.parent, lambda value: None, scope)
            finally:
                self._loading.pop()
            self._modules[identity] = Module(path.stem, scope)
        return self._modules[identity]


def _declare(scope: Scope, name: str) -> None:
    scope.bind(name, algebra.symbol(name))
    scope.symbols.add(name)


def _take(scope: Scope, name: str, value: Value) -> None:
    if isinstance(value, Function):
        scope.define(name, value)
    else:
        scope.bind(name, value)


def _evaluate(node: tree.Expression, scope: Scope) -> Value:
    compiler = Compiler(scope)
    code = compiler.compile(node)
    return code([None] * compiler.size)


def _let(statement: tree.Let, scope: Scope) -> None:
    value = _evaluate(statement.value, scope)
    compiler = Compiler(scope)
    bind = compiler.binder(statement.pattern)
    frame = [None] * compiler.size
    bind(frame, value)
    for name, slot in compiler.locals.items():
        scope.bind(name, frame[slot])


def _assert(condition: tree.Expression, scope: Scope) -> None:
    if isinstance(condition, tree.Logic) and condition.operator == "and":
        for operand in condition.operands:
            _assert(operand, scope)
    elif isinstance(condition, tree.Comparison):
        left = _evaluate(condition.operands[0], scope)
        for symbol, operand in zip(condition.operators, condition.operands[1:]):
            right = _evaluate(operand, scope)
            if not operators.BINARY[symbol](left, right):
                sides = f"{brief(left, 400)} {symbol} {brief(right, 400)}"
                raise HexError(f"assertion failed: {sides} is false", condition.span)
            left = right
    elif not _evaluate(condition, scope):
        raise HexError("assertion failed", condition.span)
