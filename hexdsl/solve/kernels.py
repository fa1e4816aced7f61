"""The inner loops of the modular method. This loads numba: import it in jit.importing().

A value is eight residues side by side, each modulo its own prime below 2^62, held in one LLVM
vector so that every processor uses its widest instructions. Invariant: residues are reduced.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from hexdsl.process.process import Array
from hexdsl.runtime.jit import compiled
from hexdsl.solve.lanes import LANES, NOTHING

_VECTOR = ir.VectorType(ir.IntType(64), LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("hexdsl_lanes")


_lanes = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


def _reduce(builder: Any, value: Any, primes: Any) -> Any:
    """Reduce a value below 2p, for any p below 2^63. A test of the sign is the cheapest."""
    less = builder.sub(value, primes)
    return builder.select(builder.icmp_signed("<", less, ir.Constant(_VECTOR, None)), value, less)


@intrinsic
def _load(typing: Any, rows: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row(context, builder, signature, arguments), align=8)

    return _lanes(rows, types.int64), emit


@intrinsic
def _store(typing: Any, rows: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _row(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.void(rows, types.int64, _lanes), emit


@intrinsic
def _zero(typing: Any) -> Any:
    return _lanes(), lambda *_: ir.Constant(_VECTOR, None)


@intrinsic
def _add(typing: Any, left: Any, right: Any, primes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right, primes = arguments
        return _reduce(builder, builder.add(left, right), primes)

    return _lanes(_lanes, _lanes, _lanes), emit


@intrinsic
def _multiply(typing: Any, value: Any, factor: Any, scaled: Any, primes: Any) -> Any:
    """Shoup's product: with `scaled` = factor * 2^64 // p, the quotient is at most 1 too small.

    Vector units multiply only halves of words. Leaving out the low halves' product and the carries
    loses at most 2 more, so the rest is below 4p, and fits a word.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, factor, scaled, primes = arguments

        def high(word: Any) -> Any:
            return builder.lshr(word, ir.Constant(_VECTOR, [32] * LANES))

        def low(word: Any) -> Any:
            return builder.and_(word, ir.Constant(_VECTOR, [2**32 - 1] * LANES))

        quotient = builder.mul(high(value), high(scaled))
        quotient = builder.add(quotient, high(builder.mul(high(value), low(scaled))))
        quotient = builder.add(quotient, high(builder.mul(low(value), high(scaled))))
        rest = builder.sub(builder.mul(value, factor), builder.mul(quotient, primes))
        return _reduce(builder, _reduce(builder, rest, builder.add(primes, primes)), primes)

    return _lanes(_lanes, _lanes, _lanes, _lanes), emit


@compiled
def advance(
    offsets: Array,
    target: Array,
    term: Array,
    lag: Array,
    is_one: Array,
    factor: Array,
    scaled: Array,
    moduli: Array,
    history: Array,
    first: int,
    fed: Array,
    read: Array,
) -> None:
    """Fill the vectors from number `first` on, one per row of `fed`, in the ring `history`."""
    states = len(offsets) - 1
    window = len(history) // states
    primes = _load(moduli, 0)
    base = np.empty(len(lag), np.int64)

    def source(edge: np.uint64) -> Any:
        return _load(history, base[term[edge]] + target[edge])

    def times(value: Any, kind: int) -> Any:
        if is_one[kind]:
            return value
        return _multiply(value, _load(factor, kind), _load(scaled, kind), primes)

    def sum_of_two(edge: np.uint64, other: np.uint64) -> Any:
        """Most states of a lattice have two edges, and a loop would cost as much as their sum."""
        if term[edge] == term[other]:
            return times(_add(source(edge), source(other), primes), term[edge])
        return _add(times(source(edge), term[edge]), times(source(other), term[other]), primes)

    for step in range(len(fed)):
        for each in range(len(lag)):
            base[each] = (first + step + window - lag[each]) % window * states
        now = (first + step) % window * states
        _store(history, now, _load(fed, step))
        edge = np.uint64(0)
        for state in range(1, states):
            end = np.uint64(offsets[np.uint64(state + 1)])
            if edge + np.uint64(2) == end:
                _store(history, now + state, sum_of_two(edge, edge + np.uint64(1)))
                edge = end
                continue
            total = _zero()
            while edge < end:
                kind, value = term[edge], source(edge)
                edge += np.uint64(1)
                # Neighbours with the same factor share one product.
                while not is_one[kind] and edge < end and term[edge] == kind:
                    value = _add(value, source(edge), primes)
                    edge += np.uint64(1)
                total = _add(total, times(value, kind), primes)
            _store(history, now + state, total)
        _store(read, step, _load(history, now + states - 1))


@compiled
def advance_logarithms(
    offsets: Array,
    target: Array,
    term: Array,
    lag: Array,
    factor: Array,
    excess: Array,
    history: Array,
    first: int,
    fed: Array,
) -> int:
    """Fill the vectors with upper bounds of their logarithms, and return the largest.

    excess[d] bounds log(a + b) - log(a) when log(a) - log(b) is d; its last entry serves beyond.
    """
    states = len(offsets) - 1
    window = len(history) // states
    base = np.empty(len(lag), np.int64)
    largest = 0
    for step in range(len(fed)):
        for each in range(len(lag)):
            base[each] = (first + step + window - lag[each]) % window * states
        now = (first + step) % window * states
        history[now] = fed[step]
        for state in range(1, states):
            total = NOTHING
            for edge in range(offsets[state], offsets[state + 1]):
                kind = term[np.uint64(edge)]
                value = history[np.uint64(base[kind] + target[np.uint64(edge)])] + factor[kind]
                gap = min(abs(total - value), len(excess) - 1)
                total = max(total, value) + excess[np.uint64(gap)]
            history[now + state] = total if total > NOTHING // 2 else NOTHING
            largest = max(largest, total)
    return largest
