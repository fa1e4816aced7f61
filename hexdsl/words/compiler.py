"""Compile a grammar to a process, building only the states that words reach.

stepper.py has the steps from a state, and whole.py adds the clauses on the whole word. Invariant:
each word is exactly one path from START (one per list of choices, under `for`). bulk_edges.py adds
many edges at once, where it can.

For a series, states are opened in the order of the least power of z that reaches them.
"""

from heapq import heappop, heappush
from typing import Any

from hexdsl.process.builder import Weights
from hexdsl.process.process import FINISH, NO_LABEL, START, Process
from hexdsl.runtime import limits, progress, stopping
from hexdsl.values.rejection import blamed
from hexdsl.words.bulk_edges import BulkEdges
from hexdsl.words.description import Grammar
from hexdsl.words.foresight import refuse_hopeless, refuse_long_factors, refuse_long_windows
from hexdsl.words.rising import refuse_endless_rise
from hexdsl.words.running import Falls
from hexdsl.words.stepper import LetterStepper, is_word, tracks_of
from hexdsl.words.whole import TrackLimit, Whole, WordQuestion

# With this many states, it is worth a look at whether the rest will pass the limit.
_MANY_STATES = 30_000
# After this many steps in a row without z, it is worth a look at whether they ever end.
_LONG_RUN = 200


def compile_grammar(
    grammar: Grammar,
    order: int | None = None,
    bundles: bool = False,
    can_sum_counter: bool = False,
) -> Process:
    """The process of all words, or one that is right for the powers of z up to `order`.

    With `bundles`, for a grammar with a `for`, each label also says which choices its edge has.
    Under `distinct`, a label is what its letter shows. Words that count as one are still apart.
    A caller that can sum a counter's paths itself hears of an `EndlessRise` before it is sure.
    """
    question = WordQuestion(is_series=order is not None, falling=set())
    with progress.stage("building the process", "states") as stage:
        refuse_long_factors(grammar, order, question)
        while True:
            try:
                return _built(
                    LetterStepper(grammar, order, bundles), question, stage, can_sum_counter
                )
            except Falls as falls:
                question.falling.add(falls.total)


def _built(
    stepper: LetterStepper,
    question: WordQuestion,
    stage: progress.Stage,
    can_sum_counter: bool,
) -> Process:
    grammar = stepper.grammar
    refuse_long_windows(stepper, question)
    whole = Whole(stepper, question) if grammar.totals or grammar.matches or grammar.ring else None
    states: list[Any] = [None, None]
    try:
        _explore(stepper, whole, states, stage, can_sum_counter)
    except limits.TooManyStates:
        if not (clause := whole and whole.costliest(states[2:])):
            raise
        with blamed(clause):
            raise
    return stepper.process(len(states))


def _explore(
    stepper: LetterStepper,
    whole: Whole | None,
    states: list[Any],
    stage: progress.Stage,
    can_sum_counter: bool,
) -> None:
    """Add all edges, and list the states by their numbers."""
    steps: Any = whole.steps if whole else stepper.steps
    may_end: Any = whole.is_word if whole else is_word
    numbers: dict[Any, int] = {}
    distance = [0, 0]
    # For each state, how many steps without z end its shortest way.
    run, long_run = [0, 0], _LONG_RUN
    queue = [(0, START)]
    order, orders, add = stepper.order, stepper.weights.order, stepper.edges.add
    endless = TrackLimit.of(stepper.grammar) if stepper.grammar.updates and order is None else None
    bulk = BulkEdges(stepper) if not whole and BulkEdges.suit(stepper) else None
    unforeseen = whole

    def reach(after: Any, reached: int) -> int:
        target = numbers.get(after)
        if target is None:
            target = numbers[after] = len(states)
            states.append(after)
            distance.append(reached + 1)
            run.append(0)
            if endless:
                endless.check(target, tracks_of(after[0] if whole else after))
            else:
                limits.check_states(target)
        if reached < distance[target]:
            distance[target] = reached
            run[target] = run[source] + 1 if reached == so_far else 0
            heappush(queue, (reached, target))
        return target

    while queue:
        so_far, source = heappop(queue)
        if so_far > distance[source]:
            continue
        stopping.check()
        stage.done = len(states)
        if order is not None and run[source] > long_run:
            refuse_endless_rise(stepper.grammar, order, long_run, may_be_early=can_sum_counter)
            long_run *= 4
        if unforeseen and len(states) > _MANY_STATES:
            refuse_hopeless(stepper.grammar, order, unforeseen.question)
            unforeseen = None
        state = states[source]
        if state and may_end(state):
            add((source, FINISH, Weights.ONE, NO_LABEL))
        if bulk and state and bulk.add(source, state, so_far, reach):
            continue
        for after, weight, label in steps(state, so_far):
            reached = 0
            if order is not None:
                reached = so_far + orders[weight]
                if reached > order:
                    continue
            add((source, reach(after, reached), weight, label))
