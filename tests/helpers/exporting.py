"""A program's values in a format, and in gp."""

import shutil
import subprocess

import pytest

import hexdsl


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def exported(name, program):
    session, shown = hexdsl.Session(), []
    session.format = name
    session.run(program, shown.append)
    return [output.exported for output in shown]


def in_gp(program, *questions):
    """gp's answers about the program's values, which it knows as the vector V."""
    script = "\n".join([f"V = [{', '.join(exported('pari', program))}];", *questions, ""])
    result = subprocess.run(
        ["gp", "-q", "-f"], input=script, capture_output=True, encoding="utf-8", timeout=120
    )
    assert not result.stderr
    return result.stdout.splitlines()
