"""A grammar `up to rotation`. Its series comes from rings, as words/necklaces.py explains."""

from collections.abc import Iterable
from random import Random
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.analysis import modulo
from hexdsl.grammar.errors import LimitError
from hexdsl.models.base import Labels, Model, Objects
from hexdsl.models.burnside import as_released, burnside_sums, by_lengths
from hexdsl.models.grammar_model import GrammarModel
from hexdsl.models.routes import Routes
from hexdsl.runtime import limits, stopping, tasks
from hexdsl.values.kinds import Value
from hexdsl.values.rejection import clause_text
from hexdsl.words.necklaces import divisors, in_copies, least_rotation

# The sum goes over the divisors of the size, so that must be easy to factor.
_LARGEST_SIZE = 10**18


class NecklaceModel(Model):
    has_far_terms = True

    def __init__(self, rings: GrammarModel) -> None:
        """`rings` counts every rotation, but lists and judges necklaces."""
        super().__init__()
        self.rings, self.grammar = rings, rings.grammar
        assert self.grammar.rotation
        clause = clause_text(self.grammar.rotation)
        self.no_process = (
            f"under `{clause}` there is no process, and no generating function",
            "ask for a series or a term; `wrap` counts every rotation, and has both",
        )

    @property
    def objects(self) -> Objects:
        return self.rings.objects

    def explain_zeros(self) -> None:
        self.rings.explain_zeros()

    def weights(self, last: int) -> Iterable[Scalar]:
        return self.rings.weights(last)

    def facts(self) -> dict[str, Value]:
        proof = "Burnside's lemma gives each term from the series of rings; there is no gf"
        unbounded = self.rings.unbounded
        letters = unbounded.ray if unbounded else len(self.objects.letters())
        return {"letters": letters, "method": "burnside", "proof": proof}

    def _repeating(self, copies: int) -> Routes:
        """The rings of which this many copies make a ring, if the grammar has no weights."""
        if copies == 1 or not self.grammar.totals:
            return Routes(self.rings)
        return Routes(GrammarModel(in_copies(self.grammar, copies)))

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        return [modulo.residue(term, modulus) for term in self.terms(first, last, modulus)]

    def terms(self, first: int, last: int, modulus: int | None = None) -> list[Scalar]:
        """The terms of these sizes. With a modulus, they are right only modulo it."""
        if last > _LARGEST_SIZE:
            raise LimitError("necklaces are counted up to a size of 10^18")
        limits.check_collection(last + 1 - first)
        if self.grammar.is_weighed and tasks.has_older_work():
            modulo.refuse_denominators(self.rings.weights(last) if modulus else [], modulus or 1)
            return as_released(self.rings, first, last)
        sizes = range(max(first, 1), last + 1)
        sums = burnside_sums(self.rings, sizes, modulus) if sizes else []
        terms = [scalars.divide(each, size) for each, size in zip(stopping.checked(sums), sizes)]
        if first:
            return terms
        # There is no size to divide by at size 0.
        return [by_lengths(self.rings, 0, 0)[0] if self.grammar.is_weighed else 0, *terms]

    def paths(self, size: int) -> Iterable[Labels]:
        return (ring for ring in Routes(self.rings).paths(size) if least_rotation(ring)[0] == 0)

    def random_path(self, size: int, random: Random) -> Labels:
        if self.grammar.is_weighed or not size:
            ring = self._by_rejection(size, random)
        else:
            ring = self._by_rotation(size, random)
        start, _ = least_rotation(ring)
        return [*ring[start:], *ring[:start]]

    def _by_rejection(self, size: int, random: Random) -> Labels:
        """A necklace is drawn as often as it has rotations, so one in that many draws is kept."""
        while True:
            ring = Routes(self.rings).random_path(size, random)
            _, rotations = least_rotation(ring)
            if not random.randrange(rotations):
                return ring

    def _by_rotation(self, size: int, random: Random) -> Labels:
        """Draw a rotation with a ring that it fixes. Each necklace has `size` such pairs."""

        def shares() -> list[tuple[int, Any]]:
            terms = ((k, phi, self._repeating(k).term(size // k)) for k, phi in divisors(size))
            return [(k, scalars.multiply(phi, term)) for k, phi, term in terms]

        found = self.remember(("fixed rings", size), shares)
        if not (count := sum(share for _, share in found)):
            return Routes(self.rings).random_path(size, random)  # It says that there is none.
        ticket = random.randrange(count)
        copies = next(k for k, share in found if (ticket := ticket - share) < 0)
        return [*self._repeating(copies).random_path(size // copies, random)] * copies
