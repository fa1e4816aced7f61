"""Time hexdsl's solver and sympy's DomainMatrix.solve_den on the process of strip(10)."""

import time

import hexdsl
from hexdsl.algebra import matrices
from hexdsl.process.prepare import remembering_marks
from hexdsl.process.process import FINISH
from hexdsl.solve import direct, gf
from hexdsl.solve.system import reduced, system_of


def solve(process):
    systems = gf.systems_of(process)
    return gf.generating_function(systems, gf.method_for(systems))


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


process = hexdsl.evaluate("import HexANIMALS; strip(10)")._value.model.process()
solve(process)  # Loads numba. sympy's import is not timed either.
ours = min(seconds(lambda: solve(process)) for _ in range(3))

whole = reduced(system_of(remembering_marks(process)))
left, _ = matrices.cleared(direct.rows_of(whole), whole.symbols)
right = left.eye(whole.states, left.domain)[:, FINISH]
theirs = seconds(lambda: left.solve_den(right))
print(
    f"solver-ratio: {theirs / ours:.0f}x (target 100x), {ours:.3f} s against {theirs:.1f} s, "
    f"on {whole.states} reduced states"
)
raise SystemExit(theirs < 100 * ours)
