"""When numba is loaded, when it compiles, and what the user is told meanwhile."""

import os
import subprocess
import sys
import threading
from collections import Counter
from textwrap import dedent
from types import SimpleNamespace

import pytest
from support import run

from hexdsl.lattices.sweep.pieces import _join, _judge, _reorder
from hexdsl.runtime import jit, kernel_cache, progress, stopping

NEEDS_NUMBA = 'grammar g; letter c in 1..3; end; gf(g, method="modular")'
CALL = 100_000  # Steps.


@pytest.fixture
def restart(monkeypatch, tmp_path):
    """Makes the choices those of a new process, with a cache that begins empty."""

    def restart():
        for name, kind in ("_steps", Counter), ("_missed", Counter), ("_repaid", set):
            monkeypatch.setattr(jit, name, kind())

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "_COMPILE", 80 * CALL)
    monkeypatch.setattr(jit, "_LOAD_NUMBA", jit._LOAD_KERNEL)  # Other tests may have loaded it.
    monkeypatch.setattr(kernel_cache, "holds", kernel_cache.holds.__wrapped__)
    restart()
    return restart


def plain_calls(function, most=1000):
    return next((k for k in range(most) if jit.repays(function, CALL)), most)


def test_a_kernel_on_disk_is_used_far_sooner(restart, monkeypatch):
    assert plain_calls(_join) == 80
    kernel_cache._Files(_join).save(("types", "processor", "hash"), "code")
    restart()
    assert plain_calls(_join) == 0
    monkeypatch.setattr(kernel_cache, "_stamp", lambda _: bytes(32))  # The sources have changed.
    restart()
    assert plain_calls(_join) == 80


def test_large_work_waits_for_one_kernel_and_not_for_each(restart):
    assert plain_calls(_join) == 80
    assert plain_calls(_judge) == 4
    assert not jit.repays(_reorder, CALL)


def test_a_long_call_is_never_left_to_plain_python(restart):
    assert jit.repays(_join, 20 * CALL)


def test_repeated_runs_end_with_a_kernel(restart):
    counts = []
    for _ in range(4):
        restart()
        counts.append(plain_calls(_join, most=25))
    assert counts[:3] == [25, 25, 25]
    assert counts[3] < 25


def test_a_cache_that_cannot_be_written_still_lets_large_work_compile(restart, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert plain_calls(_join) == 80


def test_a_small_count_compiles_nothing(tmp_path):
    text = "read HexANIMALS; Khaya(6)"
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPROFILEIMPORTTIME": "1"}
    result = run("-e", text, env=os.environ | settings)
    assert result.stdout == "[1, 3, 11, 44, 186, 814]\n"  # OEIS A001207
    assert "llvmlite" not in result.stderr


def test_each_thread_that_waits_for_the_compiler_says_so():
    began, may_end = threading.Event(), threading.Event()
    kernels = [SimpleNamespace(stats=SimpleNamespace(cache_misses=Counter())) for _ in range(2)]
    stages = []

    def compile_for(signature):
        kernels[0].stats.cache_misses[signature] += 1
        began.set()
        return may_end.wait(60)

    def call(kernel):
        progress.stages.set(stages)
        return jit._compile_aside(kernel, compile_for, ())

    first = stopping.Errand(lambda: call(kernels[0]))
    began.wait()
    second = stopping.Errand(lambda: call(kernels[1]))
    while [stage.name for stage in stages] != [jit.COMPILING] * 2:
        assert not first.wait(0.01)
    may_end.set()
    assert first.result()
    assert second.result()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
@pytest.mark.parametrize("loaded", ["", "import numba"])
def test_too_little_address_space_for_numba_is_named(loaded):
    script = f"""
        import hexdsl, psutil, resource
        {loaded}
        hexdsl.evaluate("grammar g; letter c in 1..3; end; gf(g)")
        size = psutil.Process().memory_info().vms + 30 * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (size, size))
        try:
            hexdsl.evaluate({NEEDS_NUMBA!r})
        except hexdsl.HexError as error:
            print(error)
        """
    assert "limit on memory" in python(script)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_child_that_is_forked_while_numba_loads_can_use_it():
    script = f"""
        import hexdsl, os, signal, sys, threading, time
        thread = threading.Thread(target=hexdsl.evaluate, args=({NEEDS_NUMBA!r},))
        thread.start()
        while "numba" not in sys.modules:
            time.sleep(0.001)
        if not os.fork():
            signal.alarm(120)
            print(hexdsl.evaluate({NEEDS_NUMBA!r}), flush=True)
            os._exit(0)
        os.wait()
        thread.join()
        """
    assert python(script) == "3*z/(1 - 3*z)\n"


def python(script):
    command = [sys.executable, "-W", "ignore", "-c", dedent(script)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout
