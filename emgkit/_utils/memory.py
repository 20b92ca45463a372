"""How much more memory this process may take. Past a container's limit it is killed without a word."""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

_PROC, _CGROUP = Path("/proc/self"), Path("/sys/fs/cgroup")


def _text(path: Path) -> str:
    try:
        return path.read_text("ascii", "replace")
    except OSError:  # not Linux, or no such limit
        return ""


def _used(field: str) -> int:
    found = re.search(rf"(?m)^{field}:\s*(\d+) kB", _text(_PROC / "status"))
    return 1024 * int(found[1]) if found else 0


def _shared_limits() -> Iterator[str]:
    """Those of the control groups that hold this process, and the one that Binder and JupyterHub announce."""
    yield os.environ.get("MEM_LIMIT", "")
    for version, name in (("0:", "memory.max"), (r"\d+:memory", "memory.limit_in_bytes")):
        if group := re.search(rf"(?m)^{version}:/(.*)$", _text(_PROC / "cgroup")):
            root, inner = _CGROUP if name == "memory.max" else _CGROUP / "memory", Path(group[1])
            yield from (_text(root / folder / name).strip() for folder in (inner, *inner.parents))


def available_bytes() -> float:
    """In bytes, under the tightest limit that can be found; infinite if there is none."""
    limits = [int(text) for text in _shared_limits() if text.isdigit() and int(text)]
    with contextlib.suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    rooms = [limit - _used("VmRSS") for limit in limits]
    with contextlib.suppress(ImportError):
        import resource

        for kind, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                rooms.append(limit - _used(field))
    return max(min(rooms, default=math.inf), 0)
