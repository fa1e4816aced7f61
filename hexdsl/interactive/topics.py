"""Help on the words of the language: the form, what it means, and an example with `#>` answers."""

import re
from inspect import cleandoc


def _by_first_word(*texts: str) -> dict[str, str]:
    return {re.split(r"\W", text)[0]: cleandoc(text) for text in texts}


STATEMENTS = _by_first_word(
    """let name = E, let name(a, b) = E

    Defines a value, which is computed at once, or a function, which may recurse.
    The comment above a definition is its help.

    let triangle(n) = n*(n + 1)/2
    triangle(4)
    #> 10
    """,
    """symbols x, y

    Declares indeterminates. z is always declared.

    symbols x
    (1 + x)^2
    #> 1 + 2*x + x^2
    """,
    """import Program [as name], import "file.hex" [as name]

    Takes the definitions of a bundled program, or of a file relative to this one.

    import ANIMALS as square
    square.Khaya(4)
    #> [1, 2, 6, 19]
    """,
    """read Program

    The same as import. As in Maple, the name may be in quotes, and a `:` may end it.

    read HexANIMALS
    Khaya(4)
    #> [1, 3, 11, 44]
    """,
    """grammar name[(parameters)] ... end

    A weighted set of non-empty words: one letter clause, and any others, one to a line.

    grammar words(k)
        letter c in 1..k
    end
    series(words(3), 4)
    #> [3, 9, 27, 81]
    """,
    """lattice name[(parameters)] ... end

    A weighted set of arrays, of shapes, or of the fillings of a board or a graph, under local
    rules: a site, bond or tile clause, and any others, one to a line.

    lattice hard_squares(h)
        rows h
        site v in {0, 1}
        rule v == 0 or 1 not in around((0, 1), (1, 0))
    end
    series(hard_squares(3), 4)
    #> [5, 17, 63, 227]
    """,
    """assert C

    Stops with an error unless C holds. The error shows both sides of a comparison.

    assert 1/2 + 1/3 == 5/6
    "it holds"
    #> "it holds"
    """,
)

GRAMMAR_CLAUSES = _by_first_word(
    """letter c in S [where C]

    The alphabet: the members of S that satisfy C. Other clauses call the current letter c.
    S may be unbounded, as 1..inf is, if the power of z grows with the letter.

    grammar odd; letter k in 1..6 where k % 2 == 1; end
    alphabet(odd)
    #> [1, 3, 5]
    """,
    """start C

    The first letter satisfies C.

    grammar numerals; letter d in 0..9; start d != 0; end
    series(numerals, 3)
    #> [9, 90, 900]
    """,
    """finish C

    The last letter satisfies C.

    grammar even; letter d in 0..9; finish d % 2 == 0; end
    series(even, 3)
    #> [5, 50, 500]
    """,
    """follow a -> b [for d in S] [where C] [weight W]

    Neighbouring letters satisfy C, and their edge weighs W. Each d that passes is an edge of
    its own. A longer window, such as a -> b -> c, takes a condition and a weight, but no `for`.

    grammar colours; letter c in 1..3; follow a -> b where a != b; end
    series(colours, 4)
    #> [3, 6, 12, 24]
    """,
    """avoid w, ... [for w in S]

    None of these strings or lists occurs as consecutive letters. A trailing `for`, as in a
    comprehension, forbids them for each value.

    grammar tosses; letter c in "HT"; avoid "HH"; end
    series(tosses, 5)
    #> [2, 3, 5, 8, 13]
    """,
    """some C

    At least one letter satisfies C.

    grammar lucky; letter die in 1..6; some die == 6; end
    series(lucky, 3)
    #> [1, 11, 91]
    """,
    """track t = E0 then E [where C]

    A value carried along the word. It starts as E0, each letter sets it to E, and the new
    value satisfies C. All tracks change at once, so E reads the values from before the letter.
    C, and clauses such as weight and finish, read those after it.

    grammar balanced
        letter c in "()"
        track  depth = 0 then depth + (1 if c == "(" else -1) where depth >= 0
        finish depth == 0
    end
    series(balanced, 6)
    #> [0, 1, 0, 2, 0, 5]
    """,
    """connect p within N1 across N2

    Letters are sets of cells, and all cells of a word form one piece. Cell p touches the cells
    N1 of its own letter and the cells N2 of the next.

    grammar polyominoes
        letter  c in subsets(0..3) where c != {}
        connect p within {p + 1} across {p}
        some    0 in c
        weight  z^len(c)
    end
    series(polyominoes, 4)
    #> [1, 2, 6, 19]
    """,
    """weight W

    Each letter weighs W, a polynomial in the symbols. With no weight anywhere, it weighs z.

    grammar steps; letter k in {1, 2}; weight z^k; end
    series(steps, 5)
    #> [1, 2, 3, 5, 8]
    """,
    """total E is S [for k in T]

    The sum of the integer E over all letters is in S: a number, a set or a range, which may end
    at inf. A trailing `for` makes one such clause for each value. If E can be negative, it
    is a counter: with one, gf is algebraic (see help(counters)).

    grammar two_heads; letter c in "HT"; total c == "H" is 2; end
    series(two_heads, 5)
    #> [0, 1, 3, 6, 10]
    """,
    """matches R

    The whole word matches R: a regular expression in Python's syntax, without back-references
    and look-around, or another grammar, whose weights play no part. Each word counts once.

    grammar runs; letter c in "ab"; matches "a+b*"; end
    series(runs, 4)
    #> [1, 2, 3, 4]
    """,
    """distinct E

    The objects are the different words of E, each counted once however many words give it.
    z counts letters, and there can be no weight.

    grammar parities; letter k in 1..3; follow a -> b where a <= b; distinct k % 2; end
    series(parities, 4)
    #> [2, 4, 7, 11]
    """,
    """wrap

    The last letter is followed by the first: follow and avoid hold on the word's endless
    repetition. Rotations count separately.

    grammar rings; letter b in {0, 1}; avoid [1, 1]; wrap; end
    series(rings, 5)
    #> [1, 3, 4, 7, 11]
    """,
    """up to relabelling, up to rotation

    Words count as one if a permutation of the letters maps one to the other; all clauses must
    treat the letters alike. `up to rotation` is wrap with rotations counted as one. These
    necklaces have a series but no gf.

    grammar partitions; letter c in 1..5; up to relabelling; end
    series(partitions, 5)
    #> [1, 2, 5, 15, 52]
    grammar necklaces; letter b in {0, 1}; up to rotation; end
    series(necklaces, 5)
    #> [2, 3, 4, 6, 8]
    """,
)

