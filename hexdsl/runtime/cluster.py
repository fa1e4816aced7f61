"""Compute tasks on a Dask cluster. No other module imports Dask.

Each task carries all its arguments, so Dask can run it again when a worker is lost. Invariant: no
more tasks are out than the cluster has threads, so tasks start in their order.

An exchange passes large values from worker to worker. The first ones are scattered, so the
scheduler keeps no copy, and forgets each exchange when the next is over. So what a lost worker held
cannot be made again: the caller must go back to values of its own.
"""

import asyncio
import logging
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Coroutine, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from itertools import cycle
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
_SAME_VERSIONS = "the command, the scheduler and the workers need the same hexdsl, Dask and Python"

_lock = threading.Lock()
# By address. Sessions come and go, and share a connection, which Dask closes at exit.
_clients: dict[str, Any] = {}

# Dask logs the failures that come here as errors. Its own tasks inherit this from the call that
# began them, so the host's other clients keep their log.
_is_quiet = ContextVar("is quiet", default=False)
for _name in list(logging.root.manager.loggerDict):
    if _name.partition(".")[0] == "distributed":
        logging.getLogger(_name).addFilter(lambda _: not _is_quiet.get())


@contextmanager
def _quiet() -> Iterator[None]:
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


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
        """Calls `finish` with each key, its result and its seconds, as they come in.

        A task that outgrows its worker is left out.
        """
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
                    if outcome := self._outcome(out[key]):
                        finish(key, *outcome)
                    out.pop(key).release()
        finally:
            for future in out.values():
                future.release()

    def sent(self, value: Any) -> Any:
        while not self.threads():
            stopping.check()
            time.sleep(_POLL_SECONDS)
        client = self._client()
        return self._awaited(client, client.scatter([value], hash=False, asynchronous=True))[0]

    def fetched(self, handles: Sequence[Any]) -> list[Any]:
        while not all(handle.done() for handle in handles):
            stopping.check()
            time.sleep(_POLL_SECONDS)
        client = self._client()
        return list(self._awaited(client, client.gather(list(handles), asynchronous=True)))

    def exchange(
        self,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        groups: Sequence[Sequence[Any]],
        outputs: int,
    ) -> tuple[list[Any], list[list[Any]]]:
        client, call = self._client(), self.sent(_call(function, arguments))
        with self._explained():
            # Left to itself, Dask would run all the calls where most of the values lie.
            cores = [worker for worker, count in client.nthreads().items() for _ in range(count)]
            calls = [
                self._submitted(
                    _exchanged, _CODE, call, *group, workers=worker, allow_other_workers=True
                )
                for group, worker in zip(groups, cycle(cores or [None]))
            ]
            picks = [(each, k) for k in range(outputs + 1) for each in calls]
            picked = client.map(_picked, *zip(*picks), pure=False)
        reports, *after = (picked[k : k + len(calls)] for k in range(0, len(picked), len(calls)))
        del calls, picks  # So that each output is freed as soon as it has been used.
        return [self._outcome(report) for report in reports], after

    def _submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        return self._submitted(_task, _CODE, _call(function, arguments))

    def _submitted(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        client = self._client()
        large_is_fine = {"distributed.admin.large-graph-warning-threshold": "1TB"}
        with self._explained(), _lock, dask.config.set(large_is_fine):
            return client.submit(function, *arguments, pure=False, **options)

    def _awaited(self, client: Any, transfer: Coroutine[Any, Any, Any]) -> Any:
        """If the work is stopped, the transfer ends by itself: Dask may share it with others."""
        with self._explained():
            running = asyncio.run_coroutine_threadsafe(transfer, client.loop.asyncio_loop)
        while not running.done():
            stopping.check()
            wait([running], stopping.TICK)
        with self._explained():
            return running.result()

    def _outcome(self, future: Any) -> Any:
        outcome = pickle.loads(*self.fetched([future]))
        if isinstance(outcome, HexError):
            raise outcome
        return outcome

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            with _quiet():
                yield
        except Exception as error:
            raise self._explanation(error) from None

    def _explanation(self, error: Exception) -> HexError:
        is_up = _clients[self._address].status == "running"
        is_killed = isinstance(error, distributed.KilledWorker)
        if is_up and not is_killed and isinstance(error, CancelledError | OSError):
            hint = "its workers may lack the memory for it; their logs say why"
            return tasks.Lost(f"the cluster at {self._address} lost work", hint=hint)
        if is_killed:
            message = "several workers died while computing one task"
            hint = "they may lack the memory for it; their logs say why"
        else:
            message = f"the cluster at {self._address} failed: {_cause(error)}"
            hint = f"the scheduler must stay up, and it and the workers need hexdsl {__version__}"
        if is_up and (mismatch := _mismatch(self._address)):
            return HexError(f"{mismatch}, and {message}", hint=_SAME_VERSIONS)
        return HexError(message, hint=hint)


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: " + str(error).partition("\n")[0]


def _aside(talk: Coroutine[Any, Any, Any]) -> Any:
    with ThreadPoolExecutor(1) as other:  # In a notebook, this thread has its own event loop.
        return other.submit(_quiet()(asyncio.run), talk).result()


def _mismatch(address: str) -> str | None:
    """Asked only after a failure, since versions that differ often work together."""
    theirs: list[tuple[str, Any]] = []
    with suppress(Exception):  # Those that have answered may be enough.
        _aside(asyncio.wait_for(_ask_versions(address, theirs), _CONNECT_SECONDS))
    ours = distributed.versions.get_versions()["packages"] | {"hexdsl": __version__}
    for package in "hexdsl", "dask", "distributed", "python":
        for who, versions in theirs:
            own, other = ours[package], versions.get(package)
            if package == "python" and other:
                own, other = (".".join(each.split(".")[:2]) for each in (own, other))
            if other != own:
                has = f"{package} {other}" if other else f"no {package}"
                return f"{who} has {has}, but this is {own}"
    return None


async def _ask_versions(address: str, answers: list[tuple[str, Any]]) -> None:
    """Ask for the versions with no client, which a scheduler of another version may refuse."""
    security = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, connection_args=security) as scheduler:
        answers.append(
            ("the scheduler", (await scheduler.versions(packages=["hexdsl"]))["packages"])
        )
        question = {"op": "versions", "packages": ["hexdsl"]}
        for worker, answer in (await scheduler.broadcast(msg=question, on_error="ignore")).items():
            answers.append((f"the worker at {worker}", answer["packages"]))


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that accepts a connection and then says nothing."""
    security = distributed.Security().get_connection_args("client")
    connection = await asyncio.wait_for(distributed.connect(address, **security), _CONNECT_SECONDS)
    await connection.close()


def _connected(address: str) -> Any:
    try:
        _aside(_greet(address))
    except OSError:
        hint = "`dask scheduler` starts one, and prints its address"
        raise HexError(f"no Dask scheduler answers at {address}", hint=hint) from None
    except Exception as error:  # Dask has no one error for a bad address.
        hint = "an address looks like tcp://HOST:8786"
        raise HexError(f"cannot use the scheduler {address!r}: {error}", hint=hint) from None
    try:
        with _quiet():
            return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        cause = _mismatch(address) or _cause(error)
        message = f"the scheduler at {address} answers, but cannot be used: {cause}"
        raise HexError(message, hint=_SAME_VERSIONS) from None


def _call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    """The call as bytes, or Dask would search the arguments for tasks of its own."""
    return pickle.dumps((function, arguments, replace(limits.current.get(), jobs=1)))


def _task(code: str, call: bytes) -> bytes:
    """What a worker runs. A HexError is sent back as a value: it is no fault of the worker's."""
    try:
        return pickle.dumps(_watched(code, call, tasks.timed))
    except tasks.Outgrown:
        return pickle.dumps(None)


def _exchanged(code: str, call: bytes, *values: Any) -> list[Any]:
    """The report, as bytes, and then the outputs."""
    outcome = _watched(code, call, lambda function, arguments: function(*arguments, list(values)))
    report, outputs = (outcome, []) if isinstance(outcome, HexError) else outcome
    return [pickle.dumps(report), *outputs]


def _picked(results: list[Any], number: int) -> Any:
    return results[number] if number < len(results) else None


def _watched(code: str, call: bytes, run: Callable[..., Any]) -> Any:
    if code != _CODE:
        return HexError(f"a worker has hexdsl {_CODE}, but this is {code}", hint=_SAME_VERSIONS)
    allowed: Limits
    function, arguments, allowed = pickle.loads(call)
    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def watch(_: object) -> None:
        # Dask cannot stop a task that has begun, and this one might hold its thread for hours.
        if task.state == "cancelled":
            raise distributed.Reschedule

    def work() -> Any:
        tasks.places.set(tasks.Places(is_on_worker=True))
        return run(function, arguments)

    try:
        return watchdog.run(work, allowed, watch)
    except HexError as error:
        return error
