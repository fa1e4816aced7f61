"""Why something is not an object of a grammar, a lattice or a process."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from hexdsl.algebra import scalars
from hexdsl.algebra.scalars import Scalar
from hexdsl.grammar.errors import HexError, LimitError, Span
from hexdsl.values.kinds import Opaque, Value
from hexdsl.values.printing import plain

_WIDEST_CLAUSE = 70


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
        clause = plain(" ".join(self.clause.text.split()))
        if len(clause) > _WIDEST_CLAUSE:
            clause = clause[: _WIDEST_CLAUSE - 3] + "..."
        return f"rejected by `{clause}` at {self.clause}: {self.reason}"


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
