"""Templates of programs, for huge.py. Each <k> is a size, which is k unless it is made huge."""

BITS = "grammar g; letter b in {0, 1}; avoid [1, 1]; weight z*x^b; end; "
WORDS = "grammar g; letter c in {0, 1}; "
ARRAYS = "lattice g; rows 2; site v in {0, 1}; "
BONDS = "lattice g; rows <2>; bond via (0, 1), (<1>, 0); "
SHAPES = "lattice g; site v in {0, 1}; connect via (0, 1), (1, 0); "


def _lines(text, before="", after=""):
    return [before + line.strip() + after for line in text.strip().splitlines()]


def _each(forms, *values):
    """Each of the forms, with each value as `a`."""
    return [f"let a = {value}; {form}" for form in forms.split(";") for value in values]


INTEGER = "2^(30*<1>) - 1"
FRACTION = "(2^(30*<1>) - 1)/2^40"
SPARSE = "1/(1 - z - z^<2>)"
DENSE = "(1 + z)^<2>"
LIST = "[1/2, 3]*<1>"
SQUARE = "[[2*z]*n]*n"
# It is quick to make, and long to go through.
SHARED = "[[2^(30*<1>)]*<1>]*30"

OPERATORS = [
    *_each("a + a;a - 1/3;a * a;a / (a + 2);a^<2>;-a < a;a == +a", INTEGER, FRACTION),
    *_each("a // (2^(15*<1>) + 1) > 0;a*a % (a - 2) >= 0;(a | 5) & a != 0;(0..a)[5]", INTEGER),
    *_each("a + 1/(1 - z) == 0;a * a == 0;a / (1 - z) == 0;a^<2> == 0;a^-1 == 0", SPARSE, DENSE),
    *_each("a + a;a * <2>;a <= a;a in [a];a[:1] not in a;a[1:];a[::2];{a}", LIST, '"ab"*<1>'),
    *_each("len(a | a);len(a & a);len(a - {1});a <= {1};a == {1}", "1..<2>"),
    *_lines("""
        let n = <2>; ("a"*n + "b" + "a"*n) in "a"*(2*n)
        let n = <2>; [2^(30*n)]*n == [2^(30*n)]*n
        let n = <2>; 2^(30*n) in [2^(30*n) + 1]*n
        let n = <2>; len({[2^(30*n)]*n})
        len({k*(2^61 - 1) for k in 1..<2>})
        (1 + x + z)^<2> == 0
        [k for k in 1..<2> if k < 0 or not k and true]
        len([0 for j in 1..<2> for k in 1..<2>])
        let f(n) = 0 if n == 0 else f(n - 1) + f(n - 1); f(<2>)
        let f(n) = [] if n == 0 else [f(n - 1)]*2; f(<2>)
        let (a, b) = 1..<2>
        assert [1/2]*<2> == [1/3]*<2>
    """),
]

VALUES = [
    *_each(
        "a;print(a);table([[a]]);assert [a] == 0", INTEGER, FRACTION, SPARSE, DENSE, LIST, SHARED
    ),
    *_lines("""
        "a\\n"*<2>
        print("a\\n"*<2>)
        (1..<2>) | {"a"}
        let n = <2>; table([[0 for k in 1..n]] + [[0] for k in 1..n])
        let n = <2>; table([[0]*n] + [[0]]*n)
        table([[1]*<2>]*<2>, ["a"]*<2>)
        table(1..<2>)
        table([["a"*<1>]] + [["b"]]*<1>)
    """),
]

COLLECTIONS = [
    *_each("len(a);min(a);max(a);sum(a);prod(a) > 0;any(a);all(a)", "1..<2>", LIST),
    *_each("len(sorted(a));len(reversed(a));len(enumerate(a));len(zip(a, a))", "1..<2>", LIST),
    *_each("len(runs(a));len(shift(a, <1>));gcd(a);lcm(a) > 0;xor(a);max(a, key=abs)", "1..<2>"),
    *_each("sum(a);min(a);gcd(a);lcm(a);len(sorted(a));len(runs(a))", "[2^(10^7)]*<1>"),
    *_lines("""
        len(cells(["#"*<2>]*<2>))
        entry([1..<2>]*<2>, (<1>, <1>))
        int("7"*<2>) > 0
        lookup(enumerate(1..<2>), <1>)
        lines("a"*<2>)
        data("a/"*<2>)
        len(subsets(1..<2>))
        len(subsets(1..<2>, <1>))
        let n = <2>; len(subsets(1..n, n - 1))
        len(tuples(1..<2>, <1>))
        len(tuples({0}, <1>))
        len(sum([[0]]*<2>, []))
        len(sorted([(1, "a"), (0, "b")]*<1>))
        len(poses(enumerate(1..<2>), "axial"))
    """),
]

