"""Imports go one way: docs/development.md lists the layers in this order."""

import ast

import pytest
from support import ROOT

LAYERS = ["grammar", "", "compile", "solve", "sites", "analysis", "pictures", "language", "export"]
# The modules at the top of the package that stand above all the layers.
FRONT = {"__init__", "api", "session"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("hexdsl"):
            yield from (f"{node.module}.{alias.name}".split(".")[1] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_nothing_above_it(layer):
    above = {*LAYERS[LAYERS.index(layer) + 1 :], *FRONT, "repl"}
    folder = ROOT / "grammar" if layer == "grammar" else ROOT / "hexdsl" / layer
    paths = list(folder.rglob("*.py") if layer else folder.glob("*.py"))
    assert paths
    for path in paths:
        if layer or path.stem not in FRONT:
            assert above.isdisjoint(imported(path)), path


def test_the_prompt_uses_only_the_public_names():
    import hexdsl

    for path in (ROOT / "repl").glob("*.py"):
        assert set(imported(path)) <= {*hexdsl.__all__, "repl"}, path
