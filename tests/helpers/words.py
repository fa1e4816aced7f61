"""Random grammars, and their series by listing every word.

Each expression is written in the part of the language that is also Python (but for `^`),
so the listing takes its meaning from Python's `eval`.
"""

import random
from dataclasses import dataclass, field
from functools import cache

import sympy

RING, z, x, y = sympy.ring("z x y", sympy.QQ)
NAMES = {"z": z, "x": x, "y": y, "half": RING(sympy.QQ(1, 2)), "third": RING(sympy.QQ(1, 3))}
PRELUDE = "symbols x, y\nlet half = 1/2\nlet third = 1/3\n"


@dataclass
class Grammar:
    """The current letter is `c`; a window is `a`, `b` and perhaps `e`; an edge is `d`."""

    letters: list
    start: list = field(default_factory=list)
    finish: list = field(default_factory=list)
    some: list = field(default_factory=list)
    weight: list = field(default_factory=list)
    avoid: list = field(default_factory=list)
    pairs: list = field(default_factory=list)  # (condition, weight or None)
    triples: list = field(default_factory=list)
    edges: tuple | None = None  # (values of d, condition, weight or None)
    tracks: list = field(default_factory=list)  # (name, first value, update, condition or None)
    connect: tuple | None = None  # (within, across)

    def text(self, seed):
        def optional(word, expression):
            return f" {word} {expression}" if expression else ""

        lines = [f"letter c in {{{', '.join(map(show, self.letters))}}}"]
        for word in ("start", "finish", "some", "weight"):
            lines += [f"{word} {expression}" for expression in getattr(self, word)]
        if self.avoid:
            lines.append("avoid " + ", ".join(map(show, self.avoid)))
        lines += [f"follow a -> b where {c}{optional('weight', w)}" for c, w in self.pairs]
        lines += [f"follow a -> b -> e where {c}" for c in self.triples]
        if self.edges:
            values, c, w = self.edges
            lines.append(f"follow a -> b for d in {values} where {c}{optional('weight', w)}")
        lines += [f"track {t} = {v} then {e}{optional('where', c)}" for t, v, e, c in self.tracks]
        if self.connect:
            lines.append("connect p within {} across {}".format(*self.connect))
        random.Random(seed).shuffle(lines)
        return PRELUDE + "grammar g\n" + "".join(f"    {line}\n" for line in lines) + "end\n"


def show(value):
    if isinstance(value, frozenset):
        return "{" + ", ".join(map(str, sorted(value))) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(show, value)) + "]"
    return str(value)


def random_grammar(seed):
    rng = random.Random(seed)

    def maybe(chance, *choices):
        return rng.choice(choices) if rng.random() < chance else None

    def several(chance, *choices):
        return [choice for choice in choices if rng.random() < chance]

    # c, a, b and e below are a small number that stands for the letter of that name.
    if seed % 2:
        sets = [frozenset(cells) for cells in ([0], [1], [0, 1], [0, 2], [1, 2], [0, 1, 2])]
        g = Grammar(rng.sample(sets, 2 + (seed % 3 > 0)) + several(0.6, frozenset()))
        c, a, b, e = (f"len({name})" for name in "cabe")
    else:
        g = Grammar(list(range(rng.randint(2, 3))))
        c, a, b, e = "cabe"

    g.tracks = several(0.4, ("t", rng.randint(0, 1), f"(t + {c}) % 2", None))
    if g.tracks:
        g.tracks += several(0.4, ("u", 0, "t", maybe(0.5, f"u + t + {c} != 3")))
    else:
        g.tracks = several(0.3, ("t", 0, f"(t + 1 if {c} == 1 else 0)", "t < 3"))
    t = rng.choice([name for name, *_ in g.tracks] or ["1"])

    g.start = several(0.2, f"{c} != 2", f"{c} + {t} != 1")
    g.finish = several(0.2, f"{c} != 1", f"{c} >= {t}")
    g.some = several(0.25, f"{c} == 1", f"({c} + {t}) % 2 == 0")
    g.avoid = [rng.choices(g.letters, k=size) for size in several(0.2, 2, 3)]
    g.triples = several(0.15, f"({a} + {b} + {e}) % 4 != 3", f"{a} != {e} or {b} != {t}")
    edge_weights = ["x", "-1", "half", f"z^({b} % 2)", f"{a} + {t} - third", "1 + z"]
    g.pairs = [
        (condition, maybe(0.6, *edge_weights))
        for condition in several(0.3, f"{a} + 2*{b} != 4", f"{a} != {b} or {t} == 1")
    ]
    if rng.random() < 0.4:
        condition = rng.choice([f"d != {a} - {b}", f"d + {t} + {b} != 2", "d < 5"])
        g.edges = (rng.choice([[0, 1], [-1, 0]]), condition, maybe(0.5, "x^abs(d)", "d + 2"))
    if seed % 2 and rng.random() < 0.85:
        across = ["{p}", "{p, p + 1}", "{2 - p}", "{(p + 1) % 3, p}"]
        if g.edges:
            across = ["{p + d}", "{p - d, p}", "{(p + d) % 3}"]
        g.connect = (rng.choice(["{p + 1}", "{p - 1}", "{p + 2}", "{}"]), rng.choice(across))

    style = rng.random()
    if style < 0.35:
        # Letters may weigh 1, but never twice in a row.
        g.weight = [f"z^{c}"]
        g.pairs.append((f"{a} + {b} > 0", None))
    elif style < 0.85 or has_weights(g):
        g.weight = [rng.choice(["z", f"z^(1 + {c} % 2)", f"z + {c}*z^2", f"z^(1 + {t} % 2)"])]
    if g.weight:
        g.weight += several(0.15, f"x^{c}", f"y - {t}", f"{c} - half", f"third*{c} - 2")
    return g


