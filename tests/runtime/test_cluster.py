"""The same tasks on a real Dask scheduler and two workers, all on loopback."""

import json
import logging
import os
import signal
import socket
import sys
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import Mock, patch

import distributed
import pytest
from long_runs import (
    FREE_POLYOMINOES,
    LATTICES,
    allocate,
    echo,
    files,
    run_tasks,
    spin,
    started,
    until,
)
from support import ROOT, oeis

import hexdsl
from hexdsl.lattices.sweep import live, shards
from hexdsl.runtime import cluster as hexdsl_cluster
from hexdsl.runtime import tasks

# With no dashboard Dask still serves some pages, on every interface unless it is told otherwise.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def running(folder):
    """A scheduler, with a way to add workers."""
    with ExitStack() as stack, open(folder / "log", "w") as log:

        def dask(*arguments):
            options = {"stdout": log, "stderr": log, "cwd": folder}
            options["env"] = os.environ | {"PYTHONPATH": str(ROOT / "tests" / "helpers")}
            command = started(
                "-m", "dask", *arguments, *LOOPBACK, command=sys.executable, **options
            )
            return stack.enter_context(command)

        def announced():
            with suppress(OSError, ValueError):
                return json.loads((folder / "scheduler.json").read_text())["address"]

        def worker():
            options = ["--no-nanny", "--nthreads", 1, "--local-directory", folder]
            return dask("worker", address, *options)

        scheduler = dask("scheduler", "--port", 0, "--scheduler-file", "scheduler.json")
        address = until(announced)
        yield SimpleNamespace(address=address, scheduler=scheduler, worker=worker)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with (
        running(tmp_path_factory.mktemp("cluster")) as cluster,
        distributed.Client(cluster.address, set_as_default=False) as cluster.client,
    ):
        cluster.workers = []
        yield cluster
        if client := hexdsl_cluster._clients.pop(cluster.address, None):
            client.close()


@pytest.fixture
def cluster(shared):
    """With two live workers."""
    shared.workers = [worker for worker in shared.workers if worker.poll() is None]
    shared.workers += [shared.worker() for _ in range(2 - len(shared.workers))]
    until(lambda: len(shared.client.nthreads()) == 2)
    return shared


@pytest.mark.parametrize(
    ("question", "wanted"),
    [
        ("degree(denominator(gf(hexes(16))))", 1419),
        ("series(polyominoes, 18)", oeis("A001168", 18)),
    ],
    ids=["primes", "boxes"],
)
def test_a_worker_is_killed(question, wanted, cluster):
    victim = cluster.workers[0]
    (address,) = (a for a, pid in cluster.client.run(os.getpid).items() if pid == victim.pid)
    # Frozen, it cannot finish the task that it is given, so it is sure to die with one.
    victim.send_signal(signal.SIGSTOP)
    with started("--scheduler", cluster.address, "-e", LATTICES + question) as process:
        until(lambda: cluster.client.processing()[address] or process.poll() is not None)
        assert process.poll() is None
        victim.kill()
        victim.wait()
        assert process.communicate() == (f"{wanted}\n", "")


@pytest.mark.parametrize(
    "question", ['gf(runs(20), method="modular")', "series(polyominoes, 10)"], ids=["x", "boxes"]
)
def test_a_local_run_goes_on_from_the_cluster(question, cluster, tmp_path, monkeypatch):
    wanted = hexdsl.evaluate(LATTICES + question)
    monkeypatch.setattr(tasks, "TRIVIAL", 0)
    monkeypatch.setattr(tasks, "timed", None)  # So nothing can be computed here.
    for scheduler in cluster.address, None:
        found = hexdsl.evaluate(LATTICES + question, checkpoint=tmp_path, scheduler=scheduler)
        assert found == wanted
    assert files(tmp_path)


