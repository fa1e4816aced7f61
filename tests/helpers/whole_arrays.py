"""Seeded random lattices with totals, tracks, images, relabelling and rings, and a listing of them.

Every expression is written so that it is Python too, and the listing has Python evaluate it.
"""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import permutations

from arrays import LINKS, RING, Lattice, X, Z

AHEAD = [(1, 0), (0, 1), (1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2), (2, -1), (1, 2)]
OFFSETS = AHEAD + [(-dx, -dy) for dx, dy in AHEAD]
# These treat all values alike. D and E stand for offsets, and K for a value.
ALIKE = [
    "v not in around(D)",
    "v in around(D, E)",
    "at(D) != v",
    "at(D) == at(E)",
    "at(D) == none or at(E) != v",
    "sum(w == v for w in around(D, E)) in {0, 2, 3}",
    "len({w for w in around(D) + [v]}) != 2",
    "same(D) or not same(E)",
    "row == 1 or at(D) == v",
    "i == j or at(D) != v",
]
UNLIKE = [
    "v == K",
    "v != K or K not in around(D, E)",
    "at(D) != K or v == K",
    "all(w <= v for w in around(D))",
    "(v + sum(around(D, E))) % 3 != 1",
    "at(D) == none or v <= at(D)",
    "(v + row + i) % 2 == 0 or at(D) == K",
]
# For shapes: each is false on the empty plane.
NEAR_CELLS = ["v == 1", "v != at(D)", "v == 0 and 1 in around(D, E)", "v and i == j", "at(D) > v"]
SETS = ["0", "1", "2", "3", "{0, 2}", "{1, 3, 4}", "0..2", "1..4", "1..inf", "3..inf", "0..inf"]
SIGNED_SETS = ["0", "1", "-1", "{-2, 0, 1}", "-3..-1", "-1..inf", "1..inf", "{}"]
# The first value, the new value, and conditions. P and Q stand for tests.
TRACKS = [
    ("0", "(s + (P)) % 2", ["s == 0", "s == 1", "s == 0 or (Q)"]),
    ("0", "(2*s + (P) + row) % 3", ["s != 1", "s != 2 or (Q)"]),
    ("0", "s + 1 if P else 0", ["s < 2", "s < 3", "s == 0"]),
    ("0", "s + (P)", ["s <= 1", "s == 1", "s % 2 == 0", "s != 2"]),
    ("0", "s + (P) - (Q)", ["s >= 0", "s == 0", "-1 <= s <= 1"]),
    ("none", "v if s == none or (P) else s", ["s == v", "s != v or (Q)"]),
    ("(0, 0)", "(s[1], 1 if P else 0)", ["s != (1, 1)", "s[0] == s[1]"]),
]
IMAGES = [
    "1 if P else 0",
    "P",
    "(P) + (Q)",
    "v if P else none",
    "at(D)",
    "v",
    "min(around(D) + [v])",
    "none if at(D) == none else (v + at(D)) % 2",
]


@cache
def compiled(text):
    return compile(text.replace("^", "**"), "<clause>", "eval")


def is_among(number, text, k):
    low, dots, high = text.partition("..")
    if dots:
        return int(low) <= number <= float(high)
    allowed = eval(text, {"k": k})
    return number == allowed if isinstance(allowed, int) else number in allowed


@dataclass
class Whole(Lattice):
    """Its rules and weights are text."""

    wrap_columns: bool = False
    # The term, what it may come to, and the values of k, or None for no `for`.
    totals: list = field(default_factory=list)
    # The direction, the first value, the new value, `where` and `finish`.
    tracks: list = field(default_factory=list)
    image: str | None = None
    relabels: bool = False

    def text(self):
        lines = [f"position (i, j) mod {self.period}"] * (self.period == (1, 1))
        lines += ["wrap columns"] * self.wrap_columns + ["up to relabelling"] * self.relabels
        lines += [f"distinct {self.image}"] * bool(self.image)
        for term, allowed, ks in self.totals:
            lines.append(f"total {term} is {allowed}" + f" for k in {ks}" * bool(ks))
        for direction, first, new, where, finish in self.tracks:
            ending = f" where {where}" * bool(where) + f" finish {finish}" * bool(finish)
            lines.append(f"track s along {direction} = {first} then {new}{ending}")
        lines += [f"rule {rule}" for rule in self.rules]
        lines += [f"weight {weight}" for weight in self.weights]
        opening = Lattice.text(replace(self, rules=[], weights=[])).removesuffix("end\n")
        return "let same(d) = at(d) == at(0, 0)\n" + opening + "\n".join([*lines, "end", ""])

    def names(self, grid, site):
        """What a clause can read at a site."""
        width = max(grid)[0] + 1

        def at(*offset):
            x, y = self.moved(*site, *(offset if len(offset) == 2 else offset[0]))
            return grid.get((x % width if self.wrap_columns else x, y), 0 if self.shapes else None)

        def around(*offsets):
            both = {(sign * dx, sign * dy) for dx, dy in offsets for sign in (1, -1)}
            return [at(offset) for offset in both if at(offset) is not None]

        i, j = self.position(*site)
        names = {"at": at, "around": around, "same": lambda d: at(d) == at(0, 0), "none": None}
        return names | {"v": at(0, 0), "row": site[1], "i": i, "j": j, "x": X, "z": Z}

    def lines_hold(self, names, direction, first, new, where, finish):
        dx, dy = direction
        for x, y in names:
            if (x - dx, y - dy) in names:
                continue
            held = eval(compiled(first), {"none": None})
            while (x, y) in names:
                own = names[x, y]
                held = eval(compiled(new), own | {"s": held})
                if where and not eval(compiled(where), own | {"s": held}):
                    return False
                x, y = x + dx, y + dy
            if finish and not eval(compiled(finish), own | {"s": held}):
                return False
        return True

    def weight(self, grid, sites, outside):
        names = {site: self.names(grid, site) for site in sites}

        def each(text, k=None):
            return (eval(compiled(text), own | {"k": k}) for own in names.values())

        holds = (
            not (self.wrap_columns and (max(grid)[0] + 1) % self.period[0])
            and all(all(each(rule)) for rule in self.rules)
            and all(
                is_among(sum(each(term, k)), allowed, k)
                for term, allowed, ks in self.totals
                for k in ks or [None]
            )
            and all(self.lines_hold(names, *track) for track in self.tracks)
        )
        weight = RING(int(holds))
        for factor in (factor for text in self.weights if holds for factor in each(text)):
            weight *= factor
        return weight

    def figures(self):
        for cells in self.outlines():
            sites = {(x + dx, y + dy) for x, y in cells for dx, dy in [(0, 0), *OFFSETS]}
            weight = self.weight(dict.fromkeys(cells, 1), sites, 0)
            yield list(cells), weight if self.weights else weight * Z ** len(cells)

    def image_of(self, columns):
        grid = {(x, y): value for x, each in enumerate(columns) for y, value in enumerate(each)}
        return [
            [eval(compiled(self.image), self.names(grid, (x, y))) for y in range(self.rows)]
            for x in range(len(columns))
        ]

    def objects(self):
        """With their weights, as tuples, and with no regard to relabelling."""
        listing = self.listing()
        return {frozen(self.image_of(m) if self.image else m): weight for m, weight in listing}

    def is_alike(self, objects):
        """Whether each relabelling of an object is one, of the same weight."""
        values = list({v for m in objects for column in m for v in column} - {None})
        values = values if self.image else self.values
        return all(
            objects.get(renamed(member, dict(zip(values, order)))) == weight
            for order in permutations(values)
            for member, weight in objects.items()
        )

    def key(self, member):
        """The same for members that are one object."""
        if self.shapes:
            return frozen(self.anchored(member))
        used = Counter(v for column in member for v in column if v is not None)
        return renamed(member, {v: k for k, v in enumerate(used)} if self.relabels else {})


