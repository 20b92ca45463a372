import functools
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import driver
import labs
import pytest

import emgkit as ek
from emgkit.features import BUILT_IN, FEATURES


@pytest.fixture(scope="session")
def root(pytestconfig):
    return pytestconfig.rootpath


@pytest.fixture(scope="session")
def device_files(root):
    folder = root.parent / "shared" / "files"
    if not (folder / "expected.json").exists():
        pytest.skip("the real device exports are not in ../shared/files")
    return folder


@pytest.fixture(scope="session")
def curls():
    if not os.environ.get("EMGKIT_DATA"):
        pytest.skip("EMGKIT_DATA does not name a folder with the real curls")
    return ek.datasets.curls()


@pytest.fixture(scope="session")
def rec():
    return ek.simulate(period_s=5, cycles=4)


@pytest.fixture(scope="session")
def trials():
    """Two subjects with three trials each."""
    return [ek.simulate(period_s=4, cycles=4, subject=s, seed=t) for s in (1, 2) for t in (1, 2, 3)]


@pytest.fixture(scope="session")
def install(tmp_path_factory):
    """Installs the kit in an environment outside the checkout, and gives that environment's Python.

    The dependencies are borrowed from this environment, so no network is needed.
    """

    def into_new_environment(requirement):
        home = tmp_path_factory.mktemp("environment")
        venv.create(home)
        paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
        (Path(paths["purelib"]) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        python = Path(paths["scripts"]) / "python"
        options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
        subprocess.run([python, "-m", "pip", "install", *options, requirement], check=True, cwd=home)
        return python

    return into_new_environment


@pytest.fixture(scope="session")
def wheel_python(install, root, tmp_path_factory):
    out = tmp_path_factory.mktemp("dist")
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", out, root], check=True, capture_output=True
    )
    return install(next(out.glob("*.whl")))


@pytest.fixture(scope="session")
def jupyter_path():
    """Lets a borrowing environment find JupyterLab's pages and extensions."""
    places = {
        "JUPYTERLAB_DIR": "share/jupyter/lab",
        "JUPYTER_PATH": "share/jupyter",
        "JUPYTER_CONFIG_PATH": "etc/jupyter",
    }
    return {name: str(Path(sys.prefix) / place) for name, place in places.items()}


@pytest.fixture(scope="module")
def browser():
    if not driver.chromium_path():
        pytest.skip("no Chromium on the path, and EMGKIT_CHROMIUM names none")
    with driver.chromium() as running:
        yield running


@pytest.fixture
def own_features():
    """Takes out again whatever features the test adds."""
    yield
    for name in set(FEATURES) - set(BUILT_IN):
        del FEATURES[name]


@pytest.fixture(scope="session")
def other_lab(curls):
    """Gives a lab's recordings by name."""
    if not labs.FOLDER.is_dir():
        pytest.skip("the other labs' recordings are not in ../shared/labs")
    return functools.cache(labs.load)
