"""The wheel adds only `hexdsl` to site-packages, and runs away from the checkout."""

import os
import shutil
import subprocess
import sys

from support import ROOT


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_wheel(tmp_path):
    source, wheels, site = tmp_path / "source", tmp_path / "wheels", tmp_path / "site"
    leftovers = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, source, ignore=leftovers)
    python("-m", "pip", "wheel", "--no-deps", "--wheel-dir", wheels, source)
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
