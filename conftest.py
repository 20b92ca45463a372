"""No test, notebook kernel or test server may download, or see the user's own cache."""

import os
import tempfile

_cache = tempfile.TemporaryDirectory(prefix="emgkit-cache-")
os.environ["EMGKIT_OFFLINE"] = "1"
os.environ["EMGKIT_CACHE"] = _cache.name
