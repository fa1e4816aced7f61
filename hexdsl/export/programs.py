"""The notations of Maple, Mathematica and PARI/GP."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from hexdsl.export.exact import forms
from hexdsl.grammar.errors import HexError
from hexdsl.values.notation import Notation

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}
# Maple and PARI own thousands of lower-case words, and more with each release. None of them is a
# letter with an index, or one of these.
_SHORT = "alpha|beta|delta|epsilon|kappa|lambda|mu|nu|xi|rho|tau|[A-Za-z]([0-9]*|_[A-Za-z0-9]+)"


@dataclass(frozen=True, kw_only=True)
class Program(Notation):
    tens: tuple[str, str] = ("*10^%s", "*10^(%s)")  # Maple refuses 10^-7.
    is_for_people: bool = False
    between_equations: str = ", "

    constants: tuple[str, str, str]  # none, false and true
    list_form: str
    set_form: str
    range_form: str
    record_form: str
    field_form: str
    infinity: str
    comment: str
    # An expression in r, at the greatest real root of a polynomial.
    greatest_root: str
    # A root of a polynomial in r: by its place among the real ones, or by a point near it.
    real_root: str
    complex_root: str
    # The root y of a polynomial that is `start` at z = 0, and a whole function that holds one.
    simple_root: str
    expansion: str = "%(series)s"
    functions: Mapping[str, str]
    string: Callable[[str], str]


def _symbol(free: str, underscore: str, name: str) -> str:
    """`free` matches the names that are sure to be plain indeterminates in a program.

    No free name holds `hex_` or `hexu_`, so different names stay different.
    """
    if re.fullmatch(free, name):
        return name
    if not name.isascii():
        return underscore.join(["hexu", *(f"{ord(c):x}" for c in name)])
    return f"hex_{name}".replace("_", underscore)


def _bytes(character: str, program: str) -> bytes:
    if character == "\0":
        raise HexError(f"a string in {program} cannot hold the character \\x00")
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


MAPLE = Program(
    constants=("none", "false", "true"),
    list_form="[%s]",
    set_form="{%s}",
    range_form="(%s)..(%s)",
    record_form="table([%s])",
    field_form="%s = (%s)",
    infinity="infinity",
    comment="(* %s *)",
    law="(n -> %(formula)s)",
    with_cases="(n -> piecewise(%(cases)s, %(formula)s))",
    leading="(n -> %s)",
    case="n = %(index)s, %(term)s",
    periodic="op(irem(n, %(period)s) + 1, %(items)s)",
    cosine="cos(%s)",
    root_sum="sum(%(term)s, r = RootOf(%(polynomial)s, r))",
    greatest_root="subs(r = RootOf(%(polynomial)s, r, max(fsolve(%(polynomial)s))), %(at)s)",
    real_root="RootOf(%(polynomial)s, r, %(re)s)",
    complex_root="RootOf(%(polynomial)s, r, %(re)s + (%(im)s)*I)",
    simple_root="RootOf(%(polynomial)s, %(y)s, %(start)s)",
    functions=forms("sqrt(%s)", "exp(%s)", "ln(%s)", "abs(%s)", "Re(%s)", "Im(%s)", "Pi", "I"),
    guess="%s (* a guess, not proved *)",
    system="{%s}",
    string=_maple_string,
    symbol=partial(_symbol, f"(?![DIO]$)({_SHORT})", "_"),
)
MATHEMATICA = Program(
    constants=("None", "False", "True"),
    list_form="{%s}",
    set_form="{%s}",
    range_form="Range[%s, %s]",
    record_form="<|%s|>",
    field_form="%s -> %s",
    infinity="Infinity",
    comment="(* %s *)",
    law="Function[n, %(formula)s]",
    with_cases="Function[n, Piecewise[{%(cases)s}, %(formula)s]]",
    leading="Function[n, %s]",
    case="{%(term)s, n == %(index)s}",
    periodic="%(items)s[[Mod[n, %(period)s] + 1]]",
    cosine="Cos[%s]",
    root_sum="RootSum[Function[r, %(polynomial)s], Function[r, %(term)s]]",
    greatest_root=(
        "(%(at)s /. r -> Root[Function[r, %(polynomial)s], CountRoots[%(polynomial)s, r]])"
    ),
    real_root="Root[Function[r, %(polynomial)s], %(place)s]",
    complex_root=(
        "First[MinimalBy[Table[Root[Function[r, %(polynomial)s], k], {k, %(degree)s}],"
        " Abs[N[#, %(precision)s] - (%(re)s + (%(im)s)*I)] &]]"
    ),
    # A Root's index changes with z, so it cannot name a branch.
    simple_root=(
        "(%(y)s /. First[AsymptoticSolve[%(polynomial)s == 0,"
        " {%(y)s, %(start)s}, {%(z)s, 0, %(n)s}]])"
    ),
    expansion="Function[%(n)s, %(series)s]",
    functions=forms("Sqrt[%s]", "Exp[%s]", "Log[%s]", "Abs[%s]", "Re[%s]", "Im[%s]", "Pi", "I"),
    guess="%s (* a guess, not proved *)",
    system="{%s}",
    equation="%s == %s",
    string=_mathematica_string,
    symbol=partial(_symbol, "(?![CDEIKNO]$)([a-z][A-Za-z0-9]*|[A-Z][0-9]*)", "$"),
)
PARI = Program(
    constants=("none", "0", "1"),
    list_form="[%s]",
    set_form="Set([%s])",
    range_form="[%s..%s]",
    record_form="[%s]",
    field_form="[%s, %s]",
    infinity="+oo",
    comment="/* %s */",
    law="((n) -> %(formula)s)",
    with_cases="((n) -> if(%(cases)s, %(formula)s))",
    leading="((n) -> %s)",
    case="n == %(index)s, %(term)s",
    periodic="%(items)s[n %% %(period)s + 1]",
    cosine="cos(%s)",
    root_sum="trace(%(term)s)",
    root="Mod(r, %(polynomial)s)",
    greatest_root="subst(%(at)s, r, vecmax(polrootsreal(%(polynomial)s)))",
    real_root="polrootsreal(%(polynomial)s)[%(place)s]",
    complex_root="vecsort(polroots(%(polynomial)s), (w) -> abs(w - (%(re)s + (%(im)s)*I)))[1]",
    # gp has only series. Each step of Newton's iteration doubles the terms that are right.
    simple_root=(
        "(((%(y)s, %(n)s) -> for(%(k)s = 0, exponent(%(n)s), %(y)s += O(%(z)s^%(n)s);"
        " %(y)s = truncate(%(y)s - (%(polynomial)s)/(%(slope)s))); %(y)s + O(%(z)s^%(n)s))"
        "(%(start)s, default(seriesprecision)))"
    ),
    functions=forms("sqrt(%s)", "exp(%s)", "log(%s)", "abs(%s)", "real(%s)", "imag(%s)", "Pi", "I"),
    guess="%s /* a guess, not proved */",
    system="[%s]",
    equation="%s - (%s)",  # gp has no equations: each of these is 0.
    string=_pari_string,
    symbol=partial(_symbol, f"(?![IO]$)({_SHORT})", "_"),
)
PROGRAMS = {"maple": MAPLE, "mathematica": MATHEMATICA, "pari": PARI}
