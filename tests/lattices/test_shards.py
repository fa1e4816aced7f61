"""No answer depends on shards, batches, threads, spilling or snapshots."""

import errno
import tempfile
from collections import Counter
from itertools import count
from pathlib import Path

import numpy as np
import psutil
import pytest
from arrays import RING, Z, random_lattice
from support import oeis

import hexdsl
from hexdsl.lattices.sweep import counts, runs, shards, snapshots
from hexdsl.models import lattice_model
from hexdsl.runtime import spill
from hexdsl.runtime.checkpoint import Folder

LIVE = hexdsl.Limits(max_states=1, jobs=2)
PIECES = "lattice g; rows 4; site v in {0, 1}; connect via (0, 1), (1, 0); end; series(g, 4)"
# OEIS A059524
CONNECTED = [10, 108, 1126, 11506]
PLANE = "lattice g; site v in {0, 1}; connect via (0, 1), (1, 0); up to translation; end"


@pytest.fixture(autouse=True)
def tiny_shards(monkeypatch):
    monkeypatch.setattr(runs, "BATCH", 16)
    monkeypatch.setattr(shards, "SHARD", 8)
    monkeypatch.setattr(shards, "_wanted", lambda bulk: min(bulk // 8 + 1, 3))
    turns = count()
    monkeypatch.setattr(shards, "_is_short", lambda _: next(turns) % 3 != 0)


def open_files(folder):
    opened = (path.resolve() for path in Path(f"/proc/{psutil.Process().pid}/fd").glob("*"))
    return [path for path in opened if folder in path.parents]


@pytest.mark.filterwarnings("ignore::hexdsl.HexWarning")
@pytest.mark.parametrize("seed", range(12))
def test_random_lattice(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "INTERVAL", 0 if seed % 3 == 0 else 100)
    g = random_lattice(seed)
    g.order = min(g.order, 4)
    total = sum((weight for _, weight in g.listing()), RING(0))
    places = {"spill": tmp_path / "spill", "checkpoint": tmp_path / "kept"}
    found = hexdsl.evaluate(f"{g.text()}series(g, {g.order})", limits=LIVE, **places)
    assert list(map(RING, found)) == [total.coeff_wrt(Z, n) for n in range(1, g.order + 1)]
    assert not [*places["spill"].iterdir(), *places["checkpoint"].glob("*-shard-*")]


def test_the_plane(tmp_path):
    assert hexdsl.evaluate(f"{PLANE}; series(g, 9)", spill=tmp_path) == oeis("A001168", 9)


def test_a_long_series_is_swept_live_if_only_that_can_spill(tmp_path, monkeypatch):
    monkeypatch.setattr(lattice_model, "STORED_STATE_BYTES", 2**60)
    written, write = [], spill.SpillFile.write
    monkeypatch.setattr(spill.SpillFile, "write", lambda *part: written.append(1) or write(*part))
    text = "lattice g; rows 3; site v in 1..3; rule v != at(1, 0); end; term(g, 45)"
    assert hexdsl.evaluate(text, spill=tmp_path) == (3 * 2**44) ** 3
    assert written


def test_spilled_states_are_checked(tmp_path, monkeypatch):
    read = spill.SpillFile.read

    def spoiled(self, ticket):
        self._file.seek(ticket.position)
        byte = self._file.read(1)
        self._file.seek(ticket.position)
        self._file.write(bytes([byte[0] ^ 1]))
        return read(self, ticket)

    monkeypatch.setattr(spill.SpillFile, "read", spoiled)
    with pytest.raises(hexdsl.HexError, match="came back damaged"):
        hexdsl.evaluate(PIECES, limits=hexdsl.Limits(max_states=1, jobs=1), spill=tmp_path)
    assert not open_files(tmp_path) and not list(tmp_path.iterdir())


def test_a_full_disk(tmp_path, monkeypatch):
    session = hexdsl.Session(LIVE, spill=tmp_path)

    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with pytest.raises(hexdsl.HexError, match="cannot spill to .*No space left"):
        session.evaluate(PIECES)


def test_the_memory_error_names_the_flag(monkeypatch):
    monkeypatch.setattr(runs.Runs, "taken", lambda *_: hexdsl.runtime.limits.check_memory(2**60))
    with pytest.raises(hexdsl.HexError, match="--spill DIR"):
        hexdsl.evaluate(PIECES, limits=LIVE)


def test_two_runs_leave_a_whole_snapshot(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "INTERVAL", 0)
    one, other = (snapshots.Snapshots(Folder(tmp_path, pytest.fail), "key") for _ in range(2))
    live = counts.one_way_each(np.zeros((1, 1), int), np.zeros(1, int))

    def interleaved():
        yield live
        other.save_if_due(5, Counter(), [live])
        yield live

    one.save_if_due(7, Counter(), interleaved())
    restored = []
    assert other.restore(restored.append) == (7, Counter()) and len(restored) == 2


def test_no_shard_grows_far_past_its_share(monkeypatch):
    """Here one run multiplies the states many times."""
    monkeypatch.setattr(shards, "_wanted", lambda bulk: bulk // 100 + 1)
    monkeypatch.setattr(runs, "BATCH", 100)
    take, largest, whole = shards.Local.take, [], []

    def watched(self, run):
        report = take(self, run)
        largest.append(max((live.size for live in self), default=0))
        whole.append(report.bulk)
        return report

    monkeypatch.setattr(shards.Local, "take", watched)
    text = "lattice g; rows 6; site v in 1..4; rule v != at(1, 0); end; series(g, 2)"
    assert hexdsl.evaluate(text, limits=LIVE) == [4**6, 12**6]
    assert max(largest) < max(whole) / 8


@pytest.mark.filterwarnings("ignore:.*a shard of a checkpoint is lost")
@pytest.mark.parametrize("lost", [None, "*-shard-*"])
def test_a_strip_goes_on_from_a_snapshot(lost, tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "INTERVAL", 0)
    monkeypatch.setattr("hexdsl.runtime.tasks.TRIVIAL", 0)
    take, taken = shards.Local.take, []

    def stopped_once(self, run):
        taken.append(run)
        if taken == [0, 1, 2, 3, 4, 5]:
            raise hexdsl.HexError("stopped")
        return take(self, run)

    monkeypatch.setattr(shards.Local, "take", stopped_once)
    with pytest.raises(hexdsl.HexError, match="stopped"):
        hexdsl.evaluate(PIECES, limits=LIVE, checkpoint=tmp_path)
    if lost:
        max(tmp_path.glob(lost)).unlink()
    assert hexdsl.evaluate(PIECES, limits=LIVE, checkpoint=tmp_path) == CONNECTED
    assert taken[6] == (0 if lost else 5)
    taken.clear()
    assert hexdsl.evaluate(PIECES, limits=LIVE, checkpoint=tmp_path) == CONNECTED
    assert not taken and not list(tmp_path.glob("*-shard-*"))
