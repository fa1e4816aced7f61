"""Seeded random lattices, as text and as a listing in plain Python that shares no product code."""

import random
from dataclasses import dataclass, field
from itertools import product

import sympy

RING, Z, X, Y = sympy.ring("z x y", sympy.QQ)
WEIGHTS = [RING(1), RING(1), RING(2), RING(-1), RING(2) / 3, X, Y, Z, X * Z, 1 + X, X - Y, 1 + Z]
AROUND = [
    [(0, 1), (1, 0)],
    [(0, 1), (0, -1), (1, 0), (-1, 0)],
    [(1, 1), (1, -1), (-1, 1), (-1, -1)],
    [(2, 0), (-2, 1), (2, -1), (0, 2)],
    [(-1, 0), (-2, 0), (0, -1), (-1, -1)],
    [(0, 2), (0, -3), (1, 2), (3, 0)],
]
LINKS = [
    [(0, 1), (1, 0)],
    [(0, 1), (1, 0), (1, -1)],
    [(0, 1), (1, 0), (1, 1), (1, -1)],
    [(1, 1), (1, -1)],
    [(0, 2), (1, 1), (1, -1)],
    [(0, 2), (1, 0)],
    [(0, 1), (2, 0)],
    [(1, 2), (2, 1), (1, -2), (2, -1)],
    [(1, 0)],
    [(0, 1)],
    [(-1, 1)],
    [(2, 0), (3, 0)],
    [(0, 2), (0, 3)],
]


def written(value):
    if isinstance(value, str):
        return f'"{value}"'
    return str(value).lower().replace("**", "^")


def asked(query):
    return query if isinstance(query, str) else "v" if query == (0, 0) else f"at{query}"


@dataclass
class Branch:
    """One question, and a subtree for each answer. The last subtree takes all other answers."""

    query: object
    answers: list
    subtrees: list

    def __str__(self):
        *firsts, last = map(written_tree, self.subtrees)
        tests = (f"{asked(self.query)} == {written(answer)}" for answer in self.answers)
        return "(" + "".join(f"{a} if {test} else " for a, test in zip(firsts, tests)) + last + ")"


def written_tree(tree):
    return str(tree) if isinstance(tree, Branch) else f"({written(tree)})"


def leaf(tree, ask):
    while isinstance(tree, Branch):
        answer = ask(tree.query)
        tree = tree.subtrees[tree.answers.index(answer) if answer in tree.answers else -1]
    return tree


