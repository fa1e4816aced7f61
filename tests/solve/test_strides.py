"""A factor common to all powers of z costs nothing, and changes no answer."""

from decimal import Decimal, localcontext

import pytest

import hexdsl
from hexdsl.models import lattice_model, thresholds
from hexdsl.solve import modular
from hexdsl.solve.exact import ExactPass

# Compositions into ones and twos, which the Fibonacci numbers count. x marks the twos.
PARTS = "symbols x; grammar g; letter v in {{1, 2}}; weight z^(v*{}){}; end\n"
FIBONACCI = [0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89]


def asked(stride, question, marks=""):
    return hexdsl.evaluate(PARTS.format(stride, marks) + question)


@pytest.fixture(autouse=True)
def few_passes(monkeypatch):
    step, steps = ExactPass.step, []

    def counted(self, fed):
        steps.append(fed)
        assert len(steps) < 2000
        return step(self, fed)

    monkeypatch.setattr(ExactPass, "step", counted)


@pytest.mark.parametrize("G", ["g", "gf(g)"])
@pytest.mark.parametrize("stride", [2, 3, 1000])
def test_series_have_zeros_between_their_terms(stride, G):
    wanted = [0 if n % stride else FIBONACCI[n // stride] for n in range(10 * stride + 1)]
    for first, last in [(0, 10 * stride), (1, 1), (5 * stride + 1, 7 * stride - 1)]:
        own = wanted[first : last + 1]
        found = asked(
            stride, f"[series({G}, {first}..{last}), series({G}, {first}..{last}, mod=7)]"
        )
        assert found == [own, [term % 7 for term in own]]


def test_far_terms():
    assert asked(10**6, "[term(g, 3*10^6), term(g, 10^7), term(g, 10^7 + 1)]") == [3, 89, 0]
    # Modulo 10, the Fibonacci numbers have the period 60.
    assert asked(10**6, "term(g, (60*10^30 + 9)*10^6, mod=10)") == 5


def test_moments():
    # 1111, 112, 121, 211 and 22.
    found = asked(10**6, "[5*mean(g, x, 4*10^6), 5*variance(g, x, 4*10^6)]", "*x^(v - 1)")
    assert found == [5, 2]
    with pytest.raises(hexdsl.HexError, match="no objects"):
        asked(10**6, "mean(g, x, 4*10^6 + 1)", "*x")


@pytest.mark.parametrize("method", ["sympy", "modular"])
def test_generating_function(method):
    wanted = "1/(1 - z^(10^7) - x*z^(2*10^7)) - 1"
    assert asked(10**7, f'gf(g, method="{method}") == {wanted}', "*x^(v - 1)")


def test_a_lattice_is_solved_in_low_powers(monkeypatch):
    lags, solve = set(), modular.solve
    monkeypatch.setattr(modular, "solve", lambda s: lags.update(s.monomials) or solve(s))
    text = "lattice g; rows 2; site v in {0, 1}; connect via (0, 1), (1, 0); up to translation; "
    text += 'weight z^(v*10^5); end; let f = gf(g, method="modular"); '
    # Of the six fixed trominoes, one is three cells high.
    assert hexdsl.evaluate(text + "term(g, 3*10^5)") == 5
    assert max(lags) <= (2,)


@pytest.mark.parametrize("iterates", [False, True])
@pytest.mark.parametrize("stride", [2, 7, 10**7])
def test_growth_is_a_root(stride, iterates, monkeypatch):
    monkeypatch.setattr(thresholds, "repays_iteration", lambda *_: iterates)
    with localcontext(prec=50):
        wanted = ((1 + Decimal(5).sqrt()) / 2) ** (1 / Decimal(stride))
    assert asked(stride, f"growth(g, 20) == {wanted:.19f}")


def test_growth_at_a_tie_goes_to_the_even_digit():
    assert hexdsl.evaluate("grammar g; letter c in {0}; weight 25/4*z^2; end; growth(g, 1) == 2")


def test_a_checkpoint_of_this_release_does_not_keep_the_factor(tmp_path, monkeypatch):
    monkeypatch.setattr("hexdsl.runtime.tasks.TRIVIAL", 0)
    hexdsl.evaluate(PARTS.format(1, "") + 'gf(g, method="modular")', checkpoint=tmp_path)
    assert list(tmp_path.iterdir())
    printed = []
    text = PARTS.format(10**7, "") + 'degree(denominator(gf(g, method="modular")), z)'
    hexdsl.Session(checkpoint=tmp_path).run(text, lambda output: printed.append(output.text))
    assert printed == ["20000000"]


@pytest.mark.parametrize(
    ("clauses", "wanted"),
    [
        # A001168, A000105, and the bars of one row.
        ("up to translation", [19, 63]),
        ("up to rotation and reflection", [5, 12]),
        ("up to translation; rows 1", [1, 1]),
    ],
)
def test_a_sweep_counts_in_low_powers(clauses, wanted, monkeypatch):
    monkeypatch.setattr(lattice_model, "SMALL_PROCESS", 1)
    text = "lattice g; site v in {0, 1}; connect via (0, 1), (1, 0); weight z^(v*10^7); "
    text += f"{clauses}; end; [term(g, n) for n in [4*10^7, 5*10^7, 5*10^7 + 1]]"
    assert hexdsl.evaluate(text) == [*wanted, 0]


def test_an_infinite_process_is_summed():
    dyck = "grammar g; letter d in {1, -1}; track h = 0 then h + d where h >= 0; finish h == 0; "
    assert hexdsl.evaluate(dyck + "weight z^(10^6); end; term(g, 10^7)") == 42


def test_limits_objects_and_functions():
    # With a part x for each z^(10^7), the mean is exactly 1 in 10^7.
    assert asked(10**7, "mean(g, x)*10^7", "*x^v") == 1
    assert asked(10**7, "[len(members(g, 4*10^7)), sum(sample(g, 9*10^7))]") == [5, 9]
    assert asked(10**7, "members(g, 4*10^7 + 1)") == []
    assert hexdsl.evaluate("term(1/(1 - 2*z^(10^7)), 10^8)") == 1024
    assert hexdsl.evaluate("growth(1/(1 - 2*z^(10^7))) == 1.000000069")
