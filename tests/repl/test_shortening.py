"""A long value is shortened at the prompt, and keeps its shape."""

import re

import pytest

import hexdsl
from hexdsl.repl.shortening import shortened

FRACTION = "(sum(k*z^k for k in 1..300)/(1 + sum((-2)^k*z^k for k in 1..200)))"


def shown(text):
    outputs = []
    hexdsl.Session().run(text, outputs.append)
    return outputs[-1]


def test_each_half_of_a_fraction_is_shortened_and_its_degrees_are_given():
    output = shown("(1 + z)^300/(1 - z)^200")
    half = r"\(1 [-+] \d+\*z [^/]* \.\.\. [^/]*z\^%d\)"
    assert re.fullmatch(f"{half % 300}/{half % 200}", shortened(output.text, 240))
    assert output.summary == "a rational function of degree 300 over degree 200 in z"


def test_a_fraction_of_long_integers():
    top, bottom = shortened(shown("3^2000/2^3000").text, 240).split("/")
    for part, whole in (top, str(3**2000)), (bottom, str(2**3000)):
        head, tail = part.split("...")
        assert whole.startswith(head) and whole.endswith(tail)


@pytest.mark.parametrize(
    "text",
    [
        f"[{FRACTION}, 1/{FRACTION}]",
        f"[{FRACTION}] * 50",
        f"factor({FRACTION})",
        f"recurrence({FRACTION})",
        '[("(", k) for k in 1..1000]',
        "{{(i, j) for i in 1..40} for j in 1..40}",
    ],
)
def test_brackets_stay_in_pairs(text):
    short = shortened(shown(text).text, 240).replace('"("', "")
    assert len(short) < 400 and "..." in short
    for opening, closing in "()", "[]", "{}":
        assert short.count(opening) == short.count(closing)
