"""The memory that is left, on made-up containers."""

import pytest

from emgkit._utils import memory

OWN_BYTES = 1_024_000
VERSION_2 = {
    "cgroup": "0::/pod/user\n",
    "pod/user/memory.max": "max\n",
    "pod/user/memory.current": "3000000\n",
    "pod/memory.max": "10000000\n",
    "pod/memory.current": "9000000\n",
    "pod/memory.stat": "anon 7000000\nfile 2000000\ninactive_file 1500000\nactive_file 500000\n",
}
VERSION_1 = {
    "cgroup": "5:memory:/docker/abc\n0::/\n",  # inside the container, its group is mounted as the root
    "memory/memory.limit_in_bytes": "10000000\n",
    "memory/memory.usage_in_bytes": "9000000\n",
    "memory/memory.stat": "inactive_file 7\ntotal_inactive_file 1500000\ntotal_active_file 500000\n",
}
UNLIMITED = {"cgroup": "0::/\n", "memory.max": "max\n", "memory.current": "7000000\n"}


@pytest.mark.parametrize(
    ("files", "announced", "expected"),
    [
        (VERSION_2, "", 3_000_000),
        (VERSION_1, "", 3_000_000),
        (VERSION_2 | {"pod/memory.current": "13000000\n"}, "", 0),
        (UNLIMITED, "8000000", 1_000_000),
        (UNLIMITED, "5000000", 5_000_000 - OWN_BYTES),  # that group holds more than this user
    ],
)
def test_other_processes_count_and_cached_files_do_not(files, announced, expected, tmp_path, monkeypatch):
    for name, text in (files | {"status": "VmRSS:\t 1000 kB\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_CGROUP", tmp_path)
    monkeypatch.setenv("MEM_LIMIT", announced)
    assert memory.available_bytes() == expected