def has_weights(g):
    return bool(g.weight or any(w for _, w in g.pairs) or (g.edges and g.edges[2]))


@cache
def _value(expression, bindings):
    return eval(expression.replace("^", "**"), NAMES | dict(bindings))


def value(expression, **bindings):
    return _value(expression, tuple(bindings.items()))


def in_one_piece(g, word, offsets):
    within, across = g.connect
    cells = {(i, p) for i, letter in enumerate(word) for p in letter}
    pieces = {cell: {cell} for cell in cells}
    for i, p in cells:
        touched = {(i, q) for q in value(within, p=p)}
        if i < len(offsets):
            touched |= {(i + 1, q) for q in value(across, p=p, d=offsets[i])}
        for other in touched & cells:
            joined = pieces[i, p] | pieces[other]
            pieces.update(dict.fromkeys(joined, joined))
    return bool(cells) and all(piece == cells for piece in pieces.values())


def edges(g, word, c, old):
    """The (d, weight) of each way to put the letter c after a word whose tracks are `old`."""
    if not word:
        return [(None, 1)]
    pair = {"a": word[-1], "b": c, **old}
    if not all(value(condition, **pair) for condition, _ in g.pairs):
        return []
    if len(word) > 1 and not all(value(w, a=word[-2], b=word[-1], e=c, **old) for w in g.triples):
        return []
    weight = RING.one
    for _, w in g.pairs:
        weight *= value(w or "1", **pair)
    values, condition, w = g.edges or ([0], "1", None)
    passing = [d for d in values if value(condition, d=d, **pair)]
    return [(d, weight * value(w or "1", d=d, **pair)) for d in passing]


def listed_series(g, order):
    """The coefficients of z^0 to z^order."""
    letter_weights = g.weight if has_weights(g) else ["z"]
    total = RING.zero

    def extend(word, offsets, old, unseen, weight):
        nonlocal total
        for c in g.letters:
            longer = [*word, c]
            new = {name: value(update, c=c, **old) for name, _, update, _ in g.tracks}
            conditions = [where for *_, where in g.tracks if where] + ([] if word else g.start)
            if not all(value(condition, c=c, **new) for condition in conditions):
                continue
            if any(longer[-len(factor) :] == factor for factor in g.avoid):
                continue
            missing = [condition for condition in unseen if not value(condition, c=c, **new)]
            may_end = not missing and all(value(condition, c=c, **new) for condition in g.finish)
            for d, step in edges(g, word, c, old):
                product = weight * step
                for w in letter_weights:
                    product *= value(w, c=c, **new)
                product = RING({m: k for m, k in product.items() if m[0] <= order})
                if not product:
                    continue
                moves = [*offsets, d] if word else []
                if may_end and (not g.connect or in_one_piece(g, longer, moves)):
                    total += product
                extend(longer, moves, new, missing, product)

    extend([], [], {name: first for name, first, *_ in g.tracks}, g.some, RING.one)
    return [total.coeff_wrt(0, k).as_expr() for k in range(order + 1)]
