import driver
import ipywidgets
import pytest

import emgkit as ek

# Once a Markdown cell has loaded JupyterLab's MathJax 3, ipywidgets 7 calls it as if it were MathJax 2, for each
# label. The label has been drawn by then, and none of the kit's holds an equation.
MATHJAX_ERROR = "Cannot read properties of undefined (reading 'Queue')"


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
    if ipywidgets.__version__.startswith("7."):
        errors = [error for error in errors if error != MATHJAX_ERROR]
    assert errors == []
    assert outside == []


@pytest.fixture(scope="session")
def examples():
    return ek.datasets.examples()
