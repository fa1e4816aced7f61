"""An alphabet of all the integers from a first one on, and Temperley's method for it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, LimitError
from hexdsl.process.prepare import parts
from hexdsl.solve import temperley
from hexdsl.solve.temperley import Tower
from hexdsl.values.kinds import Ray, Value, items_of
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.description import Grammar


class Alphabet(NamedTuple):
    ray: Ray
    # The letters that can stand in a word within a power of z.
    within: Callable[[int], list[Value]]
    # Those of some integers that the `letter` clause keeps.
    kept: Callable[[list[Value]], list[Value]]
    # The grammar in the form of Temperley's method. It raises HexError if there is none.
    tower: Callable[[], Tower]

    def is_tower(self) -> bool:
        try:
            self.tower()
        except LimitError:
            raise
        except HexError:
            return False
        return True

    def function(self, rules: Grammar) -> Scalar:
        tower = self.tower()
        # The finite grammar of the first letters refuses any bad weight or weightless cycle.
        letters = list(items_of(temperley.telling_letters(tower)))
        parts(compile_grammar(replace(rules, letters=letters)))
        return temperley.solve(tower)

    def facts(self) -> dict[str, Value]:
        if self.is_tower():
            proof = "the linear system of the moments is solved by exact elimination"
            return {"letters": self.ray, "method": "temperley", "proof": proof}
        proof = "a series takes every letter up to a proved bound; there is no gf"
        return {"letters": self.ray, "method": "series", "proof": proof}
