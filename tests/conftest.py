"""Of a test with many seeds only the first third run, unless pytest is given --wide."""

import signal

from hexdsl.runtime import jit

_LEAST_SEEDS = 4


def pytest_configure():
    # A shell starts a background job with Ctrl-C ignored, which the tests' commands would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The tests need every kernel in the end, and small cases should reach them too.
    jit._COMPILE = 0


def pytest_addoption(parser):
    parser.addoption("--wide", action="store_true", help="run every seed of the random tests")


def _seed(item):
    return item.callspec.params.get("seed") if hasattr(item, "callspec") else None


def pytest_collection_modifyitems(config, items):
    if config.getoption("--wide"):
        return
    seeds = {}
    for item in items:
        seeds.setdefault(item.function, {})[_seed(item)] = None
    kept = {test: list(own)[: max(len(own) // 3, _LEAST_SEEDS)] for test, own in seeds.items()}
    config.hook.pytest_deselected(items=[i for i in items if _seed(i) not in kept[i.function]])
    items[:] = [item for item in items if _seed(item) in kept[item.function]]
