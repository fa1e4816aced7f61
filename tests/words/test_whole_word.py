"""The clauses on a whole word: what they refuse, their limits, and cases that chance would miss."""

from collections import Counter

import pytest

from hexdsl import HexError, HexWarning, Limits, Session, evaluate

DYCK = """grammar dyck
    letter c in 0..1; track h = 0 then h + 2*c - 1 where h >= 0; finish h == 0
end
"""


def bits(clauses):
    return f"symbols x\n{DYCK}grammar g; letter c in 0..1; {clauses}; end\n"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        *(("up to rotation", c) for c in ("start c", "finish c", "track t = 0 then c")),
        *(("up to rotation", c) for c in ('matches "1"', "distinct c", "up to relabeling")),
        ("wrap", "connect p within {p} across {p}"),
        ("wrap", "follow a -> b where t; track t = 0 then c"),
        ("distinct c", "follow a -> b weight 2"),
        ("distinct c", "distinct 1 - c"),
    ],
)
def test_a_clash_names_both_clauses(first, second):
    with pytest.raises(HexError) as caught:
        evaluate(bits(f"{first}; {second}") + "series(g, 2)")
    assert f"`{second.split(';')[0]}` cannot be combined with `{first}`" in caught.value.message


@pytest.mark.parametrize("clause", ["distinct k", "up to relabelling", 'matches "1*"'])
def test_what_an_unbounded_alphabet_rules_out(clause):
    with pytest.raises(HexError, match="cannot be combined with `letter k in 1..inf`"):
        evaluate(f"grammar g; letter k in 1..inf; {clause}; end; series(g, 2)")


@pytest.mark.parametrize(
    ("clauses", "question", "message"),
    [
        (r'matches "(0)\1"', "gf(g)", "back-reference"),
        (r'matches "0\b"', "gf(g)", "look-around"),
        ('matches "(?<!0)1"', "gf(g)", "look-around"),
        ('matches "0*+"', "gf(g)", "possessive"),
        ('matches "(0"', "gf(g)", "no regular expression"),
        ('matches "[0--1]"', "gf(g)", "bad character range"),
        ('matches "0{99999999999999999999}"', "gf(g)", "too large"),
        (f'matches "{"(" * 500}"', "gf(g)", "nest past"),
        ("matches g", "gf(g)", "nest past"),
        ("matches 3", "gf(g)", "or a grammar"),
        ("total c/2 is 1", "gf(g)", "must be an integer"),
        ("total 2*c - 1 is 0", "transfer(g)", "has negative terms"),
        ("track t = 0 then 1 - t; total t - c is 0", "transfer(g)", "has negative terms"),
        ("some c; up to relabelling", "gf(g)", r"alike: \[1\] is a word, but \[0\] is not"),
        ("weight z*x^c; up to relabelling", "series(g, 1)", "alike: .* weighs"),
        ("some c; up to relabelling", '"1" in g', "alike"),
        ("weight z^c; up to rotation", "series(g, 1)", "infinitely many"),
        *(("up to rotation", f"{q}(g)", "no process") for q in ("gf", "transfer", "process")),
    ],
    ids=lambda value: value[:40],
)
def test_refused(clauses, question, message):
    with pytest.raises(HexError, match=message):
        evaluate(bits(clauses) + question)


@pytest.mark.parametrize(
    ("clause", "others"),
    [
        ('matches ".*1.{12}"', ""),
        ('matches "((0{999}){999}){999}"', ""),
        ("matches dyck", ""),
        ("total c is 10^9", ""),
        ("wrap", "follow a -> b -> c -> d -> e -> f -> h where a + h < 2"),
        ("distinct 0 + (c > 0)", ""),
    ],
)
def test_a_limit_names_its_clause(clause, others):
    text = bits(f"{clause}; {others}")
    if clause.startswith("distinct"):
        text = f'grammar g; letter c in 0..2; matches "[01]*2[01]{{12}}"; {clause}; end\n'
    # With a counter there is a function, but still no finite process.
    question = "process(g)" if clause == "matches dyck" else "gf(g)"
    with pytest.raises(HexError, match="limit of 500") as caught:
        Session(Limits(max_states=500)).evaluate(text + question)
    assert f"`{clause}`" in caught.value.message


