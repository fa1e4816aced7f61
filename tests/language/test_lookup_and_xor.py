"""Tables of pairs, and the exclusive or."""

import pytest

from hexdsl import HexError, evaluate


def test_lookup():
    table = 'let t = [("a", 1), ((1, 2), none), ({3}, 1/2), ("a", 1)]; '
    keys = '["a", (1, 2), {3}, "b"]'
    assert evaluate(f"{table}[lookup(t, k, default=0) for k in {keys}] == [1, none, 1/2, 0]")


def test_tables_that_come_and_go_are_not_confused():
    assert evaluate("[lookup(enumerate(k..k + 20), 0) for k in 1..200]") == list(range(1, 201))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lookup([(1, 2)], 2)", "no pair has the key 2"),
        ("lookup([(1, 2), (5, 0), (1, 3)], 5)", "the key 1 has two values, 2 and 3"),
        ("lookup([(1, 2, 3)], 1)", "must hold pairs"),
        ('lookup(["ab"], "a")', "must hold pairs"),
        ("xor(1, 1/2)", "must be an integer"),
    ],
)
def test_bad_input(text, cause):
    with pytest.raises(HexError, match=cause):
        evaluate(text)


def test_a_dict_with_other_keys_than_names_points_to_lookup():
    jumps = {3: 11}
    with pytest.raises(HexError, match=r"list\(d.items\(\)\)"):
        evaluate("jumps", names={"jumps": jumps})
    assert evaluate('lookup(d, "a")', names={"d": {"a": 1}}) == 1
    assert evaluate("lookup(jumps, 3)", names={"jumps": list(jumps.items())}) == 11


def test_a_program_keeps_its_own_definitions():
    assert evaluate("let xor(a, b) = a != b; let lookup = 7; (xor(1, 2), lookup)") == (True, 7)


def test_the_weights_of_the_hamming_code():
    code = """symbols x
    grammar hamming
        letter b in {0, 1}
        track  i = 1 then i + 1
        track  syndrome = 0 then xor(syndrome, i*b)
        finish syndrome == 0
        weight z*x^b
    end
    term(hamming, 7) == 1 + 7*x^3 + 7*x^4 + x^7"""
    assert evaluate(code) is True


def test_xor_of_many_sites_is_not_tried_case_by_case():
    """Each block fixes one site of four values, and has 4^9 cases."""
    rule = "at(2, 2) == none or xor(at(i, j) for i in 0..2 for j in 0..2) == 0"
    lattice = f"lattice g; rows 3; site v in 0..3; rule {rule}; end"
    assert evaluate(f"{lattice}; series(g, 3..5)") == [4**8, 4**10, 4**12]
