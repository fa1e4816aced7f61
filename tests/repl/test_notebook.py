"""%%hex in a real kernel, reached over sockets in a temporary folder."""

import os
import sys
import tempfile
from xml.etree import ElementTree

import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager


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


def test_long_values_and_help_are_plain(notebook):
    assert notebook.shown("10^3000") == [{"text/plain": "1" + "0" * 3000}]
    assert "gf(G" in "".join(notebook.shown("help(gf)"))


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
