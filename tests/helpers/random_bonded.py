"""Seeded random lattices with bonds, pieces, holes or tiles."""

from random import Random

from bonded import SETS, Bonded, Tiled

ROOK = [(0, 1), (1, 0)]
HEXAGONS, KING = [*ROOK, (1, -1)], [*ROOK, (1, 1), (1, -1)]
KNIGHT = [(1, 2), (1, -2), (2, 1), (2, -1)]
OFFSETS = [ROOK, ROOK, ROOK, HEXAGONS, KING, KNIGHT, [(1, 1), (1, -1)], [(0, 2), (-1, 0), (1, 0)]]


def offsets(random, period, choices=OFFSETS):
    chosen = random.choice(choices)
    if choices is OFFSETS and random.random() < 0.3:
        near = [(dx, dy) for dx in range(-1, 3) for dy in range(-2, 3) if dx or dy]
        chosen = random.sample(near, random.randint(1, 3))
    is_local = period != (1, 1) and choices is OFFSETS
    return [
        (d, tuple(map(random.randrange, period)) if is_local and random.random() < 0.4 else None)
        for d in chosen
    ]


def board(random, g):
    g.period = random.choice([(1, 1), (1, 1), (1, 1), (2, 1), (1, 2), (2, 2)])
    if not g.shapes:
        g.wrap = g.rows % g.period[1] == 0 and random.random() < 0.35
        g.wrap_columns = random.random() < 0.25


def some(random, chance, choices):
    return [random.choice(choices) for _ in range(2) if choices and random.random() < chance]


def add_pieces(random, g):
    if not g.bonds or random.random() < 0.35:
        g.no_holes = 0 in g.values and random.random() < 0.5
        # Around a shape, the listing looks for the outside only nearby.
        choices = [ROOK, HEXAGONS, KING] if g.no_holes and g.shapes else OFFSETS
        g.links = offsets(random, g.period, choices)
        g.by_links = "1" if g.shapes else random.choice(["1", "1", "0..inf", *SETS])
    if g.bonds and g.shapes:
        g.by_bonds = random.choice([None, "1", "1"]) if g.links else "1"
        if g.links and g.by_bonds and random.random() < 0.5:
            g.by_links = random.choice(["2..inf", "0..inf", "1..2"])
    elif g.bonds:
        g.by_bonds = random.choice([None, None, "1", "1", "1", random.choice([*SETS])])
    g.acyclic = random.random() < 0.35
    if random.random() < 0.3:
        g.per["piece"] = random.choice(["q", "2", "-1", "1 + q", "z"])


def add_local(random, g):
    """Each clause is neutral on the empty plane."""
    dx, dy = random.choice([(0, 1), (1, 0), (1, -1), (-1, 0), (-1, -1)])
    here, other = "at(0, 0)", f"at({dx}, {dy})"
    rules = [f"{here} == 0 or {here} != {other}"] * (len(g.values) > 1)
    terms = [f"({here} != 0)*({other} == {here})"]
    if g.bonds:
        (ex, ey), _ = random.choice(g.bonds)
        bond, back = f"bond({ex}, {ey})", f"bond({-ex}, {-ey})"
        rules += ["bonds <= 2", "bonds % 2 == 0", "bonds != 1", f"{bond} + {back} < 2"]
        rules += [f"{here} == 0 or bonds in [1, 2]", f"{back} == 0 or {other} == {here}"]
        terms += ["bonds", "(bonds == 1)*1", bond, f"{back}*i + bond(1, 1)"]
    if not g.relabels:
        terms += [here, f"({here} == 1)*j", f"({here} == 0)*({other} == 1)"]
    if not g.shapes:
        terms += [f"(row == 0)*({other} != none)"]
    g.rules, g.weights = some(random, 0.3, rules), [f"x^({t})" for t in some(random, 0.2, terms)]
    if random.random() < 0.25:
        signed = [f"{random.choice(terms)} - {random.choice(terms)}"]
        g.totals = [(random.choice(terms + signed), random.choice([*SETS]))]
    if not g.shapes and random.random() < 0.15:
        lines = [d for d in KING if not (d[0] and g.wrap_columns or d[1] and g.wrap)]
        g.track = (random.choice(lines), random.choice(terms), 2) if lines else None
    if not g.shapes and not g.relabels and random.random() < 0.12:
        g.distinct, g.weights, g.per = random.choice(terms), [], {}


def random_bonded(seed):
    random = Random(seed)
    g = Bonded(random.choice([1, 2, 2, 2, 3, 3]), shapes=random.random() < 0.35)
    board(random, g)
    if g.wrap_columns or random.random() < 0.7:
        g.bonds = offsets(random, g.period)
    if g.shapes:
        g.rows, g.values = random.choice([2, 3, 4, None]), random.choice([(0, 1)] * 4 + [(0, 1, 2)])
    else:
        g.values = random.choice([(0, 1), (0, 1), (0, 1, 2), *[(1,), (1,), (1, 2)] * bool(g.bonds)])
        g.relabels = g.values == (1, 2) and random.random() < 0.6
        g.rows += not g.bonds and not g.wrap and len(g.values) == 2
        if (g.wrap or g.wrap_columns) and (g.rows == 3 or g.relabels):
            g.bonds = g.bonds[:2]
    if not g.wrap_columns:
        add_pieces(random, g)
    if g.bonds and random.random() < 0.35:
        g.per["bond"] = random.choice(["x", "-1", "2*q", "z", "1 + z"])
    add_local(random, g)
    if not g.shapes and (g.per or g.weights):
        g.per["column"] = "z"
    elif g.shapes and g.by_bonds and random.random() < 0.4:
        g.per["bond"] = random.choice(["z", "z", "x*z", "z + z^2"])
    elif g.per or g.weights:
        g.weights.append("z^(at(0, 0) != 0)")
    return g


def random_tiled(seed):
    random = Random(seed)
    g = Tiled(random.choice([1, 2, 2, 3, 3, 4]))
    board(random, g)
    g.wrap_columns |= random.random() < 0.2
    near = [(x, y) for x in range(-1, 2) for y in range(3)] + [(3, 0)] * (g.rows < 3)
    if g.wrap_columns and g.rows > 2:  # A ring has the square of a strip's states.
        near = near[:6]
    small = [[(0, 0)], [(0, 0), (0, 1)], [(4, 4), (5, 4)]]
    g.tiles = random.sample(small, random.randint(1, 3))
    g.tiles += [random.sample(near, random.randint(2, 4)) for _ in range(random.randint(1, 4))]
    terms = ["len(t) % 2", "((0, 0) in t)*1", "(row == 0)*1", "row*(len(t) > 2)", "i + j"]
    g.rules = some(random, 0.2, ["len(t) > 1 or row != 1", "len(t) != 2 or i == j", "len(t) < 4"])
    g.weights = [f"x^({term})" for term in some(random, 0.3, terms)]
    if random.random() < 0.3:
        g.totals = [(random.choice([*terms, "len(t) - 2"]), random.choice([*SETS]))]
    if g.weights and random.random() < 0.2:
        g.weights.append("z^len(t)")
    elif g.weights:
        g.per["column"] = "z"
    return g
