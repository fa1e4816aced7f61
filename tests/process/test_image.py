import random
from itertools import product
from math import inf

import numpy as np
import pytest
from small_processes import built, objects

import hexdsl
from hexdsl.algebra import scalars
from hexdsl.process.automata import SILENT, blocks_of, unrolled, without_silence
from hexdsl.process.builder import Numbering
from hexdsl.process.image import HIDDEN, first_miss, image, weighed
from hexdsl.process.merging import merged
from hexdsl.process.prepare import trimmed
from hexdsl.process.process import FINISH, NO_LABEL, START
from hexdsl.process.simulation import no_simulation, simulation_of
from hexdsl.process.subsets import determinised
from hexdsl.runtime import limits

LETTERS = ["a", None, HIDDEN, "a", HIDDEN]
LONGEST = 5


def random_process(seed):
    """Half of them have their states in a cycle of layers, as a lattice has."""
    rng = random.Random(seed)
    states, layers = range(2, rng.randint(4, 14)), rng.choice([1, 1, 2, 3])
    rows = [(START, rng.choice(states), 1, rng.randrange(-1, 5)) for _ in range(2)]
    for source in states:
        for _ in range(rng.randint(1, 4)):
            near = [k for k in states if (k - source - 1) % layers == 0]
            target = rng.choice(near) if near and rng.random() < 0.85 else FINISH
            rows.append((source, target, rng.choice([1, -1, 2]), rng.randrange(-1, 5)))
    marks = [[rng.random() < 0.5 for _ in LETTERS] for _ in range(rng.choice([0, 0, 1, 2]))]
    return built(rows, range(5), marks)


def walk(process, word):
    """The most letters of the word that begin an image, and whether the word is one."""
    rows = list(zip(process.source.tolist(), process.target.tolist(), process.label.tolist()))
    seen = {(START, 0, frozenset())}
    waiting = list(seen)
    for state, count, marks in waiting:  # A negative count has left the word after ~count letters.
        for source, target, label in rows:
            if source == state:
                after = count
                if label != NO_LABEL and LETTERS[label] is not HIDDEN and count >= 0:
                    after = count + 1 if word[count : count + 1] == (LETTERS[label],) else ~count
                own = {k for k, mark in enumerate(process.marks) if label >= 0 and mark[label]}
                if (node := (target, after, marks | own)) not in seen:
                    seen.add(node)
                    waiting.append(node)
    ends = [k for state, k, marks in seen if state == FINISH and len(marks) == len(process.marks)]
    return max((max(k, ~k) for k in ends), default=0), len(word) in ends


@pytest.fixture
def unrolling(monkeypatch):
    """Unroll however few the sets are. It lists the depths at which that was done."""
    depths = []

    def noted(automaton, depth):
        depths.append(depth)
        return unrolled(automaton, depth)

    monkeypatch.setattr("hexdsl.process.image._FEW_SETS", 0)
    monkeypatch.setattr("hexdsl.process.image._COPIES_PER_SET", 10**9)
    monkeypatch.setattr("hexdsl.process.image.unrolled", noted)
    return depths