def test_symmetric_shapes_are_counted_on_workers(cluster, tmp_path, monkeypatch):
    compute, sent = hexdsl_cluster.Cluster.compute, set()

    def noted(self, function, arguments, finish):
        sent.update(function.__name__ for _ in arguments)
        compute(self, function, arguments, finish)

    monkeypatch.setattr(hexdsl_cluster.Cluster, "compute", noted)
    monkeypatch.setattr(tasks, "TRIVIAL", 0)
    monkeypatch.setattr(tasks, "timed", None)  # So nothing can be computed here.
    for scheduler in cluster.address, None:
        options = {"checkpoint": tmp_path, "scheduler": scheduler}
        assert hexdsl.evaluate(LATTICES + "series(free, 8)", **options) == FREE_POLYOMINOES
    assert "count_symmetric" in sent


@pytest.fixture
def spread(monkeypatch):
    """Even the smallest sweep goes to the workers, in three shards."""
    monkeypatch.setattr("hexdsl.lattices.sweep.live.SPREAD", 4)
    monkeypatch.setattr(shards, "_wanted", lambda size: 3)


def test_a_sweep_spreads_and_outlives_a_worker(cluster, spread, tmp_path, monkeypatch):
    take, holders, runs = shards.OnCluster.take, set(), []

    def fatal(self, run):
        runs.append(run)
        if run == 4 and not holders:
            holders.update(a for a, keys in cluster.client.has_what().items() if keys)
            cluster.workers[0].kill()
            cluster.workers[0].wait()
        return take(self, run)

    monkeypatch.setattr(shards.OnCluster, "take", fatal)
    monkeypatch.setattr("hexdsl.lattices.sweep.snapshots.INTERVAL", 0)
    text = "lattice g; rows 4; site v in {0, 1}; connect via (0, 1), (1, 0); end; series(g, 4)"
    options = {"scheduler": cluster.address, "checkpoint": tmp_path}
    found = hexdsl.evaluate(text, limits=hexdsl.Limits(max_states=1), **options)
    assert found == [10, 108, 1126, 11506]  # OEIS A059524
    assert len(holders) == 2
    assert runs.count(4) == 2 and runs.count(3) == 1  # It went back to its last snapshot.


def test_a_large_box_is_spread(cluster, spread, monkeypatch):
    name, usual = live.__name__, live.OUTGROWN
    watched = patch.object(
        shards.OnCluster, "take", autospec=True, side_effect=shards.OnCluster.take
    )
    cluster.client.run(lambda: setattr(import_module(name), "OUTGROWN", 12))
    try:
        with watched as take:
            found = hexdsl.evaluate(LATTICES + "series(polyominoes, 7)", scheduler=cluster.address)
    finally:
        cluster.client.run(lambda: setattr(import_module(name), "OUTGROWN", usual))
    assert found == oeis("A001168", 7)
    assert take.called


def test_a_large_value_comes_back_and_the_scheduler_keeps_no_copy(cluster):
    remote, value = hexdsl_cluster.Cluster(cluster.address, print), bytes(2**26)
    handle = remote.sent(value)
    assert remote.fetched([handle]) == [value]
    key = handle.key
    assert cluster.client.run_on_scheduler(
        lambda dask_scheduler: dask_scheduler.tasks[key].run_spec is None
    )


def test_limits_hold_on_a_worker(cluster):
    options = {"scheduler": cluster.address, "limits": hexdsl.Limits(max_memory=2**33)}
    assert run_tasks(allocate, [(1,), (2**32,)], **options) == [1, 2**32]
    with pytest.raises(hexdsl.HexError, match=r"memory limit of 8GB\nhint: raise the limit"):
        run_tasks(allocate, [(1,), (2**34,)], **options)


def test_an_interrupt_frees_the_worker(cluster, tmp_path):
    def interrupt(_):
        if (tmp_path / "began").exists():
            raise KeyboardInterrupt

    session = hexdsl.Session(scheduler=cluster.address)
    session.watcher = interrupt
    with pytest.raises(KeyboardInterrupt):
        run_tasks(spin, [(str(tmp_path),)], session)
    until((tmp_path / "ended").exists)
    session.watcher = None
    assert run_tasks(echo, [(1,), (2,)], session) == [1, 2]


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(hexdsl_cluster, "_CODE", "99")
    with pytest.raises(hexdsl.HexError, match="a worker has hexdsl .*, but this is 99"):
        run_tasks(echo, [(1,)], scheduler=cluster.address)


