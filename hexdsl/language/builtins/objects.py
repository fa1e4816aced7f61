"""Built-ins for the objects themselves: list them, sample them, check them and draw them."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from random import Random
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis.paths import Sampler, paths
from hexdsl.grammar.errors import HexError
from hexdsl.language.builtins import drawing
from hexdsl.language.builtins.questions import model_of, terms_of
from hexdsl.language.builtins.registry import builtin
from hexdsl.models.base import Countable, Model
from hexdsl.pictures import plot
from hexdsl.runtime import limits, progress
from hexdsl.values.kinds import List, Picture, Value, integer, items_of, order_key
from hexdsl.values.printing import brief, show


def _member(origin: Model, labels: Sequence[Any]) -> List:
    member = origin.spell(labels)
    member.origin = origin
    return member


def _check_style(style: Value, styles: Sequence[str]) -> None:
    if style is not None and style not in styles:
        known = ", ".join(map(show, styles))
        raise HexError(f"there is no style {brief(style)}", hint=f"the styles are {known}")


@builtin("members")
def _members(G: Value, n: Value) -> List:
    """All objects of size n, the power of z, as a sorted list. A word is a list of letters.

    Under `follow ... for d`, each item of a word is a pair: the letter, and the d that led to it.
    A lattice's array is a list of columns, and its shape a list of cells (x, y) or (x, y, value).

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    members(bits, 2)
    #> [[0, 0], [0, 1], [1, 0]]
    """
    model, size = model_of(G, "members"), integer(n, "the size", 0)
    process, origin = model.labelled(size), G.frozen()
    found = []
    letters = 0
    with progress.stage("listing the members", "objects") as stage:
        for labels in paths(process, size):
            found.append(_member(origin, labels))
            stage.done += 1
            letters += len(labels)
            limits.check_collection(max(len(found), letters // 32))
    return List(sorted(found, key=order_key))


@builtin("sample")
def _sample(G: Value, n: Value, *, seed: Value = None) -> List:
    """A random object of size n. Its chance is exactly in proportion to its weight.

    One seed always gives the same object. Symbols other than z count as 1.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    sample(bits, 8, seed=1) in members(bits, 8)
    #> true
    """
    model, size = model_of(G, "sample"), integer(n, "the size", 0)
    random = Random(None if seed is None else integer(seed, "the seed", 0))
    # A sampler is large, so only the latest is kept.
    sampler = model.answers.get("sampler")
    if sampler is None or sampler.size != size:
        sampler = model.answers["sampler"] = Sampler(model.labelled(size), size)
    return _member(G.frozen(), sampler.path(random))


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
    return model_of(G, "why").judge(x)


@builtin("verify")
def _verify(G: Value, L: Value) -> bool:
    """Check series(G, L) by listing the objects one by one, straight from the rules.

    It gives true, or an error with the first difference.

    grammar bits; letter b in {0, 1}; avoid [1, 1]; end
    verify(bits, 10)
    #> true
    """
    model, last = model_of(G, "verify"), integer(L, "the number of terms", 0)
    limits.check_collection(last)
    # First, because it refuses infinitely many objects of one size, which no listing can show.
    series = model.summed(0, last)
    counts = Counter(model.listing(last))
    total = scalars.total(scalars.multiply(weight, count) for weight, count in counts.items())
    listed = scalars.coefficients(total, SIZE)
    for power, term in enumerate(series):
        if term != listed.get(power, 0):
            raise HexError(
                f"the coefficient of z^{power} is {show(term)} in the series, "
                f"but {show(listed.get(power, 0))} when the objects are listed one by one",
                hint="do not trust this series; please report the program that gave it",
            )
    return True


@builtin("draw")
def _draw(x: Value, style: Value = None) -> Picture:
    """A picture of a member, a list of members, a word, a set of cells, or a small process.

    A member knows its lattice. Cells (x, y) or (x, y, value), and lists of columns, take a style:
    "square", "hex" (heights in half-cells), "axial" (hexagons, in whole cells), or a grammar that
    has x as a word. "parity" puts hexagons beside their parity polyomino; "letters" spells a word.

    draw({(0, 0), (1, 0), (3, 0)})
    #> [][] .[]
    """
    if not isinstance(style, Countable):
        _check_style(style, drawing.STYLES)
    return drawing.figure_of(x, style)


@builtin("plot")
def _plot(G: Value, L: Value = None, *, style: Value = None) -> Picture:
    """A plot of series(G, L), or of a list of numbers, against n.

    The style is "terms", "log" or "ratios", for a(n)/a(n - 1). As SVG it needs matplotlib.

    plot(1/(1 - 2*z), 6, style="ratios")
    #> a(n)/a(n - 1)
    #> 2 | *   *   *   *   *
    #>   +------------------ n
    #>     2               6
    """
    _check_style(style, plot.STYLES)
    terms: Sequence[Scalar]
    if L is not None:
        terms = terms_of(G, L, "plot")
    elif isinstance(G, tuple | range):
        terms = items_of(G)
    else:
        raise HexError("plot needs a list of numbers, or a number of terms as in plot(G, 20)")
    points = []
    for n, term in enumerate(terms, L.start if isinstance(L, range) else 1):
        if not isinstance(term, int | Fraction):
            hint = "give the symbols values with subs" if scalars.symbols_of(term) else None
            raise HexError(f"plot needs numbers, but term {n} is {brief(term)}", hint=hint)
        points.append((n, term))
    return plot.Plot(points, style)
