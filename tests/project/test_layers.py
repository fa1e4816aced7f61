"""Imports go one way, in the order in which docs/development.md lists the folders."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest
from support import ROOT

import hexdsl

ORDER = """grammar version runtime algebra values datafiles process solve analysis words
    lattices.description lattices.plan lattices.geometry lattices.weight_factors
    lattices.local lattices.objects lattices.judge
    lattices.listing lattices.rules lattices.sweep lattices.tallying lattices.finite
    lattices.released lattices.plane
    lattices.symmetry lattices
    spectral pictures export models language library interactive handles real_handle crossing
    session api __init__ repl""".split()  # noqa: SIM905
PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removeprefix("hexdsl."): path
    for folder in ("grammar", "hexdsl", "repl")
    for path in (ROOT / folder).rglob("*.py")
}


def names_imported(module):
    """With those inside functions and those for types alone."""
    for node in ast.walk(ast.parse(PATHS[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def modules_imported(module):
    for name in names_imported(module):
        first, *parts = name.split(".")
        if first == "hexdsl":
            owner = ".".join(parts[:-1])
            places = [".".join(parts), owner, f"{owner}.__init__", "__init__"]
            yield next(place for place in places if place in PATHS)


def rank(module):
    return next(k for k, name in enumerate(ORDER) if f"{module}.".startswith(f"{name}."))


# `%load_ext hexdsl` looks in the package's top for the notebook.
GRAPH = {module: set(modules_imported(module)) for module in PATHS}
GRAPH["__init__"].remove("repl.notebook")


def test_a_folder_imports_nothing_after_it():
    assert not [(a, b) for a, used in GRAPH.items() for b in used if rank(b) > rank(a)]


def test_no_modules_import_each_other():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(PATHS)


def test_the_manual_lists_the_folders_in_this_order():
    rows = (ROOT / "docs" / "development.md").read_text(encoding="utf-8").splitlines()
    listed = [row.split("`")[1] for row in rows if row.startswith("| `")]
    folders = [name.removeprefix("hexdsl/")[:-1] for name in listed if name.endswith("/")]
    assert folders == [name for name in ORDER if f"{name}.__init__" in PATHS and "." not in name]


def test_the_prompt_uses_only_the_public_names():
    for module in PATHS:
        if module.startswith("repl."):
            used = {n.split(".")[1] for n in names_imported(module) if n.startswith("hexdsl.")}
            assert used <= {*hexdsl.__all__, "repl"}, module


@pytest.mark.parametrize(
    ("library", "place"), [("sympy", "algebra."), ("dask", "runtime.cluster"), ("lark", "grammar.")]
)
def test_a_library_has_one_door(library, place):
    users = [m for m in PATHS if any(n.split(".")[0] == library for n in names_imported(m))]
    assert users and all(module.startswith(place) for module in users)


def test_a_model_knows_no_syntax_tree():
    users = [module for module, used in GRAPH.items() if "grammar.tree" in used]
    assert all(m.startswith("grammar.") or rank(m) >= rank("language") for m in users)


def test_no_two_names_differ_by_an_s():
    names = {part for module in PATHS for part in module.split(".")}
    assert not {name for name in names if f"{name}s" in names}


def test_each_folder_says_what_it_holds():
    for module, path in PATHS.items():
        if module.endswith("__init__"):
            assert ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))), module


def test_no_class_name_is_used_twice():
    owners = defaultdict(list)
    for module, path in PATHS.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                owners[node.name.lstrip("_")].append(module)
    assert not {name: modules for name, modules in owners.items() if len(modules) > 1}


def test_the_rules_and_the_sweep_see_no_coordinates():
    for module, path in PATHS.items():
        if module.startswith(("lattices.rules", "lattices.sweep")):
            assert not any(name.startswith("lattices.geometry") for name in GRAPH[module]), module
            tree = ast.parse(path.read_text(encoding="utf-8"))
            names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
            assert not names & {"dx", "dy", "Offset", "Site"}, module
