"""The outermost roots of an irreducible polynomial, each in a box that holds no other root.

Isolating all roots takes minutes at a degree of thousands. Graeffe's step squares every root, so
a few steps pull the outer one or two far from the rest, and Pellet's test proves how many lie
outside a circle. As many disjoint boxes outside it, each with a root, then hold one each.
A box has a root if it holds the disc of radius degree * |p/p'| around some point.
"""

from collections.abc import Iterator
from functools import partial

import flint

from hexdsl.algebra import dense
from hexdsl.algebra.algebraic import Ball, Number, refined
from hexdsl.algebra.dense import Dense

_LEAST_GRAEFFE_DEGREE = 40
_FEW_STEPS, _MOST_STEPS = 10, 30
_GRAEFFE_PRECISIONS = (256, 1024, 4096)
_NEWTON_STEPS = 40


def outer_roots(polynomial: Dense) -> list[Number]:
    """All roots of the greatest modulus, and perhaps others. A real root's ball is real."""
    if order := int(polynomial.numer().is_cyclotomic()):
        turns = (flint.fmpq(2 * k, order) for k in range(order) if flint.fmpz(k).gcd(order) == 1)
        enclosures = [partial(on_unit_circle, half_turns) for half_turns in turns]
    else:
        boxes = _by_graeffe(polynomial, _MOST_STEPS) or refined(
            partial(_by_isolating_all, polynomial)
        )
        enclosures = [partial(shrunk, polynomial, box) for box in boxes]
    return [Number(enclose, lambda: polynomial) for enclose in enclosures]


def clear_roots(polynomial: Dense) -> list[Number]:
    """The same for any polynomial, if one or two simple roots stand far out; else nothing."""
    boxes = _by_graeffe(polynomial, _FEW_STEPS) or []
    return [Number(partial(shrunk, polynomial, box), lambda: polynomial) for box in boxes]


def on_unit_circle(half_turns: flint.fmpq) -> Ball:
    sine, cosine = flint.arb.sin_cos_pi_fmpq(half_turns)
    return flint.acb(cosine, sine)


def _by_isolating_all(polynomial: Dense) -> list[Ball] | None:
    roots = [root for root, _ in polynomial.numer().complex_roots()]
    least = max(root.abs_lower() for root in roots)
    boxes = [_widened(root, flint.ctx.prec // 2) for root in roots if not abs(root) < least]
    is_isolated = all(sum(map(box.overlaps, roots)) == 1 for box in boxes)
    return boxes if is_isolated else None


def _by_graeffe(polynomial: Dense, steps: int) -> list[Ball] | None:
    if polynomial.degree() < _LEAST_GRAEFFE_DEGREE:
        return None
    for precision in _GRAEFFE_PRECISIONS:
        with flint.ctx.workprec(precision):
            for power, top, bottom in _squarings(polynomial, steps):
                if bottom[1].contains(0) and bottom[2].contains(0) and not bottom[2].is_exact():
                    break  # The precision is used up.
                for count in (1, 2):
                    if boxes := _separated(polynomial, power, top, bottom, count):
                        return boxes
            else:
                return None
    return None


def _squarings(polynomial: Dense, steps: int) -> Iterator[tuple[int, list[Ball], list[Ball]]]:
    """For k = 2, 4, 8, ...: top/bottom is the sum of r/(1 - r^k z) over the roots r."""
    start = dense.reverse(polynomial) / polynomial.leading_coefficient()
    top, bottom = flint.arb_poly(-start.derivative()).coeffs(), flint.arb_poly(start).coeffs()
    for step in range(1, steps + 1):
        a, b, c, d = (flint.arb_poly(side[k::2]) for side in (top, bottom) for k in (0, 1))
        top = (a * c - (b * d).left_shift(1)).coeffs()
        bottom = (c * c - (d * d).left_shift(1)).coeffs()
        yield 2**step, top, bottom


def _separated(
    polynomial: Dense, power: int, top: list[Ball], bottom: list[Ball], count: int
) -> list[Ball] | None:
    """The boxes of the `count` outermost roots, if their powers stand well clear of the rest."""
    if bottom[count].contains(0) or bottom[count - 1].contains(0):
        return None
    circle = abs(bottom[count] / bottom[count - 1] / 16).mid()
    sizes = flint.arb_poly([c.abs_upper() for c in reversed(bottom)])(circle)
    if not 2 * abs(bottom[count]) * circle ** (len(bottom) - 1 - count) > sizes:
        return None
    guesses = _guesses(top, bottom, count)
    boxes = [_widened(_newton(polynomial, guess), flint.ctx.prec // 4) for guess in guesses]
    is_outside = all(box.rel_accuracy_bits() > 32 and abs(box) ** power > circle for box in boxes)
    return boxes if is_outside and (count == 1 or not boxes[0].overlaps(boxes[1])) else None


def _guesses(top: list[Ball], bottom: list[Ball], count: int) -> list[Ball]:
    """The outer roots r, from the sums of r*y and r*y^2, where y = r^k, as if they were all."""
    (t0, t1, t2), (b1, b2) = ([flint.acb(c.mid()) for c in side] for side in (top[:3], bottom[1:3]))
    first = t1 - b1 * t0
    if count == 1:
        return [-first / b1]
    second = t2 - b1 * first - b2 * t0
    gap = (b1**2 - 4 * b2).mid().sqrt()
    y, other = (gap - b1) / 2, (-gap - b1) / 2
    return [(second - other * first) / (y * gap), (y * first - second) / (other * gap)]


def _widened(ball: Ball, bits: int) -> Ball:
    margin = flint.arb(0, ball.abs_upper() / 2**bits)
    return ball + flint.acb(margin, margin)


def _newton(polynomial: Dense, guess: Ball) -> Ball:
    """A box with a root in it. From a real guess, it is symmetric about the real line."""
    # Evaluation cancels the coefficients' bits, and each complex product wraps half a bit more.
    extra = dense.bits(polynomial) + polynomial.degree() * (not guess.imag.is_zero()) + 32
    wanted = abs(guess.mid()) / 2**flint.ctx.prec
    with flint.ctx.workprec(flint.ctx.prec + extra):
        function, slope = flint.acb_poly(polynomial), flint.acb_poly(polynomial.derivative())
        step = flint.acb(0)
        for _ in range(_NEWTON_STEPS):
            guess = (guess.mid() - step.mid()).mid()
            step = function(guess) / slope(guess)
            if not abs(step) > wanted:
                break
        margin = flint.arb(0, (polynomial.degree() * step).abs_upper())
        return guess + flint.acb(margin, margin)


def shrunk(polynomial: Dense, box: Ball) -> Ball:
    def attempt() -> Ball:
        ball = _newton(polynomial, box.mid())
        return ball if box.contains(ball) else None

    ball = refined(attempt)
    # A box that is its own mirror image holds its one root's conjugate too.
    return flint.acb(ball.real) if box.imag.mid().is_zero() else ball
