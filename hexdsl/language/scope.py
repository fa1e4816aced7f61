"""The names of one file, or of the prompt."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from hexdsl.grammar.errors import HexWarning
from hexdsl.models.base import Model
from hexdsl.runtime import stack
from hexdsl.values.kinds import Function, Opaque, Value
from hexdsl.values.printing import printable

_REMEMBERED_MODELS = 32


@dataclass(eq=False)
class Runtime:
    """What all the files of one session share."""

    builtins: Mapping[str, Value]
    warn: Callable[[HexWarning], None]
    # By their `block` and its arguments.
    models: dict[Any, Model] = field(default_factory=dict)
    depth: int = 0

    def model_of(self, key: Hashable, build: Callable[[], Model]) -> Model:
        """The model that was unused for longest makes room."""
        model = self.models[key] = self.models.pop(key) if key in self.models else build()
        if len(self.models) > _REMEMBERED_MODELS:
            del self.models[next(iter(self.models))]
        return model


class Scope:
    """Functions and grammars look their names up here each time that they are used."""

    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime
        self.names: dict[str, Value] = dict(runtime.builtins)
        # What an import takes. A function here lacks the built-in definitions of its name.
        self.definitions: dict[str, Value] = {}
        self.symbols: set[str] = set()
        # The comments above the definitions of values. A function carries its own.
        self.comments: dict[str, str] = {}
        # The names that some function or grammar reads.
        self.needed: set[str] = set()
        # By name, the names that statements have ever defined in terms of it.
        self._readers: dict[str, list[list[str]]] = {}

    def note_reading(self, readers: list[str], names: Iterable[str]) -> None:
        for name in names:
            self._readers.setdefault(name, []).append(readers)

    def _forget_answers(self, name: str) -> None:
        """Those that could depend on this name. A function passed as an argument could."""
        affected, waiting = {name}, [name]
        while waiting and self.runtime.models:
            found = set().union(*self._readers.get(waiting.pop(), [])) - affected
            affected |= found
            waiting += found
        for key in list(self.runtime.models):
            is_own = key.block.scope is self
            if (is_own and key.block.node.name in affected) or not key.has_plain_arguments:
                del self.runtime.models[key]

    def bind(self, name: str, value: Value, comment: str = "") -> None:
        if name in self.needed and self.names.get(name, self) is not value:
            self._forget_answers(name)
        self.names[name] = self.definitions[name] = value
        self.comments[name] = comment
        self.symbols.discard(name)

    def define(self, name: str, function: Function) -> None:
        """Add a function's definitions beside those that take another number of arguments."""
        own = function.hiding(self.definitions.get(name))
        self.bind(name, own.hiding(self.runtime.builtins.get(name)))
        self.definitions[name] = own

    def find(self, dotted: str, missing: Value = None) -> Value:
        """The value of a name such as `square.GF`, with nothing evaluated."""
        first, *members = dotted.split(".")
        value = self.names.get(first, missing)
        for member in members:
            value = value.members().get(member, missing) if isinstance(value, Opaque) else missing
        return value


@dataclass(frozen=True, eq=False)
class Module(Opaque):
    name: str
    scope: Scope
    help: str
    kind = "a program"

    def text(self) -> str:
        return f"<program {printable(self.name)}>"

    def members(self) -> Mapping[str, Value]:
        definitions = self.scope.definitions
        return {name: value for name, value in definitions.items() if not name.startswith("_")}


def is_data(value: Value) -> bool:
    if isinstance(value, tuple | frozenset):
        return stack.deeper(all, map(is_data, value))
    return not isinstance(value, Opaque)


def near_name(name: str, known: Iterable[str]) -> str | None:
    """A hint for a name that is probably misspelt."""
    by_lower_case = {each.lower(): each for each in sorted(known)}
    matches = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.7)
    return f"did you mean `{by_lower_case[matches[0]]}`?" if matches else None
