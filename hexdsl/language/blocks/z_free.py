"""Prove that an expression of a grammar never has z in its value, without running it.

No operator makes a z, so it is enough that nothing which the expression can reach holds one.
"""

from hexdsl.algebra.scalars import SIZE, RationalFunction
from hexdsl.grammar import tree
from hexdsl.language.blocks.base import Arguments, Block
from hexdsl.language.expressions import Compiler
from hexdsl.values.kinds import Function, Infinity, Opaque, Ray, Value

# The built-ins whose results have only the symbols of their arguments.
_PLAIN = frozenset(
    {"len", "min", "max", "sum", "prod", "any", "all", "abs", "sorted", "zip", "enumerate"}
    | {"subsets", "tuples", "shift", "runs", "reversed"}
    | {"binomial", "factorial", "gcd", "lcm", "floor", "ceil", "det"}
    | {"numerator", "denominator", "degree", "coeff", "factor", "expand", "subs", "diff"}
)


def lacks_z(block: Block, arguments: Arguments, node: tree.Expression) -> bool:
    """The letter is an integer. A track holds what its two expressions give."""
    builtins = block.scope.runtime.builtins
    plain = {overload for name in _PLAIN for overload in builtins[name].overloads}
    waiting: list[Value] = [node]
    seen: dict[int, Value] = {}
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen[id(item)] = item
        if isinstance(item, tree.Expression):
            waiting += _sources(block, arguments, item)
        elif isinstance(item, tuple | frozenset):
            waiting += item
        elif isinstance(item, Function):
            for overload in set(item.overloads) - plain:
                if overload.reads is None:
                    return False
                waiting += overload.reads()
        elif isinstance(item, RationalFunction):
            if SIZE in item.symbols:
                return False
        elif isinstance(item, Opaque) and not isinstance(item, Infinity | Ray):
            return False
    return True


def _sources(block: Block, arguments: Arguments, node: tree.Expression) -> list[Value]:
    """The values that an expression reads, and the expressions of the tracks that it reads."""
    compiler = Compiler(block.scope)
    compiler.compile(node)
    # A track's first value sees no letter or track, so a name counts in all of its meanings.
    names = compiler.names_read
    sources = [block.scope.names.get(name) for name in names]
    bound = [(pattern, [value]) for pattern, value in zip(block.parameters, arguments)]
    bound += [
        (track.pattern, [track.initial, track.update]) for track in block.clauses(tree.TrackClause)
    ]
    for pattern, origins in bound:
        if any(each.name in names for each in tree.names_in(pattern)):
            sources += origins
    return sources
