"""The sum of Burnside's lemma for the necklaces of some sizes. See words/necklaces.py."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from math import gcd, lcm

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import SIZE, Scalar
from hexdsl.analysis import modulo
from hexdsl.models import thresholds
from hexdsl.models.base import Model
from hexdsl.models.grammar_model import GrammarModel
from hexdsl.models.routes import Routes
from hexdsl.process.prepare import parts
from hexdsl.process.process import Process
from hexdsl.runtime import limits, progress, stopping
from hexdsl.solve.series import process_series
from hexdsl.words import necklaces
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.copies import Copies
from hexdsl.words.description import Grammar
from hexdsl.words.necklaces import divisors, in_copies

_STAGE = "counting necklaces"
# From this many on, a ring has so few letters that it is better summed letter by letter.
_MANY_COPIES = 4


def burnside_sums(rings: GrammarModel, sizes: range, modulus: int | None) -> list[Scalar]:
    """Each positive size times its term. With a modulus, enough of that for the term's residue."""
    last = sizes[-1]
    wider = modulus and _wider(modulus, sizes)
    if not rings.grammar.is_weighed:
        if not rings.grammar.totals:
            return _over_divisors(rings, None, sizes, wider)
        return _over_divisors(
            rings, lambda k: GrammarModel(in_copies(rings.grammar, k)), sizes, wider
        )
    # A size that no series reaches needs the whole process in any case.
    order = last if last <= limits.current.get().max_items else None
    grammar = rings.grammar_for(order)
    single = _Pointed(grammar, 1, rings)
    process = single.rings(order)
    if modulus:
        modulo.refuse_denominators(process.weights, modulus)
    # Pointing drops rings, so infinitely many of one size must be refused first.
    parts(process, last)
    weights = necklaces.letter_weights(process)
    if any(len(weight) > 1 for weight in weights):
        return _over_all_copies(single, process, sizes, wider)
    # Choices of weight 1/2 may add up to 1.
    is_plain = not grammar.has_choices and all([*weight.values()] == [1] for weight in weights)
    if is_plain and not grammar.totals:
        return _over_divisors(single, None, sizes, wider)
    power = partial(necklaces.with_factor_raised, modulus=wider)
    return _over_divisors(single, lambda k: _Pointed(in_copies(grammar, k, power)), sizes, wider)


def _wider(modulus: int, sizes: range) -> int:
    """The sums are divided by their sizes, and a prime of the modulus has no inverse."""
    shared = 1
    for size in stopping.checked(sizes):
        shared = lcm(shared, gcd(size, pow(modulus, size.bit_length(), size)))
    return modulus * shared


class _Pointed(Model):
    def __init__(self, grammar: Grammar, copies: int = 1, origin: Model | None = None) -> None:
        super().__init__()
        self.grammar, self._copies, self._origin = grammar, copies, origin
        self._words = GrammarModel(grammar)

    def stride(self, last: int) -> int:
        return self._words.stride(last)

    def explain_zeros(self) -> None:
        if self._origin:
            self._origin.explain_zeros()

    def rings(self, order: int | None) -> Process:
        return self.remember(("rings", order), partial(self._words.compile, order))

    def compile(self, order: int | None) -> Process:
        return necklaces.pointed(self.rings(order), self._copies)


def _terms(
    model: GrammarModel | _Pointed, first: int, last: int, modulus: int | None
) -> list[Scalar]:
    if modulus:
        return Routes(model).residues(first, last, modulus)
    # A series is asked for from 0, as the checkpoints of its tasks expect.
    if first == last and (last > thresholds.SUMMED_TERM or not model.grammar.is_weighed):
        return [Routes(model).term(last)]
    if thresholds.is_far(first, last):
        return Routes(model).series(first, last)
    return Routes(model).series(0, last)[first:]


