"""Long loops over values look at the stop flag, and what makes them do so changes no answer."""

import pickle
import random
import threading

import pytest

import hexdsl
from hexdsl.algebra import arithmetic
from hexdsl.language import operators
from hexdsl.language.builtins import FUNCTIONS
from hexdsl.language.calls import call
from hexdsl.pictures import plot
from hexdsl.runtime import helper_process, watchdog
from hexdsl.runtime.stopping import Flag
from hexdsl.values import sorting
from hexdsl.values.kinds import SLICE, List, equal
from hexdsl.values.printing import show

COUNT = 2000
NUMBERS = List(range(COUNT))
CELLS = frozenset((k, k % 2) for k in range(COUNT))


@pytest.fixture
def looks(monkeypatch):
    """Gains an item at each look at a flag."""
    found, field = [], Flag.is_raised

    def look(flag):
        found.append(flag)
        return field.__get__(flag)

    monkeypatch.setattr(Flag, "is_raised", property(look, field.__set__))
    return found


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        *((name, [NUMBERS]) for name in ("sum", "min", "max", "enumerate", "zip", "table", "draw")),
        ("shift", [NUMBERS, 1]),
        ("poses", [CELLS]),
        ("draw", [CELLS, "hex"]),
        ("draw", [List([range(COUNT)])]),
    ],
)
def test_a_builtin_looks_at_the_flag_for_each_item(looks, name, arguments):
    call(FUNCTIONS[name], arguments, {})
    assert len(looks) >= COUNT


@pytest.mark.parametrize("style", ["square", "hex", "triangle"])
def test_a_picture_looks_at_the_flag_between_its_cells(looks, style):
    picture = call(FUNCTIONS["draw"], [frozenset({(0, 0), (0, COUNT)}), style], {})
    looks.clear()
    picture.lines()
    assert len(looks) >= COUNT


def test_long_lists_are_searched_and_compared_in_parts(looks):
    assert equal(NUMBERS, List(range(COUNT)))
    assert not equal(NUMBERS, List([*range(COUNT - 1), 0]))
    assert not equal(NUMBERS[:SLICE] * 2, List(NUMBERS[:SLICE] * 2))
    assert not equal(List([0] * 2 * SLICE), List([0] * 3 * SLICE))
    assert operators.contains(COUNT - 1, NUMBERS)
    assert not operators.contains(COUNT, NUMBERS)
    assert len(looks) >= 4 * (COUNT // SLICE)


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("key", [None, lambda k: k % 7])
def test_sorting_in_runs_is_sorting(monkeypatch, key, reverse):
    monkeypatch.setattr(sorting, "_RUN", 16)
    monkeypatch.setattr(sorting, "_STEP", 3)
    rng = random.Random(1)
    for count in range(0, 200, 7):
        # Equal numbers of two types show whether it is stable.
        items = [rng.choice([int, float])(rng.randrange(30)) for _ in range(count)]
        wanted = sorted(items, key=key, reverse=reverse)
        assert repr(sorting.in_order(items, key, reverse)) == repr(wanted)


def test_one_long_row_does_not_lengthen_the_others():
    count = 30_000
    rows = List([List([0] * count), *[List([0])] * count])
    lines = show(call(FUNCTIONS["table"], [rows], {})).split("\n")
    assert lines == ["  ".join("0" * count), *["0"] * count]


@pytest.mark.parametrize(
    "program",
    [
        "table([1..10^6]*10^4)",
        "table([[10^500000]] + [[1]]*10^4)",
        'draw({(0, 0, "a"*10^4), (1000, 1000)})',
        'draw({(0, 0, "a"*10^4), (1000, 1000)}, "hex")',
    ],
)
def test_a_layout_that_cannot_fit_is_refused_with_its_place(program):
    limits = hexdsl.Limits(max_memory=4 * 10**9)
    with pytest.raises(hexdsl.HexError, match=r":1:1: error: this would pass the memory limit"):
        hexdsl.Session(limits).run(program, print)


def test_a_four_tuple_is_read_with_looks_at_the_flag(looks):
    one = frozenset({1})
    call(FUNCTIONS["markov"], [List([one, one, List([NUMBERS[:0]] * COUNT), (1,) * COUNT])], {})
    assert len(looks) >= COUNT


def test_a_plot_of_many_points_is_drawn_where_it_can_be_stopped(monkeypatch):
    pytest.importorskip("matplotlib")
    picture, sent = call(FUNCTIONS["plot"], [List([1, 3, 2])], {}), []

    def by_pickle(*request):
        function, *arguments = pickle.loads(pickle.dumps(request))
        sent.append(function)
        return function(*arguments)

    monkeypatch.setattr(helper_process, "call", by_pickle)
    monkeypatch.setattr(plot, "_MANY_POINTS", 2)
    assert picture.svg().startswith("<svg")
    assert len(sent) == 1


def test_a_long_common_divisor_of_a_matrix_is_found_where_it_can_be_stopped(monkeypatch):
    sent = []

    def noted(function, *arguments):
        sent.append(function)
        return function(*arguments)

    monkeypatch.setattr(helper_process, "call", noted)
    monkeypatch.setattr(arithmetic, "_LONG_GCD", 0)
    assert hexdsl.evaluate("det([[1 - z^2, 0], [0, 1 - z]]) == 1 - z - z^2 + z^3")
    assert arithmetic._gcd in sent


def test_work_that_is_slow_to_stop_still_gives_the_error_a_place(monkeypatch):
    entered, released = threading.Event(), threading.Event()

    def stuck(*_):
        entered.set()
        released.wait()

    def limit_passed(_):
        return hexdsl.HexError("too long") if entered.is_set() else None

    monkeypatch.setitem(operators.BINARY, "^", stuck)
    monkeypatch.setattr(watchdog, "_PATIENCE", 0)
    monkeypatch.setattr(watchdog._Run, "_limit_passed", limit_passed)
    try:
        with pytest.raises(hexdsl.HexError, match=":2:1: error: too long"):
            hexdsl.evaluate("1\n2^3")
    finally:
        released.set()
