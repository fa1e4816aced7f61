"""The wheel adds only `hexdsl` to site-packages, and runs away from the checkout.

It is built from the source package, which also holds the manual and the tests.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tomllib

import pytest
from packaging.requirements import Requirement
from support import ROOT


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize(
    ("system", "machine", "numba", "has_graphviz"),
    [
        ("linux", "x86_64", "0.68.1", True),
        ("darwin", "arm64", "0.68.1", True),
        ("darwin", "x86_64", "0.62.1", True),
        ("win32", "AMD64", "0.68.1", True),
        ("win32", "ARM64", "0.68.1", False),
    ],
)
def test_each_system_asks_for_what_has_wheels(system, machine, numba, has_graphviz):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    there, allowed = {"sys_platform": system, "platform_machine": machine}, {}
    for each in map(Requirement, project["dependencies"]):
        if not each.marker or each.marker.evaluate(there):
            allowed[each.name] = each.specifier & allowed.get(each.name, "")
    assert max(allowed["numba"].filter(["0.62.1", "0.68.1", "0.99"])) == numba
    assert ("pygraphviz" in allowed) == has_graphviz


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(("system", "scripts"), [("", "bin"), ("Windows_NT", "Scripts")])
def test_make_replaces_only_a_broken_venv(system, scripts, tmp_path):
    def make(*arguments):
        command = ["make", f"OS={system}", f"VENV={tmp_path}", *arguments, "run"]
        alone = {"PATH": os.environ["PATH"]}  # Without the flags of a make around the tests.
        return subprocess.run(command, cwd=ROOT, env=alone, capture_output=True, text=True)

    def pretend(fault):
        program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "{fault}; $2"\n')
        program.chmod(0o755)

    program = tmp_path / scripts / "python"
    program.parent.mkdir()
    for name in "pyvenv.cfg", "installed":
        (tmp_path / name).touch()
    assert "-m venv --clear" in make("-n").stdout
    pretend("pass")
    assert make("-n").stdout == f"{program.parent}/hexdsl examples/tour.hex\n"
    pretend("import sysconfig; sysconfig.get_path = lambda name: '/upgraded/site-packages'")
    assert "-m venv --clear" in make("-n").stdout
    pretend("import sys; sys.version_info = (3, 9)")
    assert "-m venv --clear" in make("-n").stdout
    assert "needs Python 3.11" in make(f"PYTHON={program}").stderr
    assert program.exists()


def test_packages(tmp_path):
    source, wheels, site = tmp_path / "source", tmp_path / "wheels", tmp_path / "site"
    leftovers = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, source, ignore=leftovers)
    wanted = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    python("-c", "from setuptools.build_meta import build_sdist; build_sdist('dist')", cwd=source)
    (package,) = source.glob("dist/*.tar.gz")
    with tarfile.open(package) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    folders = ("docs/", "examples/", "grammar/", "hexdsl/", "repl/", "tests/")
    assert {name for name in wanted if name.startswith(folders)} | {
        "Makefile",
        "README.md",
    } <= packed

    python("-m", "pip", "wheel", "--no-deps", "--wheel-dir", wheels, package)
    (wheel,) = wheels.glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "-t", site, wheel)

    (metadata,) = site.glob("hexdsl-*.dist-info")
    # With --target, pip puts the command in bin/ beside the packages.
    assert {path.name for path in site.iterdir()} == {"hexdsl", metadata.name, "bin"}
    programs = {path.stem for path in site.rglob("*.hex")}
    assert programs >= {"HexANIMALS", "HexaFreeANIMALS", "ANIMALS", "FreeANIMALS"}
    assert list(site.rglob("*.lark"))

    # -S skips the .pth files, so the editable install cannot stand in for a missing module.
    libraries = [path for path in sys.path if path.endswith("-packages")]
    away = {
        "cwd": wheels,
        "env": os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])},
    }
    assert python("-S", "-c", "import hexdsl; print(hexdsl.__file__)", **away).startswith(str(site))
    text = "import HexANIMALS; GFseries(3, 5); GF(3, s) == s*(1 + s)/(1 - s)"
    assert python("-S", site / "bin" / "hexdsl", "-e", text, **away) == "[1, 2, 2, 2, 2]\ntrue\n"