def _over_divisors(
    single: GrammarModel | _Pointed,
    repeating: Callable[[int], GrammarModel | _Pointed] | None,
    sizes: range,
    modulus: int | None,
) -> list[Scalar]:
    """`repeating(k)` has the rings in k copies, by the size of one; None if that is `single`."""
    first, last = sizes[0], sizes[-1]
    is_shared = not repeating and first < last and not thresholds.is_far(first, last)

    @cache
    def rings(copies: int) -> dict[int, Scalar]:
        low, high = 0 if is_shared else -(-first // copies), last // copies
        model = repeating(copies) if repeating and copies > 1 else single
        return dict(enumerate(_terms(model, low, high, modulus), low))

    return [
        scalars.total(
            scalars.multiply(phi, rings(1 if is_shared else k)[size // k])
            for k, phi in stopping.checked(divisors(size))
        )
        for size in progress.counting(_STAGE, "terms", sizes)
    ]


def _over_all_copies(
    single: _Pointed, process: Process, sizes: range, modulus: int | None
) -> list[Scalar]:
    first, last = sizes[0], sizes[-1]
    limits.check_collection(last)
    weights = necklaces.letter_weights(process)
    least, greatest = min(map(min, weights)), max(map(max, weights))
    most = last // least if least else max(last, necklaces.longest_of_size_zero(process))
    grammar = single.grammar
    is_in_z = scalars.symbols_of(*process.weights) == (SIZE,) and not grammar.has_choices
    shared = Copies(process, sizes, modulus) if is_in_z and not grammar.totals else None

    def in_so_many(copies: int) -> list[Scalar]:
        if copies < _MANY_COPIES or not is_in_z:
            return _terms(_Pointed(in_copies(grammar, copies), copies), first, last, modulus)
        if shared:
            return shared.terms(copies)
        unraised = in_copies(grammar, copies, lambda weight, _: weight)
        return Copies(compile_grammar(unraised, last // copies), sizes, modulus).terms(copies)

    sums = _terms(single, first, last, modulus)
    for copies in progress.counting(_STAGE, "rotations", range(2, most + 1)):
        if least and last // (copies * least) * copies * greatest < first:
            continue  # The longest ring that fits is too small.
        _, phi = divisors(copies)[-1]
        terms = stopping.checked(in_so_many(copies))
        sums = [scalars.add(old, scalars.multiply(phi, new)) for old, new in zip(sums, terms)]
    return sums


def by_lengths(rings: GrammarModel, first: int, last: int) -> list[Scalar]:
    """The terms themselves, with a further symbol that counts the letters."""
    grammar = rings.grammar_for(last)
    shares: defaultdict[int, list[Scalar]] = defaultdict(list)

    def add(own: Process, copies: int) -> None:
        _, phi = divisors(copies)[-1]
        marked = necklaces.with_letters_times(own, scalars.symbol(necklaces.LENGTH))
        for size, term in enumerate(process_series(marked, first, last), first):
            for length, c in stopping.checked(scalars.coefficients(term, necklaces.LENGTH).items()):
                shares[size].append(scalars.divide(scalars.multiply(phi, c), copies * length))

    add(process := compile_grammar(grammar, last), 1)  # First, since it refuses infinitely many.
    most = max(last, necklaces.longest_of_size_zero(process))
    for copies in progress.counting(_STAGE, "rotations", range(2, most + 1)):
        add(compile_grammar(in_copies(grammar, copies), last), copies)
    return [scalars.total(shares[size]) for size in range(first, last + 1)]


def as_released(rings: GrammarModel, first: int, last: int) -> list[Scalar]:
    """The terms of a grammar with weights, by the tasks that older checkpoints hold."""
    limits.check_collection(last)
    grammar = rings.grammar_for(last)
    process = compile_grammar(grammar, last)
    if any(powers.keys() != {1} for powers in necklaces.letter_weights(process)):
        return by_lengths(rings, first, last)

    @cache
    def repeated(copies: int) -> list[Scalar]:
        own = process if copies == 1 else compile_grammar(in_copies(grammar, copies), last)
        surplus = scalars.power(scalars.symbol(SIZE), 1 - copies)
        return process_series(necklaces.with_letters_times(own, surplus), 0, last // copies)

    def term(size: int) -> Scalar:
        shares = (scalars.multiply(phi, repeated(k)[size // k]) for k, phi in divisors(size))
        return scalars.divide(scalars.total(shares), size)

    return [term(n) if n else 0 for n in progress.counting(_STAGE, "terms", range(first, last + 1))]
