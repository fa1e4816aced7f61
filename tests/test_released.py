"""Checkpoints that a release wrote are used: their finished work is not done again.

Commit d8c8eb3 made each folder from the program in it. The files must never be made anew.
"""

import shutil

import pytest
from long_runs import files
from support import ROOT

import hexdsl
from hexdsl import pieces
from hexdsl.checkpoint import Folder

FOLDERS = sorted(path.parent for path in (ROOT / "tests/released-checkpoints").glob("*/*.hex"))


@pytest.mark.parametrize("stored", FOLDERS, ids=lambda path: path.name)
def test_a_released_checkpoint_is_used(stored, tmp_path, monkeypatch):
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    before, asked, read = files(tmp_path), set(), Folder.read

    def noted(folder, key):
        asked.add(f"{key}.piece")
        return read(folder, key)

    monkeypatch.setattr(Folder, "read", noted)
    monkeypatch.setattr(pieces, "timed", lambda function, _: pytest.fail(f"{function} ran again"))
    # The program asserts its own answer.
    hexdsl.load(tmp_path / "program.hex", limits=hexdsl.Limits(jobs=1), checkpoint=tmp_path)
    assert before and asked == before.keys()
    assert files(tmp_path) == before