def frozen(member):
    return tuple(map(tuple, member))


def renamed(member, names):
    return tuple(tuple(names.get(value, value) for value in column) for column in member)


def random_whole(seed):
    rng = random.Random(seed)

    def chance(p):
        return rng.random() < p

    shapes = chance(0.12)
    values = [0, 1] if shapes else rng.choice([[0, 1]] * 5 + [[0, 1, 2], [2, 1, 3], [0, 1, 2, 3]])
    g = Whole(rng.choice([1, 2, 2, 3] if len(values) < 3 else [1, 2]), values, shapes)
    if chance(0.2):
        g.period = rng.choice([(2, 1), (1, 2), (2, 2), (3, 1)])
    if not shapes:
        g.wrap = g.rows % g.period[1] == 0 and chance(0.3)
        g.wrap_columns = len(values) ** g.rows < 10 and chance(0.3)
        g.relabels = chance(0.35)
    if shapes or (not g.wrap_columns and chance(0.05 if g.relabels else 0.25)):
        g.links = [(offset, None) for offset in rng.choice(LINKS[:7])]
    tests = NEAR_CELLS if shapes else ALIKE if g.relabels and chance(0.85) else ALIKE + UNLIKE

    # A ring's states are the square of a strip's.
    is_costly = len(values) ** g.rows > (2 if g.wrap_columns else 8)
    offsets = [(dx, dy) for dx, dy in OFFSETS if abs(dx) < 2 or not is_costly]

    def filled(text):
        for letters, options in (("PQ", tests), ("DE", offsets), ("K", values)):
            for letter in letters:
                text = text.replace(letter, str(rng.choice(options)))
        return text

    for _ in range(rng.choice([0, 0, 1])):
        g.rules.append(filled("not ((P) and (Q))" if shapes or chance(0.4) else "P"))
    for _ in range(rng.choice([1, 1, 2] if shapes else [0, 0, 1, 1, 2])):
        if chance(0.25):
            term = filled(rng.choice(["(P) - (Q)", "(P) - 2*(Q)", "-(P)"]))
            g.totals.append((term, rng.choice(SIGNED_SETS), None))
        elif not shapes and chance(0.3):
            term = filled(rng.choice(["v == k", "v == k and at(D) == k"]))
            allowed = rng.choice(["1..inf", "0..2", "{0, 2}", "1", "{k, k + 1}"])
            g.totals.append((term, allowed, values))
        else:
            g.totals.append((filled(rng.choice(["P", "2*(P) + (Q)"])), rng.choice(SETS), None))
    open_ways = [(dx, dy) for dx, dy in AHEAD if not (dx and g.wrap_columns or dy and g.wrap)]
    for _ in range(rng.choice([0, 0, 1, 1, 2]) if open_ways and not shapes else 0):
        first, new, conditions = rng.choice(TRACKS)
        where, finish = (filled(rng.choice(conditions)) if chance(0.6) else "" for _ in "wf")
        g.tracks.append((rng.choice(open_ways), first, filled(new), where, finish))
    if not shapes and chance(0.25):
        g.image = filled(rng.choice(IMAGES))
    elif chance(0.3):
        g.weights = [filled(rng.choice(["x", "2", "-x", "1 + x"]) + " if P else 1")]
        g.weights += ["z^v"] * shapes
    if not shapes and (g.weights or chance(0.2)):
        g.per_column = rng.choice([Z, Z, X * Z, -Z / 2, Z + Z**2])
    g.order = 5 if shapes else max(n for n in range(1, 8) if len(values) ** (g.rows * n) <= 729)
    return g
