"""hexdsl is a good guest: a program that imports it does not notice it, and work can be stopped."""

import os
import signal
import subprocess
import sys
import threading
from textwrap import dedent

import psutil
import pytest
from long_runs import ENDLESS, started, until
from support import run

import hexdsl
from hexdsl.runtime import memory

LONG_ALGEBRA = "factor((3 + z)^4000 + z^7 + 1)"
NEEDS_NUMBA = 'grammar g; letter c in 1..3; end; gf(g, method="modular")'
ITS_ANSWER = "3*z/(1 - 3*z)\n"
# The Fibonacci numbers' root, beside many smaller ones. Its degree sends it to the helper process.
NEEDS_THE_HELPER = "growth(1/((1 - z - z^2)*(1 - z^50)))"


def host(script, **options):
    """Run Python code that has imported hexdsl. It must end well and in silence."""
    command = [sys.executable, "-W", "error", "-c", "import hexdsl\n" + dedent(script)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_the_host_is_never_forked_and_keeps_its_settings():
    host(f"""
        import os, sys, threading, warnings, flint
        from concurrent.futures import ThreadPoolExecutor
        hexdsl.evaluate("z")  # numpy and sympy add filters of their own as they are imported.
        filters = list(warnings.filters)
        os.fork = sys.setrecursionlimit = threading.stack_size = None
        texts = [{NEEDS_THE_HELPER!r}, "growth(1/(1 - z - z^2))"] * 6
        with ThreadPoolExecutor(4) as pool:
            assert set(map(str, pool.map(hexdsl.evaluate, texts))) == {{"1.618033989"}}
        assert hexdsl.evaluate("let f(n) = 0 if n == 0 else 1 + f(n - 1); f(9000)") == 9000
        assert warnings.filters == filters and flint.ctx.prec == 53
    """)


def test_a_small_problem_starts_no_process():
    host("""
        import psutil
        hexdsl.evaluate("let f = z/(1 - z - z^2); growth(f); closed_form(f); term(f, 10^6)")
        assert not psutil.Process().children()
    """)


@pytest.mark.parametrize("closed", [(0,), (0, 1, 2)])
def test_a_host_whose_standard_streams_are_closed(closed):
    host(f"""
        import os
        from hexdsl.runtime import helper_process
        for number in {closed}:
            os.close(number)
        helper = helper_process.call(os.getpid)
        assert helper != os.getpid() and helper_process.call(os.getpid) == helper
        assert tuple(os.open(os.devnull, os.O_RDWR) for _ in {closed}) == {closed}
    """)


def test_a_daemon_thread_at_work_ends_in_silence():
    host(f"""
        import atexit, threading
        session, began = hexdsl.Session(), threading.Event()
        session.watcher = lambda stages: began.set()
        thread = threading.Thread(target=session.evaluate, args=({ENDLESS!r},), daemon=True)
        thread.start()
        began.wait()
        atexit._run_exitfuncs()  # And then the thread gets all the time to complain.
        thread.join()
    """)


def test_a_host_with_many_open_files():
    host(f"""
        import os, resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (2048, 2048))
        files = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
        assert str(hexdsl.evaluate({NEEDS_THE_HELPER!r})) == "1.618033989"
    """)


def test_a_host_whose_executable_cannot_run_the_helper():
    host(f"""
        import sys
        for sys.executable in "/no/such/python", "/bin/false":
            assert str(hexdsl.evaluate({NEEDS_THE_HELPER!r})) == "1.618033989"
    """)


def test_a_host_that_forks_its_own_pool():
    host(f"""
        import multiprocessing
        wanted = hexdsl.evaluate({NEEDS_THE_HELPER!r})
        import warnings; warnings.simplefilter("ignore", DeprecationWarning)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(hexdsl.evaluate, [{NEEDS_THE_HELPER!r}] * 4) == [wanted] * 4
        assert hexdsl.evaluate({NEEDS_THE_HELPER!r}) == wanted
    """)


def test_many_calls_leave_no_memory_behind():
    host("""
        import psutil
        f = hexdsl.evaluate("let f(n) = (3^100*z + n)^3 == 0; f")
        f(0)
        before = psutil.Process().memory_info().rss
        assert not any(map(f, range(500)))
        assert psutil.Process().memory_info().rss < before + 30 * 2**20
    """)


@pytest.mark.parametrize("limit", [300, 1000, 10**8])
def test_deep_programs_under_any_recursion_limit(limit):
    programs = {
        "let f(n) = 0 if n == 0 else sum(1 + f(n - 1) for k in 1..1); f(9000)": 9000,
        "let f(n) = n == 0 or any(f(n - 1) for k in 1..1); f(9000)": True,
        "let f(n) = 0 if n == 0 else " + "-" * 390 + "f(n - 1); f(50)": 0,
        "let f(n) = () if n == 0 else (f(n - 1),); (f(5000) == f(5000), f(5000) < f(5001))": (
            True,
            True,
        ),
        "lattice l; rows 1; site v in {0, 1}; rule v == 0 or all(at(k, 0) == 1 for k in 0..150);"
        "end; series(l, 2)": [1, 1],
    }
    host(f"""
        import sys
        hexdsl.evaluate("z")
        sys.setrecursionlimit({limit})
        for text, wanted in {programs!r}.items():
            assert hexdsl.evaluate(text) == wanted
    """)


@pytest.mark.parametrize("form", ["text", "json", "latex", "maple"])
def test_a_deep_value_is_printed(form):
    result = run("--format", form, "-e", "let f(n) = [] if n == 0 else [f(n - 1)]; f(4999)")
    assert result.stdout == "[" * 5000 + "]" * 5000 + "\n"


def test_a_value_too_deep_to_hash_is_refused():
    text = "let f(p, n) = p if n == 0 else f((p,), n - 1); {f(f(f(f(0, 9000), 9000), 9000), 9000)}"
    with pytest.raises(hexdsl.HexError, match="nest past the fixed limit"):
        hexdsl.evaluate(text)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL, signal.SIGINT])
