"""Lattices with bonds, pieces, holes or tiles, and every candidate for an object of one.

A clause is a text that is both hexdsl and, but for `^`, Python. Nothing here imports the product.
"""

from dataclasses import dataclass, field
from functools import cache
from itertools import chain, combinations, count, product
from math import prod

import sympy

RING, Z, X, Q = sympy.ring("z x q", sympy.QQ)
NAMES = {"z": Z, "x": X, "q": Q, "none": None}
# The sets that follow `is` and `into`.
SETS = {"0": {0}, "1": {1}, "2": {2}, "{0, 2}": {0, 2}, "1..2": {1, 2}, "{1, 3, 4}": {1, 3, 4}}
SETS |= {"2..inf": range(2, 999), "0..inf": range(999), "0..3": range(4)}


@cache
def compiled(text):
    return compile(text.replace("^", "**"), text, "eval")


def value(text, names=()):
    return eval(compiled(text), NAMES | dict(names))


def subsets(items):
    return chain.from_iterable(combinations(items, k) for k in range(len(items) + 1))


def plus(site, offset):
    return site[0] + offset[0], site[1] + offset[1]


def pieces(sites, edges):
    """Their number, and whether an edge closes a cycle."""
    name, has_cycle = {site: site for site in sites}, False
    for a, b in edges:
        old, new = name[a], name[b]
        has_cycle |= old == new
        name = {site: new if own == old else own for site, own in name.items()}
    return len(set(name.values())), has_cycle


@dataclass
class Board:
    """What arrays, shapes and tilings have in common."""

    rows: int | None
    wrap: bool = False
    wrap_columns: bool = False
    period: tuple = (1, 1)
    rules: list = field(default_factory=list)
    weights: list = field(default_factory=list)
    # Pairs of a term and a key of SETS.
    totals: list = field(default_factory=list)
    # By "column", "bond" or "piece".
    per: dict = field(default_factory=dict)
    shapes: bool = False

    def text(self):
        clauses = [f"rows {self.rows}"] * (self.rows is not None)
        clauses += ["wrap"] * self.wrap + ["wrap columns"] * self.wrap_columns
        clauses += ["up to translation"] * self.shapes + [f"position (i, j) mod {self.period}"]
        clauses += [f"rule {each}" for each in self.rules]
        clauses += [f"weight {each}" for each in self.weights]
        clauses += [f"total {term} is {allowed}" for term, allowed in self.totals]
        clauses += [f"weight {weight} per {unit}" for unit, weight in self.per.items()]
        return "\n".join(["symbols x, q", "lattice g", *clauses, *self.clauses(), "end\n"])

    def position(self, site):
        return site[0] % self.period[0], site[1] % self.period[1]

    def place(self, site, width):
        x, y = site
        return x % width if self.wrap_columns else x, y % self.rows if self.wrap else y

    def weight(self, scopes, width):
        """By the rules, weights and totals, given the names at each site or tile."""
        if self.wrap_columns and width % self.period[0]:
            return 0
        if not all(value(rule, names) for rule in self.rules for names in scopes):
            return 0
        for term, allowed in self.totals:
            if sum(value(term, names) for names in scopes) not in SETS[allowed]:
                return 0
        factors = [value(weight, names) for weight in self.weights for names in scopes]
        return prod(factors) * value(self.per.get("column", "1")) ** width

    def listing(self, effort):
        """An order, and each candidate up to it as (what is written, its weight or 0)."""
        found = []
        for order in count(1):
            level = []
            for candidate in self.candidates(order):
                level.append(candidate)
                if len(found) + len(level) > effort and order > 1:
                    return order - 1, [self.judged(*each) for each in found]
            found += level
            if order == 8:
                return order, [self.judged(*each) for each in found]


