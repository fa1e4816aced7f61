"""Shapes up to symmetry by brute force, with each lattice's symmetries written out by hand."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations, product
from random import Random


@dataclass
class Plane:
    name: str
    near: Callable
    # Maps that generate the rotations, and one reflection if there is any.
    rotations: list
    mirrors: list
    # The translation that brings a site back to one of the seeds.
    back: Callable
    seeds: list
    # Ways to write it in hexdsl: the other clauses, and the offsets.
    texts: list = field(default_factory=list)
    # If all sites are alike: one of each two opposite offsets.
    offsets: list = field(default_factory=list)
    # The sizes that can be listed in a moment: of sets of sites, and with values or bonds.
    sizes: tuple = (7, 5)


def plus(a, b):
    return tuple(map(sum, zip(a, b)))


def uniform(name, offsets, rotation, mirrors, sizes):
    def near(s):
        return [plus(s, (k * dx, k * dy)) for dx, dy in offsets for k in (1, -1)]

    back = lambda s: (-s[0], -s[1])  # noqa: E731
    return Plane(name, near, [rotation], mirrors, back, [(0, 0)], offsets=offsets, sizes=sizes)


def quarter(s):
    return -s[1], s[0]


def sixth(s):
    return -s[1], s[0] + s[1]


def half(s):
    return -s[0], -s[1]


def swap(s):
    return s[1], s[0]


def by_twos(s):
    return -(s[0] // 2 * 2), -(s[1] // 2 * 2)


def near_triangle(s):
    """A triangle is (a, b, c) with a sum of 0 or 1."""
    step = 1 - 2 * sum(s)
    return [plus(s, d) for d in ((step, 0, 0), (0, step, 0), (0, 0, step))]


def near_snub(s):
    diagonal = {(0, 0): (1, 1), (1, 1): (-1, -1), (1, 0): (1, -1), (0, 1): (-1, 1)}
    return [*SQUARES.near(s), plus(s, diagonal[s[0] % 2, s[1] % 2])]


SQUARES = uniform("squares", [(1, 0), (0, 1)], quarter, [swap], (8, 5))
HEXAGONS = uniform("hexagons", [(1, 0), (0, 1), (1, -1)], sixth, [swap], (7, 4))
PLANES = [
    SQUARES,
    HEXAGONS,
    uniform("kings", [(1, 0), (0, 1), (1, 1), (1, -1)], quarter, [swap], (6, 4)),
    uniform("knights", [(1, 2), (2, 1), (1, -2), (2, -1)], quarter, [swap], (4, 4)),
    uniform("pinwheel", [(1, 0), (0, 1), (2, 1), (-1, 2)], quarter, [], (4, 4)),
    uniform("oblong", [(1, 0), (2, 0), (0, 1)], half, [lambda s: (-s[0], s[1])], (6, 4)),
    Plane(
        "triangles",
        near_triangle,
        [lambda s: (s[1], s[2], s[0]), lambda s: (1 - s[0], -s[1], -s[2])],
        [lambda s: (s[1], s[0], s[2])],
        lambda s: (-s[0], -s[1], s[0] + s[1]),
        [(0, 0, 0), (0, 0, 1)],
        [
            ("position (i, j) mod (2, 1)", "(1, 0), ((1, 1) if i == 0 else none)"),
            ("position (i, j) mod (2, 2)", "(1, 0), ((0, 1) if i == j else none)"),
            ("position (i, j) mod (2, 4)", "(0, 1), ((1, 0) if (i + j) % 2 else none)"),
        ],
        sizes=(10, 6),
    ),
    Plane(
        "kagome",
        lambda s: [n for n in HEXAGONS.near(s) if n[0] % 2 or n[1] % 2],
        [sixth],
        [swap],
        by_twos,
        [(0, 1), (1, 0), (1, 1)],
        [
            (
                "position (i, j) mod (2, 2); rule v == 0 or i + j > 0",
                "((1, 0) if j else none), ((0, 1) if i else none), ((1, -1) if i != j else none)",
            )
        ],
        sizes=(7, 5),
    ),
    Plane(
        "snub squares",
        near_snub,
        [lambda s: (2 - s[1], s[0] - 1)],
        [swap],
        by_twos,
        list(product((0, 1), (0, 1))),
        [
            (
                "position (i, j) mod (2, 2)",
                "(1, 0), (0, 1), (none if j else (1, -1) if i else (1, 1))",
            )
        ],
        sizes=(6, 4),
    ),
]


def pieces(sites, edges):
    piece = {site: frozenset([site]) for site in sites}
    for a, b in edges:
        joined = piece[a] | piece[b]
        piece.update(dict.fromkeys(joined, joined))
    return len(set(piece.values()))


@dataclass
class Shape:
    plane: Plane
    values: dict
    # Each is a set of two sites.
    bonds: tuple

    def links(self):
        return [(a, b) for a in self.values for b in self.plane.near(a) if a < b in self.values]

    def degrees(self):
        return [sum(site in bond for bond in self.bonds) for site in self.values]

    def touching(self):
        return [sum(n in self.values for n in self.plane.near(site)) for site in self.values]

    def perimeter(self):
        return {n for site in self.values for n in self.plane.near(site)} - set(self.values)

    def has_hole(self):
        """A hole has fewer sites than these small shapes have."""
        for start in self.perimeter():
            found = [start]
            for site in found:
                found += [n for n in self.plane.near(site) if n not in (*found, *self.values)]
                if len(found) > len(self.values):
                    break
            else:
                return True
        return False

    def key(self):
        shift = self.plane.back(min(self.values))
        return self.moved(lambda site: plus(site, shift)).frozen()

    def frozen(self):
        return frozenset(self.values.items()), frozenset(self.bonds)

    def moved(self, move):
        bonds = tuple(frozenset(map(move, bond)) for bond in self.bonds)
        return Shape(self.plane, {move(site): v for site, v in self.values.items()}, bonds)


def one_of_each(shapes, maps):
    seen = set()
    for shape in shapes:
        if shape.key() not in seen:
            yield shape
            images = [shape]
            for image in images:
                if (key := image.key()) not in seen:
                    seen.add(key)
                    images += [image.moved(move) for move in maps]


def free_shapes(plane, maps, most_sites, values, has_bonds):
    level = [Shape(plane, {seed: 1}, ()) for seed in plane.seeds]
    for _ in range(most_sites):
        outlines = list(one_of_each(level, maps))
        for outline in outlines:
            links = list(map(frozenset, outline.links())) * has_bonds
            choices = product(
                product(values, repeat=len(outline.values)),
                (bonds for k in range(len(links) + 1) for bonds in combinations(links, k)),
            )
            filled = (Shape(plane, dict(zip(outline.values, v)), bonds) for v, bonds in choices)
            yield from one_of_each(filled, maps) if links or len(values) > 1 else [outline]
        level = (Shape(plane, {**s.values, n: 1}, ()) for s in outlines for n in s.perimeter())


def _spelling(random, plane):
    """In sheared or doubled coordinates, perhaps, and with a needless unit cell."""
    if plane.texts:
        return *random.choice(plane.texts), []
    (a, b), (c, d) = random.choice([((1, 0), (0, 1)), ((1, 3), (0, -1)), ((1, 0), (1, 2))])
    offsets = [(a * x + b * y, c * x + d * y) for x, y in plane.offsets]
    period = random.choice([(1, 1), (1, 1), (2, 1), (2, 2), (1, 3)])
    return f"position (i, j) mod {period}", ", ".join(map(str, offsets)), offsets


def _site_clauses(via, offsets):
    """Each with what it does to a shape: the power of x that it gives, or None to reject it."""
    yield "weight x^(v == 1)", lambda s: list(s.values.values()).count(1)
    yield "total v is {2, 3, 4, 6, 8}", lambda s: _if(sum(s.values.values()) in (2, 3, 4, 6, 8))
    if offsets:
        touching = f"len([u for u in around({via}) if u != 0])"
        forward = f"min(v, 1) * sum(min(at(d), 1) for d in [{via}])"
        yield f"rule v == 0 or {touching} != 2", lambda s: _if(2 not in s.touching())
        yield f"weight x^({forward})", lambda s: len(s.links())
        yield f"total {forward} is 0..4", lambda s: _if(len(s.links()) <= 4)
        yield (
            f"total {forward} - min(v, 1) is 0..inf",
            lambda s: _if(len(s.links()) >= len(s.values)),
        )
        if len(offsets) < 4:
            yield f"weight x^(v == 0 and {touching} > 0)", lambda s: len(s.perimeter())
        unlike = f"rule all(v * at(d) != 4 for d in [{via}])"
        yield unlike, lambda s: _if(all(s.values[a] * s.values[b] != 4 for a, b in s.links()))


def _if(holds):
    return 0 if holds else None


def random_case(seed):
    """A lattice's text, an order, and its shapes' numbers by the powers of z and x."""
    random = Random(seed)
    plane = PLANES[seed % len(PLANES)]
    extra, via, offsets = _spelling(random, plane)
    kind = random.choice(["sites", "sites", "values", "bonds", "sticks", "both"])
    values = [1, 2] if kind == "values" or (kind == "bonds" and random.random() < 0.3) else [1]
    has_bonds = kind not in ("sites", "values")
    most = plane.sizes[kind != "sites"]
    clauses = random.sample(list(_site_clauses(via, offsets)), random.randint(0, 2))
    optional = [("acyclic", lambda s: _if(len(s.links()) < len(s.values)))]
    if has_bonds:
        is_one = lambda s: _if(pieces(s.values, s.bonds) == 1)  # noqa: E731
        is_forest = lambda s: _if(len(s.bonds) + pieces(s.values, s.bonds) == len(s.values))  # noqa: E731
        clauses.append((f"bond via {via}" + "; connect" * (kind != "both"), lambda s: 0))
        clauses += [("", is_one)] * (kind != "both")
        optional = [
            ("acyclic", is_forest),
            ("rule bonds <= 2", lambda s: _if(max(s.degrees()) <= 2)),
            ("weight x^(bonds == 1)", lambda s: s.degrees().count(1)),
            ("weight x per bond", lambda s: len(s.bonds)),
        ]
        if kind == "both":
            optional.append(
                ("connect into {1, 3}", lambda s: _if(pieces(s.values, s.bonds) in (1, 3)))
            )
    if kind in ("sites", "values", "both"):
        clauses.append((f"connect via {via}", lambda s: 0))
        if plane.name in ("squares", "hexagons", "triangles", "snub squares"):
            optional.append(("no holes", lambda s: _if(not s.has_hole())))
    clauses += [clause for clause in optional if random.random() < 0.35]
    size, z_of, order = "weight z^min(v, 1)", lambda s: len(s.values), most
    if kind == "sticks":
        size, z_of, order = "weight z per bond", lambda s: len(s.bonds), most - 1
    elif kind == "values" and random.random() < 0.5:
        size, z_of = "weight z^v", lambda s: sum(s.values.values())
    mirrors = random.random() < 0.7
    turned = "up to rotation" + " and reflection" * mirrors
    lines = [
        f"site v in {[*values, 0]}",
        extra,
        *(text for text, _ in clauses if text),
        size,
        turned,
    ]

    counts = Counter()
    maps = plane.rotations + plane.mirrors * mirrors
    for shape in free_shapes(plane, maps, most, values, has_bonds):
        powers = [effect(shape) for _, effect in clauses]
        if None not in powers and 0 < z_of(shape) <= order:
            counts[z_of(shape), sum(powers)] += 1
    return f"symbols x; lattice g; {'; '.join(lines)}; end", order, counts
