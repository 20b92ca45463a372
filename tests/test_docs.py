import doctest
import importlib
import re

import pytest

import emgkit as ek
from emgkit.signal.features import BUILT_IN, FEATURES


@pytest.mark.parametrize("page", ["README.md", "docs/interface.md"])
def test_the_examples_run(root, page, tmp_path, monkeypatch, own_features):
    monkeypatch.chdir(tmp_path)
    blocks, names = re.findall(r"```python\n(.*?)```", (root / page).read_text("utf-8"), re.S), {}
    for block in blocks:
        exec(block, names)
    assert names["est"].pcc > 0.8


@pytest.mark.parametrize("module", ["signal.features", "signal.cycles", "estimation.metrics"])
def test_the_docstrings_examples_hold(module, own_features):
    result = doctest.testmod(importlib.import_module(f"emgkit.{module}"))
    assert result.attempted and not result.failed


def test_every_public_name_is_in_the_manual_and_has_help(root):
    page = (root / "docs/interface.md").read_text("utf-8")
    for name in ek.__all__:
        thing = getattr(ek, name)
        members = {f"{name}.{inner}": getattr(thing, inner) for inner in getattr(thing, "__all__", [])}
        for full, member in (members or {name: thing}).items():
            assert re.search(rf"[`.]{full}\b", page) and member.__doc__, full


def test_the_manuals_equations_are_the_kits(root):
    page = (root / "docs/features.md").read_text("utf-8").replace("\\|", "|")
    for feature in map(FEATURES.get, BUILT_IN):
        assert f"| {feature.name} | {feature.equation} | {feature.threshold or ''} |" in page


def test_links_lead_somewhere(root):
    for page in [root / "README.md", *root.glob("docs/*.md"), *root.glob("notebooks/**/[0-9]*.ipynb")]:
        for target in re.findall(r"\]\(([\w./]+\.\w+)[#)]", page.read_text("utf-8")):
            assert ".ipynb_checkpoints" in page.parts or (page.parent / target).exists(), (page, target)
