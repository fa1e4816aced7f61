"""An expression multiplied out: a quotient of polynomials in its radicals, roots and other atoms.

Each atom's power is reduced by its own equation. So a numerator of 0 proves that the number is 0,
where the separation bound of a hundred square roots is out of reach. The converse holds only for
atoms that are known to be independent: radicals of primes, or one root.
"""

from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import flint

from hexdsl.algebra import arithmetic, enclosing, real_tree
from hexdsl.algebra.algebraic import working_precision
from hexdsl.algebra.arithmetic import Rational, rational, to_flint
from hexdsl.algebra.real_tree import Exact, RealNode, Root
from hexdsl.runtime import stopping

# Pairs of an atom and its power. An atom is an integer: -1 or an integer above 1 stands for itself,
# to a power between 0 and 1, and the others, from -2 down, are places in a table.
_Monomial: TypeAlias = tuple[tuple[int, Any], ...]
_Terms: TypeAlias = dict[_Monomial, Any]
_Quotient: TypeAlias = tuple[_Terms, _Terms]

_ONE: _Terms = {(): flint.fmpq(1)}
# In products of terms, each of a few words.
_WORK, _WORK_PER_NODE = 400_000, 30
_FACTORED_BITS, _SMOOTH_BITS = 64, 2_000
_DEEPEST = 20


class Findings(NamedTuple):
    """What multiplying out shows."""

    # The number, if it is seen to be rational.
    value: Rational | None = None
    # It is not rational, provided that each of `transcendentals` atoms, at most one, is so.
    is_irrational: bool = False
    transcendentals: int = 0


class _TooLong(Exception):
    pass


def form_of(number: Exact) -> Findings:
    """Of a lowered number."""
    if not isinstance(number, RealNode):
        return Findings(number)
    atoms = _Atoms()
    try:
        top, bottom = map(atoms.symmetrized, real_tree.fold(number, _constant, atoms.of_node))
    except _TooLong:
        return Findings()
    if not top:
        return Findings(0)
    ratios = (c / bottom[monomial] for monomial, c in top.items())
    if top.keys() == bottom.keys() and len(found := set(ratios)) == 1:
        return Findings(rational(found.pop()))
    return atoms.judged({atom for monomial in (*top, *bottom) for atom, _ in monomial})


def _constant(number: Rational) -> _Quotient:
    return {(): to_flint(number)} if number else {}, _ONE


def _key(terms: _Terms) -> Any:
    return frozenset((monomial, int(c.p), int(c.q)) for monomial, c in terms.items())


