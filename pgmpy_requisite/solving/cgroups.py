"""The limits of Linux's control groups: a container's, or those that Slurm or systemd set."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_OWN = Path("/proc/self/cgroup")
_MOUNT = Path("/sys/fs/cgroup")

# For each version of cgroups: the controller, the limit, the use, and the field that counts file
# cache which the kernel would give back.
_MEMORY_FILES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)
# The controller, and the files that hold the quota and then its period.
_CPU_FILES = (("", ["cpu.max"]), ("cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]))


def bytes_left() -> Iterator[int]:
    """Yield what is left under each limit on memory."""
    for controller, limit_file, use_file, cache_field in _MEMORY_FILES:
        for folder in _folders(controller):
            with suppress(OSError, ValueError):  # no such controller here, or a limit of "max"
                (limit,) = map(int, _words(folder, limit_file))
                (use,) = map(int, _words(folder, use_file))
                fields = _words(folder, "memory.stat")
                yield limit - use + int(fields[fields.index(cache_field) + 1])


def cores_allowed() -> Iterator[int]:
    """Yield each quota of processor time as a number of cores, rounded up."""
    for controller, files in _CPU_FILES:
        for folder in _folders(controller):
            with suppress(OSError, ValueError):
                quota, period = map(int, _words(folder, *files))
                if quota > 0 < period:  # -1 is no quota
                    yield -(-quota // period)


def _words(folder: Path, *names: str) -> list[str]:
    return [word for name in names for word in (folder / name).read_text("ascii").split()]


def _folders(controller: str) -> list[Path]:
    """Return the folder of this process's group, and of each above it. Version 2 has no name."""
    own = PurePosixPath(_own_group(controller))
    return [_MOUNT / controller / each for each in (own, *own.parents)]


def _own_group(controller: str) -> str:
    with suppress(OSError, ValueError):
        for line in _OWN.read_text("utf-8", "surrogateescape").splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(","):
                return path.lstrip("/")
    return ""
