"""The examples in the README and the manual run as printed."""

import doctest
import re

import pytest
from support import ROOT, check_program


def blocks(language):
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        text = page.read_text(encoding="utf-8")
        for block in re.finditer(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            line = text.count("\n", 0, block.start()) + 1
            yield pytest.param(block[1], id=f"{page.name}:{line}")


@pytest.mark.parametrize("text", list(blocks("hex")))
def test_hex_block(text, tmp_path):
    path = tmp_path / "block.hex"
    path.write_text(text, encoding="utf-8")
    check_program(path)


@pytest.mark.parametrize("text", list(blocks("pycon")))
def test_python_block(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = doctest.DocTestParser().get_doctest(text, {}, "block", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session)
    assert result.attempted and not result.failed
