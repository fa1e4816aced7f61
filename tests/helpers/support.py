"""Helpers for all tests. They reach the product only through its command and its public API."""

import json
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import sympy

import hexdsl

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
COMMAND = shutil.which("hexdsl", path=sysconfig.get_path("scripts")) or "hexdsl"
METHODS = ["sympy", "modular"]
s, x, y, z = sympy.symbols("s x y z")


def run(*arguments, stdin="", **options):
    """Run the installed command."""
    command = [COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, capture_output=True, text=True, timeout=600, **options
    )


def run_here(path):
    """As the command would, but without the second that a new process takes to start."""
    session, lines = hexdsl.Session(files=True), []
    session.warn = lambda warning: None
    try:
        session.run_file(path, lambda output: lines.append(output.text))
    except hexdsl.HexError as error:
        return subprocess.CompletedProcess(path, 1, "\n".join(lines), str(error))
    return subprocess.CompletedProcess(path, 0, "\n".join(lines), "")


def check_program(path):
    """Hold a file to its `#> OUTPUT` lines, or to its `#! LINE WORD` refusal (line 0: any)."""
    text = path.read_text(encoding="utf-8")
    result = run_here(path)
    if refusal := re.search(r"^#! (\d+) ?(.*)", text, re.MULTILINE):
        line = r"\d+" if refusal[1] == "0" else refusal[1]
        assert result.returncode == 1, result.stderr
        assert re.search(rf":{line}:\d+: error:", result.stderr), result.stderr
        assert refusal[2].lower() in result.stderr.replace(str(path), "").lower()
        return
    assert result.returncode == 0, result.stderr
    if wanted := re.findall(r"^#> (.*)", text, re.MULTILINE):
        assert result.stdout.splitlines() == wanted


def oeis(name, count):
    """The terms a(1) to a(count) of a sequence in oeis.json."""
    entry = json.loads((DATA / "oeis.json").read_text(encoding="utf-8"))[name]
    terms = [int(term) for term in entry["terms"][1 - entry["offset"] :]]
    assert len(terms) >= count
    return terms[:count]


def fraction(f, variable=z):
    """The numerator and denominator of f as given, as polynomials with `variable` first."""
    f = sympy.sympify(f)
    others = sorted(f.free_symbols - {variable}, key=str)
    ring = sympy.ring([variable, *others], sympy.QQ)[0]
    return [ring(part) for part in f.as_numer_denom()]


def taylor(f, count, variable=z, first=1):
    """The coefficients of variable^first to variable^count in f, by long division."""
    top, bottom = (
        [part.coeff_wrt(0, k) for k in range(count + 1)] for part in fraction(f, variable)
    )
    terms = []
    for k in range(count + 1):
        rest = top[k] - sum(bottom[j] * terms[k - j] for j in range(1, k + 1) if bottom[j])
        terms.append(rest.exquo(bottom[0]))
    assert not any(terms[:first])
    return [term.as_expr() for term in terms[first:]]


def equal(f, g):
    """Whether two rational functions are the same function."""
    ring = sympy.ring([s, x, y, z], sympy.QQ)[0]
    a, b, c, d = (ring(part) for h in (f, g) for part in sympy.sympify(h).as_numer_denom())
    return a * d == b * c


def in_lowest_terms(f):
    top, bottom = fraction(f)
    return top.gcd(bottom).is_ground
