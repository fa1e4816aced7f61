"""A short seeded run of the fuzzer."""

import fuzz
import pytest


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_a_value_that_reads_back_or_an_error(first):
    for seed in range(first, first + 100):
        fuzz.check(fuzz.program(seed))
