"""Why something is not an object of a grammar, a lattice or a process."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, LimitError, Span
from hexdsl.values.kinds import Opaque, Value
from hexdsl.values.printing import cut_short, plain

_WIDEST_CLAUSE = 70


def clause_text(clause: Span) -> str:
    """The clause for a message: on one line, and cut short if it is long."""
    return cut_short(plain(" ".join(clause.text.split())), _WIDEST_CLAUSE)


@dataclass(frozen=True)
class Rejection(Opaque):
    reason: str
    # None if it has not even the form of an object.
    clause: Span | None = None
    kind = "a rejection"

    def __bool__(self) -> bool:
        return False

    def members(self) -> Mapping[str, Value]:
        clause, line = (self.clause.text, self.clause.line) if self.clause else (None, None)
        return {"clause": clause, "line": line, "reason": self.reason}

    def text(self) -> str:
        if self.clause is None:
            return f"rejected: {self.reason}"
        return f"rejected by `{clause_text(self.clause)}` at {self.clause}: {self.reason}"


# An object's weight, or why it is none.
Verdict = Scalar | Rejection


def verdict_of(checks: Iterable[Callable[[], Verdict]]) -> Verdict:
    """The rejection by the earliest clause, or else the product of the weights.

    An error in one clause counts only if no other rejects, since the other may be its guard.
    """
    verdicts: list[Verdict] = []
    errors = []
    for check in checks:
        try:
            verdicts.append(check())
        except LimitError:
            raise
        except HexError as error:
            errors.append(error)
    if rejections := [each for each in verdicts if isinstance(each, Rejection)]:
        return min(rejections, key=lambda each: each.clause.start if each.clause else -1)
    if errors:
        raise errors[0]
    return scalars.product(each for each in verdicts if not isinstance(each, Rejection))


@contextmanager
def blamed(clause: Span) -> Iterator[None]:
    """A limit that this work passes is put down to the clause, which the error then names."""
    try:
        yield
    except LimitError as error:
        if error._span is None:
            error.message = f"for `{clause_text(clause)}`, {error.message}"
        raise error._at(clause) from None
