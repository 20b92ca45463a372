"""LSL searches the network, so whatever opens a stream belongs in loopback_lsl.py, and not here."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import loopback_lsl
import pytest

import emgkit as ek


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    if not shutil.which("unshare") or subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("no network namespace can be made")
    out = tmp_path_factory.mktemp("lsl") / "results.json"
    script = Path(loopback_lsl.__file__)
    subprocess.run(
        ["unshare", "--net", sys.executable, "-W", "error::UserWarning", script, out],
        env=os.environ | {"LSLAPICFG": str(script.with_name("loopback.cfg"))},
        check=True,
        timeout=120,
    )
    return json.loads(out.read_text())


@pytest.mark.slow
@pytest.mark.lowest
@pytest.mark.parametrize("trial", [trial.__name__ for trial in loopback_lsl.TRIALS])
def test_on_loopback(trial, results):
    assert results[trial] == "passed", results[trial]


def test_without_pylsl_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(ek.EmgError, match=r"pip install \"\.\[lsl\]\""), ek.live.lsl("amp"):
        pass


@pytest.mark.parametrize("options", [{"name": ""}, {"name": 3}, {"channel": 0}, {"channel": " "}, {"fs": -1}])
def test_options_are_checked_before_any_search(options):
    with pytest.raises(ek.EmgError, match=next(iter(options))):
        ek.live.lsl(**{"name": "amp"} | options)
