"""A grammar `up to rotation and reflection`.

A bracelet is two necklaces, or one that is its own reverse. words/palindromes.py counts those.
"""

from collections.abc import Iterable
from random import Random
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.analysis import modulo
from hexdsl.models.base import Labels, Model, Objects
from hexdsl.models.grammar_model import GrammarModel
from hexdsl.models.necklace_model import NecklaceModel
from hexdsl.models.routes import Routes
from hexdsl.process.process import Process
from hexdsl.runtime import stopping
from hexdsl.values.kinds import Value, order_key
from hexdsl.words.necklaces import least_rotation, reverse_of
from hexdsl.words.palindromes import compile_palindromes
from hexdsl.words.reflection import check_reflection


class _Palindromes(Model):
    def __init__(self, rings: GrammarModel) -> None:
        super().__init__()
        self._rings = rings

    def stride(self, last: int) -> int:
        return self._rings.stride(last)

    def compile(self, order: int | None) -> Process:
        return compile_palindromes(self._rings.grammar_for(order), order)


class BraceletModel(Model):
    has_far_terms = True

    def __init__(self, rings: GrammarModel) -> None:
        """`rings` counts every rotation and reflection, but lists and judges bracelets."""
        super().__init__()
        self.rings, self._necklaces = rings, NecklaceModel(rings)
        self._palindromes = _Palindromes(rings)
        self.no_process = self._necklaces.no_process

    @property
    def objects(self) -> Objects:
        return self.rings.objects

    def explain_zeros(self) -> None:
        self.rings.explain_zeros()

    def weights(self, last: int) -> Iterable[Scalar]:
        return self.rings.weights(last)

    def facts(self) -> dict[str, Value]:
        proof = "Burnside's lemma gives each term from rings and palindromes; there is no gf"
        return {**self._necklaces.facts(), "proof": proof}

    def _check(self, size: int) -> None:
        def check() -> None:
            objects = self.objects
            check_reflection(self.rings.grammar_for(size), size, objects.beginning, objects.judge)

        self.remember(("reflection", size), check)

    def residues(self, first: int, last: int, modulus: int) -> list[Scalar]:
        return [modulo.residue(term, modulus) for term in self.terms(first, last, modulus)]

    def terms(self, first: int, last: int, modulus: int | None = None) -> list[Scalar]:
        """The terms of these sizes. With a modulus, they are right only modulo it."""
        self._check(last)
        # The sum is divided by 4, which has no inverse modulo an even number.
        wider = modulus and (modulus if modulus % 2 else 4 * modulus)
        necklaces = self._necklaces.terms(first, last, wider)
        routes = Routes(self._palindromes)
        if wider:
            palindromes = routes.residues(first, last, wider)
        else:
            palindromes = [routes.term(last)] if first == last else routes.series(first, last)
        return [
            scalars.divide(scalars.add(scalars.multiply(2, every), fixed), 4)
            for every, fixed in zip(stopping.checked(necklaces), palindromes, strict=True)
        ]

    def _reversed(self, necklace: Labels) -> Labels:
        ring = reverse_of(necklace, self.rings.grammar.has_choices)
        start, _ = least_rotation(ring)
        return [*ring[start:], *ring[:start]]

    def paths(self, size: int) -> Iterable[Labels]:
        self._check(size)
        necklaces = self._necklaces.paths(size)
        return (each for each in necklaces if _keys(each) <= _keys(self._reversed(each)))

    def random_path(self, size: int, random: Random) -> Labels:
        """Of a bracelet's two necklaces, only the lesser is kept."""
        self._check(size)
        while True:
            necklace = self._necklaces.random_path(size, random)
            if _keys(necklace) <= _keys(self._reversed(necklace)):
                return necklace


def _keys(ring: Labels) -> list[Any]:
    return [order_key(item) for item in ring]
