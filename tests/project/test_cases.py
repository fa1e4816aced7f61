"""Every .hex file under tests/data/cases/ and examples/ prints what its comments promise."""

import pytest
from support import DATA, ROOT, check_program, run

FILES = sorted([*(DATA / "cases").rglob("*.hex"), *(ROOT / "examples").rglob("*.hex")])


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(ROOT)))
def test_program(path):
    check_program(path)


def test_the_tour_prints_the_table_and_then_height_13():
    lines = run(ROOT / "examples" / "tour.hex").stdout.splitlines()
    assert lines[4] == "(4, (z + z^2)/(1 - 2*z + z^3), [1, 3, 6, 11, 19, 32, 53, 87])"
    assert lines[8].endswith("z^316)")
