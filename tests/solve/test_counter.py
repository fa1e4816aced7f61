"""The solver for one counter, on processes given directly, against sums over their paths."""

import random
from collections import defaultdict

import pytest
from flint import fmpq, fmpq_poly

from hexdsl.algebra import scalars
from hexdsl.grammar.errors import HexError
from hexdsl.process.counter import END, CounterProcess, Move
from hexdsl.solve.counter import CounterEquations, annihilator

Z = scalars.symbol("z")


def excursions(steps):
    """From {change: weight}."""
    moves = [Move(weight, 0, change) for change, weight in steps.items()]
    near = {(0, 0): [*moves, Move(1, END, 0)]}
    return CounterProcess([Move(1, 0, 0)], 0, near, {0: moves}, {})


def summed(process, count, passes):
    """The series, from all paths of so many moves."""
    total, now = fmpq_poly(), {(m.phase, m.change): dense(m.weight) for m in process.starts}
    for _ in range(passes):
        later = defaultdict(fmpq_poly)
        for (phase, height), value in now.items():
            for weight, other, change in process.moves(phase, height):
                if product := value.mul_low(dense(weight), count):
                    later[other, height + change] += product
        total += sum(value for (phase, _), value in later.items() if phase == END)
        now = {state: value for state, value in later.items() if state[0] != END}
    return total


def dense(polynomial, kept={}):  # noqa: B006
    if polynomial not in kept:
        by_power = scalars.coefficients(polynomial, "z")
        listed = [by_power.get(k, 0) for k in range(max(by_power, default=0) + 1)]
        kept[polynomial] = fmpq_poly([fmpq(c.numerator, c.denominator) for c in listed])
    return kept[polynomial]


def assert_annihilates(process, count=40, passes=42):
    coefficients, series, value = annihilator(process), summed(process, count, passes), fmpq_poly()
    for each in coefficients[::-1]:
        value = value.mul_low(series, count) + dense(each).truncate(count)
    assert len(coefficients) > 1 and value == 0
    return len(coefficients) - 1


@pytest.mark.parametrize(
    ("steps", "degree"),
    [
        ({1: Z, -1: Z}, 2),
        ({1: 1, -1: Z}, 2),
        ({1: Z, -1: 1, 0: Z}, 2),
        ({2: Z, -2: Z}, 2),
        ({2: Z, -1: 1}, 3),
        ({3: Z, -2: Z}, 10),
        ({1: Z}, 1),
    ],
)
def test_excursions(steps, degree):
    assert assert_annihilates(excursions(steps), passes=130) == degree


def random_process(seed):
    draw = random.Random(1000 + seed)
    phases, bound = range(draw.randint(1, 3)), draw.randint(0, 2)
    changes = [-1, 0, 1, 1, -1, *draw.choice([[], [2], [-2]])]

    def moves(ends):
        count = draw.randint(1, 3)
        own = [Move(Z, draw.choice(phases), draw.choice(changes)) for _ in range(count)]
        return own + [Move(1, END, 0)] * (draw.random() < ends)

    near = {(p, h): moves(0.6) for p in phases for h in range(-bound, bound + 1)}
    above = {p: moves(0.2) for p in phases}
    # Long steps and two unlike sides would make a high degree, which is slow.
    unlike = {p: moves(0.2) for p in phases}
    below = draw.choice([{}, above, unlike if len(changes) == 5 else {}])
    return CounterProcess([Move(1, 0, 0)], bound, near, above, below)


@pytest.mark.parametrize("seed", range(60))
def test_random_processes(seed):
    assert_annihilates(random_process(seed))


def test_a_candidate_that_is_wrong_only_at_a_far_term_is_rejected():
    equations = CounterEquations(excursions({1: Z, -1: Z}))
    right = equations.candidate(0)
    assert equations.is_proved(right, 0)
    slip = equations.field.of(scalars.power(Z, 500))
    for state in right.keys() - {None}:
        assert not equations.is_proved({**right, state: right[state] + slip}, 0)
    # This one obeys the recurrence, and every equation but that of the ground.
    scaled = {state: value + value * slip if state else value for state, value in right.items()}
    assert not equations.is_proved(scaled, 0)


@pytest.mark.parametrize("steps", [{1: 1, -1: 1}, {1: Z, -1: Z, 0: 1}])
def test_a_size_with_infinitely_many_objects_is_refused(steps):
    with pytest.raises(HexError, match="infinitely many"):
        annihilator(excursions(steps))


def test_too_high_a_degree_is_refused():
    with pytest.raises(HexError, match="can reach 462"):
        annihilator(excursions({6: Z, -5: Z}))


def test_a_cycle_without_z_may_miss_every_near_height():
    above, below = [Move(1, 0, -2), Move(1, END, 0)], [Move(1, 0, 2)]
    with pytest.raises(HexError, match="steps without z can be repeated"):
        annihilator(CounterProcess([Move(1, 0, 1)], 0, {}, {0: above}, {0: below}))
