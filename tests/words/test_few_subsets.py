"""An alphabet of subsets is the same whether or not each subset is tried."""

import pytest

import hexdsl
from hexdsl.language.blocks import few_subsets
from hexdsl.language.blocks.grammar_block import GrammarBlock


@pytest.mark.parametrize(
    "condition",
    [
        "len({y % 2 for y in c}) == 1",
        "len(c) == 2 or sum(c) == 7",
        "c and max(c) - min(c) < 3",
        "all(y + 1 not in c for y in c)",
        "[y for y in c][:2] == [1, 3]",
        "c & {1, 2} == {1}",
        "true",
    ],
)
def test_letters_are_those_of_a_comprehension(condition, monkeypatch):
    monkeypatch.setattr(few_subsets, "FEWEST_ITEMS", 0)
    monkeypatch.setattr(few_subsets, "Diagrams", lambda _, made=few_subsets.Diagrams: made())
    monkeypatch.setattr(GrammarBlock, "letters", lambda *_: pytest.fail("each subset was tried"))
    text = f"grammar g; letter c in subsets([5, 3, 0, 1, 2, 4, 3]) where {condition}; end; "
    assert hexdsl.evaluate(text + f"alphabet(g) == [c for c in subsets(0..5) if {condition}]")


def test_an_error_names_its_letter():
    with pytest.raises(hexdsl.HexError, match=r"c = \{\}"):
        hexdsl.evaluate("grammar g; letter c in subsets(1..12) where min(c) > 9; end; alphabet(g)")


def test_a_wide_strip_is_refused_without_trying_each_column(monkeypatch):
    monkeypatch.setattr(GrammarBlock, "letters", lambda *_: pytest.fail("each subset was tried"))
    text = """grammar strip(n)
        letter c in subsets(0..n-2) where len({y % 2 for y in c}) == 1
        follow a -> b where min(a) % 2 != min(b) % 2
        connect p within {p + 2} across {p - 1, p + 1}
    end
    transfer(strip(20))"""
    with pytest.raises(hexdsl.HexError, match=r"6:5: .* transfer matrix"):
        hexdsl.evaluate(text)
