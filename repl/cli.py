"""The `hexdsl` command."""

import argparse
import atexit
import gc
import io
import os
import signal
import sys

from hexdsl import HexError, Limits, __version__
from hexdsl.repl.conversation import Conversation
from hexdsl.repl.screen import Screen

_LIMITS = {
    "max-states": ("N", "states of a process"),
    "max-memory": ("SIZE", "memory, such as 500M or 4G"),
    "timeout": ("SECONDS", "time for each file or input"),
    "max-depth": ("N", "nested calls"),
    "max-items": ("N", "items in a collection"),
    "max-bits": ("N", "bits in a number"),
}


def _options() -> tuple[argparse.Namespace, Limits]:
    parser = argparse.ArgumentParser(
        prog="hexdsl",
        description="Exact counting, with proved generating functions. Alone, it opens a prompt.",
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="a program; - is standard input")
    parser.add_argument("-e", metavar="TEXT", dest="text", help="run this text, after any files")
    parser.add_argument("-i", action="store_true", dest="stay", help="then stay at the prompt")
    parser.add_argument("--version", action="version", version=f"hexdsl {__version__}")
    limits = Limits()
    group = parser.add_argument_group("limits")
    for name, default in limits.listed().items():
        form, meaning = _LIMITS[name]
        group.add_argument(f"--{name}", dest=name, metavar=form, help=f"{meaning} ({default})")
    options = parser.parse_intermixed_args()
    for name in limits.listed():
        if (text := getattr(options, name)) is not None:
            try:
                limits = limits.changed(name, text)
            except HexError as error:
                parser.error(f"--{error.message}")
    return options, limits


def _prepare_process() -> None:
    # Imports and compiling make many objects and few cycles: collecting often only costs time.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)
    if hasattr(signal, "SIGPIPE"):
        # End quietly when the reader has gone, as in `hexdsl big.hex | head`.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        stream = getattr(sys, name)
        if stream is None:  # Closed by the caller.
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace" if mode == "r" else "backslashreplace")


def _run(options: argparse.Namespace, conversation: Conversation) -> int:
    session, screen = conversation.session, conversation.screen
    try:
        for name in options.files:
            program = sys.stdin.buffer.read() if name == "-" else None
            with screen.working():
                if program is None:
                    session.run_file(name, screen.whole)
                else:
                    session.run(program, screen.whole, name="<stdin>")
        if options.text is not None:
            with screen.working():
                session.run(options.text, screen.whole, name="<text>")
    except HexError as error:
        screen.complain(error)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def main() -> int:
    _prepare_process()
    options, limits = _options()
    if not options.files and options.text is None and not options.stay:
        options.stay = sys.stdin.isatty()
        options.files = [] if options.stay else ["-"]
    conversation = Conversation(limits, Screen())
    try:
        status = _run(options, conversation)
        if not options.stay:
            return status
        from hexdsl.repl.loop import converse

        converse(conversation)
    except KeyboardInterrupt:
        return 130
    except OSError as error:  # Such as a full disk behind standard output.
        print(f"hexdsl: error: {error.strerror}", file=sys.stderr)
        # Or Python would try the same write again as it leaves.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0
