"""Random grammars with clauses on the whole word, and their objects by trying every word.

Expressions take their meaning from Python's `eval`, as in words.py, and patterns from `re`.
"""

import random
import re
from dataclasses import dataclass, field
from itertools import permutations, product

from words import PRELUDE, RING, value

LONGEST = 5


@dataclass
class Grammar:
    """The current letter is `c`, a window is `a`, `b`, `e`, `f`, a choice is `d`, a track `t`."""

    letters: list
    plain: list = field(default_factory=list)  # (start, finish, some or weight; expression)
    avoid: list = field(default_factory=list)
    windows: list = field(default_factory=list)  # (length, condition, weight or None)
    edges: tuple | None = None  # (values of d, condition, weight or None)
    track: str | None = None
    totals: list = field(default_factory=list)  # (term, allowed, values of k)
    matches: list = field(default_factory=list)  # patterns and grammars
    distinct: str | None = None
    phrases: list = field(default_factory=list)

    @property
    def is_ring(self):
        return "wrap" in self.phrases or "up to rotation" in self.phrases

    def said(self, word):
        return [expression for own, expression in self.plain if own == word]

    def text(self, name="g"):
        lines = [f"letter c in {self.letters}", *self.phrases]
        lines += [f"{word} {expression}" for word, expression in self.plain]
        lines += [f"avoid w for w in {self.avoid}"] * bool(self.avoid)
        for length, condition, weight in self.windows:
            names = " -> ".join("abef"[:length])
            lines.append(f"follow {names} where {condition}" + f" weight {weight}" * bool(weight))
        if self.edges:
            values, condition, weight = self.edges
            line = f"follow a -> b for d in {values} where {condition}"
            lines.append(line + f" weight {weight}" * bool(weight))
        lines += [f"track t = 0 then {self.track}"] * bool(self.track)
        lines += [f"total {term} is {allowed} for k in {ks}" for term, allowed, ks in self.totals]
        lines += [f"distinct {self.distinct}"] * bool(self.distinct)
        before = PRELUDE if name == "g" else ""
        for k, target in enumerate(self.matches):
            if isinstance(target, Grammar):
                before += target.text(f"{name}{k}")
            lines.append(f'matches "{target}"' if isinstance(target, str) else f"matches {name}{k}")
        random.Random(str(lines)).shuffle(lines)
        return f"{before}grammar {name}\n" + "".join(f"    {line}\n" for line in lines) + "end\n"


def random_pattern(rng, atoms, depth=2):
    """Not deeper, or `re` takes minutes."""
    kind = rng.random()
    if not depth or kind < 0.15:
        return rng.choice(atoms)
    parts = [random_pattern(rng, atoms, depth - 1) for _ in range(rng.randint(1, 3))]
    if kind < 0.4:
        return "".join(parts)
    opening = rng.choice(["(", "(?:", "(?:", "(?i:"])
    counts = ["", "*", "*", "+", "?", "*?", "{2}", "{0}", "{,2}", "{2,}", "{1,3}?"]
    return opening + "|".join(parts + [""] * (kind > 0.9)) + ")" + rng.choice(counts)


def random_grammar(seed, depth=2):
    rng = random.Random(seed)

    def several(chance, *choices):
        return [choice for choice in choices if rng.random() < chance]

    def maybe(chance, *choices):
        return rng.choice(choices) if rng.random() < chance else None

    g = Grammar(list(range(rng.choice([2, 2, 3]))))
    is_necklace = rng.random() < 0.25
    g.phrases = ["up to rotation"] if is_necklace else several(0.3, "wrap", "up to relabelling")
    # Most grammars that ask for relabelling treat their letters alike.
    is_alike = "up to relabelling" in g.phrases and rng.random() < 0.8
    if not is_necklace:
        g.track = maybe(0.35, *["1 - t", "t + 1"] + ["(t + c) % 3"] * (not is_alike))
        g.distinct = maybe(0.25, "c % 2", "c", "c > 0", "c * t % 2" if g.track else "2 - c")
    t = "t" if g.track else "1"
    old = "1" if g.is_ring else t
    g.windows = several(0.2, (3, "a != b or b != e", None), (4, f"a != f or {old} == 0", None))
    g.edges = maybe(0.2, ([0, 1], "d or a != b", None))
    if is_alike:
        g.letters = list(range(rng.choice([2, 3, 3, 3 if g.is_ring else 5])))
        g.totals = several(0.3, ("c == k", "0..2", g.letters), (f"{t} - 1", "0..inf", [0]))
        g.avoid = [[c, c] for c in g.letters] * (rng.random() < 0.2)
    else:
        g.windows += several(0.15, (2, "a + 2*b != 4", None), (2, "b != 2", None))
        g.windows += several(0.1, (3, "a + b + e != 2", None))
        g.avoid = [rng.choices(g.letters, k=size) for size in several(0.12, 2, 3, 4, 7)]
        g.plain = several(0.12, ("some", "c == 1"), ("some", f"c != {t}"))
        terms = ["c", "c == k", "c - 1", "2*c - k", f"c * {t}", f"2 - {t}", f"({t} + c) % 2"]
        allowed = ["2", "0", "0..2", "2..inf", "{1, 4}", "-2..1", "-1..inf", "-2", "3..6"]
        for ks in several(0.3, [1], [0, 1]):
            g.totals.append((rng.choice(terms), rng.choice(allowed), ks))
        if not is_necklace:
            g.plain += several(0.1, ("start", f"c != {t}"), ("finish", f"c + {t} != 2"))
            atoms = ["0", "1", "1", "2", ".", ".*", r"\d", "[^0]", "[01]", "^", "$"]
            g.matches = several(0.3, random_pattern(rng, atoms))
            if depth and rng.random() < 0.3:
                g.matches.append(random_grammar(rng.random(), depth - 1))
    if not g.distinct and rng.random() < 0.5:
        alike = ["z", "2*z", "z + z^2", "x*z"]
        weights = [*alike, "z^(1 + c % 2)", "z*x^c", "z*(c - half)", "z*c", f"z^(1 + {t} % 2)"]
        g.plain.append(("weight", rng.choice(alike if is_alike else weights)))
        g.windows += several(0.3, (2, "1", rng.choice(["y^(a == b)", "-1", "1 + z", "z^(a != b)"])))
        if g.edges:
            g.edges = (*g.edges[:2], maybe(0.6, "d + 2", "x^d", "z^d"))
        if not is_alike and rng.random() < 0.2:
            # Letters without z, of which a total allows only two.
            g.plain = [each for each in g.plain if each[0] != "weight"] + [("weight", "z^c")]
            g.totals.append(("c == 0", "0..2", [0]))
    return g


