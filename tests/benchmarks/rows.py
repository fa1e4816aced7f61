"""The benchmarks: each is a program, a target, and a check of its answer.

A target may be a ratio to yardstick.py, the baseline, or to Graphillion on the same question, in
peer.py.
"""

import json
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import graphs

HERE = Path(__file__).resolve().parent
CASES = HERE.parent / "data" / "cases"


class Yardstick(NamedTuple):
    """A target of `times` the time of the baseline program on a strip of this height."""

    times: float
    height: int


class Peer(NamedTuple):
    """A target of `times` the time that Graphillion takes to count a family. See peer.py."""

    times: float
    family: str
    graph: int | str


class Beside(NamedTuple):
    """A target of `times` the time of another hexdsl program."""

    times: float
    program: str


class Row(NamedTuple):
    name: str
    program: str
    target: float | Yardstick | Peer | Beside  # A number is in seconds.
    megabytes: int | None
    check: Callable[[str], bool]  # Given the last line printed.
    is_cold: bool = False  # Whether it starts with no compiled kernels.
    graph: str | None = None  # A name in graphs.py. The program reads its edges from a file, as E.


STRIP = """
grammar strip(n)
    letter  c in subsets(0..n-2) where len({y % 2 for y in c}) == 1
    follow  a -> b where min(a) % 2 != min(b) % 2
    connect p within {p + 2} across {p - 1, p + 1}
    some    0 in c
    weight  z^len(c)
end
"""
PATHS = """
grammar paths
    letter step in %s
    track  height = 0 then height + step where height >= 0
    finish height == 0
    %s
end
"""
SHORT_RUNS = "track run = 0 then (run + 1 if step == 0 else 0) where run < %d"
LATTICES = """
lattice hexes(n)
    rows n - 1
    site v in {0, 1}
    connect via (0, 2), (1, 1), (1, -1)
    up to translation
    weight z^v
end
lattice hard_squares(h)
    rows h
    site v in {0, 1}
    rule not (v == 1 and (at(0, 1) == 1 or at(1, 0) == 1))
end
lattice pieces(h)
    rows h
    site v in {0, 1}
    connect via (0, 1), (1, 0)
end
"""
PLANE = "lattice animals; site v in {0, 1}; connect via %s; up to translation; end;"
FREE = (PLANE % "(0, 1), (1, 0), (1, -1)").replace("translation", "rotation and reflection")
# The lattices of these case files, without their questions.
ARRAYS, BONDS, TILES = (
    re.sub(r".*\n#> .*\n", "", (CASES / f"{name}.hex").read_text(encoding="utf-8"))
    for name in ("whole-arrays", "bonds", "tiles")
)
ON_GRAPH = "lattice g; graph E; %s; end; count(g)"
GRAPH_PATHS = ON_GRAPH % (
    "site v in {0, 1}; bond via neighbours; connect;rule bonds == (1 if place in {1, 2} else 2*v)"
)
GRAPH_TREES = ON_GRAPH % "bond via neighbours; acyclic; connect"
PRIME = 10**9 + 7
HARD_ARRAYS = (CASES / "hard-arrays.hex").read_text(encoding="utf-8")
# For each, a larger question, and the last of its published terms.
ARRAY_QUESTIONS = {
    "unlike": ("series(unlike, 21)", 24502009569701222),
    "rising": ("series(rising, 3..12)", 13265570942855016),
    "two_defects": ("series(two_defects, 19)", 131057481860775936),
    "one_attack": ("[term(one_attack(n), n) for n in 1..14]", 21748481726801956896608976098),
    "colourings": ("series(colourings, 11)", 61434944764676706345697115017536),
    "sevens": ("series(sevens, 2..13)", 49261304582570101),
    "plateaus": ("series(plateaus, 16)", 562207779495312746),
    "empty_blocks": ("series(empty_blocks, 2..9)", 2524),
    "torus": ("[term(torus(n), n) for n in 1..12]", 30496896080418683388380966),
    "balanced": ("[term(balanced(n), n) for n in [2, 4, 6]]", 13172279424),
}
# Prints f, then its degrees and the last digits of its coefficient of z^200.
# The expected values are the baseline program's.
SUMMARY = "\nf\n(degree(numerator(f)), degree(denominator(f)), series(f, 200)[199] % 10^15)"
WARM_UP = (
    LATTICES
    + FREE
    + """
series(animals, 14)
grammar bits; letter b in {0, 1}; avoid [1, 1]; end; gf(bits)
import HexANIMALS; GF(15, z); GFseries(14, 2000); series(pieces(10), 9); growth(pieces(11))
import ANIMALS; Khaya(20)
lattice two_trees; rows 8; bond via (0, 1), (1, 0); acyclic; connect into 2; end
series(two_trees, 8); series(hard_squares(22), 22)
symbols x
lattice spins; rows 7; site v in {-1, 1}; weight z per column
    weight x^((at(0, 1) == -v) + (at(1, 0) == -v))
end
gf(spins)
lattice levels; rows 5; site v in 0..2; distinct all(w == v for w in around((0, 1), (1, 0))); end
gf(levels)
"""
)

