"""Tell when a counter rises for ever without z, so that one size has infinitely many states.

The compiler asks after a long run of steps without z. The search for the counter may have only as
many states as that run has steps, so its cost is in proportion to the work already done.
"""

from hexdsl.algebra.scalars import SIZE
from hexdsl.grammar.errors import HexError
from hexdsl.process.counter import CounterProcess, has_endless_rise, states_that_matter
from hexdsl.runtime import limits
from hexdsl.words.counting_track import counter_of
from hexdsl.words.description import Grammar


class EndlessRise(HexError):
    def __init__(self, counter: CounterProcess) -> None:
        super().__init__(
            f"steps without {SIZE} take the counter ever further from 0, "
            "so one size has infinitely many states",
            hint=f"give {SIZE} to those steps too, or bound the counter; "
            "as it is, plain words have a series and a gf",
        )
        self.counter = counter


def refuse_endless_rise(grammar: Grammar, order: int, run: int, may_be_early: bool) -> None:
    """Unless it may be early, the run must be so long that this size surely reaches the rise."""
    try:
        with limits.few_states(run):
            counter = counter_of(grammar)
            if counter is None or not has_endless_rise(counter):
                return
    except HexError:  # The compiler goes on, and has the last word.
        return
    if may_be_early or run > states_that_matter(counter, order + 1):
        raise EndlessRise(counter)