SUBJECTS = _by_first_word(
    """reals

    sqrt, exp, log, pi, roots and fractional powers give exact numbers, which print as ten digits
    and "...". decimal(x, digits) gives more. No digit and no comparison is ever wrong.
    Among fractions, a constant from growth stands for its digits, and real() makes it exact.

    let g = growth(1/(1 - z - z^2), 3)
    (g/2, real(g)/2, decimal(log(g), 15), g == (1 + sqrt(5))/2)
    #> (81/100, 0.8090169944..., 0.481211825059603, true)
    """,
    """counters

    A counter is an integer track with unboundedly many values, or a total that can be negative.
    Far from 0, its change does not depend on its value. Clauses may compare it with constants,
    and take it modulo constants. With one counter, gf is a proved algebraic function: see sqrt,
    branch and minpoly. With two, or one that is read otherwise, there is only a series.

    grammar dyck
        letter step in {1, -1}
        track  height = 0 then height + step where height >= 0
        finish height == 0
    end
    gf(dyck) == (1 - sqrt(1 - 4*z^2))/(2*z^2) - 1
    #> true
    """,
)

# The steps of the tutorial, with which `help` begins.
FIRST_STEPS = """\
# 1. Words: tosses with no two heads in a row
grammar tosses; letter c in "HT"; avoid "HH"; end
series(tosses, 8); gf(tosses)
# 2. Arrays: three rows, with no two 1s side by side
lattice seats; rows 3; site v in {0, 1}
    rule v == 0 or 1 not in around((0, 1), (1, 0)); end
series(seats, 6); draw(sample(seats, 16))
# 3. A board: dominoes in a room
lattice room; board cells(["####", "##.."])
    tile t in poses(cells(["##"])); end
count(room); draw(members(room))
# 4. A graph: colourings of a triangle
lattice maps; graph [(1, 2), (2, 3), (3, 1)]; site c in 1..4
    rule c not in around(neighbours); end
count(maps)"""

# Each built-in function, under the job that it does.
JOBS = {
    job: names.split()
    for job, names in {
        "Count": "series gf count term info",
        "See objects": "members sample draw why verify alphabet",
        "Study terms": "recurrence growth asymptotic closed_form mean variance guess estimate",
        "Show": "table print plot",
        "Read sites": "around at bond",
        "Boards, files": "cells entry poses lines data int",
        "Functions": "subs coeff diff factor expand apart numerator denominator degree "
        "branch minpoly",
        "Matrices": "transfer equations process markov det charpoly",
        "Reals": "decimal real sqrt exp log roots",
        "Numbers": "abs floor ceil gcd lcm xor binomial factorial",
        "Collections": "len sum prod min max any all sorted reversed zip enumerate "
        "lookup subsets tuples shift runs",
    }.items()
}
