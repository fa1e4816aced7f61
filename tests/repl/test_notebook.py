"""%%hex in a real kernel, reached over sockets in a temporary folder."""

import os
import sys
import tempfile
from xml.etree import ElementTree

import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from manual import blocks


class Notebook:
    def __init__(self, manager, client):
        self.manager, self.client = manager, client

    def run(self, text, on_output=lambda: None):
        """The cell's status, and the contents of its outputs."""
        outputs = []

        def note(message):
            if message["msg_type"] in ("display_data", "execute_result", "stream", "error"):
                outputs.append(message["content"])
                on_output()

        reply = self.client.execute_interactive(
            text, output_hook=note, timeout=120, stop_on_error=False
        )
        return reply["content"]["status"], outputs

    def shown(self, program):
        status, outputs = self.run(f"%%hex\n{program}")
        assert status == "ok", outputs
        return [output.get("data") or output["text"] for output in outputs]


@pytest.fixture(scope="module")
def notebook():
    # pytest's own folders have paths too long for a socket.
    with tempfile.TemporaryDirectory() as folder:
        sockets = {} if sys.platform == "win32" else {"transport": "ipc", "ip": f"{folder}/socket"}
        manager = KernelManager(
            # With no installed kernel to find, it starts this Python.
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=f"{folder}/kernel.json",
            **sockets,
        )
        manager.start_kernel(cwd=folder, env=os.environ | {"IPYTHONDIR": folder})
        client = manager.client()
        try:
            client.start_channels()
            client.wait_for_ready(120)
            notebook = Notebook(manager, client)
            assert notebook.run("%load_ext hexdsl") == ("ok", [])
            yield notebook
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)


def test_definitions_last_and_values_are_typeset(notebook):
    assert notebook.shown("grammar coins\n  letter c in {0, 1}\nend\n") == []
    assert notebook.shown("gf(coins)\nseries(_, 2)") == [
        {"text/plain": "2*z/(1 - 2*z)", "text/latex": r"$\displaystyle \frac{2 z}{1 - 2 z}$"},
        {"text/plain": "[2, 4]", "text/latex": r"$\displaystyle [2, 4]$"},
    ]


def test_a_long_value_is_shortened(notebook):
    (forms,) = notebook.shown("[k for k in 1..1000]")
    value, note = forms.pop("text/plain").split("\n")
    assert value.startswith("[1, 2, 3, ") and value.endswith(", 999, 1000]") and ", ..., " in value
    assert len(value) < 300 and not forms
    assert note == "a list of 1,000 items, 4,893 characters; :show prints all of it"
    assert notebook.shown(":show") == [{"text/plain": str(list(range(1, 1001)))}]


def test_help_is_plain(notebook):
    assert "gf(G" in "".join(notebook.shown("help(gf)"))
    assert "gf(G" in notebook.run("%hex help(gf)")[1][0]["text"]


@pytest.mark.parametrize(
    "code",
    [
        "f = %hex gf(G)\nz = sympy.Symbol('z'); assert sympy.cancel(f - 2*z/(1 - 2*z)) == 0",
        "H = %hex G\nassert H.series(3) == [2, 4, 8]",
        "%hex 6*7\nlast = %hex _ + 1\nassert last == 43",
        "k = 5\nS = %hex {k for k in 1..2} | {1 + 2}\nassert S == {1, 2, 3}",
        "k = 5\ntext = %hex '$k {k}'\nassert text == '$k {k}'",
        "def count(L):\n    a = %hex n=L: series(G, n)\n    return a\nassert count(1) == [2]",
        "t = sympy.Symbol('t', positive=True)\n%hex t:\nsquare = %hex t^2\nassert square == t**2",
        "terms = %hex read HexANIMALS: GFseries(3, 2)\nassert terms == [1, 2]",
    ],
)
def test_a_line_returns_its_value(notebook, code):
    notebook.shown("grammar G; letter c in {0, 1}; end")
    assert notebook.run(f"import sympy\n{code}") == ("ok", [])


def test_a_cell_is_given_python_values(notebook):
    notebook.run("import sympy; width, grid, half = 3, sympy.Matrix([[1, 2], [3, 4]]), 0.5")
    _, outputs = notebook.run("%%hex width, M = grid\nwidth*M[1][0]")
    assert outputs[0]["data"]["text/plain"] == "9"
    assert notebook.shown("width")[0]["text/plain"] == "3"
    for cell, words in [
        ("%%hex half\n1", "0.5 is not exact (in `half`)"),
        ("%%hex absent\n1", "no Python variable `absent`"),
        ("%%hex n=width+1\n1", "not the name of a Python variable"),
        ("%%hex {width}\n1", "`{width}` is not the name"),
        ("%%hex\ngrid", "`%%hex grid`"),
    ]:
        status, (error,) = notebook.run(cell)
        assert status == "error" and words in "".join(error["traceback"])


def test_html_is_shown(notebook):
    code = """import hexdsl
output = hexdsl.Output(text="1", summary="a table", html="<table></table>")
get_ipython().find_cell_magic("hex").__self__.fitted(output)"""
    assert notebook.run(code)[1][0]["data"] == {"text/plain": "1", "text/html": "<table></table>"}


def test_picture(notebook):
    (forms,) = notebook.shown('draw("abba")')
    assert set(forms) == {"text/plain", "image/svg+xml"}
    assert ElementTree.fromstring(forms["image/svg+xml"]).tag.endswith("svg")


def test_commands(notebook):
    notebook.shown(":format mathematica")
    assert "".join(notebook.shown("[1, true]")) == "{1, True}\n"
    notebook.shown(":format latex")
    assert "no prompt to leave" in "".join(notebook.shown(":quit"))
    assert notebook.run("%%hex 1\n2")[0] == "error"


def test_error_fails_the_cell_with_no_traceback(notebook):
    status, (value, error) = notebook.run("%%hex\n1\n1/0")
    assert (status, value["data"]["text/plain"]) == ("error", "1")
    assert error["traceback"][0].startswith("<prompt>:2:")
    assert error["traceback"][0].endswith("error: division by zero")
    assert len(error["traceback"]) == 3


def test_interrupt_keeps_definitions(notebook):
    pending = [notebook.manager.interrupt_kernel]
    endless = "let slow(n) = 0 if n == 0 else slow(n - 1) + slow(n - 1)\nlet kept = 7\n0\nslow(99)"
    status, outputs = notebook.run(f"%%hex\n{endless}", lambda: pending and pending.pop()())
    assert status == "error"
    assert outputs[-1]["traceback"] == ["interrupted; the definitions are kept"]
    assert notebook.shown("kept")[0]["text/plain"] == "7"


def test_the_cells_of_the_manual(notebook):
    cells = [text for _, text in blocks("ipython")]
    assert cells and [notebook.run(cell)[0] for cell in cells] == ["ok"] * len(cells)