def test_the_helper_ends_with_the_command(ending):
    with started("-e", LONG_ALGEBRA) as process:
        (helper,) = until(psutil.Process(process.pid).children)
        until(lambda: helper.cpu_times().user > 1)
        process.send_signal(ending)
        process.wait()
        used = until(lambda: [_last_seconds(helper)] if _has_ended(helper) else None)
        assert used[0] < 10  # Left alone, it would work for minutes.


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _last_seconds(process):
    try:
        return process.cpu_times().user
    except psutil.NoSuchProcess:
        return 0


def test_a_helper_that_dies_is_an_error_and_the_next_one_works():
    with started("-i", stdin=subprocess.PIPE) as process:
        print(LONG_ALGEBRA, file=process.stdin, flush=True)
        (helper,) = until(psutil.Process(process.pid).children)
        until(lambda: helper.cpu_times().user > 1)
        helper.kill()
        output, errors = process.communicate(NEEDS_THE_HELPER)
    assert output == "1.618033989\n"
    assert "error: the algebra's process died" in errors


@pytest.mark.parametrize(
    "hog",
    [
        "[[(i, j) for j in 1..1000] for i in 1..10^5]",
        "series(1/(1 - 3*z), 10^6)",
        "grammar h; letter c in 0..1; track t = 0 then 2*t + c; end; series(h, 40)",
    ],
)
def test_the_prompt_goes_on_after_the_memory_limit(hog):
    later = "sum(k % 7 for k in 1..10^6) + a"
    result = run("-i", "--max-memory", "250M", stdin=f"let a = 1\n{hog}\n{later}\n")
    assert result.stdout == f"{sum(k % 7 for k in range(10**6 + 1)) + 1}\n"
    assert result.stderr.count("error:") == 1 and "--max-memory" in result.stderr


