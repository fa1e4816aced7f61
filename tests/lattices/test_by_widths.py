"""Replay and the other shortcuts of a series, against brute force and the plain live sweep.

A wide run: PYTHONPATH=tests/helpers python tests/lattices/test_by_widths.py FIRST_SEED COUNT
"""

import os
import sys
import warnings
from contextlib import ExitStack, contextmanager
from random import Random
from unittest.mock import patch

import pytest
from random_bonded import random_bonded, random_tiled
from support import oeis
from whole_arrays import random_whole

import hexdsl
from hexdsl.lattices import strip_series, tallying
from hexdsl.lattices.rules import nodes, tabulate
from hexdsl.lattices.strip import Strip
from hexdsl.lattices.sweep import live, replay, shards, snapshots
from hexdsl.lattices.sweep.layout import Tallied
from hexdsl.models.lattice_model import LatticeModel
from hexdsl.runtime import memory, stopping

pytestmark = pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")
SQUARES = "lattice g; rows 8; site v in {0, 1}; rule v == 0 or 1 not in around((0, 1), (1, 0)); end"
HARD_SQUARES = oeis("A006506", 8)[-1]
LIVE = hexdsl.Limits(max_states=1, jobs=2)


@contextmanager
def patched(*changes):
    with ExitStack() as stack:
        for change in changes:
            stack.enter_context(patch.object(*change))
        yield


def eager():
    """Every shortcut is taken as soon as it can be."""
    return patched(
        (LatticeModel, "_stored", lambda *_: None),
        (live, "WORTH_REPLAY", 1),
        (replay, "BATCH", 50),
        (replay, "_CHUNK", 20),
        (replay, "_SUMMED", 30),
        (nodes, "LARGE_PRODUCT", 20),
        (tabulate, "FEW_CASES", 3),
        (tallying, "MANY_VALUES", 0),
    )


def plain():
    return patched(
        (LatticeModel, "_stored", lambda *_: None),
        (LatticeModel, "_counting", lambda model, _: model),
        (strip_series, "_has_size_by_width", lambda _: False),
    )


def random_hard(seed):
    """Tracks that read ahead, guarded conjunctions, and totals."""
    random = Random(seed)
    rows, wrap = random.choice([1, 2, 2, 3]), random.choice([""] * 6 + ["wrap", "wrap columns"])

    def other():
        return f"get({random.choice([0, 1, 1, 1, 2, -1])}, {random.randint(-1, 1)})"

    def track(name):
        lines = [(0, 1), (1, 0), (1, 1), (1, -1), (2, 0)]
        along = random.choice({"wrap": [(1, 0)], "wrap columns": [(0, 1)]}.get(wrap, lines))
        step, condition = random.choice(
            [
                (f"{name} or {other()} - v", f"where {name} >= 0"),
                (f"({name} + v*{other()}) % 3", f"finish {name} != 1"),
                (f"{name} + v - {other()}", f"where {name} >= -1"),
                (f"max({name}, {other()})", f"where {name} >= v finish {name} > 0"),
                (f"{name} + 1 + v", f"finish {name} % 3 != 2 or {other()} == 1"),
            ]
        )
        return f"track {name} along {along} = 0 then {step} {condition}"

    def rule():
        guard = f"at({random.randint(0, 2)}, {random.randint(0, 1)}) == none"
        return "rule " + random.choice(
            [
                f"{guard} or all(get(k, j) + v != 2*k for k in 1..2 for j in 0..1)",
                f"not any(v == get(k, 0) and {other()} > v for k in -1..2)",
                f"({other()} != v or {other()} < 1) and (v <= {other()} + row if v else 1)",
                "at(1, 0) == none or at(1, 0) + v and all(v + w < 4 for w in around((1, 0)))",
                f"{guard} or (v == 0 or 1/v > 0) and (v == 0 or v != 0 and 2/v >= {other()})",
            ]
        )

    extras = [
        f"total v - {other()} is {random.choice(['0', '-1..1', '1..inf'])}",
        f"total v*{other()} is {random.choice(['2', '0..3', '2..inf'])}",
        f"weight x^(v*{other()}); weight z per column",
        "weight 2^v; weight x*z + z^2 per column",
        "position (i, j) mod (2, 1); rule v + i > 0",
    ]
    clauses = [track(name) for name in "st"[: random.choice([0, 1, 1, 2])]]
    clauses += [rule() for _ in range(random.randint(not clauses, 2))]
    clauses += random.sample(extras, random.choice([0, 0, 1, 2]))
    values = 3 if rows == 1 or (rows == 2 and len(clauses) < 3) else 2
    return (
        "symbols x; let get(i, j) = 1 if at(i, j) == none else at(i, j)\n"
        f"lattice g; rows {rows}; site v in 0..{values - 1}; {'; '.join(clauses)}; {wrap}\nend\n"
    ), {1: 5, 2: 3, 3: 2}[rows] + (values == 2)


def compare(text, listed, longest):
    questions = f"(series(g, {longest}), term(g, {longest}), series(g, 3..{longest - 1}))"
    with plain():
        wanted = hexdsl.evaluate(text + questions)
    with eager():
        assert hexdsl.evaluate(text + questions) == wanted
        assert hexdsl.evaluate(f"{text}verify(g, {listed})") is True
    # A small process is stored, and that is made with the same shortcuts.
    with patched((nodes, "LARGE_PRODUCT", 20), (tabulate, "FEW_CASES", 3)):
        assert hexdsl.evaluate(f"{text}series(g, {longest})") == wanted[0]


