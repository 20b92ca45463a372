"""How much more memory this process may take. Past a container's limit it is killed without a word."""

import contextlib
import math
import os
import re
from pathlib import Path
from typing import NamedTuple

_PROC = Path("/proc/self")
_CGROUP = Path("/sys/fs/cgroup")
_BYTES_PER_KB = 1024  # as Linux counts them


class _GroupFiles(NamedTuple):
    """How one version of Linux's control groups, which containers are made of, names things."""

    line_start: str  # in /proc/self/cgroup
    folder: str
    limit: str
    use: str
    cache_fields: str  # in memory.stat


_GROUP_VERSIONS = [
    _GroupFiles(r"0:", "", "memory.max", "memory.current", "(?:in)?active_file"),
    _GroupFiles(
        r"\d+:memory", "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_(?:in)?active_file"
    ),
]


class _Group(NamedTuple):
    """A control group's limit, and what all its processes use, in bytes. Each is None if it is not stated."""

    limit: int | None
    use: int | None


def available_bytes() -> float:
    """In bytes, under the tightest limit that can be found; infinite if there is none."""
    own_use = _bytes_used("VmRSS")
    groups = _control_groups()
    available = _available_under_process_limits()
    for group in groups:
        if group.limit:
            available.append(group.limit - (group.use or own_use))

    announced_limit = _whole_number(os.environ.get("MEM_LIMIT", ""))  # by Binder and JupyterHub
    if announced_limit:
        # It holds for the user's container. A group that uses more than that must hold other people too.
        uses = [group.use for group in groups if group.use and group.use <= announced_limit]
        available.append(announced_limit - min(uses, default=own_use))

    with contextlib.suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        available.append(installed - own_use)
    return max(min(available, default=math.inf), 0)


def _control_groups() -> list[_Group]:
    """The group that holds this process, and each group around that one."""
    groups = []
    for files in _GROUP_VERSIONS:
        line = re.search(rf"(?m)^{files.line_start}:/(.*)$", _read_or_empty(_PROC / "cgroup"))
        if line:
            innermost = Path(line[1])
            for path in (innermost, *innermost.parents):
                groups.append(_read_group(_CGROUP / files.folder / path, files))
    return groups


def _read_group(folder: Path, files: _GroupFiles) -> _Group:
    limit = _whole_number(_read_or_empty(folder / files.limit))
    use = _whole_number(_read_or_empty(folder / files.use))
    if use is None:
        return _Group(limit, None)

    # Linux counts the files that it has cached, but drops them when the memory is needed.
    cached = re.findall(rf"(?m)^{files.cache_fields} (\d+)$", _read_or_empty(folder / "memory.stat"))
    return _Group(limit, max(use - sum(map(int, cached)), 0))


def _whole_number(text: str) -> int | None:
    return int(text) if text.strip().isdecimal() else None


def _available_under_process_limits() -> list[int]:
    """What is left under each limit that `ulimit` has set."""
    try:
        import resource
    except ImportError:  # Windows
        return []
    available = []
    for kind, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            available.append(limit - _bytes_used(field))
    return available


def _bytes_used(field: str) -> int:
    """From a line of the process's status, such as "VmRSS:  1234 kB"."""
    line = re.search(rf"(?m)^{field}:\s*(\d+) kB", _read_or_empty(_PROC / "status"))
    return _BYTES_PER_KB * int(line[1]) if line else 0


def _read_or_empty(path: Path) -> str:
    try:
        return path.read_text("ascii", "replace")
    except OSError:  # not Linux, or no such limit
        return ""