def order_of(g):
    """A power of z up to which no word is longer than those that are tried."""
    return longest(g) - 2 * ("z^c" in g.said("weight"))


def longest(g):
    if len(g.letters) > 3:
        return 3
    return LONGEST - bool(g.edges) * (len(g.letters) - 1)


def _allows(allowed, total):
    if ".." not in allowed:
        return total in eval(allowed) if "{" in allowed else total == int(allowed)
    low, high = allowed.split("..")
    return int(low) <= total <= float(high)


def readings(g, word, is_weighed=True):
    """The (choices, what it shows, weight) of each way in which this is a word."""
    n, tracks = len(word), [0]
    for c in word:
        tracks.append(value(g.track or "0", c=c, t=tracks[-1]))
    sites = [{"c": c, "t": t} for c, t in zip(word, tracks[1:])]

    def stretches(length):
        """With the place of the last letter."""
        for first in range(n if g.is_ring else n - length + 1):
            yield (first + length - 1) % n, [word[k % n] for k in range(first, first + length)]

    if not (
        all(value(e, **sites[0]) for e in g.said("start"))
        and all(value(e, **sites[-1]) for e in g.said("finish"))
        and all(any(value(e, **site) for site in sites) for e in g.said("some"))
        and not any(stretch == w for w in g.avoid for _, stretch in stretches(len(w)))
        and all(
            _allows(allowed, sum(value(term, k=k, **site) for site in sites))
            for term, allowed, ks in g.totals
            for k in ks
        )
        and all(_matches(target, word) for target in g.matches)
    ):
        return
    weight = RING.one
    for length, condition, factor in g.windows:
        for last, stretch in stretches(length):
            names = dict(zip("abef", stretch), t=tracks[last])
            if not value(condition, **names):
                return
            weight *= value(factor or "1", **names)
    for factor, site in product(g.said("weight") or ["z"], sites):
        weight *= value(factor, **site)
    steps = [[(None, 1)]] * n
    if g.edges:
        values, condition, factor = g.edges
        for last, (a, b) in stretches(2):
            passing = [d for d in values if value(condition, a=a, b=b, d=d)]
            steps[last] = [(d, value(factor or "1", a=a, b=b, d=d)) for d in passing]
    shown = tuple(value(g.distinct or "c", **site) for site in sites)
    for chosen in product(*steps):
        own = weight
        for _, factor in chosen:
            own *= factor
        if own or not is_weighed:
            yield tuple(d for d, _ in chosen), shown, own


def _matches(target, word):
    if isinstance(target, str):
        return re.fullmatch(target, "".join(map(str, word)))
    known = vars(target).setdefault("known", {})
    if len(word) not in known:
        words = product(target.letters, repeat=len(word))
        known[len(word)] = {shown for w in words for _, shown, _ in readings(target, w, False)}
    return word in known[len(word)]


def words_of(g):
    """With their weights, before any count as one. Under `for`, an item is (letter, choice)."""
    found = {}
    for n in range(1, longest(g) + 1):
        for word in product(g.letters, repeat=n):
            for choices, shown, weight in readings(g, word):
                found[tuple(zip(shown, choices)) if has_pairs(g) else shown] = weight
    return found


def has_pairs(g):
    return bool(g.edges and not g.distinct)


def classes_of(g, words):
    """By the least word of each class, its weight; None if relabelling does not keep them."""
    words = {w: weight for w, weight in words.items() if min(weight)[0] <= order_of(g)}
    if "up to rotation" in g.phrases:
        return {min(w[k:] + w[:k] for k in range(len(w))): weight for w, weight in words.items()}
    if "up to relabelling" not in g.phrases:
        return words
    values = sorted({c for word in words for c in word}) if g.distinct else g.letters
    classes = {}
    for word, weight in words.items():
        used = list({item[0] for item in word} if has_pairs(g) else set(word))
        images = [
            tuple((names[k[0]], k[1]) if has_pairs(g) else names[k] for k in word)
            for names in (dict(zip(used, new)) for new in permutations(values, len(used)))
        ]
        if any(words.get(image) != weight for image in images):
            return None
        classes[min(images)] = weight
    return classes
