"""The `hexdsl` command."""

import argparse
import atexit
import gc
import sys
from pathlib import Path

from hexdsl import HexError, __version__, _Session


def _arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hexdsl",
        description="Exact counting, with proved generating functions. Alone, it opens a prompt.",
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="a program; - is standard input")
    parser.add_argument("-e", metavar="TEXT", dest="text", help="run this text, after any files")
    parser.add_argument("--version", action="version", version=f"hexdsl {__version__}")
    return parser


def main() -> int:
    options = _arguments().parse_args()
    # Imports and compiling make many objects and few cycles: collecting often only costs time.
    gc.set_threshold(200_000, 20, 100)
    atexit.register(gc.freeze)
    session = _Session()

    def emit(value: object) -> None:
        print(session.show(value), flush=True)

    try:
        if not options.files and options.text is None:
            if sys.stdin.isatty():
                from hexdsl.repl.prompt import converse

                converse(session, emit)
                return 0
            options.files = ["-"]
        for name in options.files:
            if name == "-":
                session.run(sys.stdin.read(), "<stdin>", emit)
            else:
                session.run_file(Path(name), emit)
        if options.text is not None:
            session.run(options.text, "<text>", emit)
    except HexError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
