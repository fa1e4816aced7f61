"""A `grammar` block: check its clauses, and hand them to the compiler as plain callables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from hexdsl import algebra
from hexdsl.algebra import Scalar
from hexdsl.analysis.expansion import function_series
from hexdsl.analysis.listing import word_weights
from hexdsl.compile.grammar import Connect, Follow, Grammar, Rule
from hexdsl.compile.words import compile_grammar
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, HexWarning, LimitError
from hexdsl.language.blocks import Arguments, Block, weight_of
from hexdsl.language.expressions import refuse_repeats
from hexdsl.language.files import LIBRARY
from hexdsl.language.models import BlockModel
from hexdsl.language.no_words import Search
from hexdsl.language.scope import Scope
from hexdsl.language.unbounded import letters_for, telling_letters, tower_of
from hexdsl.pictures.figure import Figure
from hexdsl.pictures.words import picture_of
from hexdsl.printing import brief
from hexdsl.process import Process
from hexdsl.solve import temperley
from hexdsl.solve.prepare import parts
from hexdsl.values import List, Ray, Value, items_of, kind_of

_SHORT_SERIES = 40


class GrammarBlock(Block):
    def __init__(self, node: tree.Block, scope: Scope) -> None:
        super().__init__(node, scope)
        alphabets = self.clauses(tree.Letter)
        if not alphabets:
            hint = "declare the alphabet, as in `letter c in {0, 1}`"
            raise HexError(f"the grammar {node.name} has no `letter` clause", node.span, hint)
        if len(alphabets) > 1:
            raise HexError("a grammar has only one `letter` clause", alphabets[1].span)
        self.letter = alphabets[0]
        self.tracks = [track.pattern for track in self.clauses(tree.Track)]
        refuse_repeats([self.letter.pattern, *self.tracks])
        self.choice: list[tree.Pattern] = []
        for follow in self.clauses(tree.Follow):
            if follow.edges and self.choice:
                raise HexError("only one `follow` clause may have a `for`", follow.edges.span)
            if follow.edges and len(follow.window) > 2:
                raise HexError("a `for` belongs to a pair, not a longer window", follow.edges.span)
            own = [follow.edges.pattern] if follow.edges else []
            refuse_repeats([*follow.window, *self.tracks, *own])
            self.choice += own
        # A bundled grammar is empty only on purpose, at the small end of its range.
        self.may_warn = Path(node.span.source.name).parent != LIBRARY

    def source(self, arguments: Arguments) -> Value:
        """What follows `letter c in`: a sequence, or a Ray."""

        def check(value: Value) -> Value:
            return value if isinstance(value, Ray) else items_of(value, "an alphabet")

        return self.constant(arguments, self.letter.source, check)

    def letters(self, arguments: Arguments, source: Value) -> list[Value]:
        clause = self.letter
        letters = list(dict.fromkeys(source))
        if clause.condition is None:
            return letters
        condition = self.rule(arguments, clause.condition, [clause.pattern]).evaluate
        return [letter for letter in letters if condition((letter,))]

    def grammar(self, arguments: Arguments, letters: list[Value]) -> Grammar:
        inputs = [self.letter.pattern, *self.tracks]

        def conditions(nodes: list[tree.Expression]) -> list[Rule]:
            return [self.rule(arguments, node, inputs, bool) for node in nodes]

        tracks = self.clauses(tree.Track)
        follows = [self._follow(arguments, follow) for follow in self.clauses(tree.Follow)]
        weights = [self.rule(arguments, node, inputs, weight_of) for node in self.plain("weight")]
        if not weights and not any(follow.weight for follow in follows):
            weights = [Rule(lambda _: algebra.symbol(algebra.SIZE), ())]
        factors = [node for avoid in self.clauses(tree.Avoid) for node in avoid.factors]
        return Grammar(
            letters,
            show=brief,
            starts=conditions(self.plain("start")),
            finishes=conditions(self.plain("finish")),
            somes=conditions(self.plain("some")),
            weights=weights,
            follows=follows,
            factors=[self.constant(arguments, node, _factor) for node in factors],
            initial=tuple(self.constant(arguments, track.initial) for track in tracks),
            updates=[self.rule(arguments, track.update, inputs) for track in tracks],
            guards=conditions([track.condition for track in tracks if track.condition]),
            connects=[self._connect(arguments, each) for each in self.clauses(tree.Connect)],
        )

    def _follow(self, arguments: Arguments, clause: tree.Follow) -> Follow:
        inputs = [*clause.window, *self.tracks]
        choices = condition = weight = None
        if clause.edges:
            choices = self.rule(arguments, clause.edges.source, inputs, _choices)
            inputs = [*inputs, clause.edges.pattern]
        if clause.condition:
            condition = self.rule(arguments, clause.condition, inputs, bool)
        if clause.weight:
            weight = self.rule(arguments, clause.weight, inputs, weight_of)
        return Follow(len(clause.window), choices, condition, weight)

    def _connect(self, arguments: Arguments, clause: tree.Connect) -> Connect:
        def cells(letter: Value) -> Value:
            if isinstance(letter, frozenset | tuple | range | str):
                return items_of(letter)
            fault = f"the letter {brief(letter)} is {kind_of(letter)}"
            raise HexError(
                f"`connect` needs letters that are sets of cells, but {fault}", clause.span
            )

        within = self.rule(arguments, clause.within, [clause.pattern], _neighbours)
        across = self.rule(arguments, clause.across, [clause.pattern, *self.choice], _neighbours)
        return Connect(cells, within, across)


def _factor(value: Value) -> tuple[Value, ...]:
    if not isinstance(value, tuple | str | range):
        hint = f"write it as a list of letters, such as [{brief(value)}]"
        raise HexError(f"a forbidden factor is a list or a string, not {kind_of(value)}", hint=hint)
    if not value:
        raise HexError("a forbidden factor cannot be empty: every word contains that")
    return tuple(items_of(value))


def _choices(value: Value) -> tuple[tuple[Value], ...]:
    return tuple((choice,) for choice in items_of(value, "what a `for` runs over"))


def _neighbours(value: Value) -> Value:
    return items_of(value, "the cells that a cell touches")


@dataclass(frozen=True)
class GrammarModel(BlockModel):
    block: GrammarBlock
    kind = "a grammar"

    def letters(self, order: int | None = None) -> list[Value]:
        block, arguments, source = self.block, self.arguments, self._source()
        if not isinstance(source, Ray):
            return self.remember("letters", lambda: block.letters(arguments, source))
        if order is None:
            hint = "ask about one size, or bound the alphabet, as in `1..20`"
            raise HexError("the alphabet is unbounded, so it cannot be listed", hint=hint)
        return block.letters(arguments, letters_for(block, arguments, source.first, order))

    def _source(self) -> Value:
        return self.remember("source", lambda: self.block.source(self.arguments))

    def generating_function(self, method: str | None = None) -> Scalar:
        source = self._source()
        if not isinstance(source, Ray):
            return super().generating_function(method)
        return self.remember("tower", lambda: self._by_temperley(source.first))

    def function_in_z(self) -> Scalar:
        if not isinstance(self._source(), Ray):
            return super().function_in_z()
        function = self.generating_function()
        self.series(0, 1)  # Any letter may follow any other, so a cycle without z shows at once.
        return function

    def facts(self) -> dict[str, Value]:
        source = self._source()
        if not isinstance(source, Ray):
            return super().facts()
        if self._is_tower():
            proof = "the linear system of the moments is solved by exact elimination"
            return {"letters": source, "method": "temperley", "proof": proof}
        proof = "a series takes every letter up to a proved bound; there is no gf"
        return {"letters": source, "method": "series", "proof": proof}

    def _is_tower(self) -> bool:
        """Whether Temperley's method applies."""
        source = self._source()
        try:
            return isinstance(source, Ray) and bool(
                tower_of(self.block, self.arguments, source.first)
            )
        except LimitError:
            raise
        except HexError:
            return False

    def series_process(self, last: int) -> Process | None:
        # Its edges are the square of its letters, so a long series is taken from the function.
        if last > _SHORT_SERIES and self._is_tower():
            return None
        return super().series_process(last)

    def find_series(self, first: int, last: int) -> list[Scalar]:
        if last > _SHORT_SERIES and self._is_tower():
            return function_series(self.function_in_z(), algebra.SIZE, first, last)
        return super().find_series(first, last)

    def _by_temperley(self, first: int) -> Scalar:
        tower = tower_of(self.block, self.arguments, first)
        # The finite grammar of the first letters refuses any bad weight or weightless cycle.
        letters = list(items_of(telling_letters(tower)))
        parts(compile_grammar(self.block.grammar(self.arguments, letters)))
        return temperley.solve(tower)

    def grammar(self, order: int | None) -> Grammar:
        grammar = self.block.grammar(self.arguments, self.letters(order))
        self.remember("factors checked", lambda: self._check_factors(grammar))
        return grammar

    def _check_factors(self, grammar: Grammar) -> None:
        """Warn of a factor that holds a kind of value that no letter is."""

        def kind(value: Value) -> object:
            if isinstance(value, str):
                return len(value) == 1
            return type(value) if isinstance(value, tuple | frozenset) else "number"

        kinds = set(map(kind, grammar.letters))
        nodes = [node for avoid in self.block.clauses(tree.Avoid) for node in avoid.factors]
        for node, factor in zip(nodes, grammar.factors):
            if kinds and (strays := [value for value in factor if kind(value) not in kinds]):
                warning = f"this factor never occurs: {brief(strays[0])} is not a letter"
                hint = (
                    'a factor is a string or a list of letters: `avoid "HH", "TT"`, `avoid [1, 1]`'
                )
                self.block.scope.runtime.warn(HexWarning(warning, node.span, hint))

    def compile(self, order: int | None) -> Process:
        return compile_grammar(self.grammar(order), order)

    def labelled(self, order: int | None) -> Process:
        if not self.block.choice:
            return super().labelled(order)
        return compile_grammar(self.grammar(order), order, bundles=True)

    def listing(self, last: int) -> Iterator[Scalar]:
        return word_weights(self.grammar(last), last)

    def picture(self, member: List) -> Figure:
        return picture_of(self.block.grammar(self.arguments, []), member)

    def explain_zeros(self) -> None:
        if self.block.may_warn and not isinstance(self._source(), Ray):
            self.remember("warned", self._warn_of_no_words)

    def _warn_of_no_words(self) -> None:
        block, letters = self.block, self.letters()

        def build(clauses: list[tree.Clause]) -> Grammar:
            variant = GrammarBlock(replace(block.node, clauses=clauses), block.scope)
            return variant.grammar(self.arguments, letters)

        search = Search(block.node, block.title(self.arguments), build)
        # A loop over the parameters must not pay for a hopeless search each time.
        block.may_warn = search.run(self.memory().get("process"))
        if search.warning:
            block.scope.runtime.warn(search.warning)