class _Atoms:
    def __init__(self) -> None:
        self._work = _WORK
        self._atoms: dict[Any, int] = {}
        # An atom's degree and the value of that power; or its polynomial, if it is a root.
        self._radicals: dict[int, tuple[int, _Terms]] = {}
        self._polynomials: dict[int, Any] = {}
        self._roots: dict[tuple[int, ...], dict[int, Root]] = defaultdict(dict)
        self._transcendentals: set[int] = set()
        self._unfactored: set[int] = set()
        # Whether two atoms might be one root.
        self._is_in_doubt = False
        # Of radicals within radicals, as one power sets off the next.
        self._depth = 0

    def judged(self, used: set[int]) -> Findings:
        others = used - self._transcendentals
        are_primes = all(atom >= -1 and atom not in self._unfactored for atom in others)
        is_one_root = len(others) == 1 and others <= self._polynomials.keys()
        count = len(used) - len(others)
        return Findings(None, (are_primes or is_one_root) and count <= 1, count)

    def _spend(self, work: int) -> None:
        stopping.check()
        self._work -= work
        if self._work < 0:
            raise _TooLong

    def _atom(self, key: Any) -> int:
        return self._atoms.setdefault(key, -2 - len(self._atoms))

    def of_node(self, node: RealNode, parts: list[_Quotient]) -> _Quotient:
        self._work += _WORK_PER_NODE
        if node.operation == real_tree.ROOT:
            return self._of_root(node.leaf), _ONE
        if node.operation in (real_tree.SUM, real_tree.PRODUCT, real_tree.QUOTIENT):
            (a, b), (c, d) = parts
            if node.operation == real_tree.SUM:
                if b == d:
                    return self._sum(a, c), b
                return self._sum(self._times(a, d), self._times(c, b)), self._times(b, d)
            if node.operation == real_tree.QUOTIENT:
                c, d = self._inverse(c, d)
            return self._times(a, c), self._times(b, d)
        if node.operation == real_tree.POWER and not isinstance(node.operands[1], RealNode):
            top, bottom = self._radical(*parts[0], node.operands[1].denominator)
            power = node.operands[1].numerator
            top, bottom = (top, bottom) if power > 0 else self._inverse(top, bottom)
            return self._power(top, abs(power)), self._power(bottom, abs(power))
        if node.operation == real_tree.EXP and not parts[0][0]:
            return _ONE, _ONE
        if node.operation == real_tree.LOG and parts[0][0] == parts[0][1]:
            return {}, _ONE
        self._spend(sum(len(side) for part in parts for side in part))
        atom = self._atom((node.operation, node.leaf, *(_key(x) for part in parts for x in part)))
        if node.operation != real_tree.GROWTH:
            self._transcendentals.add(atom)
        return {((atom, 1),): _ONE[()]}, _ONE

    def _sum(self, left: _Terms, right: _Terms) -> _Terms:
        left, right = sorted((left, right), key=len)
        self._spend(len(left) + len(right) // 64)
        found = dict(right)
        for monomial, c in left.items():
            _add(found, monomial, c)
        return found

    def _times(self, left: _Terms, right: _Terms) -> _Terms:
        if left is _ONE or right is _ONE:
            return right if left is _ONE else left
        if not left or not right:
            return {}
        words = sum(max(c.height_bits() for c in side.values()) for side in (left, right)) // 64
        length = sum(max(map(len, side)) for side in (left, right))
        self._spend(len(left) * len(right) * (1 + words // 8 + length // 4))
        products: _Terms = {}
        for first, a in stopping.checked(left.items()):
            for second, b in right.items():
                powers = dict(first)
                for atom, power in second:
                    powers[atom] = powers.get(atom, 0) + power
                _add(products, tuple(sorted(powers.items())), a * b)
        found: _Terms = {}
        for monomial, c in stopping.checked(products.items()):
            for reduced, factor in self._reduced(monomial).items():
                _add(found, reduced, c * factor)
        return found

    def _reduced(self, monomial: _Monomial) -> _Terms:
        kept = []
        factors: list[_Terms] = []
        for atom, power in monomial:
            if atom >= -1 and power >= 1:
                factors.append({(): flint.fmpq(atom)})
                power -= 1
            elif atom in self._radicals and power >= self._radicals[atom][0]:
                factors.append(self._radicals[atom][1])
                power -= self._radicals[atom][0]
            elif atom in self._polynomials and power >= self._polynomials[atom].degree():
                self._spend(power)
                rest = flint.fmpq_poly([1]).left_shift(power) % self._polynomials[atom]
                factors.append(_in_atom(rest, atom))
                power = 0
            if power:
                kept.append((atom, power))
        found = {tuple(kept): _ONE[()]}
        for factor in factors:
            self._depth += 1
            if self._depth > _DEEPEST:
                raise _TooLong
            found = self._times(found, factor) if kept or len(factors) > 1 else factor
            self._depth -= 1
        return found

    def _power(self, base: _Terms, exponent: int) -> _Terms:
        found = base
        for bit in bin(exponent)[3:]:
            self._spend(1)
            found = self._times(found, found)
            found = self._times(found, base) if bit == "1" else found
        return found

    def _inverse(self, top: _Terms, bottom: _Terms) -> _Quotient:
        """With no denominator, if that is easy: sums of quotients then stay short."""
        atoms = {atom for monomial in top for atom, _ in monomial}
        if not atoms:
            return self._times(bottom, {(): 1 / top[()]}), _ONE
        if len(top) == 1 and min(atoms) >= -1:
            other = {tuple((atom, 1 - power) for atom, power in next(iter(top))): _ONE[()]}
            return self._inverse(self._times(top, other), self._times(bottom, other))
        if len(atoms) == 1 and (atom := atoms.pop()) in self._polynomials:
            modulus = self._polynomials[atom]
            height = max(c.height_bits() for c in (*top.values(), *modulus.coeffs()))
            self._spend(modulus.degree() ** 2 * (1 + height // 16))
            powers = range(modulus.degree())
            dense = flint.fmpq_poly([top.get(((atom, k),) if k else (), 0) for k in powers])
            return self._times(bottom, _in_atom(dense.xgcd(modulus)[1], atom)), _ONE
        return bottom, top

    def _radical(self, top: _Terms, bottom: _Terms, degree: int) -> _Quotient:
        if degree == 1 or not top:
            return top, bottom
        if top.keys() == bottom.keys() == {()}:
            return self._of_rational(top[()] / bottom[()], degree), _ONE
        self._spend(len(top) + len(bottom))
        # The atom is the radical times the bottom, so that its power is a polynomial.
        atom = self._atom((degree, _key(top), _key(bottom)))
        self._radicals[atom] = degree, self._times(top, self._power(bottom, degree - 1))
        return {((atom, 1),): _ONE[()]}, bottom

    def _of_rational(self, number: Any, degree: int) -> _Terms:
        """The positive root of a positive number; or i times that, for a negative square."""
        powers: dict[int, Fraction] = defaultdict(Fraction)
        for side, sign in ((abs(number.p), 1), (number.q, -1)):
            for factor, count in self._factors(side):
                powers[int(factor)] += Fraction(sign * count, degree)
        coefficient = _ONE[()]
        for base, power in powers.items():
            coefficient *= flint.fmpq(base) ** (power // 1)
        kept = [(base, power % 1) for base, power in powers.items() if power % 1]
        if number < 0:
            kept.append((-1, Fraction(1, 2)))
        return {tuple(sorted(kept)): coefficient}

    def _factors(self, number: Any) -> list[tuple[Any, int]]:
        size = number.bit_length()
        self._spend(size // 8 if size <= 48 else size)
        if size <= _FACTORED_BITS:
            return list(number.factor())
        factors = list(number.factor_smooth(12)) if size <= _SMOOTH_BITS else [(number, 1)]
        self._unfactored.update(int(factor) for factor, _ in factors if factor >= 2**12)
        return factors

    def _of_root(self, root: Root) -> _Terms:
        if root.degree == 2:
            c, b, a = root.coefficients
            middle = Fraction(-b, 2 * a)
            sign = 1 if (root.im > 0 if root.im else root.re > middle) else -1
            radical = self._of_rational(flint.fmpq(b * b - 4 * a * c), 2)
            gap = self._times(radical, {(): flint.fmpq(sign, 2 * a)})
            return self._sum(_constant(middle)[0], gap)
        known = self._roots[root.coefficients]
        self._spend(len(known) // 4)
        atom = next((k for k, other in known.items() if self._is_same(root, other)), None)
        if atom is None:
            atom = self._atom(root)
            known[atom], self._polynomials[atom] = root, flint.fmpq_poly(root.polynomial)
        return {((atom, 1),): _ONE[()]}

    def _is_same(self, root: Root, other: Root) -> bool:
        reach = root.radius + other.radius
        if not (-reach <= root.re - other.re <= reach and -reach <= root.im - other.im <= reach):
            return False
        with working_precision(256 + 2 * arithmetic.bits(other.radius)):
            value = flint.acb(enclosing.of_root(root))
            if enclosing.lies_in(value, other):
                return True
            self._is_in_doubt |= value.overlaps(enclosing.square(other))
        return False

    def symmetrized(self, terms: _Terms) -> _Terms:
        """With numbers for the product of all roots of a polynomial, and for sums of powers."""
        for coefficients, roots in self._roots.items():
            degree = len(coefficients) - 1
            if len(roots) < degree or self._is_in_doubt:
                continue
            self._spend(len(terms) + degree**2 // 8)
            norm = flint.fmpq((-1) ** degree * coefficients[0], coefficients[-1])
            sums, first = _power_sums(coefficients), max(roots)
            found: _Terms = {}
            for monomial, c in stopping.checked(terms.items()):
                own = [power for atom, power in monomial if atom in roots]
                least = min(own) if len(own) == degree else 0
                lowered = ((atom, power - least * (atom in roots)) for atom, power in monomial)
                _add(found, tuple(pair for pair in lowered if pair[1]), c * norm**least)
            # One root's power is the sum of all roots' powers, less those of the others.
            for monomial, c in list(found.items()):
                if [atom for atom, _ in monomial if atom in roots] == [first]:
                    self._spend(degree // 4)
                    power = dict(monomial)[first]
                    rest = [pair for pair in monomial if pair[0] != first]
                    _add(found, tuple(rest), c * sums[power])
                    for atom in roots:
                        _add(found, tuple(sorted([*rest, (atom, power)])), -c)
            # But a single root must stay single, to be known as irrational.
            terms = found if len(found) <= len(terms) else terms
        return terms


def _add(terms: _Terms, monomial: _Monomial, c: Any) -> None:
    if monomial in terms:
        c = terms.pop(monomial) + c
    if c:
        terms[monomial] = c


def _in_atom(polynomial: Any, atom: int) -> _Terms:
    return {((atom, k),) if k else (): c for k, c in enumerate(polynomial.coeffs()) if c}


def _power_sums(coefficients: tuple[int, ...]) -> list[Any]:
    """Of the roots, up to the degree less 1, by Newton's identities."""
    monic = [flint.fmpq(c, coefficients[-1]) for c in reversed(coefficients)]
    sums = [flint.fmpq(len(monic) - 1)]
    for k in stopping.checked(range(1, len(monic) - 1)):
        sums.append(-k * monic[k] - sum(monic[j] * sums[k - j] for j in range(1, k)))
    return sums
