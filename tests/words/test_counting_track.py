"""A grammar's counter process must count what the words do, or there must be a refusal."""

from collections import defaultdict

import pytest

from hexdsl import HexError, evaluate
from hexdsl.algebra import scalars
from hexdsl.process.counter import END

_STEPS = "letter s in -1..1; "
_PATHS = _STEPS + "track h = 0 then h + s where h >= 0; "


def _model(clauses):
    inner = f"grammar paths; {_PATHS}finish h == 0; some h == 2; end"
    inner += "; grammar level; letter s in {-1, 1}; total s is 1; end"
    program = f"symbols x; let ground(k) = k == 0; {inner}; grammar g; {clauses}; end; g"
    return evaluate(program)._value.model


def _by_length(process, longest):
    sums, walks = [], defaultdict(int)
    for move in process.starts:
        key = move.phase, move.change
        walks[key] = scalars.add(walks[key], move.weight)
    for _ in range(longest):
        longer, ended = defaultdict(int), 0
        for (phase, height), so_far in walks.items():
            for move in process.moves(phase, height):
                weight = scalars.multiply(so_far, move.weight)
                if move.phase == END:
                    ended = scalars.add(ended, weight)
                else:
                    key = move.phase, height + move.change
                    longer[key] = scalars.add(longer[key], weight)
        sums.append(ended)
        walks = longer
    return scalars.total(sums)


@pytest.mark.parametrize(
    "clauses",
    [
        _PATHS + "finish ground(h)",
        _PATHS + "finish h in {1, 4}; some h == 3; some s == 0",
        _PATHS + "finish h in 2..inf; avoid [1, -1]; weight z*x^(h % 3)",
        _PATHS + "finish h // 2 % 2 == 1; weight z*min(h, 3)*(-1)^h",
        _PATHS + "follow a -> b where a != b or h > 2 weight x^(h == 1); weight z; finish 2*h < 7",
        _PATHS + "track top = 0 then max(top, min(h, 3)); finish top == 3 and h == 0",
        _PATHS + "total h == 0 is 2",
        _STEPS + "track h = 5 then h + 3*s; finish abs(h) <= 2",
        _STEPS + "track h = 0 then h + s*(2 if h < -2 else 1); finish h % 5 == 1",
        _STEPS + "track h = 0 then (3 if h == -2 else h + s); finish (h, s) == (1, 1)",
        _STEPS + "track h = 0 then h - 1 + s; finish h not in -4..-2",
        _STEPS + "matches paths; avoid [0, 0]; track n = 0 then (n + 1) % 2; finish n == 1",
        _STEPS + "matches level; weight z*x^(s == 1)",
        _STEPS + "total s is {-3, 0, 2}",
        _STEPS + "total s is 1..inf; wrap; follow a -> b where a + b != 0",
        _STEPS + "track odd = 0 then 1 - odd; total s*odd is 0; total s == 0 is 2",
        'letter c in "UD"; track h = 0 then h + (1 if c == "U" else -1); matches "(UU|D)*"',
    ],
)
def test_the_process_counts_the_words(clauses):
    model = _model(clauses)
    assert _by_length(model.counter(), 7) == scalars.total(list(model.objects.listing(7)))


def test_a_step_may_change_far_from_the_ground():
    process = _model(
        _STEPS + "track h = 0 then h + s*(1 if h < 1000 else 2) where h >= 0"
    ).counter()
    changes = [
        {move.change for phase in process.above for move in process.moves(phase, height)}
        for height in (999, 1000, 10**9)
    ]
    assert changes == [{-1, 0, 1}, {-2, 0, 2}, {-2, 0, 2}]


@pytest.mark.parametrize(
    "clauses",
    [
        _STEPS + "total s^2 is 3",
        _STEPS + "matches paths; total s == 1 is 0..4",
        _STEPS + "track h = 0 then h + s where h in 0..5000",
        _STEPS + "track h = 0 then (h + s) % 700",
        _STEPS + "track h = 0 then (0 if h == 90 else h + abs(s))",
        _STEPS + "track h = 1 then 2*h where h < 10^30",
        _PATHS + "weight z*x^h*(h < 40)",
        _PATHS + "weight z*(40 - h)",
        _PATHS + "weight z*(x^h - x^9)",
        _PATHS + "avoid [1, 1], [1, 0]",
        _PATHS + "total s == 1 is 0..30",
    ],
)
def test_a_finite_process_has_no_counter(clauses):
    assert _model(clauses).counter() is None


@pytest.mark.parametrize(
    ("clauses", "message"),
    [
        (_PATHS + "weight z*x^h", "track h .* no counter"),
        (_PATHS + "weight z*(h + 1)^2", "track h .* no counter"),
        (_PATHS + "weight z*(h + 1)", "track h .* no counter"),
        (_STEPS + "track h = 1 then 2*h + abs(s)", "track h .* depends on its value"),
        (_STEPS + "track h = 0 then (h + 1 if s else 0)", "track h .* depends on its value"),
        (_PATHS + "track old = 0 then h", "track h and the track old|old copies it"),
        (_STEPS + "matches paths; matches level", "track h and `total s is 1"),
        (_PATHS + "finish gcd(h, 6) == 1", "track h .* no counter"),
        (_PATHS + "some h in 0..h", "track h .* no counter"),
        (_PATHS + "total h is 0..9", "track h .* no counter"),
        (_PATHS + "track area = 0 then area + h", "track h and the track area"),
        (_PATHS + "track n = 0 then n + (s == 0)", "track h and the track n"),
        (_PATHS + "total s*s - 1 is -2", "track h and `total"),
    ],
)
def test_what_is_no_single_counter_is_refused_by_name(clauses, message):
    with pytest.raises(HexError, match=message):
        _model(clauses).counter()


@pytest.mark.parametrize(
    ("clauses", "expected"),
    [
        ("track h = 0 then h + s where h >= 0; finish h == 0", "(1 - sqrt(1 - 4*z))/(2*z) - 1"),
        ("track h = 0 then h + s where h >= 0; finish h == 1", "(1 - sqrt(1 - 4*z))^2/(4*z^2)"),
        ("track h = 0 then h + s; finish h == 0", "1/sqrt(1 - 4*z) - 1"),
        ("total s is 0", "1/sqrt(1 - 4*z) - 1"),
    ],
)
def test_z_may_count_the_steps_down_alone(clauses, expected):
    grammar = f"grammar g; letter s in {{-1, 1}}; {clauses}; weight z^(s < 0); end"
    assert str(evaluate(f"{grammar}; gf(g) == {expected}")).lower() == "true"


@pytest.mark.parametrize("free", ["1", "1/2"])
def test_a_cycle_without_z_that_jumps_over_0_is_refused(free):
    tracks = "track h = 1 then h + s where h % 2 == 1; track out = false then h*s > 0"
    clauses = f"letter s in {{-2, 2}}; {tracks}; finish h > 0; weight z if out else {free}"
    with pytest.raises(HexError, match="steps without z can be repeated"):
        evaluate(f"grammar g; {clauses}; end; gf(g)")
