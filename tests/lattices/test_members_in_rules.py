"""A clause at a site may read a member of a value, with a dot."""

import pytest

import hexdsl

# No two 1s are side by side in a row. The rule reads enough sites to be evaluated on diagrams.
PROGRAM = """
let R = recurrence([1, 1], [0, 1])
lattice L
    rows 1
    site v in {0, 1}
    rule v + (at(1, 0) or 0) + 0*sum(around([(k, 0) for k in 1..4])) < R.%s
end
series(L, 5)
"""


def test_a_rule_reads_a_member():
    assert hexdsl.evaluate(PROGRAM % "order") == [2, 3, 5, 8, 13]


def test_a_rule_reads_a_missing_member():
    with pytest.raises(hexdsl.HexError, match="has no member `ordre`"):
        hexdsl.evaluate(PROGRAM % "ordre")