ROWS = [
    Row(
        "two-letters",
        'grammar g; letter c in {"a", "b"}; avoid "aa"; end; gf(g)',
        1,
        None,
        lambda line: line == "(2*z + z^2)/(1 - z - z^2)",
    ),
    Row(
        "GF-13",
        "import HexANIMALS; let f = GF(13, z)" + SUMMARY,
        3,
        None,
        lambda line: line == "(315, 316, 738644681214684)",
    ),
    Row(
        "GF-13-cold",
        "import HexANIMALS; let f = GF(13, z)" + SUMMARY,
        5,
        None,
        lambda line: line == "(315, 316, 738644681214684)",
        is_cold=True,
    ),
    Row(
        "Khaya-6-cold",
        "import HexANIMALS; Khaya(6)",
        3,
        None,
        lambda line: line == str(published("A001207")[:6]),
        is_cold=True,
    ),
    Row(
        "strip-16",
        STRIP + "let f = gf(strip(16))" + SUMMARY,
        Yardstick(3, 16),
        1024,
        lambda line: line == "(1418, 1419, 310149379791796)",
    ),
    Row(
        "log-growth",
        "grammar g; letter b in {0, 1}; avoid [1, 1]; end; decimal(log(growth(g)), 10000)",
        3,
        None,
        lambda line: line.startswith("0.48121182505960344749") and len(line) == 10002,
    ),
    Row(
        "growth-16",
        "import HexANIMALS; growth(GF(16, z), 50)",
        4,  # 2 s for the function, and 2 s beyond it.
        None,
        lambda line: line == "4.2869758557480845566118446459467908275751794133403",
    ),
    Row(
        "twisted-16",
        "lattice g; rows 1; site v in {0, 1}; connect via (1, 0), (16, 0), (17, 0);"
        "up to translation; end; growth(g, 6)",
        Yardstick(2, 18),
        2048,
        lambda line: line == "5.01448",
    ),
    Row(
        "ring-26",
        "lattice g; rows 26; wrap; site v in {0, 1};"
        "rule v == 0 or 1 not in around((0, 1), (1, 0)); end; growth(g, 10)",
        Yardstick(1, 18),
        None,
        # Its 26th root is the hard-square constant, 1.50304808.
        lambda line: line == "39929.57806",
    ),
    Row(
        "estimate-70",
        # Labelled rooted trees, whose growth is e.
        "estimate([n^(n - 1)/factorial(n) for n in 1..70]).growth",
        5,
        None,
        lambda line: line == "2.71828182846",
    ),
    Row(
        "roots-500",
        # The roots are printed. Their sum is minus the coefficient of z^499.
        "let R = roots(z^500 + sum((k^3 % 19 - 9)*z^k for k in 0..499))\n"
        "R\n(len(R), floor(sum(r.re for r in R) + 1/2))",
        10,
        None,
        lambda line: line == f"(500, {9 - 499**3 % 19})",
    ),
    Row(
        "far-term",
        "grammar g; letter b in {0, 1}; avoid [1, 1]; end; term(g, 10^6) % 10^12",
        1.5,  # 0.5 s to start, and 1 s beyond it.
        None,
        lambda line: line == "83169484376",
    ),
    Row(
        "holonomic-term",
        "symbols n; term(recurrence([n - 1, n - 1], [1, 0], index=n), 10^6) % (10^9 + 7)",
        10,
        None,
        lambda line: line == "102701088",
    ),
    Row(
        "term-modulo",
        # Of order 51. The second part is 0 where 50 divides n.
        "term(1/(1 - 2*z) + z/(1 - 3*z^50), 10^10000, mod=10^9 + 7)",
        10,
        None,
        lambda line: line == str(pow(2, 10**10000, 10**9 + 7)),
    ),
    Row(
        "guess-order-6",
        "symbols n; let p(k) = sum(((7*k + 3)^(j + 2) % 101 + 1)*n^j for j in 0..20);"
        "let a = recurrence([p(k)/p(0) for k in 1..6], [1, 2, 3, 5, 7, 11], index=n);"
        "let g = guess(series(a, 200)); (g.order, g.coefficients == a.coefficients)",
        3,
        None,
        lambda line: line == "(6, true)",
    ),
    Row(
        "guess-last-order",
        # A search that finds nothing cannot be a row. This one ends at its last shape.
        'guess([(k % 490 + 2)^(k % 490) % 1000003 for k in 1..1000], kind="holonomic").order',
        10,
        None,
        lambda line: line == "490",
    ),
    Row(
        "two-boards",
        "import HexaFreeANIMALS; gfSeriesList([12, 12], 12)",
        3,
        None,
        lambda line: line.endswith("3648, 16611, 76437, 354112, 1647344, 7682237]"),
    ),
    Row(
        "sample",
        STRIP + "sum(len(c) for c in sample(strip(12), 1000, seed=1))",
        5,
        None,
        lambda line: line == "1000",
    ),
    Row(
        "boards-20",
        "import HexaFreeANIMALS; gfSeriesList([20, 20], 20)",
        10,
        None,
        lambda line: line.endswith("373759118882, 1746296080947]"),
    ),
    Row(
        "boards-30",
        "import HexaFreeANIMALS; boardSeries(2, 30)",
        Yardstick(1.5, 18),
        4096,
        lambda line: ", 1746296080947, " in line and line.endswith(" 8632795276169153039]"),
    ),
    Row(
        "walls",
        # Project Euler 215. A letter is the set of joints in a row of bricks.
        "let joints(w) = {} if w < 2 else {{}} if w < 4 else"
        " {row | {w - k} for k in {2, 3} for row in joints(w - k)};"
        "grammar walls; letter c in joints(32); follow a -> b where a & b == {}; end;"
        "term(walls, 10)",
        Yardstick(1 / 2, 18),
        None,
        lambda line: line == "806844323190414",
    ),
    Row(
        "hexes-18",
        LATTICES + "let f = gf(hexes(18))" + SUMMARY,
        Yardstick(0.5, 18),
        None,
        lambda line: line == "(3792, 3791, 115096112986621)",
    ),
    Row(
        "ising-8",
        "symbols x; lattice g; rows 8; site v in {-1, 1}; weight z per column;"
        "weight x^((at(0, 1) == -v) + (at(1, 0) == -v)); end;"
        "let f = gf(g); (degree(denominator(f), z), series(f, 3) == series(g, 3))",
        Yardstick(1 / 4, 18),
        None,
        lambda line: line == "(70, true)",
    ),
    Row(
        "GF-20",
        # No animal of 10 cells is higher, so this term is that of OEIS A001207.
        "import HexANIMALS; series(GF(20, z), 10..10)",
        180,
        4096,
        lambda line: line == "[362671]",
    ),
    Row(
        "hard-squares",
        LATTICES + "series(hard_squares(24), 24)",
        20,
        2048,
        # One column is a Fibonacci number.
        lambda line: line.startswith("[121393, ") and line.count(",") == 23,
    ),
    Row(
        "grid-pieces",
        LATTICES + "series(pieces(12), 12)",
        20,
        2048,
        # One column has an interval; four are the term for 4 by 12 in OEIS A059524.
        lambda line: line.startswith("[78, ") and line.split(", ")[3] == "1207171430452",
    ),
    Row(
        "polyominoes",
        PLANE % "(0, 1), (1, 0)" + "series(animals, 31)",
        Yardstick(2, 18),
        None,
        lambda line: line == str(published("A001168")[1:32]),
    ),
    Row(
        "polyhexes",
        PLANE % "(0, 1), (1, 0), (1, -1)" + "series(animals, 24)",
        60,
        2048,
        lambda line: line == str(published("A001207")[:24]),
    ),
    Row(
        "polyominoes-35",
        PLANE % "(0, 1), (1, 0)" + "series(animals, 35)",
        Yardstick(1, 18),
        400,
        lambda line: line == str(published("A001168")[1:36]),
    ),
    Row(
        "polyhexes-32",
        PLANE % "(0, 1), (1, 0), (1, -1)" + "series(animals, 32)",
        Yardstick(1.5, 18),
        600,
        lambda line: line == str(published("A001207")[:32]),
    ),
    Row(
        "free-hexes",
        FREE + "series(animals, 24)",
        Beside(3, PLANE % "(0, 1), (1, 0), (1, -1)" + "series(animals, 24)"),
        2048,
        # The 18th term is that of OEIS A000228.
        lambda line: ", 8934910362, " in line and line.endswith(" 130878392115834]"),
    ),
    Row(
        "long-series",
        "import HexANIMALS; GFseries(12, 2000)",
        5,
        None,
        lambda line: line.count(",") == 1999 and line.split(", ")[13] == "100480076",
    ),
    # Where no source is named, the expected terms are from listing the arrays.
    Row(
        "block-sums",
        "lattice g; rows 3; site v in 0..3;"
        "rule at(2, 2) == none or sum(at(i, j) for i in 0..2 for j in 0..2) % 3 == 0;"
        "end; series(g, 4)",
        Yardstick(1 / 8, 18),
        None,
        lambda line: line == "[64, 4096, 87382, 1865074]",
    ),
    Row(
        "exceptions",
        "lattice g; rows 5; site v in {0, 1};"
        "total v == 1 and sum(around((0, 1), (1, 0), (1, -1))) > 2 is 2;"
        "end; series(gf(g), 4)",
        Yardstick(1 / 4, 18),
        None,
        lambda line: line == "[0, 91, 4420, 116624]",
    ),
    Row(
        "eight-colours",
        "lattice g; rows 4; site v in 1..8; up to relabelling;"
        "rule v not in around((0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (2, 0));"
        "end; series(gf(g), 3)",
        Yardstick(1, 18),
        None,
        lambda line: line == "[2, 34, 3130]",
    ),
    Row(
        "plateaus-gf",
        ARRAYS + "term(gf(plateaus), 16)",
        Yardstick(1 / 8, 18),
        None,
        lambda line: line == str(ARRAY_QUESTIONS["plateaus"][1]),
    ),
    Row(
        "plateaus-7",
        "lattice g; rows 7; site v in 0..2;"
        "distinct all(w == v for w in around((0, 1), (1, 0)));"
        "end; series(g, 16)",
        Yardstick(1, 18),
        None,
        lambda line: line.startswith("[37, 1157, ") and line.count(",") == 15,
    ),
    *(
        Row(
            name.replace("_", "-"),
            f"{ARRAYS}{question}[-1]",
            Yardstick(1 / 2, 18),
            None,
            str(last).__eq__,
        )
        for name, (question, last) in ARRAY_QUESTIONS.items()
    ),
    # The case files name the OEIS entries. The trominoes are Project Euler's problem 161.
    Row(
        "paths-14",
        BONDS + "term(paths(14), 14)",
        Peer(1 / 5, "paths", 14),
        1024,
        lambda line: line == "69450664761521361664274701548907358996488",
    ),
    Row(
        "tours-14",
        BONDS + "term(tours(14, rook), 14)",
        Peer(1 / 2, "tours", 14),
        1024,
        lambda line: line == "56126499620491437281263608",
    ),
    Row(
        "paths-16",
        BONDS + "term(paths(16), 16)",
        Yardstick(1, 18),
        2048,
        lambda line: line == "2266745568862672746374567396713098934866324885408319028",
    ),
    Row(
        "paths-18",
        BONDS + "term(paths(18), 18)",
        Yardstick(12, 18),
        12 * 1024,
        lambda line: (
            line == "6344814611237963971310297540795524400449443986866480693646369387855336"
        ),
    ),
    Row(
        "hard-squares-26",
        LATTICES + "series(hard_squares(26), 26)",
        Yardstick(0.2, 18),
        2048,
        lambda line: line.startswith("[317811, ") and line.endswith("461437872472165615]"),
    ),
    *(
        Row(f"hard-{re.search(r'lattice ([a-z]+)', text)[1]}", text, 30, None, wanted.__eq__)
        for text, wanted in re.findall(r"(?s)(.*?)#> (.*?)\n", HARD_ARRAYS)
    ),
    Row(
        "forests-10",
        BONDS + "term(forests(10), 10)",
        Peer(1 / 2, "forests", 10),
        None,
        lambda line: line == "3318089946193080260596185780557019330240985991363200",
    ),
    Row(
        "trominoes",
        TILES + "term(tilings(9, 3), 12)",
        Yardstick(1 / 4, 18),
        None,
        lambda line: line == "20574308184277971",
    ),
    Row(
        "pentominoes",
        TILES + "term(puzzle(3), 20)",
        Yardstick(1 / 4, 18),
        None,
        lambda line: line == "8",
    ),
    # The first three answers are Graphillion's.
    Row(
        "graph-paths",
        GRAPH_PATHS,
        Peer(1 / 2, "paths", "delaunay-60"),
        2048,
        lambda line: line == "76844818082976437612",
        graph="delaunay-60",
    ),
    Row(
        "graph-forests",
        ON_GRAPH % "bond via neighbours; acyclic",
        Peer(1 / 2, "forests", "delaunay-80"),
        2048,
        lambda line: line == "137001374946112425855907191520871221483121571654042829352",
        graph="delaunay-80",
    ),
    Row(
        "graph-tours",
        ON_GRAPH % "bond via neighbours; rule bonds == 2; connect",
        Peer(1 / 2, "tours", "kings"),
        2048,
        lambda line: line == "738625258446871048",
        graph="kings",
    ),
    Row(
        "graph-grid",
        GRAPH_PATHS,
        Beside(3, BONDS + "term(paths(12), 12)"),
        None,
        lambda line: line == "182413291514248049241470885236",  # OEIS A007764
        graph="grid",
    ),
    Row(
        "graph-ladder",
        f"{GRAPH_TREES} % {PRIME}",
        10,
        None,
        lambda line: line == str(ladder_trees(5000)),
        graph="ladder",
    ),
    Row(
        "graph-ladder-10",
        f"{GRAPH_TREES} % {PRIME}",
        120,  # Ten times the vertices, and numbers ten times as long.
        None,
        lambda line: line == str(ladder_trees(50_000)),
        graph="long-ladder",
    ),
    Row(
        "graph-tree",
        ON_GRAPH % "site v in {0, 1}; rule v == 0 or 1 not in around(neighbours)" + f" % {PRIME}",
        10,
        None,
        lambda line: line == str(independent_sets(graphs.tree(10_000))),
        graph="tree",
    ),
    Row(
        "graph-cold",
        ON_GRAPH % "bond via neighbours; rule bonds == 1",
        3,
        None,
        lambda line: line == "12500",  # The Kekulé structures of C60.
        is_cold=True,
        graph="football",
    ),
    Row(
        "counter-pattern",
        PATHS % ("-1..1", "follow a -> b where (a, b) != (1, -1)")
        + "gf(paths) == (1 - z + z^2 - sqrt(1 - 2*z - z^2 - 2*z^3 + z^4))/(2*z^2) - 1",
        1.5,
        None,
        lambda line: line == "true",  # Motzkin paths with no peak (OEIS A004148).
    ),
    Row(
        "counter-200",
        PATHS % ("-1..1", SHORT_RUNS % 200)
        + "let R = (1 - z^200)/(1 - z); gf(paths) == (1 - sqrt(1 - 4*z^2*R^2))/(2*z^2*R) - 1",
        15,
        None,
        lambda line: line == "true",  # Each gap of a Dyck path takes a run of level steps.
    ),
    Row(
        "counter-quartic",
        PATHS % ("-2..2", SHORT_RUNS % 50) + "series(gf(paths), 120)[-1]",
        15,
        None,
        lambda line: line == str(excursions(range(-2, 3), 120, 50)),
    ),
    Row(
        "counter-duchon",
        PATHS % ("{3, -2}", "") + "series(gf(paths), 90)[-1]",
        10,
        None,
        lambda line: line == str(excursions((3, -2), 90, 1)),
    ),
    Row(
        "counter-term",
        PATHS % ("-1..1", "") + f"term(paths, 10^5) % {PRIME}",
        5,
        None,
        lambda line: line == str(motzkin(10**5)),
    ),
]


