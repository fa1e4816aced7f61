"""Programs with each size made huge in turn. Work that cannot be stopped is a fault.

    python tests/helpers/huge.py [GROUP ...] [--only TEXT] [--timeout SECONDS] [--sizes N ...]

A child process runs each program under a timeout. This process watches it, and reports a program
that works for a second of CPU time without a look at the stop flag, before the timeout or after it.
It also reports one that ends in anything but a value or an error with a place. It needs `fork`.
"""

import argparse
import faulthandler
import multiprocessing
import re
import signal
import tempfile
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module

import psutil
from huge_programs import GROUPS

import hexdsl
from hexdsl.runtime.stopping import Flag

# Middling sizes slip under the limits, where the largest are refused.
SIZES = (30, 1500, 50_000, 2_000_000, 10**9, 10**30)
SIZE = re.compile(r"<(\d+)>")
PRELUDE = "symbols x\n"
PATIENCE = 1.0
MEMORY = 2 * 2**30


def variants(template, sizes):
    """For each size of the template, the programs in which it grows."""
    for huge in SIZE.finditer(template):
        before, after = (
            SIZE.sub(r"\1", part) for part in (template[: huge.start()], template[huge.end() :])
        )
        yield [f"{before}{size}{after}" for size in sizes]


def _outcome(program, timeout):
    """What is wrong with the way in which it ends, if anything."""
    session = hexdsl.Session(hexdsl.Limits(timeout=timeout, max_memory=MEMORY, jobs=1))
    session.warn = lambda warning: None
    try:
        session.enter(PRELUDE + program, lambda output: None)
        with suppress(hexdsl.HexError):
            session.evaluate("_")  # The way to Python's values has loops of its own.
    except hexdsl.HexError as error:
        if not re.match(r".*:\d+:\d+: error: ", str(error)):
            return f"an error with no place: {error.message}"
    except Exception:
        return "\n".join(traceback.format_exc().splitlines()[-5:])[-1000:]
    return None


def _serve(pipe, has_looked, stacks, timeout):
    faulthandler.register(signal.SIGUSR1, stacks)
    field = Flag.is_raised

    def look(flag):
        has_looked.value = True
        return field.__get__(flag)

    Flag.is_raised = property(look, field.__set__)
    while True:
        fault = _outcome(pipe.recv(), timeout)
        while any(thread.name == "hexdsl" for thread in threading.enumerate()):
            time.sleep(0.002)
        pipe.send(fault)


class Child:
    """It is used again while all goes well."""

    def __init__(self, timeout):
        self.timeout, self.process = timeout, None

    def _start(self):
        context = multiprocessing.get_context("fork")
        self.pipe, theirs = context.Pipe()
        self.has_looked = context.RawValue("b")
        self.stacks = tempfile.TemporaryFile("a+")  # noqa: SIM115 (end() closes it)
        arguments = (theirs, self.has_looked, self.stacks, self.timeout)
        self.process = context.Process(target=_serve, args=arguments, daemon=True)
        self.process.start()
        theirs.close()
        self.watched = psutil.Process(self.process.pid)

    def end(self):
        if self.process:
            self.process.kill()
            self.process.join()
            self.pipe.close()
            self.stacks.close()
            self.process = None

    def _cpu(self):
        return sum(self.watched.cpu_times()[:2])

    def _frames(self):
        """Of every thread, the innermost first. This works even inside a call into C."""
        self.stacks.truncate(0)
        self.watched.send_signal(signal.SIGUSR1)
        time.sleep(0.1)
        self.stacks.seek(0)
        threads = [text for text in self.stacks.read().split("\n\n") if " in _serve" not in text]
        return re.findall(r'File "(.*)", line (\S+) in (.*)', "\n".join(threads))

    def fault(self, program):
        if not self.process:
            self._start()
        self.pipe.send(program)
        last_look, has_loaded = self._cpu(), False
        while not self.pipe.poll(0.05):
            if self.has_looked.value:
                self.has_looked.value, last_look = False, self._cpu()
            elif self._cpu() - last_look > PATIENCE:
                frames = self._frames()
                if not any("/numba/" in file or "importlib" in file for file, _, _ in frames):
                    self.end()
                    lines = (
                        f"{f.rpartition('/hexdsl/')[2]}:{n} {name}" for f, n, name in frames[:6]
                    )
                    return "\n".join(["no look at the stop flag for a second", *lines])
                last_look, has_loaded = self._cpu(), True
        try:
            fault = self.pipe.recv()
        except EOFError:
            self.end()
            return "the process died"
        # If the time went on numba's compiler, the program itself is still untried.
        return self.fault(program) if has_loaded else fault


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--only", default="", help="the templates that hold this text")
    parser.add_argument("--timeout", type=float, default=0.5)
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)}")
    # Once, for all children.
    hexdsl.evaluate("1")
    import_module("sympy")
    child, faults = Child(options.timeout), 0
    templates = [each for group in options.groups or GROUPS for each in GROUPS[group]]
    try:
        for template in (each for each in templates if options.only in each):
            for programs in variants(template, options.sizes):
                for program in programs:
                    if fault := child.fault(program):
                        print(program, *fault.splitlines(), sep="\n    ", flush=True)
                        faults += 1
                        break
    finally:
        child.end()
    print(f"{faults} faults")
    return bool(faults)


if __name__ == "__main__":
    raise SystemExit(main())