ALGEBRA = [
    *_each("abs(a) > 0;floor(a) > 0;ceil(a) > 0;decimal(a, <5>)", INTEGER, FRACTION),
    *_each(
        "apart(a);factor(a);expand(a) == 0;numerator(a) == 0;denominator(a) == 0;degree(a);"
        "coeff(a, z, <2>);diff(a, z, <1>) == 0;subs(a, z, <2>);subs(a, z, 1 + z^<1>) == 0",
        SPARSE,
        DENSE,
    ),
    *_each("roots(a)", "z^<1> - 2", "z^3 - <1>*z - 1"),
    *_each("det(a);charpoly(a, x);gf(markov(a[0], a, a[0]))", "[[z]*<2>]*2"),
    *(
        f"let n = <2>; let a = {matrix}; {form}"
        for matrix in (SQUARE, "[[z^(j*k % 5) for j in 1..n] for k in 1..n]")
        for form in ("det(a)", "charpoly(a, x)", "gf(markov(a[0], a, a[0]))")
    ),
    *_lines("""
        factorial(<2>) > 0
        binomial(<4>, <2>) > 0
        let n = <2>; binomial(2*n, n) > 0
        binomial(z, <2>) == 0
        binomial(1/3, <2>) > 0
        let n = <2>; gcd(3^n + 2, 5^n + 2)
        let n = <2>; lcm(3^n + 2, 5^n + 2) > 0
        decimal([1/3]*<2>, <5>)
        subs([z]*<2>, [(z, z + 1)]*<1>)
        det([[z^<1>, 1], [1, 2^<1>]])
        symbols y; branch(y^<1> - 1 - z^<1>, y, [1]) == 0
        symbols y; minpoly(sqrt(1 + z^<1>)^<1>, y) == 0
        symbols y; minpoly((1 + sqrt(2))^<1> + 3^(1/<1>), y) == 0
    """),
]

ANALYSIS = [
    *_each(
        "decimal(a, <5>);floor(a^<2>);sqrt(a) < exp(<1>);log(a, <2>);real(a)^(1/<2>) == 1",
        "sqrt(<2>)",
        "pi + <1>",
    ),
    *_each(
        "series(a, <3>);series(a, <3>, mod=10^<1>);term(a, <3>);term(a, 10^<1>, mod=7);"
        "growth(a, <5>);asymptotic(a, <5>);closed_form(a);recurrence(a)",
        SPARSE,
        "1/(1 - 2*z)^<1>",
    ),
    *_each("series(a, <3>);term(a, <3>);mean(a, x, <3>);variance(a, x)", "1/(1 - z - x^<1>*z^<2>)"),
    *_lines("""
        let n = <2>; series(1/(1 - z - z^2), n..n + 1)
        guess([1, 2, 3]*<3>, offset=<1>)
        guess([k^k % 1009 for k in 1..<9>])
        estimate([k*2^k for k in 1..<9>], offset=<1>)
        guess([(k + <1>, factorial(k)) for k in 1..<12>], kind="holonomic")
        let n = <2>; term(recurrence([1]*n, [1]*n), 2*n)
        symbols n; term(recurrence([n^<1>], [<1>], index=n, plus=1/(n + <1>)), <5>)
        symbols n; series(recurrence([n, 1/n], [1, 1], index=n), <5>, mod=<6> + 1)
        symbols n; recurrence([2], [1], index=n, plus=n^<2>)
        gf(markov([{1}, {1}, [{[1, <1>]}], [<1>]]))
        let n = <2>; series(markov([{1}, {n}, [{1}]*n, [1]*n]), 3)
    """),
    *_lines(
        """
        series(g, <3>)
        term(g, <3>, mod=<7>)
        mean(g, x, <3>)
        variance(g, x, <3>)
        mean(g, x, digits=<5>)
        variance(g, x, digits=<5>)
        members(g, <3>)
        sample(g, <3>, seed=<1>)
        verify(g, <3>)
        why(g, [0]*<3>)
        """,
        BITS,
    ),
]

