"""How much memory this process may have, how much it has, and giving some back."""

import ctypes
import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

# By controller, where Linux shows the groups and what it calls their limit. Version 2 names none.
_CGROUPS = {"": ("", "memory.max"), "memory": ("memory", "memory.limit_in_bytes")}


def available(root: Path = Path("/")) -> int:
    """The machine's memory, or the least limit of a container or job that this process is in."""
    if hasattr(os, "sysconf"):
        machine = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    else:
        import psutil

        machine = psutil.virtual_memory().total
    sizes = [machine]
    for path in _cgroup_limits(root):
        with suppress(OSError, ValueError):  # No limit is written "max".
            sizes.append(int(path.read_text()))
    return min(sizes)


def _cgroup_limits(root: Path) -> Iterator[Path]:
    """A limit on any group around this process's own holds too, as that of a Slurm job does."""
    groups = dict.fromkeys(_CGROUPS, "/")
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), group)
    for controller, (mount, name) in _CGROUPS.items():
        own = PurePosixPath(groups[controller].lstrip("/"))
        for around in (own, *own.parents):
            yield root / "sys/fs/cgroup" / mount / around / name


def resident(processes: Iterable[int]) -> int:
    """The bytes that these processes hold together."""
    import psutil

    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += psutil.Process(process).memory_info().rss
    return total


def release() -> None:
    """Return to the system what is no longer used. The GNU C library keeps it unless asked."""
    gc.collect()
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
