"""The search for work that cannot be stopped covers the whole language."""

import re

import huge
import pytest
from huge_programs import GROUPS

from hexdsl.interactive.lattice_topics import LATTICE_CLAUSES
from hexdsl.interactive.topics import GRAMMAR_CLAUSES
from hexdsl.language.builtins import FUNCTIONS
from hexdsl.language.operators import BINARY


def text_of(*groups):
    return "\n".join(huge.SIZE.sub(r"\1", each) for group in groups for each in GROUPS[group])


def test_the_templates_call_every_builtin():
    assert set(FUNCTIONS) <= set(re.findall(r"(\w+)\(", text_of(*GROUPS)))


@pytest.mark.parametrize(
    ("group", "clauses"), [("grammar", GRAMMAR_CLAUSES), ("lattice", LATTICE_CLAUSES)]
)
def test_the_templates_have_every_clause(group, clauses):
    assert set(clauses) <= set(re.findall(r"; (\w+)", text_of(group)))


def test_the_templates_have_every_operator():
    text = text_of("operators")
    assert [symbol for symbol in BINARY if symbol not in text] == []


def test_each_size_grows_in_turn():
    programs = list(huge.variants("f(<1>, <2>)", [30, 40]))
    assert programs == [["f(30, 2)", "f(40, 2)"], ["f(1, 30)", "f(1, 40)"]]
