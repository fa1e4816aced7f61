"""A grammar's clauses on the whole word, and what each of them cannot be combined with."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import replace
from functools import partial

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, LimitError, Span
from hexdsl.language.blocks.base import Arguments, Block, clash
from hexdsl.models.base import Countable
from hexdsl.models.bracelet_model import BraceletModel
from hexdsl.models.grammar_model import GrammarModel
from hexdsl.models.necklace_model import NecklaceModel
from hexdsl.runtime import stack
from hexdsl.values.checks import term_of
from hexdsl.values.kinds import Value, arguments_wanted, kind_of
from hexdsl.values.printing import brief
from hexdsl.words.description import Follow, Grammar, Matches, WordTotal
from hexdsl.words.pattern import Pattern

_ROTATION, _RELABELLING = "up to rotation", "up to relabelling"
_REFLECTION = "up to rotation and reflection"
_DEEPEST = 100
# How many grammars are being read for the sake of a `matches`, one within another.
_depth = ContextVar("matches", default=0)


class WholeWord:
    def __init__(self, block: Block) -> None:
        self.block = block
        self.reflection, self.relabelling = self._first(_REFLECTION), self._first(_RELABELLING)
        self.rotation = self.reflection or self._first(_ROTATION)
        self.ring = self.rotation or self._first("wrap")
        self.distinct = self._first("distinct")
        for clause in block.node.clauses:
            self._check(clause)

    def _first(self, word: str) -> Span | None:
        return next((c.span for c in self.block.node.clauses if _word_of(c) == word), None)

    def _check(self, clause: tree.Clause) -> None:
        word = _word_of(clause)
        if self.reflection and word == _ROTATION:
            raise clash(self.reflection, clause.span, "keep one: they count different things")
        if self.rotation and (
            isinstance(clause, tree.TrackClause | tree.ConnectClause)
            or word in ("start", "finish", "matches", "distinct", _RELABELLING)
        ):
            objects = "bracelets" if self.reflection else "necklaces"
            hint = f"{objects} take only letter, follow, avoid, some, total and weight"
            raise clash(self.rotation, clause.span, hint)
        if self.ring and isinstance(clause, tree.ConnectClause):
            raise clash(self.ring, clause.span, "a lattice can have pieces that go round")
        if self.distinct and word == "distinct" and clause.span != self.distinct:
            raise clash(self.distinct, clause.span, "write one, with a pair: `distinct (E1, E2)`")
        is_weight = word == "weight" or (isinstance(clause, tree.FollowClause) and clause.weight)
        if self.distinct and is_weight:
            hint = "words of different weights may show the same, so z just counts letters"
            raise clash(self.distinct, clause.span, hint)

    def refuse_unbounded(self, arguments: Arguments, letter: tree.Letter) -> None:
        if self.distinct:
            hint = "an unbounded alphabet needs a weight, which `distinct` does not take"
            raise clash(letter.span, self.distinct, hint)
        if self.relabelling:
            hint = "the weights of an unbounded alphabet must grow, so its letters are not alike"
            raise clash(letter.span, self.relabelling, hint)
        for node in self.block.plain("matches"):
            if isinstance(self.block.constant(arguments, node), str):
                hint = "a regular expression reads only characters and the digits 0 to 9"
                raise clash(letter.span, self.block.clause_of(node), hint)

    def added(self, arguments: Arguments, inputs: list[tree.Pattern], grammar: Grammar) -> Grammar:
        """The grammar of the other clauses, with these."""
        block = self.block
        for clause, follow in zip(block.clauses(tree.FollowClause), grammar.follows):
            if self.ring and _reads_tracks(follow, len(grammar.initial)):
                hint = "a window that goes round the ring has no one value of the track"
                raise clash(self.ring, clause.span, hint)
        target = partial(_target, grammar.letters)
        matches = [
            Matches(stack.deeper(block.constant, arguments, node, target), block.clause_of(node))
            for node in block.plain("matches")
        ]
        shown = [block.rule(arguments, node, inputs) for node in block.plain("distinct")]
        return replace(
            grammar,
            totals=[
                t
                for c in block.clauses(tree.TotalClause)
                for t in self._totals(arguments, inputs, c)
            ],
            matches=matches,
            distinct=shown[0] if shown else None,
            ring=self.ring,
            rotation=self.rotation,
            reflection=self.reflection,
            relabelling=self.relabelling,
        )

    def _totals(
        self, arguments: Arguments, inputs: list[tree.Pattern], clause: tree.TotalClause
    ) -> list[WordTotal]:
        block = self.block
        return [
            WordTotal(
                block.rule(arguments, clause.term, inputs, term_of, bound=bound),
                block.allowed(arguments, clause.allowed, bound),
                clause.span,
                ", ".join(f"{tree.written(name)} = {brief(value)}" for name, value in bound),
            )
            for bound in block.turns(arguments, clause.loops)
        ]


def _word_of(clause: tree.Clause) -> str | None:
    return clause.word if isinstance(clause, tree.PlainClause | tree.Phrase) else None


def _reads_tracks(follow: Follow, tracks: int) -> bool:
    rules = [rule for rule in (follow.choices, follow.condition, follow.weight) if rule]
    return any(0 <= k - follow.length < tracks for rule in rules for k in rule.reads)


def _target(
    letters: Sequence[Value], value: Value
) -> Pattern | Callable[[Sequence[Value]], Grammar]:
    if isinstance(value, str):
        pattern = Pattern(value)
        for letter in letters:
            pattern.character(letter)
        return pattern
    if not isinstance(value, Countable) or value.kind != "a grammar":
        wanted = "`matches` needs a regular expression or a grammar"
        raise HexError(f"{wanted}, not {kind_of(value)}", hint=arguments_wanted(value))
    if _depth.get() >= _DEEPEST:
        hint = "a grammar cannot match itself"
        raise LimitError(f"`matches` clauses nest past the limit of {_DEEPEST}", hint=hint)
    token = _depth.set(_depth.get() + 1)
    try:
        model = value.model
    finally:
        _depth.reset(token)
    words = model.rings if isinstance(model, NecklaceModel | BraceletModel) else model
    assert isinstance(words, GrammarModel)
    return words.matcher
