"""Which clauses a lattice needs, and which have no meaning together."""

from collections.abc import Mapping

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Span
from hexdsl.language.blocks.base import clash

TURNED = ("up to rotation and reflection", "up to rotation")
SHAPES = (*TURNED, "up to translation")
PIECE_TOTAL = "total per piece"

_FINITE = ("board", "graph")
_ONCE = (
    *_FINITE,
    "columns",
    "rows",
    "site",
    "tile",
    "position",
    "connect via",
    "connect",
    "bond via",
    "distinct",
)
_PIECES = ("connect via", "connect", "acyclic", "no holes", "per piece", PIECE_TOTAL)
_NOT_WITH_TILES = ("site", "bond via", "per bond", "track", "distinct", "up to relabelling")

# No clause of the first group goes with one of the second; and a hint.
_Clashes = list[tuple[tuple[str, ...], tuple[str, ...], str | None]]
_OF_SHAPES: _Clashes = [
    (SHAPES, ("distinct", "wrap columns"), None),
    (SHAPES, ("track",), "a track runs along the lines of an array"),
    (SHAPES, ("up to relabelling",), "in a shape, the value 0 is not like the others"),
    (TURNED, ("rows",), "a shape that is turned leaves its strip; for arrays, add `columns w`"),
    (TURNED[:1], TURNED[1:], None),
    (("wrap columns",), _PIECES, "pieces are followed across the seam only with `columns w`"),
    (("tile",), SHAPES, "tiles take rules, weights and totals"),
]
_OF_FINITE: _Clashes = [
    (_FINITE[:1], _FINITE[1:], None),
    (_FINITE, ("rows", "columns", "per column"), "its own sites are all that there are"),
    (_FINITE, ("wrap", "wrap columns"), "only `rows` and `columns` close into a ring"),
    ((*_FINITE, "columns"), ("up to translation",), "a finite lattice stays where it is"),
    (("graph",), ("position", "track", "no holes", *TURNED), "a graph has no coordinates"),
    (TURNED, ("distinct", "up to relabelling"), "a motion moves sites, and keeps their values"),
    (TURNED, ("wrap", "wrap columns"), "only the motions of a flat board are found"),
    (TURNED[:1], TURNED[1:], None),
]
_CLASHES: _Clashes = [
    (("distinct",), ("weight", "per bond", "per piece"), "an image can only weigh `per column`"),
    (("tile",), (*_NOT_WITH_TILES, *_PIECES), "tiles take rules, weights and totals"),
]

# A clause, and those of which it needs one.
_NEEDS = {
    "connect": ("bond via",),
    "per bond": ("bond via",),
    "acyclic": ("bond via", "connect via"),
    "per piece": ("bond via", "connect via"),
    PIECE_TOTAL: ("bond via", "connect via"),
    "no holes": ("connect via",),
}


def is_finite(places: Mapping[str, Span]) -> bool:
    return not places.keys().isdisjoint((*_FINITE, "columns"))


def places_of(node: tree.BlockStatement) -> dict[str, Span]:
    """Where each kind of clause first stands, once the clauses are seen to fit together."""
    places: dict[str, Span] = {}
    for clause in node.clauses:
        is_track = isinstance(clause, tree.LineTrack)
        word = getattr(clause, "word", "track" if is_track else "total")
        word = PIECE_TOTAL if getattr(clause, "is_per_piece", False) else word
        if word in _ONCE and word in places:
            hint = "list all the offsets in one clause" if word.endswith("via") else None
            raise HexError(f"a lattice has only one `{word}` clause", clause.span, hint)
        places.setdefault(word, clause.span)
    for ones, others, hint in (_OF_FINITE if is_finite(places) else _OF_SHAPES) + _CLASHES:
        for one in filter(places.get, ones):
            for other in filter(places.get, others):
                raise clash(places[one], places[other], hint)
    for word, needed in _NEEDS.items():
        if word in places and not any(map(places.get, needed)):
            wanted = " or ".join(f"`{each}`" for each in needed)
            hint = f"give the offsets, as in `{needed[-1]} (0, 1), (1, 0)`"
            hint = f"write `{needed[-1]} neighbours`" if "graph" in places else hint
            raise HexError(f"`{word}` needs a {wanted} clause", places[word], hint)
    _check_kind(node, places)
    return places


def _check_kind(node: tree.BlockStatement, places: dict[str, Span]) -> None:
    if not places.keys() & {"site", "tile", "bond via"}:
        hint = "declare the values of a site, as in `site v in {0, 1}`"
        raise HexError(f"the lattice {node.name} has no `site` clause", node.span, hint)
    if is_finite(places):
        if "columns" in places and "rows" not in places:
            raise HexError("`columns` needs a `rows` clause", places["columns"])
        return
    for clause in node.clauses:
        if isinstance(clause, tree.LatticeClause) and clause.word in TURNED and clause.values:
            hint = "the motions of a shape are those of its links"
            raise HexError("this `via` needs a `board`, or `rows` and `columns`", clause.span, hint)
    shapes = next(filter(places.get, SHAPES), None)
    if shapes is None and "rows" not in places:
        hint = "write `rows 4` for arrays of four rows, or `up to translation` for shapes"
        fault = f"the lattice {node.name} has no `rows`, `board` or `graph` clause"
        raise HexError(fault, node.span, hint)
    if shapes is None:
        return
    if not places.keys() & {"connect", "connect via"}:
        hint = "say which sites touch, as in `connect via (0, 1), (1, 0)`"
        hint = "write `connect`, for one piece under the bonds" if "bond via" in places else hint
        raise HexError(f"`{shapes}` needs a `connect` clause", places[shapes], hint)
    for word in filter(places.get, ("wrap", "per column")):
        raise HexError(f"`{word}` has no meaning `{shapes}`", places[word])
