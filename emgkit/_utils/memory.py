"""How much more memory this process may take. Past a container's limit it is killed without a word."""

import contextlib
import math
import os
import re
from pathlib import Path

_PROC = Path("/proc/self")
_CGROUP = Path("/sys/fs/cgroup")
_BYTES_PER_KB = 1024  # as Linux counts them


def available_bytes() -> float:
    """In bytes, under the tightest limit that can be found; infinite if there is none."""
    in_use = _bytes_used("VmRSS")
    available = [limit - in_use for limit in _machine_limits()]
    available += _available_under_process_limits()
    return max(min(available, default=math.inf), 0)


def _machine_limits() -> list[int]:
    """The limit that Binder and JupyterHub announce, those of the control groups, and the memory installed."""
    texts = [os.environ.get("MEM_LIMIT", "")]
    texts += _control_group_limits(r"0:", _CGROUP, "memory.max")  # version 2
    texts += _control_group_limits(r"\d+:memory", _CGROUP / "memory", "memory.limit_in_bytes")  # version 1
    limits = [int(text) for text in texts if text.isdigit() and int(text) > 0]
    with contextlib.suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return limits


def _control_group_limits(line_start: str, root: Path, file_name: str) -> list[str]:
    """The limit of the group that holds this process, and of each group around that one."""
    line = re.search(rf"(?m)^{line_start}:/(.*)$", _read_or_empty(_PROC / "cgroup"))
    if not line:
        return []
    group = Path(line[1])
    return [_read_or_empty(root / folder / file_name).strip() for folder in (group, *group.parents)]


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
