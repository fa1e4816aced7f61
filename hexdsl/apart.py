"""Make a long call into flint in a child process.

Such a call holds the interpreter's lock, so neither Ctrl-C nor a limit could stop it, and flint
ends the process when memory runs out. A child can be killed, and can die, at no loss.
"""

import os
import pickle
import select
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeVar

from hexdsl.grammar.errors import LimitError

Result = TypeVar("Result")

children: set[int] = set()


def call(work: Callable[[], Result]) -> Result:
    """The work's result, which must be plain data. Without fork(), it runs right here."""
    if not hasattr(os, "fork"):
        return work()
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # The child takes no thread's lock.
        child = os.fork()
    if child == 0:
        _serve(work, writing)
    try:
        children.add(child)
        os.close(writing)
        received = bytearray()
        while True:
            if select.select([reading], [], [], 0.02)[0]:
                if not (block := os.read(reading, 1 << 20)):
                    break
                received += block
    finally:
        children.discard(child)
        with suppress(OSError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        os.close(reading)
    try:
        result: Result
        result, error = pickle.loads(received)
    except (EOFError, pickle.UnpicklingError):
        raise LimitError("the algebra reached the machine's own limit on memory") from None
    if error is not None:
        raise error
    return result


def _serve(work: Callable[[], Result], pipe: int) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides.
        # flint's last words would land among the user's values.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        try:
            answer = pickle.dumps((work(), None))
        except Exception as error:
            answer = pickle.dumps((None, error))
        with open(pipe, "wb") as stream:
            stream.write(answer)
    finally:
        os._exit(0)
