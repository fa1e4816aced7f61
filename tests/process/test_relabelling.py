import random
from dataclasses import replace
from itertools import permutations

import pytest
from small_processes import built, objects

from hexdsl.algebra import scalars
from hexdsl.process.process import FINISH, NO_LABEL, START, Bundle
from hexdsl.process.relabelling import Unlike, one_of_each

Z = scalars.symbol("z")
LONGEST = 4


def value_of(label):
    return label.letter if isinstance(label, Bundle) else label


def with_value(label, value):
    return replace(label, letter=value) if isinstance(label, Bundle) else value


def renamed(word, names):
    return tuple(with_value(k, names.get(value_of(k), value_of(k))) for k in word)


def random_process(rng, values):
    """A letter weighs by whether it repeats the last. That is disguised, and perhaps spoilt."""
    letters = [*values, "."]
    table = {}

    def weight(last, letter):
        kind = (last if last in "^." else "v", letter if letter in "$." else "v", last == letter)
        return table.setdefault(kind, rng.choice([0, 1, 1, 2, scalars.add(1, Z)]))

    rows = [(k, n, weight(k, n), n) for k in ["^", *letters] for n in letters]
    rows = [(k, n, scalars.multiply(w, Z), label) for k, n, w, label in rows]
    rows += [(k, "$", weight(k, "$"), None) for k in ["^", *letters]]
    if rng.random() < 0.5:  # Read backwards, it is not deterministic.
        flip = {"^": "$", "$": "^"}
        rows = [(flip.get(n, n), flip.get(k, k), w, label) for k, n, w, label in rows]
    if rng.random() < 0.5:
        k, n, w, label = rows.pop(rng.randrange(len(rows)))
        rows.append((k, n, scalars.multiply(w, rng.choice([0, 2, Z])), label))
    number = {"^": START, "$": FINISH} | {k: n for n, k in enumerate(letters, 2)}
    pushed = {k: rng.choice([1, 1, 3]) for k in letters} | {"^": 1, "$": 1}
    is_bundled = rng.random() < 0.3
    labels, edges = [], []
    for k, n, w, label in rows:
        w = scalars.divide(scalars.multiply(w, pushed[n]), pushed[k])
        parts = [(label, 1)]
        if is_bundled and label is not None:
            choices = rng.choice([[range(1, 3)], [(1,), (2,)]])
            parts = [(Bundle(label, each), len(each)) for each in choices]
        for part, size in parts if w != 0 else ():
            labels += [] if part is None else [part]
            own = NO_LABEL if part is None else len(labels) - 1
            edges.append((number[k], number[n], scalars.multiply(w, size), own))
    wanted = rng.choice([None, None, ".", values, values[0]])
    return built(edges, labels, [[value_of(k) in wanted for k in labels]] if wanted else [])


@pytest.mark.parametrize("seed", range(150))
def test_one_of_each_or_a_shortest_example(seed):
    rng = random.Random(seed)
    values = rng.choice(["ab", "cab"])
    process, order = random_process(rng, values), rng.choice([None, 1, 2, 3])
    longest = LONGEST - any(isinstance(k, Bundle) for k in process.labels)

    def light(process, longest=longest):
        listed = objects(process, longest)
        return {k: w for k, w in listed if order is None or scalars.lowest_power(w, "z") <= order}

    weights = light(process)
    namings = [dict(zip(values, each)) for each in permutations(values)]
    faults = [
        k for k, w in weights.items() if any(weights.get(renamed(k, n)) != w for n in namings)
    ]
    try:
        result = one_of_each(process, values, value_of, with_value, order)
    except Unlike as unlike:
        path, image = tuple(unlike.path), tuple(unlike.image)
        weights = light(process, len(path))
        assert weights[path] != weights.get(image)
        assert any(renamed(path, names) == image for names in namings)
        assert all(len(path) <= len(fault) for fault in faults)
        return
    assert not faults

    def is_in_order(word):
        return values.startswith("".join(dict.fromkeys(map(value_of, word))).replace(".", ""))

    assert light(result) == {k: w for k, w in weights.items() if is_in_order(k)}


def test_weights_that_no_deterministic_process_has():
    # A word weighs 2^n or 3^n, as its last letter says.
    rows = [(START, 2, 1, NO_LABEL), (START, 3, 1, NO_LABEL), (2, FINISH, 1, 2), (3, FINISH, 1, 3)]
    rows += [(state, state, state, letter) for state in (2, 3) for letter in (0, 1)]
    result = one_of_each(built(rows, "abxy"), "ab", value_of, with_value, None)
    assert dict(objects(result, 2)) == {("x",): 1, ("y",): 1, ("a", "x"): 2, ("a", "y"): 3}


def test_a_vast_bundle_is_not_listed():
    labels = [Bundle("a", range(10**30)), Bundle("b", range(10**30 + 1))]
    process = built([(START, FINISH, k.size, n) for n, k in enumerate(labels)], labels)
    with pytest.raises(Unlike) as caught:
        one_of_each(process, "ab", value_of, with_value, None)
    assert caught.value.path == [Bundle("b", (10**30,))]
