"""The prompt, in a real pseudo-terminal."""

import os
import re

import pytest
from terminal import CTRL_C, CTRL_R, CTRL_U, RIGHT, UP, Terminal

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")

ENDLESS = "sum(sum(a*b for a in 1..10^6) for b in 1..10^6)"
BLOCK = "hex> grammar g\n...>     letter c in 1..2\n...> end"


def test_blocks_pastes_and_history(tmp_path):
    with Terminal(tmp_path) as terminal:
        terminal.enter("grammar g\rletter c in 1..2\rend")
        assert BLOCK in terminal.text
        assert terminal.enter("[1,\r2]") == "[1, 2]"
        pasted = "let a = 2\r\n\r\ngrammar h\r\n\tletter c in 1..a\r\nend\r\nseries(h, 2)\r\n"
        assert terminal.enter(f"\x1b[200~{pasted}\x1b[201~") == "[2, 4]"
        assert terminal.leave() == 0
    history = (tmp_path / "data/hexdsl/history").read_text()
    assert history.startswith("> grammar g\n|     letter c in 1..2\n| end\n> [1,\n")
    with Terminal(tmp_path) as terminal:
        terminal.type("series", "series(h, 2)")
        assert "unknown name `h`" in terminal.enter(RIGHT)
        terminal.type(CTRL_R + "grammar g", "letter c in 1..2")
        terminal.type("\r", BLOCK)
        terminal.enter()
        terminal.type(UP, f"{BLOCK}\n{BLOCK}")


def test_colours_completion_and_toolbar(tmp_path):
    (tmp_path / "my words.hex").write_text("# Three.\nlet three = 3")
    with Terminal(tmp_path) as terminal:
        terminal.type("let start = 12", "let start = 12")
        row = terminal.screen.buffer[1]
        # Text is plain until the lexer has loaded.
        terminal.until(lambda: [row[k].fg for k in (5, 9, 17)] == ["magenta", "default", "cyan"])
        terminal.enter()
        terminal.type("read HexAN\t", "read HexANIMALS")
        assert "GF, Gf" in terminal.enter(" as hexagons")
        terminal.type("hexagons.Kh\t", "hex> hexagons.Khaya")
        terminal.type("(len(", "\nlen(")
        terminal.type("[])", "\nKhaya(L)  The numbers of all")
        assert terminal.enter(" + 2)") == "[1, 3]"
        terminal.type('import "my\t', 'import "my words.hex"')
        terminal.enter()
        assert "Three." in terminal.enter("?three")
        terminal.type(":lo\t", ":load")
        terminal.type(" m\t", ":load my words.hex")
        terminal.type(CTRL_U + "grammar g\rle\t", "...>     letter")
        terminal.type(" c in 1..2 wh\t", "1..2 where")


def test_fractions_and_long_values(tmp_path):
    with Terminal(tmp_path, columns=70) as terminal:
        assert terminal.enter("(1 + z)/(1 - z - z^2)") == "   1 + z\n───────────\n1 - z - z^2"
        assert terminal.enter("1/2 + z/3") == "1/2 + z/3"
        shortened = terminal.enter("[k for k in 1..200]")
        assert "..." in shortened and "a list of 200 items" in shortened and ":show" in shortened
        whole = terminal.enter(":show")
        assert re.sub(r"\s", "", whole) == str(list(range(1, 201))).replace(" ", "")


def test_progress_and_interrupt(tmp_path):
    (tmp_path / "first.hex").write_text("let kept = 7\noops")
    with Terminal(tmp_path, "-i", "first.hex") as terminal:
        assert "first.hex:2:1: error" in terminal.text
        terminal.type(ENDLESS + "\r", "s  evaluating")
        terminal.type(CTRL_C, "are kept\nhex>")
        assert "evaluating" not in terminal.text
        terminal.enter(":limit timeout 0.1")
        assert "time limit" in terminal.enter(ENDLESS)
        terminal.enter(":limit timeout none")
        assert terminal.enter("kept") == "7"


def test_no_colour_and_an_unwritable_history(tmp_path):
    (tmp_path / "data").write_text("a file, where the folder should be")
    with Terminal(tmp_path, NO_COLOR="1") as terminal:
        assert "error" in terminal.enter("let a = 1 + oops")
        assert not re.search(r"\x1b\[[\d;]*\b(3\d|9\d)\b[\d;]*m", terminal.raw)
        assert terminal.leave() == 0


def test_dumb_terminal(tmp_path):
    with Terminal(tmp_path, TERM="dumb") as terminal:
        terminal.type("(1/\r", "...>")
        assert terminal.enter("3)") == "1\n-\n3"
        assert "error" in terminal.enter("oops")
        assert "\x1b" not in terminal.raw
        assert terminal.leave() == 0
