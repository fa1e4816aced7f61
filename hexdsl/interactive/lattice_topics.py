"""Help on the words of a lattice, in the form of topics.py."""

import re
from inspect import cleandoc


def _with_first_words(*texts: str) -> list[tuple[str, str]]:
    return [(re.split(r"\W", text)[0], cleandoc(text)) for text in texts]


_CLAUSES = _with_first_words(
    """rows h

    A lattice's arrays have h rows, and one column or more. Its shapes are at most h rows high.

    lattice bits; rows 3; site v in {0, 1}; end
    series(bits, 3)
    #> [8, 64, 512]
    """,
    """rows (a, b)

    Each column is a slab of a by b sites: a list of a lists of b values. Offsets, places and the
    cells of tiles have three parts.

    lattice bar; rows (2, 2); tile t in poses({(0, 0, 0), (1, 0, 0)}); end
    series(bar, 4)
    #> [2, 9, 32, 121]
    """,
    """columns w

    With `rows`, the arrays of exactly w columns. The lattice is then finite: `count` gives the
    number of its objects, and with no weight each weighs 1.

    lattice chessboard; rows 8; columns 8; tile t in poses({(0, 0), (1, 0)}); end
    count(chessboard)
    #> 12988816
    """,
    """board S

    A finite lattice whose sites are the members of S: all pairs (x, y), or all triples. Any other
    place is beyond the edge. `cells` makes S from a picture. An object is a list of (place, value).

    lattice ring; board cells(["###", "#.#", "###"]); tile t in poses({(0, 0), (1, 0)}); end
    count(ring)
    #> 2
    """,
    """graph E

    A finite lattice whose sites are the vertices of the simple graph with the edges E, each a pair.
    (u,) adds a vertex with no edge. Vertices stand where offsets would, as in `around(neighbours)`
    and `bond via neighbours`. An object is a list of (vertex, value).

    lattice maps; graph [(1, 2), (2, 3)]; site c in "rgb"; rule c not in around(neighbours); end
    count(maps)
    #> 12
    """,
    """site v in S

    Each site of a lattice holds a member of the finite collection S. Other clauses call it v.

    lattice flags; rows 2; site v in "ab"; end
    members(flags, 1)
    #> [[["a", "a"]], [["a", "b"]], [["b", "a"]], [["b", "b"]]]
    """,
    """rule C

    C holds at every site of a lattice. It reads other sites with `around` and `at`.

    lattice colourings; rows 2; site v in 1..3; rule v not in around((0, 1), (1, 0)); end
    series(colourings, 4)
    #> [6, 18, 54, 162]
    """,
    """weight W [per column]

    In a lattice, each site weighs W, which may use `around` and `at`; or each column does.
    With no weight, z counts the columns of an array and the cells of a shape, and each object of
    a finite lattice weighs 1.

    symbols x
    lattice bits; rows 2; site v in {0, 1}; weight x^v; weight z per column; end
    series(bits, 1)
    #> [1 + 2*x + x^2]
    """,
    """weight W per bond, weight W per piece

    In a lattice, each bond weighs W, or each piece does; W reads no site's value. The pieces are
    those of `connect via` if there is one, and otherwise those of the bonds.

    symbols q
    lattice graphs; rows 2; bond via (0, 1); weight z per column; weight q per piece; end
    series(graphs, 1)
    #> [q + q^2]
    """,
    """weight W per bond else W0

    Each link between two sites that are not 0 weighs W if it has a bond, and W0 if it has none.
    With p and 1 - p, a count is a probability. In a finite lattice, both may read `ends`.

    let triangle = [(1, 2), (2, 3), (3, 1)]
    lattice net; graph triangle; bond via neighbours; connect; weight 0.9 per bond else 0.1; end
    count(net)
    #> 243/250
    """,
    """total E is S per piece [for k in K]

    In a lattice, the sum of E over the sites of each piece is in S. The pieces are those of
    `connect via` if there is one, and otherwise those of the bonds. A site that is 0 is in none.

    lattice dominoes; rows 2; bond via (0, 1), (1, 0); total 1 is 2 per piece; end
    series(dominoes, 5)
    #> [1, 2, 3, 5, 8]
    """,
    """total E is S [for k in K]

    In a lattice, the sum of the integer E over all sites is in S: a number, a set, or a range,
    which may end at inf. A `for` makes one such clause for each k. If E can be negative, it is
    a counter: with one, the gf of a strip is algebraic (see help(counters)).

    lattice two_ones; rows 2; site v in {0, 1}; total v is 2; end
    series(two_ones, 4)
    #> [1, 6, 15, 28]
    """,
    """track s along (dx, dy) = E0 then E [where C] [finish F]

    A value carried along each line of an array, to the right or straight up. It starts as E0, each
    site sets it to E, and the new value satisfies C. At the line's end it satisfies F. No other
    clause reads s.

    lattice even_rows
        rows 2
        site v in {0, 1}
        track s along (1, 0) = 0 then (s + v) % 2 finish s == 0
    end
    series(even_rows, 4)
    #> [1, 4, 16, 64]
    """,
    """distinct E

    A lattice's objects are the different arrays of E, each counted once, however many arrays of
    sites give it. A weight can only be per column.

    lattice peaks; rows 1; site v in 0..2; distinct all(v > w for w in around((1, 0))); end
    members(peaks, 2)
    #> [[[false], [false]], [[false], [true]], [[true], [false]]]
    """,
    """wrap

    A lattice's top row lies just below its lowest, so that an array is a cylinder.

    lattice ring; rows 3; wrap; site v in 1..3; rule v not in around((0, 1), (1, 0)); end
    series(ring, 3)
    #> [6, 12, 24]
    """,
    """wrap columns

    An array's first column follows its last. With `wrap` too, it lies on a torus. Shifts of an
    array count separately.

    lattice cycle; rows 1; wrap columns; site v in 1..3; rule v not in around((1, 0)); end
    series(cycle, 5)
    #> [0, 6, 6, 18, 30]
    """,
    """connect via (dx, dy), ... [into S]

    In a lattice, the sites that are not 0 form one piece, or a number of pieces in S. Two sites
    touch if an offset leads from either to the other. Each item is an offset, a collection of
    offsets, or none. On a graph, write `connect via neighbours`.

    lattice pieces; rows 4; site v in {0, 1}; connect via (0, 1), (1, 0); end
    series(pieces, 3)
    #> [10, 108, 1126]
    """,
    """bond via (dx, dy), ...

    Each site may have a bond to the site at each offset, if neither is 0. An object is a list of
    its sites and its bonds. Rules read them with `bonds` and `bond`. With no site clause, an
    array's sites are all 1, and a shape's are 0 or 1. On a graph, write `bond via neighbours`.

    lattice matchings; rows 2; bond via (0, 1), (1, 0); rule bonds == 1; end
    series(matchings, 5)
    #> [1, 2, 3, 5, 8]
    """,
    """connect [into S]

    The bonds join the sites that are not 0 into one piece, or into a number of pieces in S: a
    number, a set, or a range, which may end at inf.

    lattice tours; rows 4; bond via (0, 1), (1, 0); rule bonds == 2; connect; end
    series(tours, 5)
    #> [0, 1, 2, 6, 14]
    """,
    """acyclic

    The bonds close no cycle. In a lattice with no bonds, the links of `connect via` between the
    sites that are not 0 close none.

    lattice trees; rows 2; bond via (0, 1), (1, 0); acyclic; connect; end
    series(trees, 4)
    #> [1, 4, 15, 56]
    """,
    """no holes

    Every site that is 0 reaches the outside through such sites, by the links of `connect via`.
    The outside is all that lies beyond an array's edge, or far from a shape.

    lattice solid; site v in {0, 1}; connect via (0, 1), (1, 0); no holes; up to translation; end
    series(solid, 7)
    #> [1, 2, 6, 19, 63, 216, 756]
    """,
    """tile t in S

    In place of site: translates of the members of S, each a collection of cells (x, y), cover an
    array exactly once. Rules, weights and totals apply to each placed tile. t is its shape, with
    the least x and y at 0; in a finite lattice, `place` is the shift to where it lies. An object is
    a list of tiles. On a graph, a tile is a set of vertices, and is not moved.

    lattice dominoes; rows 2; tile t in poses({(0, 0), (1, 0)}); end
    members(dominoes, 2)
    #> [[[(0, 0), (0, 1)], [(1, 0), (1, 1)]], [[(0, 0), (1, 0)], [(0, 1), (1, 1)]]]
    """,
    """up to translation

    A lattice counts connected shapes in a plane of zeros, wherever they stand. Rules and weights
    apply around a shape too, so among zeros alone a rule must hold and a weight must be 1.
    With no rows clause, shapes have any height; then there is a series, but no gf.

    lattice animals; site v in {0, 1}; connect via (0, 1), (1, 0); up to translation; end
    series(animals, 4)
    #> [1, 2, 6, 19]
    """,
    """up to rotation

    A lattice counts one-sided shapes: those that a rotation or a translation of its links maps to
    each other are one. The rules and weights must keep those symmetries. There are no rows, and
    there is no gf.

    lattice one_sided; site v in {0, 1}; connect via (0, 1), (1, 0); up to rotation; end
    series(one_sided, 5)
    #> [1, 1, 2, 7, 18]
    """,
    """up to rotation and reflection

    A lattice counts free shapes: as `up to rotation`, and a shape is also the same as its mirror
    image. A grammar counts bracelets: necklaces, with a word and its reverse as one.

    grammar bracelets; letter b in {0, 1}; up to rotation and reflection; end
    series(bracelets, 7)
    #> [2, 3, 4, 6, 8, 13, 18]
    lattice free; site v in {0, 1}; connect via (0, 1), (1, 0); up to rotation and reflection; end
    series(free, 5)
    #> [1, 1, 2, 5, 12]
    """,
    """up to rotation [and reflection] [via (dx, dy), ...]

    On a board, or with `rows` and `columns`: objects are the same if a motion of the board maps one
    to the other. The motions keep the offsets after `via`, or else those of the links, or else the
    square or cubic grid. The other clauses must keep each motion.

    let triangle = {(0, 0), (1, 0), (0, 1)}
    lattice beads; board triangle; site v in 1..3; up to rotation via (1, 0), (0, 1), (1, -1); end
    count(beads)
    #> 11
    """,
    """up to relabelling

    Arrays are the same if a permutation of the values maps one to the other: "new values are
    introduced in order". With `distinct E`, it permutes the values of E. The other clauses must
    treat all values alike. It may be spelt relabeling.

    lattice partitions; rows 1; site v in 1..5; up to relabelling; end
    series(partitions, 5)
    #> [1, 2, 5, 15, 52]
    """,
    """position (i, j) mod (a, b)

    A lattice has a unit cell of a columns and b rows. In the other clauses, i is the
    site's x modulo a, and j its y modulo b. Shapes are translated by whole periods only.

    lattice polyiamonds
        rows 4
        site v in {0, 1}
        position (i, j) mod (2, 1)
        connect via (1, 0), ((1, 1) if i == 0 else none)
        up to translation
    end
    series(polyiamonds, 5)
    #> [2, 3, 6, 14, 36]
    """,
)

