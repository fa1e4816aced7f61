"""Every .hex file under tests/data/cases/ and examples/ prints what its comments promise."""

import re

import pytest
from support import DATA, ROOT, check_program, run, run_here

FILES = sorted([*(DATA / "cases").rglob("*.hex"), *(ROOT / "examples").rglob("*.hex")])
HARD = DATA / "cases" / "hard-arrays.hex"
FILES.remove(HARD)


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(ROOT)))
def test_program(path):
    check_program(path)


def test_the_hard_arrays(tmp_path):
    """Two of them are cut short here. The benchmarks have them whole."""
    text = HARD.read_text(encoding="utf-8")
    path = tmp_path / HARD.name
    path.write_text(text.replace("n in 1..9", "n in 1..3").replace("twice, 7", "twice, 4"))
    found, wanted = run_here(path).stdout.splitlines(), re.findall(r"#> (.*)", text)
    assert len(found) == len(wanted)
    assert all(f"{whole[:-1]},".startswith(f"{own[:-1]},") for own, whole in zip(found, wanted))


def test_the_tour_fits_a_screen_and_has_no_warning():
    result = run(ROOT / "examples" / "tour.hex")
    lines = result.stdout.splitlines()
    assert len(lines) <= 60 and max(map(len, lines)) <= 100 and not result.stderr
    assert lines[12:14] == ["4     z + z^2", "over  1 - 2*z + z^3"]
    assert "degrees: 315 over 316" in lines