PICTURES = [
    *(
        f'draw({cells}, "{style}")'
        for style in ("square", "hex", "axial", "triangle", "parity")
        for cells in ("{(0, 0), (2*<1>, 2*<1>)}", "{(k, k % 2) for k in 0..<1>}", "[0..<1>]*<2>")
    ),
    *_lines("""
        let n = <2>; draw({(0, 0), (n, n)})
        let n = <2>; draw([[1]*n]*n)
        draw([{(0, 0)}]*<2>)
        draw("ab"*<1>, "letters")
        draw([{0, <1>}]*<2>)
        draw([(0, 0, "a"*<1>)])
        grammar g; letter c in 1..<2>; follow a -> b where a != b; end; draw(process(g))
        lattice g; rows 2; bond via (0, 1), (1, 0); end; draw(sample(g, <2>, seed=1))
        lattice g; rows 2; tile t in poses({(0, 0), (1, 0)}); end; draw(sample(g, 2*<1>, seed=1))
        plot(1/(1 - 2*z), <5>, style="ratios")
        plot([1, 2]*<2>, style="log")
        plot([[1, 2]]*<3>)
        plot([(1, 1), (10^<1>, 10^<1>)])
    """),
]

GRAMMAR = [
    *(
        f"{WORDS}{clauses}; end; {question}"
        for clauses in _lines("""
            start c < <1>; finish c < <1>; some c < <1>
            follow a -> b for d in 1..<2> where d > a weight z^d
            avoid [0]*<2>
            avoid w for w in tuples({0, 1}, <2>)
            avoid [0]*k + [1] for k in 1..<2>
            track t = 0 then (t + c) % <2> where t >= 0
            weight z^(1 + c*<1>)
            weight z*(1 + x)^<1>
            total c is <2>
            total c*<1> - 1 is 0..<2>
            total c is k..inf for k in 1..<2>
            avoid [0]*<2>; wrap
            weight z^(1 + c*<1>); up to rotation
            track t = 0 then (t + c) % <2>; distinct t == 0
        """)
        for question in ("gf(g)", "series(g, <3>)")
    ),
    *(
        f"grammar g; letter c in 1..<2>; {clause}; end; series(g, <3>)"
        for clause in _lines("""
            weight z^c
            follow a -> b where a != b
            follow a -> b -> d where a != d
            follow a -> b where a < b; distinct c % 2
            follow a -> b where a != b; wrap
            up to rotation
            up to relabelling
        """)
    ),
    *_lines(
        """
        "a{<2>}"
        "[ab]*a[ab]{<2>}"
        "(a{1,<2>}b?){<2>}"
        "a?"*<2>
        "("*<1> + "a" + ")"*<1>
        """,
        'grammar g; letter c in "ab"; matches ',
        "; end; series(g, 3)",
    ),
    *_lines(
        """
        alphabet(g)
        info(g)
        transfer(g)
        transfer(g, merge=false)
        equations(g)
        growth(process(g))
        members(g, 2)
        verify(g, 2)
        sample(g, 2, seed=1)
        """,
        "grammar g; letter c in 1..<2>; follow a -> b where a <= b; end; ",
    ),
    *_lines("""
        grammar g; letter c in 1..inf where c > <0>; weight z^c; end; series(g, <3>)
        grammar g; letter c in {0, 1}; up to rotation; end; term(g, <3>, mod=<7>)
        grammar g; letter c in {0, 1}; up to rotation; end; why(g, [0]*<3>)
        grammar g; letter c in {0, 1}; up to rotation; end; sample(g, <3>, seed=1)
        grammar g; letter c in subsets(0..<1>); connect p within {p + 1} across {p}; end; gf(g)
        grammar g; letter c in [0..<1>]; connect p within 0..<1> across 0..<1>; end; gf(g)
        grammar g; letter c in [0..<1>]; connect p within {} across {p}; end; series(g, 2)
        grammar g; letter c in [0..<1>]; connect p within {p + 1} across {p}; end; verify(g, 2)
        grammar g; letter c in [0..<1>]; connect p within {p + 1} across {p}; end; why(g, [0..1])
        grammar g; letter c in 1..<2>; total c == k is 0..1 for k in 1..<2>; end; series(g, 2)
        grammar g; letter c in 1..<2>; follow a -> b where a == b; up to relabelling; end; gf(g)
        grammar g; letter c in 1..inf; weight z^c; up to rotation; end; term(g, <3>, mod=7)
    """),
    *(
        f"{WORDS}{clauses}; end; {question}"
        for clauses in _lines("""
            avoid [0]*<2> + [1]; wrap
            total c is {k*k for k in 1..<2>}
            matches "(1?0?){<2>}1"
            weight z + z^2*c; up to rotation
            weight 3*z*x^c; total c is <2>..inf; up to rotation
            track t = 0 then (t + c) % <2>; distinct t == 0; up to relabelling
        """)
        for question in ("term(g, <3>, mod=6)", "len(members(g, <3>))", "[1]*<3> in g")
    ),
]