@dataclass
class Bonded(Board):
    values: tuple = (1,)
    # Pairs of an offset, and the one position that has it or None.
    bonds: list = field(default_factory=list)
    links: list = field(default_factory=list)
    # Keys of SETS: the numbers of pieces by bonds, and by links.
    by_bonds: str | None = None
    by_links: str = "1"
    acyclic: bool = False
    no_holes: bool = False
    # The direction, the term, and the most that it may add up to along a line.
    track: tuple | None = None
    distinct: str | None = None
    relabels: bool = False

    def clauses(self):
        def via(offsets):
            return ", ".join(
                f"({d} if (i, j) == {p} else none)" if p else f"{d}" for d, p in offsets
            )

        def into(allowed):
            return "" if allowed == "1" else f" into {allowed}"

        if self.values != ((0, 1) if self.shapes else (1,)) or not self.bonds or self.rows == 2:
            yield f"site v in {list(self.values)}"
        if self.bonds:
            yield f"bond via {via(self.bonds)}"
        if self.by_bonds:
            yield "connect" + into(self.by_bonds)
        if self.links:
            yield f"connect via {via(self.links)}{into(self.by_links)}"
        if self.track:
            yield "track s along {} = 0 then s + {} where s <= {}".format(*self.track)
        yield from ["acyclic"] * self.acyclic + ["no holes"] * self.no_holes
        yield from [f"distinct {self.distinct}"] * bool(self.distinct)
        yield from ["up to relabelling"] * self.relabels

    def near(self, offsets, site):
        """The offsets from a site to its neighbours."""
        ahead = {d for d, p in offsets if p in (None, self.position(site))}
        back = {((-dx, -dy), p) for (dx, dy), p in offsets}
        return sorted(ahead | {d for d, p in back if p in (None, self.position(plus(site, d)))})

    def edges(self, offsets, sites, width):
        """Each link between two of these sites once, as a site and an offset."""
        ahead = ((site, d) for site in sites for d in self.near(offsets, site) if d > (0, 0))
        return [(site, d) for site, d in ahead if self.place(plus(site, d), width) in sites]

    def outlines(self, size):
        if size == 1:
            return {frozenset([site]) for site in product(*map(range, self.period))}
        offsets, found = self.bonds if self.by_bonds == "1" else self.links, set()
        for cells in self.outlines(size - 1):
            for new in {plus(c, d) for c in cells for d in self.near(offsets, c)} - cells:
                xs, ys = zip(*cells, new)
                if self.rows is None or max(ys) - min(ys) < self.rows:
                    move = self.to_origin([*cells, new])
                    found.add(frozenset(plus(c, move) for c in zip(xs, ys)))
        return found

    def to_origin(self, cells):
        return [-(min(c[k] for c in cells) // self.period[k]) * self.period[k] for k in (0, 1)]

    def candidates(self, size):
        """The arrays of so many columns, or the shapes of so many cells."""
        outlines, values = [product(range(size), range(self.rows or 0))], self.values
        if self.shapes:
            outlines, values = sorted(map(sorted, self.outlines(size))), set(values) - {0}
        for cells in map(list, outlines):
            for chosen in product(values, repeat=len(cells)):
                sites = dict(zip(cells, chosen))
                filled = [site for site in sites if sites[site] != 0]
                for bonds in subsets(self.edges(self.bonds, filled, size)):
                    yield sites, bonds, size

    def scope(self, site, sites, bonds, width):
        def at(dx, dy):
            return sites.get(self.place(plus(site, (dx, dy)), width), 0 if self.shapes else None)

        own = [d for a, d in bonds if a == site]
        own += [(-d[0], -d[1]) for a, d in bonds if self.place(plus(a, d), width) == site]
        names = {"at": at, "v": at(0, 0), "row": site[1], "bonds": len(own)}
        return names | dict(zip("ij", self.position(site)), bond=lambda *d: int(d in own))

    def has_hole(self, sites, width):
        if self.shapes:
            xs, ys = (range(min(k) - 5, max(k) + 6) for k in zip(*sites))
            sites = dict.fromkeys(product(xs, ys), 0) | sites
        zeros = {site for site in sites if sites[site] == 0}

        def near(site):
            return {self.place(plus(site, d), width) for d in self.near(self.links, site)}

        reached = [site for site in zeros if not near(site) <= sites.keys()]
        zeros -= set(reached)
        for site in reached:
            reached += near(site) & zeros
            zeros -= near(site)
        return bool(zeros)

    def whole_weight(self, sites, bonds, width):
        filled = [site for site in sites if sites[site] != 0]
        by_bonds, by_links = (
            pieces(filled, [(a, self.place(plus(a, d), width)) for a, d in edges])
            for edges in (bonds, self.edges(self.links, filled, width))
        )
        if (
            (self.by_bonds and by_bonds[0] not in SETS[self.by_bonds])
            or (self.links and by_links[0] not in SETS[self.by_links])
            or (self.acyclic and (by_bonds if self.bonds else by_links)[1])
            or (self.no_holes and self.has_hole(sites, width))
        ):
            return 0
        per_bond, per_piece = (value(self.per.get(unit, "1")) for unit in ("bond", "piece"))
        return per_bond ** len(bonds) * per_piece ** (by_links if self.links else by_bonds)[0]

    def keeps_track(self, scopes):
        (dx, dy), term, most = self.track
        held = {}
        for (x, y), names in sorted(scopes.items()):
            held[x, y] = held.get((x - dx, y - dy), 0) + value(term, names)
        return max(held.values()) <= most

    def judged(self, sites, bonds, width):
        weight, centres = self.whole_weight(sites, bonds, width), sites
        if self.shapes:  # No clause looks further than one site.
            centres = {plus(site, d) for site in sites for d in product((-1, 0, 1), repeat=2)}
        if weight or self.distinct:
            scopes = {site: self.scope(site, sites, bonds, width) for site in centres}
            weight *= self.weight(scopes.values(), width)
            weight *= not self.track or self.keeps_track(scopes)
        if not self.per and not self.weights:
            weight *= Z**width
        if self.distinct:
            sites = {site: value(self.distinct, names) for site, names in scopes.items()}
        if self.shapes:
            form = [site if len(self.values) == 2 else (*site, v) for site, v in sites.items()]
        else:
            form = [[sites[x, y] for y in range(self.rows)] for x in range(width)]
        if self.bonds and not self.distinct:
            form = [form, [(a, plus(a, d)) for a, d in bonds]]
        return form, RING(weight)

    def key(self, written):
        """The same for all ways to write one object."""
        form, bonds = written if self.bonds and not self.distinct else (written, [])
        if self.shapes:
            move = self.to_origin(form)
            form = sorted((*plus(cell, move), *cell[2:]) for cell in form)
            bonds = [(plus(a, move), plus(b, move)) for a, b in bonds]
        if self.relabels:
            used = list(dict.fromkeys(chain(*form)))
            form = [[used.index(v) for v in column] for column in form]
        return repr([form, sorted(bonds)])


@dataclass
class Tiled(Board):
    tiles: list = field(default_factory=list)

    def clauses(self):
        yield f"tile t in {self.tiles}"

    def candidates(self, width):
        """The exact covers, each a list of pairs of a tile and its corner."""
        board = set(product(range(width), range(self.rows)))
        places = {}
        for cells in self.tiles:
            left, low = map(min, zip(*cells))
            tile = frozenset(plus(cell, (-left, -low)) for cell in cells)
            for corner in sorted(board):
                covered = {self.place(plus(cell, corner), width) for cell in tile}
                if len(covered) == len(tile) and covered <= board:
                    places[tile, corner] = covered

        def covers(free):
            if not free:
                yield []
            for placed, covered in places.items() if free else ():
                if min(free) in covered and covered <= free:
                    yield from ([placed, *rest] for rest in covers(free - covered))

        return ((cover, width) for cover in covers(board))

    def judged(self, cover, width):
        scopes = [{"t": t, "row": c[1], **dict(zip("ij", self.position(c)))} for t, c in cover]
        weight = self.weight(scopes, width) * (1 if self.per or self.weights else Z**width)
        return [[plus(cell, corner) for cell in tile] for tile, corner in cover], RING(weight)

    def key(self, written):
        width = sum(map(len, written)) // self.rows

        def placed(cells):
            x, y = min(cells)
            return self.place((x, y), width), sorted(plus(cell, (-x, -y)) for cell in cells)

        return repr(sorted(map(placed, written)))
