"""The saved notebooks read well without being run. `make notebooks` stores what these tests look for."""

import base64
import io
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from PIL import Image

from emgkit.cli.editions import course_files

SHIPPED = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = [name.as_posix() for name in course_files(SHIPPED) if name.suffix == ".ipynb"]


def outputs(name):
    for cell in nbformat.read(SHIPPED / name, as_version=4).cells:
        for output in cell.get("outputs", []):
            if "data" in output:
                yield output.data


def plots(name):
    """A plot's description begins with its title, and a dashboard's has a line for each plot."""
    return [data for data in outputs(name) if re.search(r'^Plot "|and plots "', data["text/plain"], re.M)]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_plot_has_a_picture_on_white(name):
    assert plots(name) or "solutions" in name, "it has not been run"
    for data in plots(name):
        assert "image/png" in data, "run make notebooks"
        assert len(data["image/png"]) < 100_000
        png = io.BytesIO(base64.b64decode(data["image/png"]))
        grey = np.asarray(Image.open(png).convert("L"))
        assert min(grey.shape) > 50
        assert (grey < 160).mean() > 0.002, "nothing is drawn"
        assert (grey > 250).mean() > 0.1, "the background is not white"


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_widget_is_stored(name):
    assert "application/vnd.jupyter.widget" not in (SHIPPED / name).read_text("utf-8")


def test_the_notebooks_stay_small():
    total_bytes = sum((SHIPPED / name).stat().st_size for name in NOTEBOOKS)
    assert 0 < total_bytes < 6_000_000
