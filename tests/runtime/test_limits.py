import signal
import subprocess
import sys
from fractions import Fraction
from random import Random

import pytest
from support import COMMAND

import hexdsl
from hexdsl import HexError, Limits

DYCK = "grammar g; letter c in {-1, 1}; track h = 0 then h + c where h >= 0; finish h == 0; end\n"
ENDLESS = "let f(n) = 1 if n == 0 else f(n - 1) + f(n - 1)\nf(200)"


@pytest.mark.parametrize(
    ("text", "limits", "flag"),
    [
        ("subsets(0..99)", Limits(), "--max-items"),
        ("subsets(1..10^5, 50000)", Limits(), "--max-items"),
        ("tuples(0..9, 20)", Limits(), "--max-items"),
        ("[k for k in 1..10^15]", Limits(), "--max-items"),
        ("[1] * 10^12", Limits(), "--max-items"),
        ("{[[1] * 10^5] * 10^5}", Limits(), "--max-items"),
        ("let f(p, n) = p if n == 0 else f((p, p), n - 1); {f(1, 99)}", Limits(), "--max-items"),
        ("series(1/(1 - z), 10^9)", Limits(), "--max-items"),
        ("2^2^2^100", Limits(), "--max-bits"),
        ("(1 + z)^(10^6)", Limits(), "--max-bits"),
        ("z^(10^30)", Limits(), "--max-bits"),
        ("let f(x) = f(x*x); f(3/2)", Limits(max_bits=10**5), "--max-bits"),
        ("let f(n) = sum(f(n + 1) for k in 1..1); f(0)", Limits(), "--max-depth"),
        (DYCK + "process(g)", Limits(max_states=500), "--max-states"),
        (ENDLESS, Limits(timeout=0.1), "--timeout"),
        ("factor((3 + z)^4000 + z^7 + 1)", Limits(timeout=0.3), "--timeout"),
        (ENDLESS, Limits(max_memory=2**20), "--max-memory"),
    ],
)
def test_work_past_a_limit_says_where_and_how_to_raise_it(text, limits, flag):
    with pytest.raises(HexError, match=r"<string>:\d+:\d+: error: .*limit") as caught:
        hexdsl.evaluate(text, limits=limits)
    assert flag in str(caught.value)


def test_a_raised_limit_admits_the_work():
    text = "let f(n) = 0 if n == 0 else 1 + f(n - 1); f(30000)"
    assert hexdsl.evaluate(text, limits=Limits(max_depth=40_000)) == 30_000


def test_the_host_keeps_its_own_settings():
    before = sys.getrecursionlimit(), sys.get_int_max_str_digits()
    assert hexdsl.evaluate("10^5000") == 10**5000
    assert (sys.getrecursionlimit(), sys.get_int_max_str_digits()) == before


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [("max-memory", "1.5G", 3 * 2**29), ("timeout", "2.5", 2.5), ("max-states", "1,000", 1000)],
)
def test_limits_are_read_as_people_write_them(name, text, value):
    assert getattr(Limits().changed(name, text), name.replace("-", "_")) == value


@pytest.mark.parametrize("text", ["0", "-1", "1.5", "many", ""])
def test_a_bad_limit_is_refused(text):
    with pytest.raises(HexError, match="positive integer"):
        Limits().changed("max-states", text)


@pytest.mark.parametrize("bits", [10, 30_000])
def test_numbers_of_any_size_divide_as_in_python(bits):
    random = Random(bits)
    for _ in range(4):
        a, b, c, d = (random.getrandbits(bits) * random.choice([-1, 1]) | 1 for _ in range(4))
        x, y = Fraction(a, b), Fraction(c, d)
        apply = hexdsl.evaluate("let f(x, y) = [x + y, x * y, x / y, x // y, x % y, x^-3]; f")
        found = [Fraction(n.numerator, n.denominator) for n in apply(x, y)]
        assert found == [x + y, x * y, x / y, x // y, x % y, x**-3]


def test_algebra_in_a_child_process_gives_the_same_value():
    assert hexdsl.evaluate("3^(3*10^6) % 1000003") == pow(3, 3 * 10**6, 1000003)
    assert hexdsl.evaluate("(1 - z^(2*10^6))/(1 - z^(10^6)) == 1 + z^(10^6)") is True


@pytest.mark.parametrize(
    "work", [ENDLESS, "import HexANIMALS; GFseries(14, 10^5)", "factor((3 + z)^4000 + z^7 + 1)"]
)
def test_ctrl_c_stops_the_work(work):
    with subprocess.Popen(
        [COMMAND, "-e", "1\n" + work], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout.readline() == "1\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1.5)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            assert "Traceback" not in process.stderr.read()
        finally:
            process.kill()
