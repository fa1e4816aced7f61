"""Find out whether a grammar has no words, and which clause removed the last one.

Zeros prove nothing: a series may start late, and weights may cancel. Only the whole process, with
no path through it, does. The search has small limits of its own, and gives up in silence.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from hexdsl.algebra import scalars
from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.process.process import FINISH, NO_LABEL, START, Process
from hexdsl.runtime import limits, stopping, watchdog
from hexdsl.words.compiler import compile_grammar
from hexdsl.words.description import Grammar, Rule

Build = Callable[[list[tree.Clause]], Grammar]

_SECONDS, _STATES, _SIZE = 1.0, 20_000, 2**18
# A short word is found even where the process is infinite.
_LENGTHS = (1, 2, 4, 16, None)


class NoWordsSearch:
    def __init__(self, node: tree.BlockStatement, title: str, build: Build) -> None:
        self.node, self.title, self.build = node, title, build
        self.warning: HexWarning | None = None

    def run(self, process: Process | None) -> bool:
        """False if it gave up. It may still have a warning, which then names no clause."""
        allowed = limits.current.get()
        small = replace(
            allowed,
            timeout=min(_SECONDS, allowed.timeout / 10) if allowed.timeout else _SECONDS,
            max_states=min(allowed.max_states, _STATES),
            max_items=min(allowed.max_items, _SIZE),
            max_bits=min(allowed.max_bits, _SIZE),
        )
        try:
            watchdog.run(lambda: self._search(process), small)
        except HexError:
            return False
        return True

    def _search(self, process: Process | None) -> None:
        clauses = self.node.clauses
        if _has_path(process) if process else _has_words(self.build(clauses)):
            return
        fact = f"the {self.title} has no words"
        self.warning = HexWarning(fact, self.node.span)
        for count in reversed(range(len(clauses))):
            if isinstance(clauses[count], tree.Letter):
                continue
            lenient = [kept for clause in clauses[count:] for kept in _declarations(clause)]
            if _has_words(self.build(clauses[:count] + lenient)):
                span = clauses[count].span
                hint = "the clauses before it allow some words, but none of those passes this one"
                self.warning = HexWarning(f"{fact}: this clause removes the last one", span, hint)
                return
        letter = next(clause for clause in clauses if isinstance(clause, tree.Letter))
        self.warning = HexWarning(f"{fact}: this clause leaves no letters", letter.span)


def _declarations(clause: tree.Clause) -> list[tree.Clause]:
    """What must stay of a clause that is left out, since others may read the names it binds."""
    if isinstance(clause, tree.TrackClause):
        return [replace(clause, condition=None)]
    if isinstance(clause, tree.FollowClause) and clause.edges:
        return [replace(clause, condition=None, weight=None)]
    return [clause] if isinstance(clause, tree.Letter) else []


def _has_words(grammar: Grammar) -> bool:
    def zero_or_one(weight: Rule) -> Rule:
        return Rule(lambda values: int(weight.evaluate(values) != 0), weight.reads)

    by_length = replace(
        grammar,
        weights=[
            *map(zero_or_one, grammar.weights),
            Rule(lambda _: scalars.symbol(scalars.SIZE), ()),
        ],
        follows=[replace(f, weight=f.weight and zero_or_one(f.weight)) for f in grammar.follows],
    )
    return any(_has_path(compile_grammar(by_length, length)) for length in _LENGTHS)


def _has_path(process: Process) -> bool:
    """Whether a path from START to FINISH collects every mark."""
    marks = {NO_LABEL: 0}
    for label in range(len(process.labels)):
        marks[label] = sum(1 << k for k, mark in enumerate(process.marks) if mark[label])
    following = defaultdict(set)
    for source, target, label in stopping.checked(
        zip(process.source, process.target, process.label)
    ):
        following[int(source)].add((int(target), marks[label]))
    goal = (FINISH, (1 << len(process.marks)) - 1)
    seen, waiting = {(START, 0)}, [(START, 0)]
    while waiting and goal not in seen:
        stopping.check()
        state, collected = waiting.pop()
        reached = {(target, collected | mark) for target, mark in following[state]} - seen
        seen |= reached
        waiting += reached
    return goal in seen