# What a clause that is evaluated at a site can read.
_NAMES = _with_first_words(
    """row

    In a clause that is evaluated at a site, its row. The lowest is 0. Shapes have no row.

    lattice stairs; rows 3; site v in 0..2; rule v <= row; end
    series(stairs, 2)
    #> [6, 36]
    """,
    """column

    In a finite lattice with coordinates, the site's x. With `columns`, the first is 0.

    lattice ramp; rows 1; columns 3; site v in 0..2; rule v <= column; end
    count(ramp)
    #> 6
    """,
    """place

    In a finite lattice, the site's coordinates, or its vertex. For a tile on a board, it is the
    shift that takes the tile to where it lies.

    lattice named; graph [("a", "b")]; site v in {0, 1}; rule v == (1 if place == "a" else 0); end
    members(named)
    #> [[("a", 1), ("b", 0)]]
    """,
    """neighbours

    In a lattice with `graph`, the set of the vertices next to this one.

    lattice degrees; graph [(1, 2), (2, 3)]; site v in 0..2; rule v == len(neighbours); end
    members(degrees)
    #> [[(1, 1), (2, 2), (3, 1)]]
    """,
    """ends

    In a finite lattice's `weight ... per bond`, the places of the bond's two sites, as a pair in
    ascending order.

    lattice path; graph [(2, 1), (2, 3)]; bond via neighbours; weight z^sum(ends) per bond; end
    gf(path)
    #> 1 + z^3 + z^5 + z^8
    """,
    """bonds

    In a lattice with `bond via`, the number of bonds at a site. A loop counts twice.

    lattice cycles; rows 2; bond via (0, 1), (1, 0); rule bonds in {0, 2}; end
    series(cycles, 4)
    #> [1, 2, 4, 8]
    """,
)

# Several pages can begin with one word.
LATTICE_PAGES = _CLAUSES + _NAMES
# By first word, the first lines of its pages.
LATTICE_CLAUSES = {
    word: " | ".join(text.partition("\n")[0] for own, text in _CLAUSES if own == word)
    for word, _ in _CLAUSES
}
SITE_NAMES = dict(_NAMES)
