"""Finished tasks are kept, reused only by the same problem, and never trusted when damaged."""

import resource
import shutil
import signal
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from long_runs import (
    ENDLESS,
    FREE_POLYOMINOES,
    LATTICES,
    allocate,
    echo,
    files,
    run_tasks,
    started,
    until,
)
from support import DATA, oeis, run

import hexdsl
from hexdsl.repl.screen import _describe
from hexdsl.runtime import progress, task_keys, tasks
from hexdsl.runtime.checkpoint import Folder
from hexdsl.solve import guess

SMALL = LATTICES + 'gf(hexes(9), method="modular")'
BIG = 7**6000


@pytest.fixture(autouse=True)
def computed(monkeypatch):
    """The tasks computed in this process, each of which counts as worth a file."""
    calls = []

    def timed(function, arguments):
        calls.append(function.__name__)
        return function(*arguments), 1.0

    monkeypatch.setattr(tasks, "timed", timed)
    return calls


@pytest.mark.parametrize(
    ("question", "wanted", "ending"),
    [
        ("degree(denominator(gf(hexes(18))))", 3791, signal.SIGKILL),
        ("series(polyominoes, 24)", oeis("A001168", 24), signal.SIGKILL),
        ("series(polyominoes, 24)", oeis("A001168", 24), signal.SIGINT),
    ],
    ids=["primes", "boxes", "ctrl-c"],
)
def test_an_ended_run_goes_on(question, wanted, ending, tmp_path, monkeypatch):
    text = LATTICES + question
    with started("--checkpoint", tmp_path, "--jobs", 1, "-e", f"{text}; {ENDLESS}") as process:
        until(lambda: len(files(tmp_path)) >= 2 or process.poll() is not None)
        process.send_signal(ending)
        assert process.wait() == (130 if ending == signal.SIGINT else -ending)
    before, asked, read = files(tmp_path), set(), Folder.read

    def noted(folder, key):
        asked.add(f"{key}.piece")
        return read(folder, key)

    monkeypatch.setattr(Folder, "read", noted)
    assert hexdsl.evaluate(text, limits=hexdsl.Limits(jobs=2), checkpoint=tmp_path) == wanted
    # Here every computed task is written, so one that was needed and left alone was reused.
    assert before.keys() <= asked
    assert before.items() <= files(tmp_path).items()


@pytest.mark.parametrize(
    "question",
    [
        'gf(hexes(14), method="modular")',
        'gf(runs(20), method="modular")',
        "series(process(hexes(15)), 1500..1501)",
        "series(polyominoes, 12)",
    ],
)
def test_a_second_run_computes_nothing(question, tmp_path, computed):
    def answer(jobs, **options):
        computed.clear()
        return hexdsl.evaluate(LATTICES + question, limits=hexdsl.Limits(jobs=jobs), **options)

    wanted = answer(2)
    assert answer(3, checkpoint=tmp_path) == wanted
    assert computed
    assert answer(1, checkpoint=tmp_path) == wanted
    assert not computed


def test_symmetric_shapes_are_counted_once(tmp_path, computed):
    def answer(text):
        computed.clear()
        return hexdsl.evaluate(text + "series(free, 8)", checkpoint=tmp_path)

    assert answer(LATTICES) == FREE_POLYOMINOES and "count_symmetric" in computed
    assert answer(LATTICES) == FREE_POLYOMINOES and not computed
    one_sided = LATTICES.replace(" and reflection", "")
    assert answer(one_sided) == [1, 1, 2, 7, 18, 60, 196, 704]  # OEIS A000988


def test_another_problem_reuses_nothing(tmp_path):
    other = SMALL.replace("z^v", "(2*z)^v")
    hexdsl.evaluate(SMALL, checkpoint=tmp_path / "one")
    hexdsl.evaluate(other, checkpoint=tmp_path / "other")
    assert not files(tmp_path / "one").keys() & files(tmp_path / "other").keys()
    assert hexdsl.evaluate(other, checkpoint=tmp_path / "one") == hexdsl.evaluate(other)


def test_a_failed_proof_is_kept_as_a_failure(tmp_path, monkeypatch, computed):
    wanted = hexdsl.evaluate(SMALL)
    lift = guess._lift
    alone = hexdsl.Limits(jobs=1)  # So the same system gets the wrong denominator both times.
    for _ in range(2):
        errors = [1]
        monkeypatch.setattr(
            guess,
            "_lift",
            lambda *given, errors=errors: [
                c + (errors.pop() if errors else 0) for c in lift(*given)
            ],
        )
        computed.clear()
        assert hexdsl.evaluate(SMALL, limits=alone, checkpoint=tmp_path) == wanted
        assert not errors
    assert not computed


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda own, _: own[:-2] + b"0\n", "is damaged"),
        (lambda own, _: own[:-3], "is damaged"),
        (lambda own, _: b"", "is damaged"),
        (lambda own, _: b"\xff\n" * 9, "is damaged"),
        (lambda own, other: other, "belongs to another task"),
    ],
    ids=["changed", "truncated", "empty", "noise", "renamed"],
)
def test_a_bad_file_is_reported_and_computed_again(spoil, words, tmp_path, computed):
    arguments = [([1, 2],), ([3, 4],)]
    run_tasks(echo, arguments, checkpoint=tmp_path)
    own, other = tmp_path.iterdir()
    good = own.read_bytes()
    own.write_bytes(spoil(good, other.read_bytes()))
    with pytest.warns(hexdsl.HexWarning, match=f"{own.name} {words}"):
        assert run_tasks(echo, arguments, checkpoint=tmp_path) == [[1, 2], [3, 4]]
    assert len(computed) == 3
    assert own.read_bytes() == good


