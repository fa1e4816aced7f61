"""Checkpoints that a release wrote are used: their finished work is not done again.

Commit d8c8eb3 made each folder from the program in it. The files must never be made anew.
"""

import shutil
from typing import NamedTuple

import pytest
from long_runs import echo, files
from support import DATA

import hexdsl
from hexdsl.runtime import task_keys, tasks
from hexdsl.runtime.checkpoint import Folder
from hexdsl.solve.schedule import Term

FOLDERS = sorted(path.parent for path in (DATA / "released-checkpoints").glob("*/*.hex"))


@pytest.mark.parametrize("stored", FOLDERS, ids=lambda path: path.name)
def test_a_released_checkpoint_is_used(stored, tmp_path, monkeypatch):
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    before, asked, read = files(tmp_path), set(), Folder.read

    def noted(folder, key):
        asked.add(f"{key}.piece")
        return read(folder, key)

    monkeypatch.setattr(Folder, "read", noted)
    monkeypatch.setattr(tasks, "timed", lambda function, _: pytest.fail(f"{function} ran again"))
    # The program asserts its own answer.
    hexdsl.load(tmp_path / "program.hex", limits=hexdsl.Limits(jobs=1), checkpoint=tmp_path)
    assert before and asked == before.keys()
    assert files(tmp_path) == before


def test_a_record_keeps_its_keys_when_it_moves_and_grows():
    @task_keys.record("Term", "lag powers coefficient")
    class Grown(NamedTuple):
        coefficient: int
        lag: int
        powers: tuple
        added: int = 0

    old, same, other = task_keys.keys_of(
        echo, [(Term(1, (2,), 3),), (Grown(3, 1, (2,)),), (Grown(3, 1, (2,), added=1),)]
    )
    assert old == same != other
    with pytest.raises(TypeError, match="needs a default"):
        task_keys.record("Term", "lag powers")(Grown)
