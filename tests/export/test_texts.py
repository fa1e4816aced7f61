"""A user's text shows as it was written."""

import pytest

import hexdsl


def exported(text, name):
    session, outputs = hexdsl.Session(), []
    session.format = name
    session.run(text, outputs.append)
    return outputs[-1].exported


@pytest.mark.parametrize("place", ["print(%s)", "table([[%s]])", "table([[1]], header=[%s])"])
@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ('"a<b>|c"', r"\text{a}{<}\text{b}{>}{|}\text{c}"),
        ("'a\"'", r'\text{a}\texttt{"}'),
        ('"a--b"', r"\text{a-}\text{-b}"),
        ("\"f''\"", r"\text{f'}\text{'}"),
    ],
)
def test_latex_text(place, text, latex):
    assert latex in exported(place % text, "latex")


def test_typewriter_type_has_those_glyphs():
    assert exported('"a<b>|--"', "latex") == r'\texttt{"a<b>|--"}'
