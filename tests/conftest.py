import os
from pathlib import Path

import pytest

import emgkit as ek

ROOT = Path(__file__).parents[1]


def unavailable(reason):
    """Skip on a user's machine; fail in CI, where nothing may be missing."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def device_files():
    folder = ROOT.parent / "shared" / "files"
    if not (folder / "expected.json").exists():
        unavailable("the real device exports are not in ../shared/files")
    return folder


@pytest.fixture(scope="session")
def curls():
    if not os.environ.get("EMGKIT_DATA"):
        unavailable("EMGKIT_DATA does not name a folder with the real curls")
    return ek.datasets.curls()
