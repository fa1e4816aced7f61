"""Compute tasks on a Dask cluster. No other module imports Dask.

Each task carries all its arguments, so Dask can run it again when a worker is lost. Invariant: no
more tasks are out than the cluster has threads, so tasks start in their order.
"""

import asyncio
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from hexdsl.grammar.errors import HexError, HexWarning
from hexdsl.runtime import limits, stopping, task_keys, tasks, watchdog
from hexdsl.runtime.limits import Limits
from hexdsl.version import __version__

try:
    import dask
    import distributed
except ImportError:
    raise HexError("a scheduler needs Dask", hint="pip install 'hexdsl[cluster]'") from None

_CONNECT_SECONDS, _POLL_SECONDS, _RECOUNT_SECONDS = 3, 0.01, 1
_CODE = f"{__version__} (meaning {task_keys.MEANING})"

_lock = threading.Lock()
# By address. Sessions come and go, and share a connection, which Dask closes at exit.
_clients: dict[str, Any] = {}


class Cluster:
    def __init__(self, address: str, warn: Callable[[HexWarning], None]) -> None:
        self._address = address
        self._warn = warn
        self._warned = False
        self._client()

    def _client(self) -> Any:
        with _lock:
            client = _clients.get(self._address)
            if client is None or client.status != "running":
                client = _clients[self._address] = _connected(self._address)
            return client

    def threads(self) -> int:
        client = self._client()
        with self._explained():
            count: int = sum(client.nthreads().values())
        if not count and not self._warned:
            self._warn(HexWarning(f"the scheduler at {self._address} has no workers; waiting"))
        self._warned = not count
        return count

    def compute(
        self,
        function: Callable[..., Any],
        arguments: dict[str, tuple[Any, ...]],
        finish: Callable[[str, Any, float], None],
    ) -> None:
        """Calls `finish` with each key, its result and its seconds, as they come in."""
        waiting = deque(arguments)
        out: dict[str, Any] = {}
        threads, recount = 0, 0.0
        try:
            while waiting or out:
                stopping.check()
                if time.monotonic() >= recount:  # Workers may join or leave at any time.
                    threads, recount = self.threads(), time.monotonic() + _RECOUNT_SECONDS
                while waiting and len(out) < threads:
                    key = waiting.popleft()
                    out[key] = self._submit(function, arguments[key])
                time.sleep(_POLL_SECONDS)
                for key in [key for key, future in out.items() if future.done()]:
                    finish(key, *self._outcome(out[key]))
                    out.pop(key).release()
        finally:
            for future in out.values():
                future.release()

    def _submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        # As bytes, or Dask would search the arguments for tasks of its own.
        call = pickle.dumps((function, arguments, replace(limits.current.get(), jobs=1)))
        client = self._client()
        large_is_fine = {"distributed.admin.large-graph-warning-threshold": "1TB"}
        with self._explained(), _lock, dask.config.set(large_is_fine):
            return client.submit(_task, _CODE, call, pure=False)

    def _outcome(self, future: Any) -> tuple[Any, float]:
        with self._explained():
            outcome: tuple[Any, float] | HexError = pickle.loads(future.result())
        if isinstance(outcome, HexError):
            raise outcome
        return outcome

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except distributed.KilledWorker:
            hint = "they may lack the memory for it; their logs say why"
            raise HexError("several workers died while computing one task", hint=hint) from None
        except Exception as error:
            cause = str(error).partition("\n")[0]
            message = f"the cluster at {self._address} failed: {type(error).__name__}: {cause}"
            hint = f"the scheduler must stay up, and it and the workers need hexdsl {__version__}"
            raise HexError(message, hint=hint) from None


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that accepts a connection and then says nothing."""
    security = distributed.Security().get_connection_args("client")
    connection = await asyncio.wait_for(distributed.connect(address, **security), _CONNECT_SECONDS)
    await connection.close()


def _connected(address: str) -> Any:
    try:
        with ThreadPoolExecutor(1) as other:  # In a notebook, this thread has its own event loop.
            other.submit(asyncio.run, _greet(address)).result()
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        hint = "`dask scheduler` starts one, and prints its address"
        raise HexError(f"no Dask scheduler answers at {address}", hint=hint) from None
    except Exception as error:  # Dask has no one error for a bad address.
        hint = "an address looks like tcp://HOST:8786"
        raise HexError(f"cannot use the scheduler {address!r}: {error}", hint=hint) from None


def _task(code: str, call: bytes) -> bytes:
    """What a worker runs. A HexError is sent back as a value: it is no fault of the worker's."""
    if code != _CODE:
        return pickle.dumps(HexError(f"a worker has hexdsl {_CODE}, but this is {code}"))
    allowed: Limits
    function, arguments, allowed = pickle.loads(call)
    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def watch(_: object) -> None:
        # Dask cannot stop a task that has begun, and this one might hold its thread for hours.
        if task.state == "cancelled":
            raise distributed.Reschedule

    try:
        return pickle.dumps(watchdog.run(lambda: tasks.timed(function, arguments), allowed, watch))
    except HexError as error:
        return pickle.dumps(error)
