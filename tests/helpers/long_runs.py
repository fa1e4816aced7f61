"""Programs and small tasks for the tests of checkpoints and clusters. Workers import this too."""

import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from support import COMMAND

from hexdsl import Session
from hexdsl.runtime import limits, stopping, task_keys, tasks

LATTICES = """
lattice hexes(n)
    rows n - 1
    site v in {0, 1}
    connect via (0, 2), (1, 1), (1, -1)
    up to translation
    weight z^v
end
lattice polyominoes
    site v in {0, 1}
    connect via (0, 1), (1, 0)
    up to translation
    weight z^v
end
lattice free
    site v in {0, 1}
    connect via (0, 1), (1, 0)
    up to rotation and reflection
end
symbols x
grammar runs(n)
    letter c in {0, 1}
    track  run = 0 then (run + 1 if c else 0) where run < n
    weight x*z if c else z
end
"""
FREE_POLYOMINOES = [1, 1, 2, 5, 12, 35, 108, 369]  # OEIS A000105
# Work that outlasts any test, so that a run is still there to be ended.
ENDLESS = "sum(sum(i*j for j in 1..10^6) for i in 1..10^6)"


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@contextmanager
def started(*arguments, command=COMMAND, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([command, *map(str, arguments)], **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def files(folder):
    """Each finished task, with marks that change when it is written again."""
    return {p.name: (p.stat().st_ino, p.stat().st_mtime_ns) for p in folder.glob("*.piece")}


def run_tasks(function, arguments, session=None, **options):
    session = session or Session(**options)
    return session._guarded(lambda _: tasks.run("testing", "tasks", function, arguments))


@task_keys.kind("long_runs.echo")
def echo(value):
    return value


@task_keys.kind("long_runs.allocate")
def allocate(size):
    limits.check_memory(size)
    return size


@task_keys.kind("long_runs.spin")
def spin(folder):
    """Runs until it is stopped, and leaves a file at each end."""
    try:
        Path(folder, "began").touch()
        while True:
            stopping.check()
            time.sleep(0.01)
    finally:
        Path(folder, "ended").touch()