def compare_another_kind(seed):
    g = (random_whole, random_bonded, random_tiled)[seed % 3](seed)
    if not (g.shapes or getattr(g, "distinct", None) or (g.wrap_columns and g.rows > 2)):
        compare(g.text(), 1, 6)


@pytest.mark.parametrize("seed", range(36))
def test_tracks_conjunctions_and_totals(seed):
    compare(*random_hard(seed), 7)


@pytest.mark.parametrize("seed", range(36))
def test_bonds_tiles_and_rings(seed):
    compare_another_kind(seed)


@pytest.fixture
def taken(monkeypatch):
    """For each run so far, whether it was replayed."""
    runs = []
    for kind in (shards.Local, replay.Replayed):

        def take(self, run, kind=kind, take=kind.take):
            report = take(self, run)
            runs.append(kind is replay.Replayed)
            return report

        monkeypatch.setattr(kind, "take", take)
    monkeypatch.setattr(live, "WORTH_REPLAY", 1)
    return runs


def test_the_middle_columns_are_replayed(taken):
    assert hexdsl.evaluate(f"{SQUARES}; term(g, 8)", limits=LIVE) == HARD_SQUARES
    assert not taken[0] and not taken[-1] and sum(taken) > len(taken) / 2


def test_counts_of_many_limbs(taken):
    text = "lattice g; rows 3; site v in 1..9; rule v != at(1, 0); end; term(g, 40)"
    assert hexdsl.evaluate(text, limits=LIVE) == (9 * 8**39) ** 3
    assert any(taken)


@pytest.mark.parametrize("looks", [0, 2, 3])
def test_replay_gives_way_where_it_does_not_fit(looks, taken, monkeypatch):
    answers = iter([True] * looks)
    monkeypatch.setattr(replay, "has_room", lambda *_: next(answers, False))
    assert hexdsl.evaluate(f"{SQUARES}; term(g, 8)", limits=LIVE) == HARD_SQUARES
    assert sum(taken) <= looks


def test_replay_leaves_a_third_of_the_memory(taken):
    used = memory.resident([os.getpid()])
    limits = hexdsl.Limits(max_states=1, max_memory=used * 14 // 10)
    assert hexdsl.evaluate(f"{SQUARES}; term(g, 8)", limits=limits) == HARD_SQUARES
    assert not any(taken)


def test_states_that_never_come_again_are_not_replayed_for_long(taken):
    text = "lattice g; rows 2; site v in {0, 1}; total 1 is 60..inf; total 1 is 0..900; end"
    assert hexdsl.evaluate(f"{text}; term(g, 30)", limits=LIVE) == 2**60
    text = "lattice g; rows 2; site v in {0, 1}; total 100 is 6000; end"
    assert hexdsl.evaluate(f"{text}; term(g, 30)", limits=LIVE) == 2**60
    assert 0 < sum(taken) < 12


def test_a_replay_that_is_stopped_goes_on_from_its_snapshot(taken, tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "INTERVAL", 0)
    save = snapshots.Snapshots.save_if_due

    def stopping_once(self, run, *rest):
        save(self, run, *rest)
        if sum(taken) == 5 and taken[-1]:
            stopping.current.get().stop(hexdsl.HexError("stopped"))

    stopped = pytest.raises(hexdsl.HexError, match="stopped")
    with patch.object(snapshots.Snapshots, "save_if_due", stopping_once), stopped:
        hexdsl.evaluate(f"{SQUARES}; term(g, 8)", limits=LIVE, checkpoint=tmp_path)
    assert (
        hexdsl.evaluate(f"{SQUARES}; term(g, 8)", limits=LIVE, checkpoint=tmp_path) == HARD_SQUARES
    )
    assert len(taken) == 16  # Two for each column, and none twice.


def test_a_high_power_per_piece_is_not_tallied():
    """A state would have a count for each power up to millions."""
    text = "symbols x; lattice g; rows 1; site v in {0, 1}; connect via (1, 0) into 0..inf; "
    text += "weight z per column; weight x^1000 per piece; end; term(g, 3) == 1 + 6*x^1000 + x^2000"
    with patch.object(Strip, "tallying", autospec=True, side_effect=Strip.tallying) as tallying:
        assert hexdsl.evaluate(text, limits=LIVE) is True
    assert tallying.call_args.args[1] == Tallied()


def test_a_name_of_the_programs_own_is_not_taken_apart():
    text = "let all(listed) = sum(listed) == 1; lattice g; rows 1; site v in 0..2; "
    text += "rule at(2, 0) == none or all(at(k, 0) == 0 for k in 0..2); end; series(g, 4)"
    with eager():
        assert hexdsl.evaluate(text) == [3, 9, 12, 20]


if __name__ == "__main__":
    warnings.simplefilter("ignore", hexdsl.HexWarning)
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        compare(*random_hard(seed), 8)
        compare_another_kind(seed)
        print(seed, end=" ", flush=True)
