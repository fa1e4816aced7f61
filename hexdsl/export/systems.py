"""Values as input for Maple, Mathematica and PARI/GP.

All three read the language's own text of a number or a rational function, once its names are safe.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from hexdsl.algebra import SCALARS, Scalar, symbols_of
from hexdsl.grammar.errors import HexError
from hexdsl.language.printing import show
from hexdsl.language.values import Record, Value, items_of

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}
# Maple and PARI own thousands of lower-case words, and more with each release. None of them is a
# letter with an index, or one of these.
_SHORT = "alpha|beta|delta|epsilon|kappa|lambda|mu|nu|xi|rho|tau|[A-Za-z]([0-9]*|_[A-Za-z0-9]+)"
_GROUP = 200


@dataclass(frozen=True, kw_only=True)
class System:
    """The strings with `%s` are patterns to fill."""

    name: str
    constants: tuple[str, str, str]  # none, false and true
    list_form: str
    set_form: str
    range_form: str
    record_form: str
    field_form: str
    string: Callable[[str], str]
    # Matches the names that are sure to be plain indeterminates there.
    free: str
    underscore: str = "_"

    def symbol(self, name: str) -> str:
        """No free name holds `hex_` or `hexu_`, so different names stay different."""
        if re.fullmatch(self.free, name):
            return name
        if not name.isascii():
            return self.underscore.join(["hexu", *(f"{ord(c):x}" for c in name)])
        return f"hex_{name}".replace("_", self.underscore)


def to_system(value: Value, system: System) -> str:
    if value is None or isinstance(value, bool):
        return system.constants[(None, False, True).index(value)]
    if isinstance(value, SCALARS):
        return _scalar(value, system)
    if isinstance(value, range):
        return system.range_form % (show(value.start), show(value.stop - 1))
    if isinstance(value, tuple | frozenset):
        form = system.list_form if isinstance(value, tuple) else system.set_form
        return form % ", ".join([to_system(item, system) for item in items_of(value)])
    if isinstance(value, Record):
        fields = [(system.string(name), to_system(item, system)) for name, item in value.fields]
        return system.record_form % ", ".join(system.field_form % field for field in fields)
    return system.string(value if isinstance(value, str) else show(value))


def _scalar(value: Scalar, system: System) -> str:
    text = show(value)
    if not (names := {name: system.symbol(name) for name in symbols_of(value)}):
        return text
    text = re.sub(r"[^-+*/^() ]+", lambda word: names.get(word[0], word[0]), text)
    return re.sub(r"[^()]+", lambda part: _grouped(part[0]), text) if system is PARI else text


def _grouped(polynomial: str) -> str:
    """gp recurses once for each term of a sum, and gives up after some thousands."""
    terms = re.split(r" (?=[-+] )", polynomial)
    while len(terms) > _GROUP:
        groups = (" ".join(terms[k : k + _GROUP]) for k in range(0, len(terms), _GROUP))
        terms = [f"+ ({group.removeprefix('+ ')})" for group in groups]
    return " ".join(terms).removeprefix("+ ")


def _bytes(character: str, system: str) -> bytes:
    if character == "\0":
        raise HexError(f"a string in {system} cannot hold the character \\x00")
    return character.encode(errors="surrogatepass")


def _maple_string(text: str) -> str:
    def escaped(c: str) -> str:
        return c if c.isprintable() else "".join(f"\\{byte:03o}" for byte in _bytes(c, "Maple"))

    return '"' + "".join(_ESCAPES.get(c) or escaped(c) for c in text) + '"'


def _mathematica_string(text: str) -> str:
    def escaped(c: str) -> str:
        return c if " " <= c <= "~" else f"\\:{ord(c):04x}" if c <= "\uffff" else f"\\|{ord(c):06x}"

    return '"' + "".join(_ESCAPES.get(c) or escaped(c) for c in text) + '"'


def _pari_string(text: str) -> str:
    def escaped(c: str) -> str:
        # gp has no escape for a character by its number.
        return c if c.isprintable() else f'", strchr({list(_bytes(c, "PARI"))}), "'

    quoted = '"' + "".join(_ESCAPES.get(c) or escaped(c) for c in text) + '"'
    return quoted if all(c.isprintable() or c in _ESCAPES for c in text) else f"Str({quoted})"


MAPLE = System(
    name="maple",
    constants=("none", "false", "true"),
    list_form="[%s]",
    set_form="{%s}",
    range_form="(%s)..(%s)",
    record_form="table([%s])",
    field_form="%s = (%s)",
    string=_maple_string,
    free=f"(?![DIO]$)({_SHORT})",
)
MATHEMATICA = System(
    name="mathematica",
    constants=("None", "False", "True"),
    list_form="{%s}",
    set_form="{%s}",
    range_form="Range[%s, %s]",
    record_form="<|%s|>",
    field_form="%s -> %s",
    string=_mathematica_string,
    free="(?![CDEIKNO]$)([a-z][A-Za-z0-9]*|[A-Z][0-9]*)",
    underscore="$",
)
PARI = System(
    name="pari",
    constants=("none", "0", "1"),
    list_form="[%s]",
    set_form="Set([%s])",
    range_form="[%s..%s]",
    record_form="[%s]",
    field_form="[%s, %s]",
    string=_pari_string,
    free=f"(?![IO]$)({_SHORT})",
)
SYSTEMS = {system.name: system for system in (MAPLE, MATHEMATICA, PARI)}
