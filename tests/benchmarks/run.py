"""Time whole hexdsl processes against their targets: `run.py [ROW...]`.

To add a benchmark, add a row to rows.py.
The exit status is 1 if an answer is wrong or a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

from graphs import GRAPHS
from rows import ROWS, WARM_UP, Beside, Peer, Yardstick

HERE = Path(__file__).resolve().parent
HEXDSL = Path(sysconfig.get_path("scripts")) / "hexdsl"
YARDSTICK = HERE / "yardstick.py"
PEER = HERE / "peer.py"
# These rows measure themselves, and print their own line.
SCRIPTS = {
    "solver-ratio": HERE / "solver_ratio.py",
    "prompt": HERE / "prompt.py",
    "estimate-errors": HERE / "estimate_errors.py",
}
# Runs a program as if compiling cost nothing, which leaves its kernels on disk.
EAGERLY = (
    "import sys, hexdsl.runtime.jit; hexdsl.runtime.jit._COMPILE = 0; hexdsl.evaluate(sys.argv[1])"
)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    last_line: str | None  # None if the process failed.


def measure(*command, env=None):
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output, env=env)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        lines = output.read().splitlines()
    # ru_maxrss is in bytes on macOS and in kilobytes elsewhere.
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(seconds, megabytes, lines[-1] if lines and not process.returncode else None)


@cache
def baseline_of(*command):
    return measure(sys.executable, *command)


def time_limit(target, seconds):
    """The seconds allowed (None if unknown), and how to describe the target."""
    if isinstance(target, Yardstick):
        owner, baseline = "the yardstick", baseline_of(YARDSTICK, target.height)
    elif isinstance(target, Peer):
        owner, baseline = "Graphillion", baseline_of(PEER, target.family, target.graph)
    elif isinstance(target, Beside):
        owner, baseline = "the other count", measure(HEXDSL, "-e", target.program)
    else:
        return target, f"{target} s"
    if baseline.last_line is None:
        return None, "no baseline (it failed)"
    ratio = seconds / baseline.seconds
    words = f"{target.times}x {owner}'s {baseline.seconds:.2f} s (took {ratio:.2f}x)"
    return target.times * baseline.seconds, words


def program_of(row, folder):
    """With its graph, if it has one, written to a file in the folder."""
    if row.graph is None:
        return row.program
    path = folder / "edges.txt"
    path.write_text("".join(f"{u} {v}\n" for u, v in GRAPHS[row.graph]()))
    return f"let E = data({json.dumps(str(path))}); {row.program}"


def report(row):
    """Run one row and print its line. True if it holds."""
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"NUMBA_CACHE_DIR": folder} if row.is_cold else None
        run = measure(HEXDSL, "-e", program_of(row, Path(folder)), env=env)
    limit, target = time_limit(row.target, run.seconds)
    if row.megabytes:
        target += f", {row.megabytes} MB"
    if run.last_line is None or not row.check(run.last_line):
        verdict = "WRONG"
    elif row.megabytes and run.megabytes > row.megabytes:
        verdict = "LARGE"
    elif limit is None:
        verdict = "-"
    else:
        verdict = "ok" if run.seconds <= limit else "SLOW"
    print(f"{row.name:16}{run.seconds:8.2f}{run.megabytes:9.0f}  {verdict:7}{target}", flush=True)
    return verdict in ("ok", "-")


def main():
    names = [row.name for row in ROWS] + list(SCRIPTS)
    parser = argparse.ArgumentParser(description="Time hexdsl against its targets.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of: {', '.join(names)}")
    chosen = parser.parse_args().rows or names
    if unknown := [name for name in chosen if name not in names]:
        parser.error(f"no row {unknown[0]}; the rows are {', '.join(names)}")

    # An installation has its bytecode, and the warm-up must be able to write it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if any(row.name in chosen and not row.is_cold for row in ROWS) or SCRIPTS.keys() & chosen:
        measure(sys.executable, "-c", EAGERLY, WARM_UP)
    print(f"{'row':16}{'seconds':>8}{'peak MB':>9}  {'':7}target", flush=True)
    held = [report(row) for row in ROWS if row.name in chosen]
    for name, script in SCRIPTS.items():
        if name in chosen:
            held.append(subprocess.run([sys.executable, script]).returncode == 0)
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
