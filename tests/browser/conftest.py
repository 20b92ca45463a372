import driver
import pytest

import emgkit as ek


@pytest.fixture(scope="module")
def server(browser, wheel_python, jupyter_path, tmp_path_factory):
    """`emgkit lab` from the built wheel, outside the checkout."""
    with driver.jupyterlab(tmp_path_factory.mktemp("home"), wheel_python, jupyter_path) as running:
        yield running


@pytest.fixture
def lab(browser, server):
    page = driver.Lab(browser, *server[:2])
    yield page
    errors, outside = list(page.errors), list(page.outside)
    page.close()
    assert errors == [] and outside == []


@pytest.fixture(scope="session")
def examples():
    return ek.datasets.examples()