def excursions(steps, length, run_limit):
    """Paths from the ground to the ground whose runs of level steps stay under a limit."""
    counts = {(0, 0): 1}
    for _ in range(length):
        following = Counter()
        for (height, run), count in counts.items():
            for step in steps:
                longer = 0 if step else run + 1
                if height + step >= 0 and longer < run_limit:
                    following[height + step, longer] += count
        counts = following
    return sum(count for (height, _), count in counts.items() if height == 0)


def motzkin(length):
    """Modulo PRIME (OEIS A001006)."""
    before, last = 1, 1
    for n in range(2, length + 1):
        total = (2 * n + 1) * last + (3 * n - 3) * before
        before, last = last, total * pow(n + 2, -1, PRIME) % PRIME
    return last


def ladder_trees(rungs):
    """The spanning trees of a ladder, modulo PRIME (OEIS A001353)."""
    trees, following = 0, 1
    for _ in range(rungs):
        trees, following = following, (4 * following - trees) % PRIME
    return trees


def independent_sets(tree):
    """Modulo PRIME. The kth edge joins the vertex k, from 1 on, to a lesser one."""
    without, within = [1] * (len(tree) + 1), [1] * (len(tree) + 1)
    for parent, child in reversed(tree):
        without[parent] = without[parent] * (without[child] + within[child]) % PRIME
        within[parent] = within[parent] * without[child] % PRIME
    return (without[0] + within[0]) % PRIME


def published(name):
    return [
        int(term)
        for term in json.loads((HERE.parent / "data" / "oeis.json").read_text())[name]["terms"]
    ]
