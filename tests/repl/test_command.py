"""The command line: its input, its two streams and its exit status."""

import os
import re
import signal
import subprocess
from importlib.metadata import version

import pytest
from support import COMMAND, run


def test_text():
    result = run("-e", "1 + 1; let a = 3; [a]")
    assert (result.returncode, result.stdout, result.stderr) == (0, "2\n[3]\n", "")


def test_standard_input():
    result = run("-", stdin="let a = 3\na^2")
    assert (result.returncode, result.stdout) == (0, "9\n")


def test_files_run_in_order(tmp_path):
    (tmp_path / "b.hex").write_text("1")
    (tmp_path / "a.hex").write_text("2")
    result = run("b.hex", "a.hex", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "1\n2\n")


def test_an_error_stops_the_program(tmp_path):
    (tmp_path / "bad.hex").write_text("1\n  unheard\n3\n")
    result = run("bad.hex", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (1, "1\n")
    assert result.stderr.startswith("bad.hex:2:3: error:")


@pytest.mark.parametrize("name", ["missing.hex", "binary.hex", "folder.hex"])
def test_an_unreadable_file(tmp_path, name):
    (tmp_path / "binary.hex").write_bytes(b"\xff\xfe\x00")
    (tmp_path / "folder.hex").mkdir()
    result = run(name, cwd=tmp_path)
    assert result.returncode in (1, 2)
    assert name in result.stderr and "Traceback" not in result.stderr


@pytest.mark.parametrize("arguments", [["--no-such-option"], ["-e"]])
def test_wrong_usage(arguments):
    result = run(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert "usage" in result.stderr.lower()


def test_help_and_version():
    helped, versioned = run("--help"), run("--version")
    assert helped.returncode == versioned.returncode == 0
    assert "-e" in helped.stdout
    assert version("hexdsl") in versioned.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs SIGINT")
def test_interrupt():
    endless = "1; sum(1 for a in 1..10^4 for b in 1..10^4 for c in 1..10^4 if a + b + c < 0)"
    with subprocess.Popen(
        [COMMAND, "-e", endless],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
        # A background job inherits "ignore SIGINT" from its shell.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == "1\n"
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in errors


def test_small_problems_never_load_numba():
    text = """
        grammar g; letter c in "ab"; avoid "aa"; end
        gf(g); series(g, 20); info(g)
        import HexANIMALS
        GF(6, s); GFseries(6, 10)
    """
    result = run("-e", text, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == 0
    loaded = set(re.findall(r"\| +(\w+)", result.stderr))
    assert "lark" in loaded
    assert "numba" not in loaded


def test_several_texts_run_in_turn_and_may_begin_with_a_minus():
    assert run("-e", "let a = 3", "-e", "-1+a", "-e", "a").stdout == "2\n3\n"


@pytest.mark.parametrize(
    ("clauses", "warns"),
    [
        ('letter c in 0..1; avoid "11"', True),
        ('letter c in "HT"; avoid ["HH", "TT"]', True),
        ("letter c in 0..1; avoid [2, 2]", False),
    ],
)
def test_a_factor_of_the_wrong_kind_gets_a_warning(clauses, warns):
    result = run("-e", f"grammar g; {clauses}; end; series(g, 2)")
    assert (result.stdout, "never occurs" in result.stderr) == ("[2, 4]\n", warns)


def test_help_followed_by_a_word():
    answered = run("-i", stdin='help tile\nhelp "counters"\nhelp up to\n')
    assert "tile t in S" in answered.stdout and "A counter is" in answered.stdout
    assert not answered.stderr
