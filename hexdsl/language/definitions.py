"""Functions and blocks that a program defines."""

from collections.abc import Callable

from hexdsl import limits
from hexdsl.grammar import tree
from hexdsl.language.expressions import Compiler, refuse_repeats
from hexdsl.language.grammars import GrammarBlock
from hexdsl.language.scope import Scope
from hexdsl.language.values import Function, Overload, Value


def _function(name: str, parameters: list[tree.Pattern], call: Callable[..., Value]) -> Function:
    names = tuple(" ".join(pattern.span.text.split()) for pattern in parameters)
    return Function(name, (Overload(name, names, call, len(names), len(names)),))


def define_function(node: tree.Function, scope: Scope) -> Function:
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
            return body(frame)
        finally:
            runtime.depth -= 1

    return _function(node.name, node.parameters, call)


def define_block(node: tree.Block, scope: Scope) -> Value:
    """The object itself or, with parameters, a function that returns one."""
    block = GrammarBlock(node, scope)
    if node.parameters is None:
        return block.instance()
    return _function(node.name, node.parameters, block.instance)
