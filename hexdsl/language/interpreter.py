"""Run statements, and load the programs that they import."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hexdsl.algebra import scalars
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.grammar.parser import parse
from hexdsl.language import files, notices, operators
from hexdsl.language.builtins import BUILTINS
from hexdsl.language.definitions import (
    comment_above,
    define_function,
    names_bound,
    names_read,
    opening_comment,
)
from hexdsl.language.differences import SHORT, first_difference
from hexdsl.language.expressions import Compiler
from hexdsl.language.instances import define_block
from hexdsl.language.scope import Module, Runtime, Scope
from hexdsl.runtime import stack, stopping, watchdog
from hexdsl.values.kinds import Function, Value
from hexdsl.values.printing import brief


@contextmanager
def located(statement: tree.Statement) -> Iterator[None]:
    """An error with no more exact place, such as a limit, gets the statement's."""
    try:
        with watchdog.running(statement.span), watchdog.translated():
            stopping.check()
            yield
    except HexError as error:
        error._at(statement.span)
        raise


class Interpreter:
    def __init__(self, warn: Callable[[HexWarning], None]) -> None:
        self.runtime = Runtime(BUILTINS, warn)
        self.scope = Scope(self.runtime)
        self._modules: dict[Path, Module] = {}
        self._loading: list[Path] = []

    def forget_files(self) -> None:
        """The user's files may have changed. The bundled ones stay, with their answers."""
        library = files.LIBRARY.resolve()
        self._modules = {p: module for p, module in self._modules.items() if p.parent == library}

    def execute(self, statement: tree.Statement, scope: Scope, folder: Path) -> Value:
        """Return what the statement shows or imports. Imports are relative to the folder."""
        scope.note_reading(names_bound(statement), names_read(statement))
        with notices.sent_to(self.runtime.warn, statement.span):
            return self._run(statement, scope, folder)

    def _run(self, statement: tree.Statement, scope: Scope, folder: Path) -> Value:
        match statement:
            case tree.Show():
                return _evaluate(statement.value, scope)
            case tree.Let():
                _let(statement, scope)
            case tree.Definition():
                scope.define(statement.name, define_function(statement, scope))
            case tree.BlockStatement():
                _take(
                    scope, statement.name, define_block(statement, scope), comment_above(statement)
                )
            case tree.Symbols():
                for name in statement.names:
                    _declare(scope, name)
            case tree.Assert():
                _assert(statement.condition, scope)
            case tree.Import():
                return self._import(statement, scope, folder)
        return None

    def _import(self, statement: tree.Import, scope: Scope, folder: Path) -> Module:
        target = statement.target
        try:
            if isinstance(target, tree.Name):
                module = self.load(files.bundled(target.name, folder))
            else:
                module = self.load(files.imported(str(target.value), folder))
        except HexError as error:
            error._through(target.span)
            raise
        for name, value in module.members().items():
            if name in module.scope.symbols:
                _declare(scope, name)
            elif statement.alias is None:
                _take(scope, name, value, module.scope.comments[name])
        if statement.alias is not None:
            scope.bind(statement.alias, module)
        return module

    @stack.recursive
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
                for statement in parse(source):
                    with located(statement):
                        if topic_asked(statement, scope) is None:
                            self.execute(statement, scope, path.parent)
            finally:
                self._loading.pop()
            self._modules[identity] = Module(path.stem, scope, opening_comment(source))
        return self._modules[identity]


def topic_asked(statement: tree.Statement, scope: Scope) -> str | None:
    """`help` is no function, because a clause's word has no value to pass to one."""
    if not isinstance(statement, tree.Show) or "help" in scope.names:
        return None
    match statement.value:
        case tree.Name(name="help") | tree.Call(function=tree.Name(name="help"), arguments=[]):
            return ""
        case tree.Call(function=tree.Name(name="help"), arguments=[topic]):
            return topic.span.text.strip("\"'")
    return None


def _declare(scope: Scope, name: str) -> None:
    scope.bind(name, scalars.symbol(name))
    scope.symbols.add(name)


def _take(scope: Scope, name: str, value: Value, comment: str) -> None:
    if isinstance(value, Function):
        scope.define(name, value)
    else:
        scope.bind(name, value, comment)


def _evaluate(node: tree.Expression, scope: Scope) -> Value:
    compiler = Compiler(scope)
    code = compiler.compile(node)
    value = code([None] * compiler.size)
    stopping.check()  # Work that was stopped defines nothing.
    return value


def _let(statement: tree.Let, scope: Scope) -> None:
    value = _evaluate(statement.value, scope)
    compiler = Compiler(scope)
    bind = compiler.binder(statement.pattern)
    frame = [None] * compiler.size
    bind(frame, value)
    for name, index in compiler.locals.items():
        scope.bind(name, frame[index], comment_above(statement))


def _assert(condition: tree.Expression, scope: Scope) -> None:
    if isinstance(condition, tree.Logic) and condition.operator == "and":
        for operand in condition.operands:
            _assert(operand, scope)
    elif isinstance(condition, tree.Comparison):
        left = _evaluate(condition.operands[0], scope)
        for symbol, operand in zip(condition.operators, condition.operands[1:]):
            right = _evaluate(operand, scope)
            if not operators.BINARY[symbol](left, right):
                raise HexError(f"assertion failed: {_falsity(left, symbol, right)}", condition.span)
            left = right
    elif not _evaluate(condition, scope):
        raise HexError("assertion failed", condition.span)


def _falsity(left: Value, symbol: str, right: Value) -> str:
    sides = brief(left, 400), brief(right, 400)
    is_long = symbol == "==" and max(map(len, sides)) > SHORT
    if is_long and (difference := first_difference(left, right)):
        return f"{brief(left)} == {brief(right)} is false; {difference}"
    return f"{sides[0]} {symbol} {sides[1]} is false"