def test_the_memory_of_the_host_is_not_blamed_on_the_work():
    said = host("""
        ballast = b"x" * (300 * 2**20)
        try:
            hexdsl.evaluate("sum(k for k in 1..10^6)", limits=hexdsl.Limits(max_memory=200 * 2**20))
        except hexdsl.HexError as error:
            print(error.message)
    """)
    assert said.startswith("before the work began, this process already held 3")


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/slurm/job/step", {"slurm/job/step/memory.max": "max", "slurm/memory.max": "5000"}),
        ("0::/", {"memory.max": "5000\n"}),
        (
            "4:cpu,memory:/a/b\n1:name=systemd:/c",
            {"memory/a/b/memory.limit_in_bytes": "7000", "memory/a/memory.limit_in_bytes": "5000"},
        ),
        ("9:memory:/docker/outside", {"memory/memory.limit_in_bytes": "5000"}),
    ],
)
def test_the_limit_of_any_enclosing_cgroup_holds(groups, files, tmp_path):
    named = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **named}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert memory.available(tmp_path) == 5000


def test_a_machine_without_sysconf_has_its_own_memory(monkeypatch, tmp_path):
    wanted = psutil.virtual_memory().total
    monkeypatch.delattr(os, "sysconf")
    assert memory.available(tmp_path) == wanted


def test_work_is_stopped_while_numba_compiles(tmp_path):
    deep = 'let f(n) = gf(g, method="modular") if n == 0 else f(n - 1); f(500)'
    said = host(
        f"""
        session = hexdsl.Session()
        def interrupt(stages):
            if any("compiling" in stage.name for stage in stages):
                raise KeyboardInterrupt
        session.watcher = interrupt
        for text in "grammar g; letter c in 1..3; end; {{}}".format({deep!r}), "6*7", "f(500)":
            try:
                session.run(text, lambda output: print(output.text))
            except KeyboardInterrupt:
                print("stopped")
        """,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
    )
    assert said.split() == ["stopped", "42", "stopped"]


def test_a_damaged_or_unwritable_cache_costs_only_time(tmp_path):
    def answer():
        result = run("-e", NEEDS_NUMBA, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
        assert (result.stdout, result.stderr) == (ITS_ANSWER, "")

    answer()
    flipped, blocked, *_ = sorted(path for path in tmp_path.rglob("*") if path.is_file())
    good = flipped.read_bytes()
    bad = good[:5000] + bytes([good[5000] ^ 1]) + good[5001:]
    flipped.write_bytes(bad)
    blocked.unlink()
    blocked.mkdir()
    answer()
    assert flipped.read_bytes() != bad


@pytest.mark.parametrize("module", ["numba", "llvmlite"])
def test_a_numba_that_cannot_load_says_why(module, tmp_path):
    (tmp_path / f"{module}.py").write_text("raise OSError('no such library')")
    text = f"{NEEDS_NUMBA}\nimport ANIMALS; Khaya(22)\n1 + 1"
    result = run("-i", stdin=text, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert result.stdout.endswith("2\n")
    assert result.stderr.count("numba, which cannot be loaded: no such library") == 2


def test_a_loop_at_any_depth_starts_few_threads(monkeypatch):
    started = []
    start = threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda own: started.append(start(own)))
    text = "let g(x) = x; let d(k) = sum(g(i) for i in 1..500) if k == 0 else d(k - 1)"
    assert hexdsl.evaluate(text + "; {d(k) for k in 1..140}") == {500 * 501 // 2}
    assert len(started) < 140 * 5


def test_large_fractions_are_ordered():
    text = "let a = (3/7)^(10^5); let b = (5/11)^(10^5)"
    text += "; (a < b, b < a, sorted([b, 1, a]) == [a, b, 1])"
    assert hexdsl.evaluate(text) == (True, False, True)
