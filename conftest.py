"""Rules for every test, notebook kernel and test server."""

import os
import tempfile

import pytest

# Nothing may download, or see the user's own cache.
_cache = tempfile.TemporaryDirectory(prefix="emgkit-cache-")
os.environ["EMGKIT_OFFLINE"] = "1"
os.environ["EMGKIT_CACHE"] = _cache.name
if os.environ.get("EMGKIT_DATA"):  # kernels run in other folders
    os.environ["EMGKIT_DATA"] = os.path.abspath(os.environ["EMGKIT_DATA"])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """On a user's machine a test may skip for want of data or a browser. In CI that is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"CI allows no skip: {report.longrepr}"
    return report
