"""Hopeless lattices are refused early, and no other is."""

from random import Random

import pytest

import hexdsl
from hexdsl.grammar.errors import LimitError
from hexdsl.lattices.sweep import foresight, live, step

SQUARES = "site v in {0, 1}; connect via (0, 1), (1, 0)"


@pytest.fixture
def stepped(monkeypatch):
    """The number of states in each step so far."""
    sizes, steps = [], step.Stepper.steps

    def counted(self, number, states, *more):
        sizes.append(states.shape[1])
        return steps(self, number, states, *more)

    monkeypatch.setattr(step.Stepper, "steps", counted)
    return sizes


@pytest.mark.parametrize(
    "clauses",
    [f"{SQUARES} into 10^6; end; gf(g)", "site v in {0, 1}; total v is 10^12; end; growth(g)"],
)
def test_a_huge_total_is_refused_before_it_is_reached(clauses, stepped):
    with pytest.raises(LimitError, match=r"1:\d+: error: .*limit of .* states"):
        hexdsl.evaluate(f"lattice g; rows 2; {clauses}")
    assert sum(stepped) < 20_000


@pytest.mark.parametrize("seed", range(12))
def test_pumping_never_refuses_a_process_that_fits(seed, monkeypatch):
    monkeypatch.setattr(foresight, "_TURNS_BETWEEN_LOOKS", 2)
    random = Random(seed)
    clauses = [
        f"total {random.choice(['v', '2*v + 1', 'v != at(1, 0)'])} is {random.randint(5, 30)}",
        f"total {random.choice(['v == 0', 'row == 0'])} is {random.choice(['0..12', '3..inf'])}",
        f"connect via (0, 1), (1, 0) into {random.randint(2, 9)}",
    ]
    chosen = "; ".join(random.sample(clauses, random.randint(1, 2)))
    text = f"lattice g; rows 2; site v in {{0, 1}}; {chosen}; end; info(g).states"
    states = hexdsl.evaluate(text)
    assert hexdsl.evaluate(text, limits=hexdsl.Limits(max_states=states)) == states


def test_a_sweep_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(live, "_WORTH_FORESIGHT", 1)
    small = hexdsl.Limits(max_states=1, max_memory=2**31)
    text = "lattice g; rows 12; site v in 1..9; rule v != at(1, 0); end; series(g, 5)"
    with pytest.raises(LimitError, match="states at once, which would pass the memory limit"):
        hexdsl.evaluate(text, limits=small)


@pytest.mark.parametrize("rows", [4, 9, 13])
def test_random_walks_never_overrate_the_states(rows, monkeypatch):
    """Each of the 2^rows columns is a state."""
    verdicts = []
    monkeypatch.setattr(live, "_WORTH_FORESIGHT", 1)
    monkeypatch.setattr(
        live,
        "refuse_hopeless",
        lambda runs: verdicts.extend(foresight.surely_passes(runs, n) for n in (2**rows, 2)),
    )
    text = f"lattice g; rows {rows}; site v in {{0, 1}}; rule v != at(1, 0); end; series(g, 3)"
    assert hexdsl.evaluate(text, limits=hexdsl.Limits(max_states=1)) == [2**rows] * 3
    assert not any(verdicts[::2]) and (verdicts[-1] or rows < 13)
