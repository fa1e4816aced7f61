"""Random finite lattices, each as a program and as a brute-force listing of its objects."""

from fractions import Fraction
from itertools import combinations, product
from math import prod
from random import Random

import sympy

RING, Z, X = sympy.ring("z,x", sympy.QQ)
KINDS = ("board", "graph", "array", "solid", "slab")
WEIGHTS = {"z": Z, "x": X, "2": RING(2), "(1/3)": RING(Fraction(1, 3)), "(1 + z)": 1 + Z}
WEIGHTS |= {"(-1)": RING(-1), "(z^2*x)": Z**2 * X, "(1 - x)": 1 - X, "0": RING(0)}
MOST_CANDIDATES = 600


def plus(place, offset, times=1):
    return tuple(a + times * b for a, b in zip(place, offset))


def frozen(value):
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def components(cells, edges):
    found = [{cell} for cell in cells]
    for a, b in edges:
        if a in cells and b in cells:
            joined = [part for part in found if a in part or b in part]
            found = [part for part in found if part not in joined] + [set().union(*joined)]
    return found


class RandomFinite:
    """A factor takes the values by place, and the bonds; or else the tiles with their shifts."""

    def __init__(self, seed):
        self.random = random = Random(seed)
        self.kind = KINDS[seed % len(KINDS)]
        while True:
            self.clauses, self.factors, self.links, self.near = [], [], None, None
            self.image, self.placements, self.relabels = None, None, False
            self._lay_out()
            if random.random() < 0.17:
                self._tile()
                break
            self.relabels = random.random() < 0.2
            self.values = random.choice([[0, 1], [0, 1], [0, 1, 2], [1], [1, 0], [-1, 1]])
            self.values = random.choice([[1, 2], [3, 1, 2]]) if self.relabels else self.values
            self.clauses.append(f"site v in {self.values}")
            if len(self.values) == 1 or random.random() < 0.45:
                self.bond_offsets = self._offsets()
                self.links = self._links("bond via", self.bond_offsets)
            count = len(self.values) ** len(self.places) * 2 ** len(self.links or ())
            if count <= MOST_CANDIDATES:
                self._add_clauses()
                break

    def text(self):
        return "symbols x\nlattice g\n" + "\n".join(self.clauses) + "\nend\n"

    def _lay_out(self):
        random, kind = self.random, self.kind
        self.dimension, self.seams = 3 if kind in ("solid", "slab") else 2, [None] * 3
        if kind == "graph":
            self.places = sorted(random.sample(range(20), random.randint(1, 7)))
            self.edges = [pair for pair in combinations(self.places, 2) if random.random() < 0.5]
            rows = [pair[:: random.choice([1, -1])] for pair in self.edges + self.edges[:1]]
            self.clauses.append(f"graph {rows + [(k,) for k in self.places]}")
        elif kind in ("board", "solid"):
            ranges = [range(-1, 2), range(-2, 1)] if kind == "board" else [range(-1, 1)] * 3
            self.places = sorted(random.sample(list(product(*ranges)), random.randint(2, 8)))
            self.clauses.append(f"board {self.places[::-1]}")
        else:
            self.sizes = [random.randint(1, 5 - self.dimension) for _ in range(self.dimension)]
            self.places = list(product(*map(range, self.sizes)))
            rows = tuple(self.sizes[1:]) if kind == "slab" else self.sizes[1]
            self.clauses += [f"rows {rows}", f"columns {self.sizes[0]}"]
            if random.random() < 0.4:
                self.clauses.append("wrap")
                self.seams[1:] = [*self.sizes[1:], None][:2]
            if random.random() < 0.4:
                self.clauses.append("wrap columns")
                self.seams[0] = self.sizes[0]

    def inside(self, place):
        return tuple(k % n if n else k for k, n in zip(place, self.seams))

    def _offsets(self):
        """Some that point forward."""
        if self.dimension == 3:
            return self.random.sample([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, -1, 0)], 3)
        others = self.random.sample([(1, 1), (1, -1), (2, 0)], self.random.choice([0, 0, 1]))
        return [(1, 0), (0, 1)][self.random.random() < 0.15 :] + others

    def _links(self, word, offsets):
        """Each as its two ends, and as it is written."""
        if self.kind == "graph":
            self.clauses.append(f"{word} neighbours")
            return [(a, b, (a, b)) for a, b in self.edges]
        shown = (plus(d, d, self.random.choice([0, -2])) for d in offsets)
        self.clauses.append(f"{word} {', '.join(map(str, shown))}")
        ends = [(a, plus(a, d)) for a in self.places for d in sorted(offsets)]
        return [(a, self.inside(b), (a, b)) for a, b in ends if self.inside(b) in self.places]

    def _weight(self):
        return self.random.choice([*WEIGHTS.items(), ("z", Z), ("z", Z)])

    def _tile(self):
        random = self.random
        if self.kind == "graph":
            tiles = [*self.edges, *((k,) for k in self.places if random.random() < 0.8)]
            tiles = sorted({*tiles, tuple(self.places[:3])})
            self.placements = [(tile, set(tile), None) for tile in tiles]
        else:
            origin = (0,) * self.dimension
            tiles = [(origin, d) for d in self._offsets() if min(d) == 0]
            tiles += [(origin,)] * (random.random() < 0.8 or not tiles)
            tiles += [((0, 1), (1, 0), (1, 1))] * (self.dimension == 2)
            self.placements = []
            for tile, place in product(tiles, self.places):
                shift = plus(place, tile[0], -1)
                written = tuple(plus(cell, shift) for cell in tile)
                covered = set(map(self.inside, written)) & set(self.places)
                if len(covered) == len(tile):
                    self.placements.append((written, covered, self.inside(shift)))
        listed = ", ".join("{" + ", ".join(map(str, tile)) + "}" for tile in tiles)
        self.clauses.append(f"tile t in [{listed}]")
        text, weight = self._weight()
        self.clauses.append(f"weight {text} if len(t) == 2 else 1")
        self.factors.append(lambda laid: prod(weight for k in laid if len(k[0]) == 2))
        if random.random() < 0.4:
            self.clauses.append("total len(t) - 2 is {-3, -1, 0, 1}")
            self.factors.append(lambda laid: sum(len(k[0]) - 2 for k in laid) in (-3, -1, 0, 1))
        if self.kind != "graph" and random.random() < 0.5:
            self.clauses.append("weight 2 + (place[0] + 2*row) % 3")
            self.factors.append(lambda laid: prod(2 + (k[2][0] + 2 * k[2][1]) % 3 for k in laid))

    def _term(self):
        """A small integer at a site, in both languages. Up to relabelling, values only compare."""
        random, terms = self.random, []
        if not self.relabels:
            terms += [("v", lambda s, b, p: s[p])] * 2
        if self.kind == "graph":
            u = random.choice(self.places)

            def alike(s, b, p):
                return sum(s[one] == s[other] for one, other in self.edges if p in (one, other))

            terms += [
                ("sum(1 for w in around(neighbours) if w == v)", alike),
                ("sum(1 for u in neighbours if at(u) == v)", alike),
                (f"(1 if at({u}) == v else place % 2)", lambda s, b, p: +(s[u] == s[p]) or p % 2),
            ]
            if self.links is not None:
                terms.append((f"bond({u})", lambda s, b, p: +((min(p, u), max(p, u)) in b)))
        else:
            o = plus(d := random.choice(self._offsets()), d, random.choice([0, -2]))

            def same(s, b, p):
                return +(s.get(self.inside(plus(p, o))) == s[p])

            terms += [
                (f"(1 if at({o}) == v else 0)", same),
                (
                    f"((column + row) % 2 if at({o}) == v else 0)",
                    lambda s, b, p: same(s, b, p) * ((p[0] + p[1]) % 2),
                ),
            ]
            if "position (i, j) mod (1, 2)" in self.clauses:
                terms.append(("j", lambda s, b, p: p[1] % 2))
            if self.links is not None:
                e = plus(d := random.choice(self.bond_offsets), d, random.choice([0, -2]))

                def bond(b, p):
                    first = self.inside(p if e == d else plus(p, e))
                    return +((first, plus(first, d)) in b)

                terms.append((f"bond({e})", lambda s, b, p: bond(b, p)))
                terms.append((f"bond({e}, at={o})", lambda s, b, p: bond(b, plus(p, o))))
        if self.links is not None:

            def degree(s, b, p):
                return sum(link[:2].count(p) for link in self.links if link[2] in b)

            terms += [("bonds", degree)] * 2
        return random.choice(terms)

    def _add_clauses(self):
        random = self.random
        if self.kind == "board" and random.random() < 0.3:
            self.clauses.append("position (i, j) mod (1, 2)")
        adders = [self._rule, self._total, self._pieces, self._pieces]
        adders += [self._track] * (self.kind != "graph")
        if random.random() < 0.17:
            text, self.image = (
                self._term() if random.random() < 0.7 else ("v", lambda s, b, p: s[p])
            )
            if self.relabels:
                text, self.image = "v", lambda s, b, p: s[p]
            self.clauses.append(f"distinct {text}")
        else:
            adders += [self._site_weight] * 2 + [self._bond_weight] * 2 * (self.links is not None)
        for add in dict.fromkeys(random.sample(adders, random.randint(1, 4))):
            add()
        if self.kind in ("array", "slab") and random.random() < 0.3:
            self.clauses.append("weight 2*z per column")
            self.factors.append(lambda s, b: (2 * Z) ** self.sizes[0])
        self.clauses += ["up to relabelling"] * self.relabels

    def _rule(self):
        (one, f), (other, g), k = self._term(), self._term(), self.random.randint(1, 3)
        self.clauses.append(f"rule {one} + {other} != {k}")
        self.factors.append(lambda s, b: all(f(s, b, p) + g(s, b, p) != k for p in s))

    def _site_weight(self):
        (term, f), (text, weight) = self._term(), self._weight()
        self.clauses.append(f"weight {text} if {term} == 1 else 1")
        self.factors.append(lambda s, b: prod(weight for p in s if f(s, b, p) == 1))

    def _total(self):
        (term, f), allowed = self._term(), set(self.random.sample(range(-1, 6), 4))
        self.clauses.append(f"total {term} is {allowed}")
        self.factors.append(lambda s, b: sum(f(s, b, p) for p in s) in allowed)

    def _track(self):
        (term, f), d = self._term(), self.random.choice(self._offsets())
        if any(step and seam for step, seam in zip(d, self.seams)):
            return
        self.clauses.append(
            f"track h along {d} = 1 then (2*h + {term}) % 5 where h != 0 finish h != 4"
        )

        def holds(s, b):
            for start in s:
                line = [p for k in range(-4, 5) if (p := plus(start, d, k)) in s]
                h = 1
                for p in line:
                    if (h := (2 * h + f(s, b, p)) % 5) == 0:
                        return False
                if h == 4:
                    return False
            return True

        self.factors.append(holds)

    def _bond_weight(self):
        (one, with_bond), (other, without) = self._weight(), self._weight()
        reads_ends = self.random.random() < 0.5
        first = self.places[0]
        one = f"{one}*(3 if ends[0] == {first} else 1)" if reads_ends else one
        self.clauses.append(f"weight {one} per bond else {other}")

        def weight(s, b):
            return prod(
                with_bond * (3 if reads_ends and first in (p, q) else 1) if pair in b else without
                for p, q, pair in self.links
                if s[p] and s[q]
            )

        self.factors.append(weight)

    def _pieces(self):
        random, offsets = self.random, self._offsets()

        def graph(s, b, by_bonds):
            cells = {p for p in s if s[p]}
            links = [k for k in self.links if k[2] in b] if by_bonds else self.near
            edges = [(p, q) for p, q, _ in links if p in cells and q in cells]
            return components(cells, edges), edges

        def connect(by_bonds):
            text, allowed = random.choice([("", {1}), (" into {0, 2, 3}", {0, 2, 3})])
            text, allowed = random.choice([(text, allowed), (" into 0..9", range(10))])
            self.clauses[-1] += text
            self.factors.append(lambda s, b: len(graph(s, b, by_bonds)[0]) in allowed)

        has_bonds = self.links is not None
        if not has_bonds or random.random() < 0.3:
            self.near = self._links("connect via", offsets)
            connect(False)
        if has_bonds and random.random() < 0.6:
            self.clauses.append("connect")
            connect(True)
        if random.random() < 0.35:
            self.clauses.append("acyclic")

            def is_forest(s, b):
                parts, edges = graph(s, b, has_bonds)
                return len(edges) + len(parts) == sum(map(len, parts))

            self.factors.append(is_forest)
        if not self.image and random.random() < 0.4:
            text, weight = self._weight()
            self.clauses.append(f"weight {text} per piece")
            self.factors.append(
                lambda s, b: prod(weight for _ in graph(s, b, self.near is None)[0])
            )
        if random.random() < 0.4:
            (term, f), sums = self._term(), set(random.sample(range(-1, 5), 4))
            self.clauses.append(f"total {term} is {sums} per piece")

            def has_sums(s, b):
                parts, _ = graph(s, b, self.near is None)
                return all(sum(f(s, b, p) for p in part) in sums for part in parts)

            self.factors.append(has_sums)
        if self.near is not None and self.kind != "graph" and random.random() < 0.4:
            self.clauses.append("no holes")

            def has_no_holes(s, b):
                zeros = [p for p in s if not s[p]]
                ends = product(zeros, offsets, (1, -1))
                edges = [(p, self.inside(plus(p, d, sign))) for p, d, sign in ends]
                edges = [(p, q if q in s else None) for p, q in edges]
                return len(components({None, *zeros}, edges)) == 1

            self.factors.append(has_no_holes)

    def _written(self, values):
        if self.kind not in ("array", "slab"):
            return tuple(zip(self.places, values))
        for size in self.sizes[:0:-1]:
            values = [tuple(values[k : k + size]) for k in range(0, len(values), size)]
        return tuple(values)

    def _tilings(self, bare):
        if not bare:
            yield []
        for each in self.placements if bare else ():
            if min(bare) in each[1] and each[1] <= bare:
                yield from ([each, *rest] for rest in self._tilings(bare - each[1]))

    def weights(self):
        """The weight of each candidate as it is written, which is 0 if it is no object."""
        if self.placements is not None:
            return {
                tuple(sorted(k[0] for k in laid)): RING(prod(f(laid) for f in self.factors))
                for laid in self._tilings(set(self.places))
            }
        found, links = {}, self.links or []
        for values in product(self.values, repeat=len(self.places)):
            s = dict(zip(self.places, values))
            for chosen in product((0, 1), repeat=len(links)):
                own = [link for link, has in zip(links, chosen) if has]
                b = tuple(link[2] for link in own)
                weight = RING(int(all(s[p] and s[q] for p, q, _ in own)))
                for factor in self.factors:
                    weight = weight and weight * RING(+factor(s, b))
                key = self._written([self.image(s, b, p) for p in s] if self.image else values)
                key = key if self.image or self.links is None else (key, b)
                found[key] = found.get(key) or weight
        return found

    def is_first_of_its_class(self, written):
        """Up to relabelling, new values come in their order."""
        if not self.relabels:
            return True
        values = written if self.image or self.links is None else written[0]
        if self.kind in ("array", "slab"):
            for _ in self.sizes[1:]:
                values = sum(values, ())
        else:
            values = [value for _, value in values]
        used = list(dict.fromkeys(values))
        return used == (sorted(self.values) if self.image else self.values)[: len(used)]
