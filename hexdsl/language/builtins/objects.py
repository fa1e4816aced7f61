"""Built-ins for the objects themselves: list them, sample them, check them and draw them."""

import sys
from collections import Counter
from random import Random

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins.questions import model_of
from hexdsl.language.builtins.registry import builtin
from hexdsl.models.base import Model
from hexdsl.models.routes import Routes
from hexdsl.runtime import limits, progress, stopping
from hexdsl.values.kinds import List, Value, integer, order_key
from hexdsl.values.printing import show
from hexdsl.values.sorting import in_order


def _member(origin: Model, member: List) -> List:
    member.origin = origin
    return member


def _size(model: Model, n: Value, caller: str, role: str) -> int | None:
    if n is None and not model.is_finite:
        hint = "it may be left out only for a board, a graph, or `rows` with `columns`"
        raise HexError(f"{caller} needs {role} too, as in {caller}(G, 5)", hint=hint)
    return None if n is None else integer(n, role, 0)


@builtin("members")
def _members(G: Value, n: Value = None) -> List:
    """All objects of size n, the power of z, as a sorted list. A word is a list of letters.

    Under `follow ... for d`, each item of a word is a pair: the letter, and the d that led to it.
    A lattice's array is a list of columns, and its shape a list of cells (x, y) or (x, y, value).
    For a finite lattice n may be left out, here and in sample and verify.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    members(bits, 2)
    #> [[0, 0], [0, 1], [1, 0]]
    """
    model = model_of(G, "members")
    size = _size(model, n, "members", "the size")
    paths, origin = Routes(model).paths(size), G.frozen()
    spell, found = origin.objects.spell, []
    letters = 0
    with progress.stage("listing the members", "objects") as stage:
        for labels in paths:
            found.append(_member(origin, spell(labels)))
            stage.done += 1
            letters += len(labels)
            limits.check_collection(max(len(found), letters // 32))
    return List(in_order(found, order_key))


@builtin("sample")
def _sample(G: Value, n: Value = None, *, seed: Value = None) -> List:
    """A random object of size n. Its chance is exactly in proportion to its weight.

    One seed always gives the same object. Symbols other than z count as 1.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    sample(bits, 8, seed=1) in members(bits, 8)
    #> true
    """
    model = model_of(G, "sample")
    size = _size(model, n, "sample", "the size")
    random = Random(None if seed is None else integer(seed, "the seed", 0))
    labels = Routes(model).random_path(size, random)
    origin = G.frozen()
    return _member(origin, origin.objects.spell(labels))


@builtin("why")
def _why(G: Value, x: Value) -> Value:
    """The weight of x as an object of G; or the first clause that rejects it, and where.

    x is written as members writes it, and a string is the word of its characters. `x in G` gives
    just true or false. A rejection has the members clause, line and reason.

    grammar tosses; letter c in "HT"; avoid "HH"; end
    why(tosses, "HTH")
    #> z^3
    why(tosses, "THH").reason
    #> "letters 2 to 3 are [\\"H\\", \\"H\\"]"
    """
    return model_of(G, "why").objects.judge(x)


@builtin("verify")
def _verify(G: Value, L: Value = None) -> bool:
    """Check series(G, L) by listing the objects one by one, straight from the rules.

    It gives true, or an error with the first difference.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    verify(bits, 10)
    #> true
    """
    model = model_of(G, "verify")
    if (last := _size(model, L, "verify", "the number of terms")) is None:
        last = max(scalars.coefficients(Routes(model).finite_function(), SIZE), default=0)
    limits.check_collection(last)
    # First, because it refuses infinitely many objects of one size, which no listing can show.
    series = Routes(model).summed(0, last)
    counts = Counter(model.objects.listing(sys.maxsize if L is None else last))
    total = scalars.total(scalars.multiply(weight, count) for weight, count in counts.items())
    listed = scalars.coefficients(total, SIZE)
    if L is None:
        series = Routes(model).summed(0, max([last, *listed]))
    for power, term in stopping.checked(enumerate(series)):
        if term != listed.get(power, 0):
            raise HexError(
                f"the coefficient of z^{power} is {show(term)} in the series, "
                f"but {show(listed.get(power, 0))} when the objects are listed one by one",
                hint="do not trust this series; please report the program that gave it",
            )
    return True