LATTICE = [
    *_lines(
        """
        rule v == 0 or at(<1>, <1>) != 1
        rule sum(around([(0, k) for k in 1..<1>])) < 2
        weight x^(v*<1>); weight z^<1> per column
        total v is <2>
        total v*<1> - 1 is 0..<2>
        total v is k..inf for k in 1..<2>
        track s along (1, 0) = 0 then (s + v) % <2> finish s == 0
        position (i, j) mod (<2>, <1>); rule v <= i + j
        connect via (0, <1>), (<1>, 0) into <1>
        connect via [(1, k) for k in 0..<1>]; weight z*x^<1> per piece
        connect via (0, 1), (<1>, 0); no holes
        rule v != at(<1>, 0); wrap columns
        distinct at(<1>, 0)
        """,
        ARRAYS,
        "; end; series(g, 3)",
    ),
    *(
        f"lattice g; rows <2>; site v in 0..<1>; {clause}; end; series(g, <2>)"
        for clause in _lines("""
            rule v <= row
            rule v not in around((0, 1), (1, 0)); wrap
            rule v != at(1, 0); wrap columns
            rule v != at(1, 0); up to relabelling
            distinct v
            total v is 1
            track s along (0, 1) = 0 then (s + v) % 2
            connect via (0, 1), (1, 0); acyclic
            connect via (0, 1), (1, 0); no holes
            connect via (0, 1), (1, 0); up to translation
        """)
    ),
    *_lines(
        """
        rule bonds == 1
        rule bond(0, 1) == 0; weight z*x^<1> per bond
        connect into <1>; acyclic
        """,
        BONDS,
        "; end; series(g, <2>)",
    ),
    *(
        f"{SHAPES}{clause}; end; {question}"
        for clause in ("no holes; up to translation", "up to rotation and reflection")
        for question in _lines("""
            series(g, <3>)
            members(g, <3>)
            verify(g, <3>)
            why(g, [(0, 0), (<1>, 1500)])
            why(g, zip(0..<1>, [0]*10^5))
        """)
    ),
    *_lines(
        """
        gf(g)
        growth(g, <5>)
        info(g)
        transfer(g)
        members(g, <2>)
        verify(g, <2>)
        sample(g, <2>, seed=1)
        why(g, [[0, 0]]*<2>)
        """,
        "lattice g; rows <2>; site v in {0, 1}; rule v == 0 or at(1, 0) != 1; end; ",
    ),
    *_lines(
        """
        let n = <2>; lattice g; rows n; tile t in [tuples(0..n - 1, 2)]
        lattice g; rows 100; tile t in [tuples(0..<1>, 2)]
        lattice g; rows <2>; tile t in poses({(0, 0), (<1>, 0)})
        lattice g; rows 2; tile t in [{(0, 0), (k, 0)} for k in 1..<1>]
        lattice g; rows 2; bond via [(1, k) for k in 0..<1>]
        lattice g; bond via (0, 1), (<1>, 0); connect; up to translation
        lattice g; site v in {0, 1}; connect via (0, <1>), (<1>, <0>); up to rotation
        """,
        after="; end; series(g, 2)",
    ),
    f"let n = <1>; {SHAPES}position (i, j) mod (n, n); up to rotation; end; series(g, 3)",
    *(
        f"lattice g; {sites}; {clauses}; end; count(g, mod=<7>)"
        for sites in (
            "rows <2>; columns <2>",
            "board tuples(0..<1>, 2)",
            "board {(0, <1>), (0, 0)}",
        )
        for clauses in _lines("""
            site v in 0..<1>; rule v <= column + place[1] and v != at(<1>, 0)
            tile t in poses({(0, 0), (<1>, 0)})
            bond via (0, 1), (1, 0); connect; weight ends[0][0] + <1> per bond else <2>
            bond via (0, 1), (1, 0); rule bond((0, 1), at=(<1>, 0)) == 0
            site v in 0..<1>; up to rotation via (0, 1), (<1>, 0)
        """)
    ),
    *(
        f"lattice g; graph {edges}; {clauses}; end; {question}"
        for edges in (
            "[(k, k + 1) for k in 0..<1>]",
            "[(0, k) for k in 1..<2>]",
            "subsets(0..<2>, 2)",
        )
        for clauses in _lines("""
            site v in 1..<3>; rule v not in around(neighbours)
            bond via neighbours; acyclic; weight z^<1> per bond
        """)
        for question in ("count(g)", "len(members(g))", "sample(g, seed=1)")
    ),
    "lattice g; rows (<2>, <2>); tile t in poses({(0, 0, 0), (<1>, 0, 0)}); end; series(g, <2>)",
]

GROUPS = {
    "operators": OPERATORS,
    "values": VALUES,
    "collections": COLLECTIONS,
    "algebra": ALGEBRA,
    "analysis": ANALYSIS,
    "pictures": PICTURES,
    "grammar": GRAMMAR,
    "lattice": LATTICE,
}