@dataclass
class Lattice:
    rows: int
    values: list
    shapes: bool
    order: int = 0
    wrap: bool = False
    period: tuple = (1, 1)
    rules: list = field(default_factory=list)
    weights: list = field(default_factory=list)
    per_column: object = None
    # Each is an offset, and the one position that it starts from, or None for all.
    links: list = field(default_factory=list)

    def text(self):
        lines = [f"rows {self.rows}", f"site v in [{', '.join(map(written, self.values))}]"]
        lines += ["wrap"] * self.wrap + ["up to translation"] * self.shapes
        lines += [f"position (i, j) mod {self.period}"] * (self.period != (1, 1))
        lines += [f"rule {written_tree(tree)}" for tree in self.rules]
        lines += [f"weight {written_tree(tree)}" for tree in self.weights]
        if self.per_column is not None:
            lines.append(f"weight {written(self.per_column)} per column")
        if self.links:
            items = [f"({d} if (i, j) == {p} else none)" if p else str(d) for d, p in self.links]
            lines.append(f"connect via {', '.join(items)}")
        return "\n".join(["symbols x, y", "lattice g", *lines, "end", ""])

    def position(self, x, y):
        return x % self.period[0], y % self.period[1]

    def moved(self, x, y, dx, dy):
        return x + dx, (y + dy) % self.rows if self.wrap else y + dy

    def neighbours(self, site):
        for (dx, dy), start in self.links:
            if start in (None, self.position(*site)):
                yield self.moved(*site, dx, dy)
            back = self.moved(*site, -dx, -dy)
            if start in (None, self.position(*back)):
                yield back

    def is_one_piece(self, cells):
        piece = list(cells)[:1]
        for cell in piece:
            piece += {near for near in self.neighbours(cell) if near in cells} - set(piece)
        return 0 < len(piece) == len(cells)

    def weight(self, grid, sites, outside):
        factors = []
        for x, y in sites:

            def ask(query, x=x, y=y):
                if isinstance(query, str):
                    return dict(zip(("row", "i", "j"), (y, *self.position(x, y))))[query]
                return grid.get(self.moved(x, y, *query), outside)

            if not all(leaf(tree, ask) for tree in self.rules):
                return RING(0)
            factors += [leaf(tree, ask) for tree in self.weights]
        weight = RING(1)
        for factor in factors:
            weight *= factor
        return weight

    def arrays(self):
        per_column = Z if self.per_column is None else self.per_column
        for width in range(1, self.order + 1):
            sites = list(product(range(width), range(self.rows)))
            for values in product(self.values, repeat=len(sites)):
                grid = dict(zip(sites, values))
                if self.links and not self.is_one_piece({s for s in sites if grid[s] != 0}):
                    continue
                columns = [[grid[x, y] for y in range(self.rows)] for x in range(width)]
                yield columns, self.weight(grid, sites, None) * per_column**width

    def anchored(self, cells):
        """Moved by whole periods, so that the least x and y are in the first unit cell."""
        dx, dy = (min(c[k] for c in cells) // self.period[k] * self.period[k] for k in (0, 1))
        return sorted((x - dx, y - dy, *rest) for x, y, *rest in cells)

    def outlines(self):
        level = {(site,) for site in product(*map(range, self.period))}
        for _ in range(self.order):
            level = {s for s in level if max(y for _, y in s) - min(y for _, y in s) < self.rows}
            yield from level
            level = {
                tuple(self.anchored({*cells, near}))
                for cells in level
                for cell in cells
                for near in self.neighbours(cell)
                if near not in cells
            }

    def figures(self):
        offsets = {q for tree in self.rules + self.weights for q in queries(tree)} - {"i", "j"}
        filled = [value for value in self.values if value != 0]
        for cells in self.outlines():
            sites = {(x - dx, y - dy) for x, y in cells for dx, dy in offsets}
            for values in product(filled, repeat=len(cells)):
                weight = self.weight(dict(zip(cells, values)), sites, 0)
                shape = cells if filled == [1] else [(*c, v) for c, v in zip(cells, values)]
                yield list(shape), weight if self.weights else weight * Z ** len(cells)

    def listing(self):
        """Every object of at most `order` columns or cells, with its weight if that is not 0."""
        return [pair for pair in (self.figures() if self.shapes else self.arrays()) if pair[1]]


def queries(tree):
    if isinstance(tree, Branch):
        yield tree.query
        for subtree in tree.subtrees:
            yield from queries(subtree)


def random_tree(rng, lattice, draw_leaf, neutral):
    """For shapes, it gives `neutral` wherever all the sites that it reads are 0."""
    values = list(dict.fromkeys([0, *lattice.values] if lattice.shapes else lattice.values))
    answers = dict.fromkeys([(0, 0), *rng.choice(AROUND)], values + [None] * (not lattice.shapes))
    if not lattice.shapes and rng.random() < 0.3:
        answers["row"] = list(range(lattice.rows))
    if lattice.period != (1, 1):
        answers |= {name: list(range(size)) for name, size in zip("ij", lattice.period)}
    chosen = rng.sample(list(answers), rng.randint(1, 3))
    is_table = rng.random() < 0.5

    def grow(depth, is_empty):
        if depth == len(chosen):
            return neutral if is_empty else draw_leaf()
        query = chosen[depth] if is_table else rng.choice(list(answers))
        told = answers[query][:-1] if is_table else [rng.choice(answers[query])]
        stays = [answer == 0 for answer in told] + [0 not in told]
        is_site = not isinstance(query, str)
        subtrees = [grow(depth + 1, is_empty and (zero or not is_site)) for zero in stays]
        return Branch(query, told, subtrees)

    return grow(0, lattice.shapes)


def random_lattice(seed):
    """Odd seeds give shapes, and even seeds arrays."""
    rng = random.Random(seed)
    values = rng.choice([[0, 1]] * 6 + [[0, 1, 2], [1, 2], ["a", "b"], [0, "a"], [1]])
    g = Lattice(rng.choice([1, 2, 2, 3, 3, 4]), values, shapes=seed % 2 == 1)
    if rng.random() < 0.35:
        g.period = rng.choice([(2, 1), (1, 2), (2, 2), (3, 1), (1, 3), (3, 2)])
    g.wrap = not g.shapes and g.rows % g.period[1] == 0 and rng.random() < 0.4
    if g.shapes or rng.random() < 0.5:
        offsets = rng.choice(LINKS)
        if rng.random() < 0.25:
            offsets = [(rng.randint(-2, 2), rng.randint(-2, 2)) for _ in range(rng.randint(1, 3))]
        for offset in offsets:
            is_local = g.period != (1, 1) and rng.random() < 0.5
            g.links.append((offset, tuple(map(rng.randrange, g.period)) if is_local else None))
    for _ in range(rng.choice([0, 1, 1, 2])):
        g.rules.append(random_tree(rng, g, lambda: rng.random() < 0.85, True))
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        g.weights.append(random_tree(rng, g, lambda: rng.choice(WEIGHTS), RING(1)))
    if g.shapes:
        g.weights += [Branch((0, 0), [0], [RING(1), Z])] * bool(g.weights)
        g.order = 5 if len(g.links) < 4 and len(set(values) - {0}) == 1 else 4
    else:
        if g.weights or rng.random() < 0.3:
            g.per_column = rng.choice([Z, Z, Z, X * Z, -Z / 2, Z + Z**2])
        g.order = max(n for n in range(1, 8) if len(values) ** (g.rows * n) <= 4096 >> g.rows % 3)
    return g
