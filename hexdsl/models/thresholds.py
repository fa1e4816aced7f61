"""Where routes.py turns from one method to another. Both sides give the same answer."""

# Up to this size a term is summed from the beginning. That needs no generating function, so it
# works on an infinite process, and it takes about a second on the paper's strips.
SUMMED_TERM = 2000
# The same for a mean or a variance, which sums up to three copies of the states.
SUMMED_MOMENT = 1000
# A jump costs about as much as summing this many times the terms that it gives.
JUMP_COST = 4
# With further symbols each term is a jump of its own, so only a few are worth it.
MOST_JUMPS = 8
# A generating function costs about this many steps of the series for each state. Up to the size
# below, a process with too many states for that is summed instead.
STEPS_PER_STATE = 8
AFFORDABLE_SERIES = 20_000
# The same for a counter with more phases than this. Longer steps raise its function's degree, so
# then the phases times the longest step must be as few as the second.
FEW_PHASES, FEW_LONG_STEPS = 100, 4

# A tower's edges are the square of its letters, and those grow with the size. So a longer series
# than this is taken from its generating function.
TOWER_SERIES = 40
# The same for a counter that rises without z, if its terms times its states are more than this.
RISING_SERIES = 300_000

# With fewer states than this, a generating function takes less time than loading numba does.
ITERATED_GROWTH = 3000
# The time of iteration grows with the digits, and that of a generating function with the states.
STATES_PER_DIGIT = 50


def repays_iteration(states: int, digits: int) -> bool:
    """Whether a growth constant is better found without the generating function."""
    return states >= max(ITERATED_GROWTH, STATES_PER_DIGIT * digits)


def is_far(first: int, last: int) -> bool:
    """Whether these terms are few beside those that come before them."""
    return first > SUMMED_TERM and JUMP_COST * (last - first) < first
