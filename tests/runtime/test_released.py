"""Checkpoints that a release wrote are used: their finished work is not done again.

Each folder was made from the program in it, and must never be made anew: released-checkpoints by
commit d8c8eb3, the others by the commit in their name. Those of snapshots-0758ff0 are of runs that
were ended inside a sweep.
"""

import re
import shutil
from typing import NamedTuple

import pytest
from long_runs import echo, files
from support import DATA

import hexdsl
from hexdsl.runtime import task_keys, tasks
from hexdsl.runtime.checkpoint import Folder
from hexdsl.solve.schedule import Term


def folders(*names):
    return [path.parent for name in names for path in sorted((DATA / name).glob("*/*.hex"))]


def answers(folder):
    """What the folder's program prints when it goes on from there, and what it should print."""
    text = (folder / "program.hex").read_text(encoding="utf-8")
    flag = re.search(r"^# --max-states (\d+)", text, re.MULTILINE)
    limits = hexdsl.Limits(jobs=1, **{"max_states": int(flag[1])} if flag else {})
    printed = []
    hexdsl.Session(limits, checkpoint=folder).run(text, lambda output: printed.append(output.text))
    return printed, re.findall(r"^#> (.*)", text, re.MULTILINE)


@pytest.fixture
def found(monkeypatch):
    """The names of the files that were read."""
    names, read = set(), Folder.read

    def noted(folder, key):
        if (result := read(folder, key)) is not None:
            names.add(f"{key}.piece")
        return result

    monkeypatch.setattr(Folder, "read", noted)
    return names


@pytest.mark.parametrize(
    "stored",
    folders("released-checkpoints", "checkpoints-0758ff0", "strided-0758ff0"),
    ids=lambda path: path.name,
)
def test_a_released_checkpoint_is_used(stored, tmp_path, monkeypatch, found):
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    before = files(tmp_path)
    monkeypatch.setattr(tasks, "timed", lambda function, _: pytest.fail(f"{function} ran again"))
    monkeypatch.setattr(tasks, "TRIVIAL", 0)  # So any work that is done leaves a file.
    # The older programs assert their own answers.
    printed, wanted = answers(tmp_path)
    assert printed == wanted
    assert before and found == before.keys()
    assert files(tmp_path) == before


@pytest.mark.parametrize("stored", folders("snapshots-0758ff0"), ids=lambda path: path.name)
def test_a_released_sweep_goes_on_from_its_snapshot(stored, tmp_path, found):
    whole, doubled = (shutil.copytree(stored, tmp_path / name) for name in ("whole", "doubled"))
    printed, wanted = answers(whole)
    assert printed == wanted
    # A finished sweep leaves its index beside its result.
    assert found >= {name for name in files(stored) if "-index" not in name}

    # A sweep that read its shards and yet began again would not notice this.
    folder, shards = Folder(doubled, pytest.fail), list(doubled.glob("*-shard-*"))
    for shard in shards:
        *states, counts = folder.read(shard.stem)
        folder.write(shard.stem, [*states, 2 * counts])
    assert shards and answers(doubled)[0] != wanted


def test_a_folder_keeps_to_the_methods_that_began_it(tmp_path):
    def opened(name):
        return Folder(tmp_path / name, pytest.fail)

    shutil.copytree(DATA / "checkpoint-1", tmp_path / "old")
    released = list((tmp_path / "old").iterdir())
    for name in ("old", "new"):
        opened(name).write("key", 5)
    for path in released:
        path.unlink()
    assert opened("old").has_older_work and not opened("new").has_older_work
    cut = tmp_path / "new" / "key.piece"
    cut.write_bytes(cut.read_bytes()[:-3])
    assert not opened("new").has_older_work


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
