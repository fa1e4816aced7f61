"""Files as people save them give the result of a clean one, or a message that names the cause."""

import os
import unicodedata
from pathlib import Path

import pytest

import hexdsl

CLEAN = """# Café words
grammar g
    letter c in {"a", 'b'}
    follow a -> b where a != b or "a" <= a and 2 * 3 >= 7 - 1
end
let answer = series(g, 4)
answer
"""
ANSWER = [2, 4, 8, 16]
PASTED = {"->": "→", "!=": "≠", "<=": "≤", ">=": "≥", "*": "×", "-": "−"}
TYPED = {'"a"': "“a”", "'b'": "‘b’", " ": "\xa0", "*": "×", "- 1": "– 1"}


def changed(changes):
    text = CLEAN
    for old, new in changes.items():
        text = text.replace(old, new)
    return text


def refusal(text):
    with pytest.raises(hexdsl.HexError) as caught:
        hexdsl.evaluate(text)
    return str(caught.value)


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + CLEAN,
        CLEAN.rstrip(),
        changed({"\n": "\r\n"}),
        changed({"\n": "\r"}),
        changed({"\n": " \n\n", " ": "\t"}),
        changed({"grammar g": "grammar λ", "(g": "(λ"}),
        changed({"grammar g": "grammar e\u0301", "(g": "(é"}),
        changed(PASTED),
        changed(TYPED),
    ],
)
def test_text_as_typed(text):
    Path("a.hex").write_bytes(text.encode())
    assert hexdsl.evaluate(text) == hexdsl.load("a.hex").answer == ANSWER


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding(encoding):
    Path("a.hex").write_bytes(changed({**TYPED, "\n": "\r\n"}).encode(encoding))
    assert hexdsl.load("a.hex").answer == ANSWER


def test_a_string_keeps_its_contents():
    contents = "− → ≤ × “a” ‘b’ \xa0\t\u200b e\u0301"
    assert hexdsl.evaluate(f'"{contents}"') == contents


@pytest.mark.parametrize("ending", ["\r", "\r\n"])
def test_lines_are_counted_alike(ending):
    assert refusal(f"1{ending}2{ending}1/0") == refusal("1\n2\n1/0")


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_path_with_spaces_and_accents(form):
    Path("mes mots").mkdir()
    Path(unicodedata.normalize(form, "mes mots/été 1.hex")).write_bytes(CLEAN.encode())
    assert hexdsl.evaluate('import "mes mots/été 1.hex"; answer') == ANSWER


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'\n"caf\xe9"', "a.hex:2:5: error: the file is not UTF-8"),
        (b"let caf\xe9 = 1", "a.hex:1:8: error: the file is not UTF-8"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (bytes(100), "binary"),
        ("1 + 1".encode("utf-16")[:-1], "UTF-16"),
    ],
)
def test_unreadable(data, cause):
    Path("a.hex").write_bytes(data)
    assert cause in refusal('import "a.hex"')


def test_a_folder():
    Path("a.hex").mkdir()
    assert "folder" in refusal('import "a.hex"')


@pytest.mark.parametrize("name", ["private.txt", "link.hex", "pipe.hex", "loop.hex", "\\x00.hex"])
def test_imports_read_only_regular_hex_files(name):
    Path("private.txt").write_text("confidential words")
    Path("link.hex").symlink_to("private.txt")
    Path("loop.hex").symlink_to("loop.hex")
    os.mkfifo("pipe.hex")
    message = refusal(f'import "{name}"')
    assert "cannot" in message and "confidential" not in message


def test_a_link_to_a_hex_file():
    Path("a.hex").write_text("let n = 7")
    Path("link.hex").symlink_to("a.hex")
    assert hexdsl.evaluate('import "link.hex"; n') == 7
