"""Work that is stopped says where, and leaves nothing behind in a checkpoint folder."""

import os
import threading
from collections import Counter

import numpy as np
import pytest

import hexdsl
from hexdsl.grammar.errors import Source, Span
from hexdsl.lattices.sweep import counts, snapshots
from hexdsl.runtime import watchdog
from hexdsl.runtime.checkpoint import Folder


def test_work_that_is_slow_to_stop_has_a_place(monkeypatch):
    began, ended, lingering = threading.Event(), threading.Event(), set()
    monkeypatch.setattr(watchdog, "_PATIENCE", 0)
    outer, inner = (Span(Source(name, "1\n 2"), 3, 4) for name in ("outer", "inner"))

    def deaf():
        with watchdog.running(outer), watchdog.running(inner):
            began.set()
            ended.wait()

    def message(work):
        with pytest.raises(hexdsl.HexError) as caught:
            watchdog.run(work, hexdsl.Limits(timeout=0.2), lambda _: began.wait(), lingering)
        return str(caught.value)

    try:
        first, second = message(deaf), message(lambda: 2)
    finally:
        ended.set()
    assert first.startswith("inner:2:2: error: the work passed the time limit of 0.2 s\n")
    assert "outer:2:2: note: called from here" in first
    assert second.startswith("inner:2:2: ") and "waited for this earlier statement" in second


@pytest.fixture
def live(monkeypatch):
    monkeypatch.setattr(snapshots, "INTERVAL", 0)
    return counts.one_way_each(np.zeros((1, 1), int), np.zeros(1, int))


def sweep_in(path):
    return snapshots.Snapshots(Folder(path, pytest.fail), "key")


def names(path):
    return {each.name for each in path.iterdir()}


def make_old(path):
    for each in path.iterdir():
        os.utime(each, (0, 0))


def test_an_interrupted_snapshot_takes_its_shards_away(live, tmp_path):
    def interrupted():
        yield live
        raise KeyboardInterrupt

    sweep = sweep_in(tmp_path)
    sweep.save_if_due(1, Counter(), [live])
    before = names(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        sweep.save_if_due(2, Counter(), interrupted())
    assert names(tmp_path) == before


@pytest.mark.parametrize("has_index", [False, True])
def test_what_a_killed_run_left_goes_once_it_is_old(has_index, live, tmp_path):
    folder = Folder(tmp_path, pytest.fail)
    if has_index:
        sweep_in(tmp_path).save_if_due(1, Counter(), [live, live])
    for key in "key-shard-12-0", "other-shard-1-0":
        folder.write(key, list(live))
    (tmp_path / "mine.draft").touch()
    (tmp_path / "key-shard-2-0.piece").write_bytes(b"hexdsl checkpoint 2\n")
    kept = names(tmp_path)
    for key in "key-shard-1-0", "key-shard-1-10":
        folder.write(key, list(live))
    (tmp_path / f"{'a' * 32}.draft").write_bytes(b"hexdsl check")
    make_old(tmp_path)
    folder.write("key-shard-12-1", list(live))  # A run that is still writing.
    (tmp_path / f"{'b' * 32}.draft").touch()

    assert sweep_in(tmp_path).restore(lambda _: None) == ((1, Counter()) if has_index else None)
    assert names(tmp_path) == kept | {"key-shard-12-1.piece", f"{'b' * 32}.draft"}


def test_a_run_that_was_taken_for_dead_spoils_no_snapshot(live, tmp_path):
    def suspended():
        yield live
        make_old(tmp_path)
        sweep_in(tmp_path).save_if_due(5, Counter(), [live])
        yield live

    sweep_in(tmp_path).save_if_due(7, Counter(), suspended())
    assert sweep_in(tmp_path).restore(lambda _: None) == (5, Counter())
    assert len(names(tmp_path)) == 2
