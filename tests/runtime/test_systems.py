"""What Windows does differently, with mocks in its place."""

import ctypes
import io
import os
import sys
import tempfile
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import psutil
import pytest

import hexdsl
from hexdsl.repl import console, screen, storage
from hexdsl.runtime import disk, helper_process, spill
from hexdsl.runtime.checkpoint import Folder


@pytest.fixture
def windows(monkeypatch):
    class System:
        platform = "win32"

        def __getattr__(self, name):
            return getattr(sys, name)

    system = System()
    for module in console, disk, storage:
        monkeypatch.setattr(module, "sys", system)
    monkeypatch.setattr(os, "O_TEMPORARY", 0, raising=False)
    monkeypatch.setattr(disk, "_PAUSE", 0)
    return system


class Device(io.StringIO):
    """A console with this mode, or NUL, which has none. An old console has no escape sequences."""

    encoding = "utf-8"

    def __init__(self, mode, is_old):
        super().__init__()
        self.mode, self.is_old = mode, is_old

    def isatty(self):
        return True

    def fileno(self):
        return 10**6

    def GetConsoleMode(self, handle, mode):
        mode._obj.value = self.mode or 0
        return self.mode is not None

    def SetConsoleMode(self, handle, mode):
        self.mode = self.mode if self.is_old else mode
        return not self.is_old


@pytest.mark.parametrize(
    ("before", "is_old", "after"),
    [(None, False, None), (3, True, 3), (3, False, 7)],
    ids=["NUL", "old", "new"],
)
def test_escape_sequences_go_only_where_they_are_enabled(
    before, is_old, after, windows, monkeypatch
):
    device = Device(before, is_old)
    monkeypatch.setenv("TERM", "")
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=device), raising=False)
    monkeypatch.setattr(sys, "stderr", device)
    shown = screen.Screen()
    shown.progress([])
    shown.complain(hexdsl.HexError("no"))
    assert "no" in device.getvalue()
    assert (device.mode, "\x1b" in device.getvalue()) == (after, after == 7)
    assert console.is_terminal(device) == (before is not None)


@pytest.mark.parametrize(("chosen", "wanted"), [("", "é∑".encode()), ("cp1252", b"\xe9\\u2211")])
def test_redirected_output_is_utf8_unless_another_is_chosen(chosen, wanted, windows, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    for name in "stdin", "stdout", "stderr":
        setattr(windows, name, io.TextIOWrapper(io.BytesIO(), "cp1252"))
    console.prepare_streams()
    print("é∑", end="", file=windows.stdout, flush=True)
    assert windows.stdout.buffer.getvalue() == wanted


@pytest.mark.parametrize("use", ["checkpoint", "spill"])
def test_a_folder_that_cannot_be_written_is_tried_once(use, windows, tmp_path, monkeypatch):
    refuse = Mock(side_effect=PermissionError(13, "Access is denied"))
    with monkeypatch.context() as patch, pytest.raises(hexdsl.HexError, match="Access is denied"):
        patch.setattr(tempfile, "TemporaryFile", None)
        patch.setattr(os, "open", refuse)
        hexdsl.Session(**{use: tmp_path})
    assert refuse.call_count == 1


def test_spilled_arrays_come_back(windows, tmp_path):
    file = spill.SpillFile(tmp_path)
    assert file.read(file.write([np.arange(3)]))[0].tolist() == [0, 1, 2]
    file.close()


def test_a_checkpoint_waits_for_a_file_that_is_open(windows, tmp_path, monkeypatch):
    folder, replace = Folder(tmp_path, pytest.fail), os.replace
    refusals = [PermissionError(13, "Access is denied")] * 3

    def busy(draft, path):
        if refusals:
            raise refusals.pop()
        replace(draft, path)

    monkeypatch.setattr(os, "replace", busy)
    folder.write("key", 1)
    refusals += [PermissionError(13, "Access is denied")] * 1000
    with pytest.raises(hexdsl.HexError, match="cannot write a checkpoint.*Access is denied"):
        folder.write("key", 2)
    assert folder.read("key") == 1


def test_saving_over_a_file_that_is_open_says_so(windows, tmp_path, monkeypatch):
    (path := tmp_path / "mine.hex").write_text("old")
    monkeypatch.setattr(os, "replace", Mock(side_effect=PermissionError(13, "Access is denied")))
    with pytest.raises(OSError, match="open in another program"):
        storage.save(path, "new", overwrite=True)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_the_helper_behind_a_launcher_is_the_one_measured(tmp_path, monkeypatch):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    monkeypatch.setattr(helper_process, "_is_possible", True)
    monkeypatch.setattr(helper_process, "_idle", [])
    real = helper_process.call(os.getpid)
    (helper,) = helper_process._idle
    try:
        monkeypatch.setattr(helper_process, "_working", {helper})
        assert psutil.Process(real).ppid() == helper.process.pid
        assert helper_process.working() == [real]
    finally:
        helper.end()