def test_unrolling_keeps_the_words_within_the_depth(unrolling):
    for seed in range(100):
        process, depth = random_process(seed), 1 + seed % LONGEST
        words = [word for n in range(depth + 1) for word in product(["a", None], repeat=n)]
        expected = [(word, 1) for word in words if walk(process, word)[1]]
        found = objects(image(process, LETTERS, repr, depth), depth)
        assert sorted(found, key=repr) == sorted(expected, key=repr)
    assert len(unrolling) > 30


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5])
def test_unrolled_maps_of_arrays_agree_with_brute_force(seed, unrolling):
    rng = random.Random(seed)
    rows, wanted = rng.choice([2, 3]), rng.choice([1, 2])
    near = [(1, 0), *rng.sample([(0, 1), (1, 1), (1, -1), (-1, 0), (0, -1), (-1, 1)], 3)]
    expected = []
    for columns in range(1, 12 // rows + 1):
        sites = list(product(range(columns), range(rows)))
        arrays = (dict(zip(sites, values)) for values in product((0, 1), repeat=len(sites)))
        maps = {
            tuple(sum(a.get((x + i, y + j)) == a[x, y] for i, j in near) == wanted for x, y in a)
            for a in arrays
        }
        expected.append(len(maps))
    shown = f"sum(at(d) == v for d in {near}) == {wanted}"
    text = f"lattice g; rows {rows}; site v in 0..1; distinct {shown}; end"
    assert hexdsl.evaluate(f"{text}; series(g, {len(expected)})") == expected
    assert unrolling


def test_sets_stay_rolled_up_for_a_release_s_checkpoints(unrolling, monkeypatch):
    monkeypatch.setattr("hexdsl.runtime.tasks.has_older_work", lambda: True)
    assert len(objects(image(far_letter(4, True), "ab", str, 6), 6)) == 2**4 + 2**5
    assert not unrolling


def test_sets_stay_rolled_up_if_their_copies_pass_the_limit(unrolling):
    token = limits.current.set(limits.Limits(max_states=40))
    try:
        found = objects(image(far_letter(4, True), "ab", str, 9), 9)
    finally:
        limits.current.reset(token)
    assert len(found) == sum(2 ** (n - 1) for n in range(5, 10))
    assert unrolling == [9]


@pytest.mark.parametrize("seed", range(60))
def test_each_visible_word_is_one_path(seed):
    process = random_process(seed)
    words = [word for n in range(LONGEST + 1) for word in product(["a", None], repeat=n)]
    walks = {word: walk(process, word) for word in words}
    for depth in (None, seed % LONGEST):
        result = image(process, LETTERS, repr, depth)
        longest = LONGEST if depth is None else depth
        expected = [(word, 1) for word in words if walks[word][1] and len(word) <= longest]
        assert sorted(objects(result, longest), key=repr) == sorted(expected, key=repr)
        assert trimmed(result).states == result.states
        assert (result.label[result.target == FINISH] == NO_LABEL).all()
    for word in random.Random(seed).sample(words, 8):
        count, is_image = walks[word]
        assert first_miss(process, LETTERS, word) == (None if is_image else count)


def test_weighed_drops_what_weighs_nothing():
    z = scalars.symbol("z")
    process = built([(START, 2, 1, 0), (START, 2, 1, 1), (2, FINISH, 1, NO_LABEL)], "ab")
    assert objects(weighed(process, {"a": z, "b": 0}.get), 3) == [(("a",), z)]


def hidden_automaton(process):
    letter = np.array([1, 2, SILENT, 1, SILENT, SILENT])[process.label]
    return without_silence(process.states, process.source, letter, process.target)


@pytest.mark.parametrize("seed", range(60))
def test_dropping_simulated_states_keeps_the_words(seed):
    process = trimmed(random_process(seed))
    hidden = hidden_automaton(process)
    if not len(hidden.target):
        return
    forms = []
    for simulation in (no_simulation(hidden.states), simulation_of(hidden, blocks_of(hidden))):
        subsets = determinised(hidden, simulation, None, inf)
        least = merged(subsets, np.zeros(subsets.states, np.int64))
        # Both are least and deterministic, so a search in the letters' order numbers them alike.
        number, edges = Numbering([START]), []
        for state in number.listed:
            own = range(least.offsets[state], least.offsets[state + 1])
            edges.append([(least.letter[edge], number[least.target[edge]]) for edge in own])
        forms.append(edges)
    assert forms[0] == forms[1]


def far_letter(distance, is_last):
    """The words with an "a" at that distance from the end, or at least that far."""
    rows = [(START, 2, 1, NO_LABEL), (2, 2, 1, 0), (2, 2, 1, 1), (2, 3, 1, 0)]
    rows += [(k, k + 1, 1, letter) for k in range(3, distance + 3) for letter in (0, 1)]
    rows += [] if is_last else [(distance + 3, distance + 3, 1, letter) for letter in (0, 1)]
    return built([*rows, (distance + 3, FINISH, 1, NO_LABEL)], "ab")


def test_simulation_avoids_an_exponential_number_of_sets():
    assert image(far_letter(60, False), "ab", str, None).states < 70


def test_the_limit_on_states_holds_and_a_depth_avoids_it():
    token = limits.current.set(limits.Limits(max_states=1000))
    try:
        with pytest.raises(limits.TooManyStates):
            image(far_letter(30, True), "ab", str, None)
        assert image(far_letter(30, True), "ab", str, 6).states == 2
    finally:
        limits.current.reset(token)