@contextmanager
def claiming(run, package, version):
    """The processes that `run` reaches report this version of a package."""

    def claim():
        versions = import_module("distributed.versions")
        usual = versions.usual = versions.get_package_info
        versions.get_package_info = lambda names: usual(names) | {package: version}

    def retract():
        versions = import_module("distributed.versions")
        versions.get_package_info = versions.usual

    run(claim)
    try:
        yield
    finally:
        run(retract)


@pytest.mark.parametrize(
    ("package", "version", "words"),
    [("hexdsl", None, "no hexdsl"), ("hexdsl", "0.0", "hexdsl 0.0"), ("dask", "1.0", "dask 1.0")],
)
def test_a_failure_names_the_version_that_differs(package, version, words, cluster):
    remote = hexdsl_cluster.Cluster(cluster.address, print)
    with claiming(cluster.client.run, package, version):
        assert run_tasks(echo, [(1,)], scheduler=cluster.address) == [1]
        with pytest.raises(hexdsl.HexError, match=f"the worker at .* has {words}, but this is"):
            remote.fetched([remote._submitted(import_module, "hexdsl.newer")])
    with pytest.raises(hexdsl.HexError, match="^error: the cluster at .* failed: ModuleNotFound"):
        remote.fetched([remote._submitted(import_module, "hexdsl.newer")])


def test_a_scheduler_of_another_version_is_no_bad_address(cluster, monkeypatch):
    monkeypatch.setattr(hexdsl_cluster, "_clients", {})
    with (
        claiming(cluster.client.run_on_scheduler, "distributed", "1.0"),
        patch.object(distributed, "Client", side_effect=TypeError("an unknown keyword")),
        pytest.raises(hexdsl.HexError, match="answers, but .* the scheduler has distributed 1.0"),
    ):
        hexdsl.Session(scheduler=cluster.address)


def test_only_the_log_of_our_own_client_is_dropped(cluster, monkeypatch):
    log, handler = logging.getLogger("distributed.client"), Mock(level=0)
    monkeypatch.setattr(log, "handlers", [handler])
    ours = hexdsl_cluster.Cluster(cluster.address, print)._client()
    for client, count in (ours, 0), (cluster.client, 1):
        # Dask calls this in the task that listens to the scheduler, and that reconnects.
        heard = []
        stream = {"probe": lambda heard=heard: heard.append(log.error("failed"))}
        with patch.dict(client._stream_handlers, stream):
            cluster.client.run_on_scheduler(
                lambda to, dask_scheduler: dask_scheduler.client_send(to, {"op": "probe"}),
                client.id,
            )
            until(heard.__len__)
        assert handler.handle.call_count == count


def test_no_workers_and_then_no_scheduler(tmp_path):
    text = LATTICES + 'gf(hexes(5), method="modular")'
    with running(tmp_path) as cluster, started("--scheduler", cluster.address, "-e", text) as run:
        assert "has no workers; waiting" in run.stderr.readline()
        cluster.scheduler.kill()
        output, errors = run.communicate()
    assert (run.returncode, output) == (1, "")
    assert cluster.address in errors
    assert "Traceback" not in errors and "distributed." not in errors


def test_an_address_that_does_not_answer():
    with ExitStack() as stack:
        runs = {}
        for listens in False, True:  # One refuses, and one accepts but never speaks.
            port = stack.enter_context(socket.socket())
            port.bind(("127.0.0.1", 0))
            if listens:
                port.listen()
            address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
            runs[address] = stack.enter_context(started("--scheduler", address, "-e", "1"))
        for address, run in runs.items():
            output, errors = run.communicate(timeout=25)  # Dask's own patience is 30 s.
            assert (run.returncode, output) == (1, "")
            assert errors.startswith(f"error: no Dask scheduler answers at {address}\n")
