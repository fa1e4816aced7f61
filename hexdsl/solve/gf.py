"""The generating function of a process, by whichever method suits each of its parts."""

from hexdsl.algebra import scalars, strides
from hexdsl.algebra.scalars import Scalar
from hexdsl.process.prepare import parts
from hexdsl.process.process import Process
from hexdsl.runtime import progress, threads
from hexdsl.solve import deflation, direct
from hexdsl.solve.estimate import prefers_elimination
from hexdsl.solve.system import System, reduced, system_of

PROOFS = {
    "sympy": "the linear system is solved by exact elimination",
    "modular": "a denominator found modulo primes is checked exactly against every state",
}


def systems_of(process: Process) -> list[tuple[int, System]]:
    """Signs and reduced systems whose solutions add up to the generating function."""
    with progress.stage("reducing the process"):
        signed = [(sign, reduced(system_of(part))) for sign, part in parts(process)]
    return [(sign, system) for sign, system in signed if len(system.source)]


def _modular(system: System) -> Scalar:
    from hexdsl.solve.modular import solve

    return solve(system)


def _deflated(systems: list[tuple[int, System]]) -> tuple[list[tuple[int, System]], int]:
    stride = deflation.stride_for([system for _, system in systems])
    return [(sign, deflation.deflated(system, stride)) for sign, system in systems], stride


def method_for(systems: list[tuple[int, System]]) -> str:
    systems, _ = _deflated(systems)
    return "sympy" if all(prefers_elimination(system) for _, system in systems) else "modular"


def generating_function(systems: list[tuple[int, System]], method: str) -> Scalar:
    solve = direct.solve if method == "sympy" else _modular
    systems, stride = _deflated(systems)

    def signed(part: tuple[int, System]) -> Scalar:
        # A product with the sign would look for a common factor again.
        sign, system = part
        return solve(system) if sign > 0 else scalars.negate(solve(system))

    with progress.stage("solving", "systems", len(systems)) as stage:
        # sympy holds the interpreter's lock, so more threads would gain nothing.
        found = (
            map(signed, systems) if method == "sympy" else threads.run_all(signed, systems, stage)
        )
        return strides.inflated(scalars.total(found), stride)