@pytest.mark.parametrize(
    "content", [b"hexdsl checkpoint 2\nanything\n", b"hexdsl checkpoint 2.1 z"]
)
def test_a_file_of_another_release_is_left_alone(content, tmp_path, computed):
    run_tasks(echo, [([1, 2],)], checkpoint=tmp_path)
    (theirs,) = tmp_path.iterdir()
    theirs.write_bytes(content)
    for _ in range(2):
        with pytest.warns(hexdsl.HexWarning, match="has format version 2.*left as it is"):
            assert run_tasks(echo, [([1, 2],)], checkpoint=tmp_path) == [[1, 2]]
    assert theirs.read_bytes() == content
    assert len(computed) == 2  # Its own result was kept beside that file.


def test_version_1_still_opens(tmp_path, monkeypatch, computed):
    """The stored files must never be made anew. They pin the keys too."""
    monkeypatch.setattr(task_keys, "MEANING", 1)
    shutil.copytree(DATA / "checkpoint-1", tmp_path, dirs_exist_ok=True)
    array = np.array([[1, 2, 3], [4, 5, 2**64 - 1]], np.uint64)
    values = [[0, -255, [], [[2**70]]], array, np.array([-1, 1], np.int32)]
    found = run_tasks(echo, [(value,) for value in values], checkpoint=tmp_path)
    assert not computed
    assert repr(found) == repr(values)


def test_results_come_back_as_they_were(tmp_path):
    folder, grid = Folder(tmp_path, pytest.fail), np.arange(6).reshape(2, 3)
    for value in 0, [], [[BIG], -BIG]:
        folder.write("key", value)
        assert folder.read("key") == value
    for array in grid.T, grid[:0], grid.astype(">i2"):
        folder.write("key", array)
        assert np.array_equal(folder.read("key"), array)


def test_keys_tell_data_apart():
    zeros = np.zeros(4, np.int64)
    values = [None, 0, False, "0", Fraction(0), (), [], [0], [[0]], [1, 2], [18], ["1;2"], BIG]
    values += [zeros, zeros.reshape(2, 2), zeros.astype(np.uint64), zeros[:0], zeros.astype(object)]
    assert len(set(task_keys.keys_of(echo, [(value,) for value in values]))) == len(values)
    assert task_keys.keys_of(echo, [(1,)]) != task_keys.keys_of(allocate, [(1,)])
    grid = np.arange(6).reshape(2, 3).T
    assert task_keys.keys_of(echo, [(grid,)]) == task_keys.keys_of(echo, [(grid.copy(),)])


def test_equal_tasks_are_computed_once(computed):
    assert run_tasks(echo, [([1],), ([2],), ([1],)]) == [[1], [2], [1]]
    assert len(computed) == 2


def test_trivial_tasks_leave_no_files(tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "timed", lambda function, given: (function(*given), 0.001))
    run_tasks(echo, [(k,) for k in range(1000)], checkpoint=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_stops_the_run_and_leaves_only_whole_files(tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    text = LATTICES + "degree(denominator(gf(hexes(16))))"
    assert hexdsl.evaluate(text) == 1419  # First, since numba writes its cache to that disk too.
    full = run("--checkpoint", tmp_path, "-e", text, preexec_fn=small_disk)
    assert (full.returncode, full.stdout) == (1, "")
    assert f"error: cannot write a checkpoint in {tmp_path}: File too large" in full.stderr
    assert not list(tmp_path.iterdir())
    assert hexdsl.evaluate(text, checkpoint=tmp_path) == 1419


def test_a_folder_that_cannot_be_used_is_refused_at_once(tmp_path):
    (tmp_path / "file").touch()
    for folder, words in (tmp_path / "file", "no folder"), (tmp_path / "file/in", "cannot keep"):
        result = run("--checkpoint", folder, "-e", "1")
        assert (result.returncode, result.stdout) == (1, "")
        assert words in result.stderr
    assert "is empty" in run("--checkpoint", "", "-e", "1").stderr


def test_the_prompt_keeps_its_folder_after_a_reset(tmp_path):
    typed = f":reset\n{LATTICES}degree(denominator(gf(hexes(16))))\n"
    assert run("-i", "--checkpoint", tmp_path, stdin=typed).stdout == "1419\n"
    assert files(tmp_path)


def test_time_left_goes_by_the_cost_of_what_this_run_computes(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 1000)
    monkeypatch.setattr(progress, "time", clock)
    stage, inner = hexdsl.Stage("sweeping", "boxes", 10), hexdsl.Stage("one box", "sites", 9)
    stage.advance(5)
    stage.expect(100)
    assert stage.seconds_left is None
    clock.monotonic = lambda: 1060
    stage.advance(1, 10)
    assert stage.seconds_left == 540
    assert _describe([stage, inner]).endswith("6/10 boxes  ~9 min left")
    clock.monotonic = lambda: 2000
    assert stage.seconds_left is None


def test_dask_is_not_imported_without_a_scheduler(tmp_path):
    script = f"""if True:
        import sys, hexdsl
        hexdsl.evaluate({SMALL!r}, checkpoint={str(tmp_path)!r})
        assert not {{"dask", "distributed"}} & set(sys.modules)
        sys.modules["dask"] = None
        hexdsl.Session(scheduler="tcp://127.0.0.1:1")
    """
    with started("-c", script, command=sys.executable) as process:
        assert "pip install 'hexdsl[cluster]'" in process.communicate()[1].splitlines()[-1]
