"""Functions and blocks that a program defines."""

from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile

from hexdsl.grammar import tree
from hexdsl.grammar.errors import Source, Span
from hexdsl.language.expressions import Compiler, refuse_repeats
from hexdsl.language.scope import Scope
from hexdsl.runtime import limits, stack, stopping
from hexdsl.values.kinds import Function, Overload, Value

LAST = "_"
# So few nested calls fit on any stack, and need no look at it.
_SHALLOW = 3
_BINDING_FIELDS = ("pattern", "parameters", "window")


def names_bound(statement: tree.Statement) -> list[str]:
    """An import's are not known from its text. A value that is shown may become `_`."""
    match statement:
        case tree.Definition() | tree.BlockStatement():
            return [statement.name]
        case tree.Let():
            return [each.name for each in tree.names_in(statement.pattern)]
        case tree.Symbols():
            return statement.names
    return [LAST] if isinstance(statement, tree.Show) else []


def nodes_in(root: tree.Node) -> Iterator[tree.Node]:
    """It and all its parts, but for the patterns that bind names."""
    waiting: list[object] = [root]
    while waiting:
        node = waiting.pop()
        if isinstance(node, tree.Node):
            yield node
            waiting += [part for name, part in vars(node).items() if name not in _BINDING_FIELDS]
        elif isinstance(node, list):
            waiting += node


def names_read(root: tree.Node) -> set[str]:
    """All that it could read, and its local names as well."""
    return {node.name for node in nodes_in(root) if isinstance(node, tree.Name)}


def comment_lines(span: Span) -> list[str]:
    """The lines of comment directly above a statement that begins its line."""
    text, start = span.source.text, span.start
    while start and text[start - 1] != "\n":
        start -= 1
        if not text[start].isspace():
            return []
    lines = []
    while start:
        end, start = start - 1, text.rfind("\n", 0, start - 1) + 1
        if not (line := text[start:end].strip()).startswith("#"):
            break
        lines.append(line)
    return lines[::-1]


def _prose(lines: Iterable[str]) -> str:
    return "\n".join(line[1:].removeprefix(" ") for line in lines).expandtabs(4)


def comment_above(node: tree.Statement) -> str:
    return _prose(comment_lines(node.span))


def opening_comment(source: Source) -> str:
    return _prose(takewhile(lambda line: line.startswith("#"), source.text.splitlines()))


def function_of(
    node: tree.Definition | tree.BlockStatement,
    scope: Scope,
    call: Callable[..., Value],
    reads: Callable[[], list[Value]] | None = None,
) -> Function:
    names = tuple(tree.written(pattern) for pattern in node.parameters or [])
    count = len(names)
    help_text = comment_above(node)
    overload = Overload(
        node.name, names, call, count, count, help_text, reads=reads, definition=(node, scope)
    )
    return Function(node.name, (overload,))


def define_function(node: tree.Definition, scope: Scope) -> Function:
    refuse_repeats(node.parameters)
    compiler = Compiler(scope, deferred=True)
    binders = [compiler.binder(pattern) for pattern in node.parameters]
    body = compiler.compile(node.body)
    runtime, size = scope.runtime, compiler.size

    def call(*arguments: Value) -> Value:
        if runtime.depth >= limits.current.get().max_depth:
            what = f"calls of {node.name} nest past the limit of {{}}"
            raise limits.passed(
                "max-depth", what, "check that the recursion has a case that ends it"
            )
        frame = [None] * size
        for bind, argument in zip(binders, arguments):
            bind(frame, argument)
        runtime.depth += 1
        try:
            if runtime.depth > _SHALLOW:
                return stack.deeper(body, frame)
            stopping.check()
            return body(frame)
        finally:
            runtime.depth -= 1

    outer = compiler.names_read
    return function_of(node, scope, call, lambda: [scope.names.get(name) for name in outer])
