"""The notations of Maple, Mathematica and PARI/GP."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from hexdsl.grammar.errors import HexError

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}
# Maple and PARI own thousands of lower-case words, and more with each release. None of them is a
# letter with an index, or one of these.
_SHORT = "alpha|beta|delta|epsilon|kappa|lambda|mu|nu|xi|rho|tau|[A-Za-z]([0-9]*|_[A-Za-z0-9]+)"


@dataclass(frozen=True, kw_only=True)
class System:
    """The forms are patterns to fill."""

    name: str
    constants: tuple[str, str, str]  # none, false and true
    list_form: str
    set_form: str
    range_form: str
    record_form: str
    field_form: str
    infinity: str
    # For formulas in the index n, and in a root r of a polynomial.
    function_form: str
    cases_form: str
    case_form: str
    periodic_form: str
    cosine_form: str
    root_sum_form: str
    greatest_root_form: str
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
    infinity="infinity",
    function_form="(n -> %s)",
    cases_form="piecewise(%s, %s)",
    case_form="n = %(index)s, %(term)s",
    periodic_form="op(irem(n, %(period)s) + 1, %(items)s)",
    cosine_form="cos(%s)",
    root_sum_form="sum(%(factor)s*r^n, r = RootOf(%(polynomial)s, r))",
    greatest_root_form="subs(r = RootOf(%(polynomial)s, r, max(fsolve(%(polynomial)s))), %(at)s)",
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
    infinity="Infinity",
    function_form="Function[n, %s]",
    cases_form="Piecewise[{%s}, %s]",
    case_form="{%(term)s, n == %(index)s}",
    periodic_form="%(items)s[[Mod[n, %(period)s] + 1]]",
    cosine_form="Cos[%s]",
    root_sum_form="RootSum[Function[r, %(polynomial)s], Function[r, %(factor)s*r^n]]",
    greatest_root_form=(
        "(%(at)s /. r -> Root[Function[r, %(polynomial)s], CountRoots[%(polynomial)s, r]])"
    ),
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
    infinity="+oo",
    function_form="((n) -> %s)",
    cases_form="if(%s, %s)",
    case_form="n == %(index)s, %(term)s",
    periodic_form="%(items)s[n %% %(period)s + 1]",
    cosine_form="cos(%s)",
    root_sum_form="trace(%(factor)s*Mod(r, %(polynomial)s)^n)",
    greatest_root_form="subst(%(at)s, r, vecmax(polrootsreal(%(polynomial)s)))",
    string=_pari_string,
    free=f"(?![IO]$)({_SHORT})",
)
SYSTEMS = {system.name: system for system in (MAPLE, MATHEMATICA, PARI)}
