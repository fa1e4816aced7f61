"""A `grammar` block: check its clauses, and hand them to the compiler as plain callables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from hexdsl.algebra import scalars
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.language.blocks.base import Arguments, Block
from hexdsl.language.blocks.few_subsets import kept_subsets
from hexdsl.language.blocks.no_words import NoWordsSearch
from hexdsl.language.blocks.unbounded import letters_for, tower_of
from hexdsl.language.blocks.whole_word import WholeWord
from hexdsl.language.expressions import refuse_repeats
from hexdsl.language.files import LIBRARY
from hexdsl.language.scope import Scope
from hexdsl.language.sifting.parts import LAST_LETTER, constant, given_at
from hexdsl.language.sifting.sieve import Sieve
from hexdsl.models.base import Model
from hexdsl.models.bracelet_model import BraceletModel
from hexdsl.models.grammar_model import GrammarModel
from hexdsl.models.necklace_model import NecklaceModel
from hexdsl.models.towers import Alphabet
from hexdsl.process.process import Process
from hexdsl.runtime import stopping
from hexdsl.values.checks import weight_of
from hexdsl.values.kinds import Ray, Value, items_of, kind_of
from hexdsl.values.printing import brief
from hexdsl.words.description import Avoid, Connect, Follow, Grammar, Rule


class GrammarBlock(Block):
    def __init__(self, node: tree.BlockStatement, scope: Scope) -> None:
        super().__init__(node, scope)
        alphabets = self.clauses(tree.Letter)
        if not alphabets:
            hint = "declare the alphabet, as in `letter c in {0, 1}`"
            raise HexError(f"the grammar {node.name} has no `letter` clause", node.span, hint)
        if len(alphabets) > 1:
            raise HexError("a grammar has only one `letter` clause", alphabets[1].span)
        self.letter = alphabets[0]
        self.tracks = [track.pattern for track in self.clauses(tree.TrackClause)]
        refuse_repeats([self.letter.pattern, *self.tracks])
        self.choice: list[tree.Pattern] = []
        for follow in self.clauses(tree.FollowClause):
            if follow.edges and self.choice:
                raise HexError("only one `follow` clause may have a `for`", follow.edges.span)
            if follow.edges and len(follow.window) > 2:
                raise HexError("a `for` belongs to a pair, not a longer window", follow.edges.span)
            own = [follow.edges.pattern] if follow.edges else []
            refuse_repeats([*follow.window, *self.tracks, *own])
            self.choice += own
        self.whole = WholeWord(self)
        # A bundled grammar is empty only on purpose, at the small end of its range.
        self.explains_zeros = Path(node.span.source.name).parent != LIBRARY

    def model(self, arguments: Arguments) -> Model:
        if (letters := kept_subsets(self, arguments, self.letter)) is None:
            source = self.constant(arguments, self.letter.source, _alphabet)
            if isinstance(source, Ray):
                self.whole.refuse_unbounded(arguments, self.letter)
                return _counted(self._unbounded(arguments, source))
            letters = self.letters(arguments, source)
        grammar = self.grammar(arguments, letters)
        self._check_factors(grammar, grammar.letters)
        on_zeros = partial(self._warn_of_no_words, arguments, grammar.letters)
        return _counted(GrammarModel(grammar, on_zeros))

    def model_like(self, arguments: Arguments, original: Model) -> Model:
        # A large alphabet is slow to evaluate.
        if isinstance(original, GrammarModel) and not original.unbounded:
            return _counted(GrammarModel(self.grammar(arguments, original.objects.letters())))
        return self.model(arguments)

    def _unbounded(self, arguments: Arguments, ray: Ray) -> GrammarModel:
        def within(order: int) -> list[Value]:
            return self.letters(arguments, letters_for(self, arguments, ray.first, order))

        rules = self.grammar(arguments, [])
        self._check_factors(rules, [ray.first])
        tower = partial(tower_of, self, arguments, ray.first)
        alphabet = Alphabet(ray, within, partial(self.letters, arguments), tower)
        return GrammarModel(rules, unbounded=alphabet)

    def _check_factors(self, grammar: Grammar, letters: Sequence[Value]) -> None:
        """Warn of a factor that holds a kind of value that no letter is."""
        kinds = (
            set(map(_kind, stopping.checked(letters)))
            if grammar.factors and not self.is_copy
            else set()
        )
        hint = 'a factor is a string or a list of letters: `avoid "HH", "TT"`, `avoid [1, 1]`'
        for clause, avoid in zip(self.clauses(tree.AvoidClause), grammar.avoids):
            for k, node in enumerate(clause.factors):
                own = avoid.factors[k :: len(clause.factors)]
                if kinds and (
                    strays := [
                        c for each in own for c in stopping.checked(each) if _kind(c) not in kinds
                    ]
                ):
                    warning = f"this factor never occurs: {brief(strays[0])} is not a letter"
                    self.scope.runtime.warn(HexWarning(warning, node.span, hint))

    def _warn_of_no_words(
        self, arguments: Arguments, letters: Sequence[Value], process: Process | None
    ) -> None:
        def build(clauses: list[tree.Clause]) -> Grammar:
            variant = GrammarBlock(replace(self.node, clauses=clauses), self.scope)
            return variant.grammar(arguments, letters)

        if self.explains_zeros:
            search = NoWordsSearch(self.node, self.title(arguments), build)
            # A loop over the parameters must not pay for a hopeless search each time.
            self.explains_zeros = search.run(process)
            if search.warning:
                self.scope.runtime.warn(search.warning)

    def letters(self, arguments: Arguments, source: Value) -> list[Value]:
        clause = self.letter
        letters = list(dict.fromkeys(stopping.checked(source)))
        if clause.condition is None:
            return letters
        condition = self.rule(arguments, clause.condition, [clause.pattern]).evaluate
        return [letter for letter in letters if condition((letter,))]

    def grammar(self, arguments: Arguments, letters: Sequence[Value]) -> Grammar:
        inputs = [self.letter.pattern, *self.tracks]

        def conditions(nodes: list[tree.Expression]) -> list[Rule]:
            return [self.rule(arguments, node, inputs, bool) for node in nodes]

        tracks = self.clauses(tree.TrackClause)
        follows = [self._follow(arguments, follow) for follow in self.clauses(tree.FollowClause)]
        weights = [self.rule(arguments, node, inputs, weight_of) for node in self.plain("weight")]
        is_weighed = bool(weights) or any(follow.weight for follow in follows)
        if not is_weighed:
            weights = [Rule(lambda _: scalars.symbol(scalars.SIZE), ())]
        grammar = Grammar(
            letters,
            show=brief,
            letter_clause=self.letter.span,
            starts=conditions(self.plain("start")),
            finishes=conditions(self.plain("finish")),
            somes=conditions(self.plain("some")),
            weights=weights,
            follows=follows,
            avoids=[self._avoid(arguments, avoid) for avoid in self.clauses(tree.AvoidClause)],
            initial=tuple(self.constant(arguments, track.initial) for track in tracks),
            track_names=[tree.written(track.pattern) for track in tracks],
            updates=[self.rule(arguments, track.update, inputs) for track in tracks],
            guards=conditions([track.condition for track in tracks if track.condition]),
            connects=[self._connect(arguments, each) for each in self.clauses(tree.ConnectClause)],
            is_weighed=is_weighed,
        )
        return self.whole.added(arguments, inputs, grammar)

    def _avoid(self, arguments: Arguments, clause: tree.AvoidClause) -> Avoid:
        factors = [
            self.constant(arguments, node, _factor, bound)
            for bound in self.turns(arguments, clause.loops)
            for node in clause.factors
        ]
        return Avoid(factors, clause.span)

    def _follow(self, arguments: Arguments, clause: tree.FollowClause) -> Follow:
        inputs = [*clause.window, *self.tracks]
        choices = condition = weight = None
        if clause.edges:
            choices = self.rule(arguments, clause.edges.source, inputs, _choices)
            inputs = [*inputs, clause.edges.pattern]
        if clause.condition:
            condition = self.rule(arguments, clause.condition, inputs, bool)
            read = {k: inputs[k] for k in condition.reads}
            sieve = partial(self._sieve, arguments, clause.condition, read, len(clause.window) - 1)
            condition = replace(condition, sieve=sieve)
        if clause.weight:
            weight = self.rule(arguments, clause.weight, inputs, weight_of)
        return Follow(len(clause.window), choices, condition, weight)

    def _sieve(
        self,
        arguments: Arguments,
        node: tree.Expression,
        read: dict[int, tree.Pattern],
        last: int,
        letters: Sequence[Value],
    ) -> Sieve:
        bindings = list(zip(self.parameters, map(constant, arguments)))
        bindings += [(each, LAST_LETTER if k == last else given_at(k)) for k, each in read.items()]
        return Sieve(node, self.scope, bindings, letters)

    def _connect(self, arguments: Arguments, clause: tree.ConnectClause) -> Connect:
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


def _counted(words: GrammarModel) -> Model:
    if words.grammar.reflection:
        return BraceletModel(words)
    return NecklaceModel(words) if words.grammar.rotation else words


def _alphabet(value: Value) -> Value:
    return value if isinstance(value, Ray) else items_of(value, "an alphabet")


def _kind(letter: Value) -> object:
    if isinstance(letter, str):
        return len(letter) == 1
    return type(letter) if isinstance(letter, tuple | frozenset) else "number"


def _factor(value: Value) -> tuple[Value, ...]:
    if not isinstance(value, tuple | str | range):
        hint = f"write it as a list of letters, such as [{brief(value)}]"
        raise HexError(f"a forbidden factor is a list or a string, not {kind_of(value)}", hint=hint)
    if not value:
        raise HexError("a forbidden factor cannot be empty: every word contains that")
    return tuple(items_of(value))


def _choices(value: Value) -> tuple[tuple[Value], ...]:
    return tuple(
        (choice,) for choice in stopping.checked(items_of(value, "what a `for` runs over"))
    )


def _neighbours(value: Value) -> Value:
    return items_of(value, "the cells that a cell touches")