@pytest.mark.parametrize(
    ("clauses", "question", "answer"),
    [
        # The sum passes 0 before its first negative term.
        ("track t = 0 then t + 1; total (1 if t < 4 else -1) is 0", "term(g, 6)", 64),
        ("matches dyck", "series(g, 8)", [0, 1, 0, 2, 0, 5, 0, 14]),
        ("matches dyck; total 1 is 0..4", "gf(g) == z^2 + 2*z^4", True),
        (
            'matches "1{0,2}"; track n = 0 then n + 1; weight [0, z, z][n]',
            "series(g, 3)",
            [1, 1, 0],
        ),
        ('matches "(0*)*1"', "[0 for k in 1..200] in g", False),
        (r'matches "\d" + "[[1]"', "members(g, 2)", [[0, 1], [1, 1]]),
        ('matches "1{2,300}"', "series(g, 299..301)", [1, 1, 0]),
        ('matches "0?(10?)*"; weight z^c', "series(g, 0..2), verify(g, 3)", ([1, 4, 8], True)),
        ("distinct c or none; up to relabelling", "members(g, 1)", [[None], [1]]),
        ("up to rotation; weight z^c; total c == 0 is 0..5", "series(g, 0..1)", [5, 6]),
        ("up to rotation; weight z*x^c", "mean(g, x, 4)", 2),
        ("up to rotation", "term(g, 3000, mod=10^6) == term(g, 3000) % 10^6", True),
        ("up to rotation", "term(g, 10^9 + 7, mod=2)", 0),
        ("up to rotation; total c is 3", "term(g, 3000)", 1498501),
        ("up to rotation", "info(g).method", "burnside"),
        ("total c == k is 0..1 for k in 0..1", 'why(g, "011").reason', "the total is 2 for k = 1"),
        ("wrap; avoid [1, 1]", 'why(g, "101").clause', "avoid [1, 1]"),
        ('matches "0*1"', 'why(g, "011").reason', "letter 3 is 1, and no match has this beginning"),
    ],
)
def test_answer(clauses, question, answer):
    assert evaluate(bits(clauses) + question) == answer


def test_unbounded_alphabets():
    text = """grammar large; letter k in 2..inf; weight z^k; end
        grammar two; letter k in 1..inf; weight z^k; matches large; total 1 is 2; end
        grammar cyclic; letter k in 1..inf; weight z^k; up to rotation; end
        series(two, 6), series(cyclic, 8), verify(cyclic, 6), [2, 1] in cyclic"""
    assert evaluate(text) == ([0, 0, 0, 1, 2, 3], [1, 2, 3, 5, 7, 13, 19, 35], True, True)


def test_a_grammar_follows_the_one_that_it_matches():
    text = """grammar inner; letter c in "ab"; weight 0; end
        grammar g; letter c in "ab"; matches inner; end
        let kept = process(g)
        grammar inner; letter c in "a"; end
        series(g, 2), series(kept, 2), "b" in kept"""
    assert evaluate(text) == ([1, 1], [2, 4], True)


def test_letters_that_no_pattern_can_read():
    with pytest.raises(HexError, match="digits 0 to 9, not 10"):
        evaluate('grammar g; letter c in 0..10; matches "1"; end; gf(g)')
    with pytest.raises(HexError, match="newline"):
        evaluate(r'grammar g; letter c in "a\n"; matches "a$\n"; end; gf(g)')


def test_only_a_pattern_keeps_its_escapes():
    with pytest.raises(HexError, match="unknown escape"):
        evaluate(r'grammar g; matches "\d"; letter c in "\d"; end')


def test_the_clause_that_leaves_no_words():
    with pytest.warns(HexWarning, match="removes the last one") as caught:
        evaluate(bits('avoid [1, 1]; matches "11+"') + "gf(g)")
    assert 'matches "11+"' in str(caught[0].message)


@pytest.mark.parametrize("weight", ["", "weight z"])
def test_every_necklace_is_as_likely(weight):
    text = bits(f"up to rotation; {weight}") + "[sample(g, 4, seed=k) for k in 1..360]"
    counts = Counter(map(tuple, evaluate(text)))
    # By rings, [0, 0, 0, 0] would come 22 times, and [0, 0, 0, 1] 90 times.
    assert len(counts) == 6 and all(40 < count < 82 for count in counts.values())


def test_with_connected_words():
    rules = "letter c in subsets(0..3) where c != {}"
    text = f"""grammar animals; {rules}; connect p within {{p + 1}} across {{p}}; some 0 in c; end
        grammar four; {rules}; matches animals; total len(c) is 4; end
        grammar profiles
            {rules}; connect p within {{p + 1}} across {{p}}; total len(c) is 4; distinct len(c)
        end
        subs(gf(four), z, 1), verify(four, 4), series(profiles, 5), verify(profiles, 4)"""
    assert evaluate(text) == (19, True, [1, 3, 3, 1, 0], True)


def test_a_ring_with_many_seams_builds_only_the_states_that_can_close():
    window = " -> ".join("abcdefghijk")
    program = f"grammar r; letter v in 0..1; follow {window} where a + f + k < 3; wrap; end"
    # On a ring of ten, k is a again: no two opposite letters are both 1.
    assert Session(Limits(max_states=30_000)).evaluate(f"{program}; term(r, 10)") == 3**5
