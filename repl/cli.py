"""The `hexdsl` command."""

import argparse
import atexit
import gc
import io
import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path

from hexdsl import HexError, Limits, Session, __version__
from hexdsl.repl.console import is_terminal, prepare_streams
from hexdsl.repl.conversation import Conversation
from hexdsl.repl.figure_folder import Figures
from hexdsl.repl.screen import Screen, harmless

_LIMITS = {
    "max-states": ("N", "states of a process"),
    "max-memory": ("SIZE", "memory, such as 500M or 4G"),
    "timeout": ("SECONDS", "time for each file or input"),
    "max-depth": ("N", "nested calls"),
    "max-items": ("N", "items in a collection"),
    "max-bits": ("N", "bits in a number"),
    "jobs": ("N", "threads that work at once"),
}


def _with_texts_attached(arguments: list[str]) -> list[str]:
    """argparse would take a program such as -1 + 2 for a flag."""
    attached: list[str] = []
    for argument in arguments:
        if attached[-1:] == ["-e"] and argument.startswith("-"):
            attached[-1] += argument
        else:
            attached.append(argument)
    return attached


def _options() -> tuple[argparse.Namespace, Limits, Figures | None]:
    parser = argparse.ArgumentParser(
        prog="hexdsl",
        description="Exact counting, with proved generating functions. Alone, it opens a prompt.",
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="a program; - is standard input")
    parser.add_argument(
        "-e",
        metavar="TEXT",
        dest="texts",
        action="append",
        default=[],
        help="run this text, after any files",
    )
    parser.add_argument("-i", action="store_true", dest="stay", help="then stay at the prompt")
    parser.add_argument("--version", action="version", version=f"hexdsl {__version__}")
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format",
        choices=Session.FORMATS,
        default="text",
        metavar="NAME",
        help=f"how values are written: {', '.join(Session.FORMATS)} (text)",
    )
    group.add_argument(
        "--offset", type=int, default=1, metavar="N", help="the first index of a b-file (1)"
    )
    group.add_argument("--figures", metavar="DIR", help="also write each picture there, as SVG")
    group = parser.add_argument_group("long runs")
    group.add_argument(
        "--checkpoint", metavar="DIR", help="keep finished tasks there, and go on from them"
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="compute the tasks on this Dask cluster"
    )
    group.add_argument(
        "--spill", metavar="DIR", help="let a sweep's states wait here when memory is short"
    )
    limits = Limits()
    group = parser.add_argument_group("limits")
    for name, default in limits.listed().items():
        form, meaning = _LIMITS[name]
        group.add_argument(f"--{name}", dest=name, metavar=form, help=f"{meaning} ({default})")
    options = parser.parse_intermixed_args(_with_texts_attached(sys.argv[1:]))
    for name in limits.listed():
        if (text := getattr(options, name)) is not None:
            try:
                limits = limits.changed(name, text)
            except HexError as error:
                parser.error(f"--{error.message}")
    try:
        # Now, and not after hours of work on the first picture.
        figures = None if options.figures is None else Figures(Path(options.figures))
    except OSError as error:
        cause = "it is no folder" if isinstance(error, FileExistsError) else error.strerror
        parser.error(f"--figures cannot use {harmless(options.figures)}: {cause}")
    return options, limits, figures


def _on_broken_pipe(action: signal.Handlers) -> None:
    """SIG_DFL ends the process quietly when the reader has gone, as in `hexdsl big.hex | head`."""
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, action)


def _prepare_process() -> None:
    # Imports and compiling make many objects and few cycles: collecting often only costs time.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)
    _on_broken_pipe(signal.SIG_DFL)
    prepare_streams()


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
        for text in options.texts:
            with screen.working():
                session.run(text, screen.whole, name="<text>")
    except HexError as error:
        screen.complain(error)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def main() -> int:
    _prepare_process()
    status = _main()
    # Stopped work may still be inside numba's compiler, for which Python would wait as it leaves.
    if any(thread.name == "hexdsl" for thread in threading.enumerate()):
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(status)
    return status


def _main() -> int:
    options, limits, figures = _options()
    if not options.files and not options.texts and not options.stay:
        options.stay = is_terminal(sys.stdin)
        options.files = [] if options.stay else ["-"]
    if options.scheduler:
        _on_broken_pipe(signal.SIG_IGN)  # A lost connection must be reported.
    screen = Screen(figures)
    try:
        conversation = Conversation(
            limits, screen, options.checkpoint, options.scheduler, options.spill
        )
    except HexError as error:
        screen.complain(error)
        return 1
    except KeyboardInterrupt:
        return 130
    conversation.session.format, conversation.session.offset = options.format, options.offset
    if options.format == "bfile" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(newline="\n")  # The OEIS wants LF, from Windows too.
    try:
        status = _run(options, conversation)
        if not options.stay:
            return status
        from hexdsl.repl.loop import converse

        converse(conversation)
    except KeyboardInterrupt:
        return 130
    except OSError as error:  # Such as a full disk behind standard output.
        if isinstance(error, BrokenPipeError) and hasattr(signal, "SIGPIPE"):
            _on_broken_pipe(signal.SIG_DFL)
            signal.raise_signal(signal.SIGPIPE)
        print(f"hexdsl: error: {error.strerror or error}", file=sys.stderr)
        # Or Python would try the same write again as it leaves.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0
