"""The error for a name that nothing defines, with what was probably meant."""

import re
from collections.abc import Collection

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError
from hexdsl.grammar.mistakes import LET_ALONE, LET_IN, NO_DICTIONARY, named_by_let_in
from hexdsl.language.scope import near_name

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
DECIMAL = "numbers are exact; `decimal(x, 10)` rounds one to 10 digits"
# By custom these are sizes and indices, for which a symbol will not do.
_INTEGERS = frozenset("hijklmnLN")
_AT_A_SITE = ("at", "row", "around", "bond", "bonds")
_FINITE = "a lattice with `board`, `graph`, or `rows` and `columns`"
_PASS_IT = "; a function takes it as an argument"
NEIGHBOURS = "in a lattice with `graph`, `neighbours` is the set of the vertices next to `place`"

# The names of Python, Maple and mathematics.
_HABITS = {
    **{name: f"write `{name.lower()}`" for name in ("True", "False", "None")},
    **dict.fromkeys(["null", "NULL", "nil"], "write `none`"),
    **dict.fromkeys(["nops", "length", "numelems"], "write `len`"),
    **dict.fromkeys(["seq", "map", "list"], "write a comprehension: `[f(k) for k in 1..5]`"),
    **dict.fromkeys(["filter", "select"], "write a comprehension: `[k for k in S if k > 0]`"),
    **dict.fromkeys(["Pi", "PI"], "write `pi`"),
    "ln": "write `log`",
    **dict.fromkeys(["evalf", "evalhf", "float", "Float", "round"], DECIMAL),
    **dict.fromkeys(["printf", "lprint"], "write `print(a, b)`"),
    **dict.fromkeys(["ezra", "Help"], "`help` lists the topics, and `help(name)` explains one"),
    **dict.fromkeys(["simplify", "normal"], "rational functions are always in lowest terms"),
    "range": "write `a..b`, which includes both ends",
    "_": "`_` is the last value shown at the prompt; in a file, name a value with `let`",
    "restart": "at the prompt, `:reset` forgets all definitions",
    "eval": "write `subs(f, x, value)`",
    "set": "write `{1, 2}`, or `{k for k in S}`",
    "with": "write `import NAME`",
    "taylor": "write `series`",
    "numer": "write `numerator`",
    "denom": "write `denominator`",
    "add": "write `sum(f(k) for k in 1..5)`",
    "mul": "write `prod(f(k) for k in 1..5)`",
    "bonds": "`bonds` needs a `bond via` clause, and stands in that lattice's own clauses",
    "place": f"`place` has a value at each site of {_FINITE}{_PASS_IT}",
    "column": f"`column` has a value at each site of a `board`, or with `columns`{_PASS_IT}",
    "ends": f"`ends` has a value only in `weight ... per bond`, in {_FINITE}{_PASS_IT}",
    "neighbours": f"`neighbours` has a value at each vertex of a `graph`{_PASS_IT}; "
    "elsewhere give offsets, as in `around((0, 1), (1, 0))`",
    **dict.fromkeys(["neighbors", "adj", "adjacent"], NEIGHBOURS),
    **dict.fromkeys(["vertex", "node"], "in a lattice with `graph`, the site's vertex is `place`"),
    **dict.fromkeys(["nx", "networkx", "Graph"], "a graph is a list of edges: `[(1, 2), (2, 3)]`"),
    **dict.fromkeys(["open", "read_csv"], 'write `data("rows.csv")`, or `lines("text.txt")`'),
    "permutations": "write `[p for p in tuples(S, n) if len({k for k in p}) == n]`",
    "combinations": "write `subsets(S, k)`",
    "ldegree": "write `min(k for k in 0..degree(p) if coeff(p, z, k) != 0)`",
    "dict": NO_DICTIONARY,
    "end": "no block is open here",
}


class UnknownName(HexError):
    """Its place is the name."""


def unknown_name(node: tree.Name, known: Collection[str], is_called: bool) -> HexError:
    name = node.name
    if name in named_by_let_in(node.span.source, node.span.start):
        return UnknownName(f"unknown name `{name}`: {LET_IN}", node.span, LET_ALONE)
    hint = DECIMAL if name == "N" and is_called else _HABITS.get(name) or _mathematics(name, known)
    if hint is None and name in _INTEGERS and not is_called and name.swapcase() not in known:
        hint = f"write `let {name} = 5` if it is a size or an index, else `symbols {name}`"
    # Any short name is near to any other, and is more likely a symbol.
    if hint is None and (len(name) > 2 or is_called or name.swapcase() in known):
        hint = near_name(name[:100], known)
    if hint is None and len(name) <= 40:
        as_symbol = f"to make it a symbol, write `symbols {name}`"
        hint = f"define it first, as in `let {name}(n) = ...`" if is_called else as_symbol
    return UnknownName(f"unknown name `{name}`", node.span, hint)


def away_from_site(
    error: UnknownName, lattice: tree.BlockStatement, *patterns: tree.Pattern
) -> str | None:
    """A hint, if a clause that is not evaluated at each site reads a site's names."""
    place = error._span
    names = {*_AT_A_SITE, *(each.name for part in patterns for each in tree.names_in(part))}
    words = {getattr(clause, "word", None) for clause in lattice.clauses}
    if words & {"board", "graph", "columns"}:
        names |= {"place", "neighbours" if "graph" in words else "column"}
    if place is None or place.source != lattice.span.source or place.text not in names:
        return None
    for clause in lattice.clauses:
        if clause.span.start <= place.start < clause.span.end:
            if getattr(clause, "word", None) == "per bond" and "place" in names:
                return f"a bond has two sites, so it has no `{place.text}`; their places are `ends`"
            if not re.match(r"\w+\s+via\b", clause.span.text):
                return (
                    f"this clause is not evaluated at each site, so it cannot read `{place.text}`"
                )
            basis = "`place`" if "place" in names else "a `position` clause"
            return (
                f"offsets cannot depend on `{place.text}`, only on {basis}: they link "
                "the sites that are not 0, and a `rule` says which values may be neighbours"
            )
    return None


def away_from_track(error: UnknownName, tracks: Collection[tree.LineTrack]) -> str | None:
    """A hint, if a track's name is read where it has no value."""
    names = {each.name for track in tracks for each in tree.names_in(track.pattern)}
    if error._span is None or error._span.text not in names:
        return None
    return f"only its own track reads `{error._span.text}`, after `then`, `where` or `finish`"


def _mathematics(name: str, known: Collection[str]) -> str | None:
    if power := re.fullmatch(f"([^{_SUPERSCRIPTS}]+)([{_SUPERSCRIPTS}]+)", name):
        exponent = "".join(str(_SUPERSCRIPTS.index(digit)) for digit in power[2])
        return f"write `{power[1]}^{exponent}`"
    if 1 < len(name) <= 3 and all(letter in known and letter != "_" for letter in name):
        return f"to multiply, write `{'*'.join(name)}`"
    return None
