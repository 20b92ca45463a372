"""What .ci/run does with a skipped test, in a small checkout where make and apt-get are stand-ins."""

import os
import shlex
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

TESTS = """
import pytest

def test_passes():
    pass

def test_needs_data():
    pytest.skip("the data are missing")
"""
PYTEST = f"{shlex.quote(sys.executable)} -m pytest -ra"
STAND_INS = {
    "make": f'echo "make $1"; [ "$1" = lint ] || {PYTEST} ${{2#ARGS=}}',
    "apt-get": 'echo "apt-get $*"',
    "sudo": 'echo "sudo: a password is required"; exit 1',
    "id": "echo 1000",
}
REAL_TOOLS = ["awk", "bash", "dirname", "env", "mktemp", "rm", "sed", "sort", "tee"]


@pytest.fixture
def checkout(root, tmp_path):
    checkout = tmp_path / "checkout"
    shutil.copytree(root / ".ci", checkout / ".ci")
    shutil.copy(root / "conftest.py", checkout)
    (checkout / "test_small.py").write_text(TESTS)

    (tmp_path / "bin").mkdir()
    for name in REAL_TOOLS:
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    for name, script in STAND_INS.items():
        stand_in(checkout, name, script)
    return checkout


def stand_in(checkout, name, script):
    path = checkout.parent / "bin" / name
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def run(checkout, command="bash .ci/run", **variables):
    """Run a command with nothing on the path but the stand-ins and the few real tools."""
    env = {name: value for name, value in os.environ.items() if not name.startswith(("CI", "EMGKIT_"))}
    env |= {"PATH": str(checkout.parent / "bin"), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", **variables}
    return subprocess.run(shlex.split(command), cwd=checkout, env=env, capture_output=True, text=True)


def test_a_plain_clone_passes_and_ends_with_the_skipped_tests(checkout):
    done = run(checkout, CI="true")
    assert done.returncode == 0, done.stdout + done.stderr
    lines = done.stdout.splitlines()
    assert [line for line in lines if line.startswith("make")] == ["make lint", "make test", "make lowest"]
    assert lines[-4:] == [
        "Skipped, because the data are missing:",
        "  test_small.py::test_needs_data",
        "",
        "All checks passed. Tests skipped: 1.",
    ]


def test_a_failure_stops_the_run(checkout):
    (checkout / "test_small.py").write_text("def test_fails(): assert False")
    done = run(checkout)
    assert done.returncode != 0
    assert "make lowest" not in done.stdout


@pytest.mark.parametrize(
    "tests", [TESTS, "import pytest; pytest.importorskip('nothing')"], ids=["test", "file"]
)
def test_with_the_reference_data_a_skip_fails(checkout, tests):
    (checkout.parent / "shared/data").mkdir(parents=True)
    (checkout / "test_small.py").write_text(tests)
    done = run(checkout)
    assert done.returncode != 0
    assert "CI allows no skip" in done.stdout


def test_outside_ci_a_skip_never_fails(checkout):
    (checkout.parent / "shared/data").mkdir(parents=True)
    assert run(checkout, PYTEST).returncode == 0


def test_the_tests_are_given_the_reference_data(checkout):
    (checkout.parent / "shared/data").mkdir(parents=True)
    stand_in(checkout, "make", 'echo "$EMGKIT_DATA"')
    done = run(checkout)
    assert done.returncode == 0
    assert str(checkout.parent / "shared/data") in done.stdout.splitlines()


@pytest.mark.parametrize(
    ("stand_ins", "variables", "installs"),
    [
        ({"id": "echo 0"}, {}, True),
        ({"sudo": 'shift; "$@"'}, {}, True),
        ({}, {}, False),
        ({"id": "echo 0", "google-chrome": ""}, {}, False),
        ({"id": "echo 0"}, {"EMGKIT_CHROMIUM": "my-chromium"}, False),
    ],
    ids=["root", "sudo", "no rights", "on the path", "named"],
)
def test_chromium_is_installed_if_it_is_missing_and_that_is_allowed(checkout, stand_ins, variables, installs):
    for name, script in {"make": "", **stand_ins}.items():
        stand_in(checkout, name, script)
    done = run(checkout, **variables)
    assert done.returncode == 0
    assert ("apt-get install" in done.stdout) == installs
