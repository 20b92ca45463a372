import doctest
import inspect
import re
import tempfile

import pytest
from numpydoc.docscrape import NumpyDocString

import emgkit as ek
from emgkit.features import BUILT_IN, FEATURES, Feature
from emgkit.io import devices


@pytest.mark.parametrize("page", ["README.md", "docs/interface.md", "docs/live.md"])
@pytest.mark.slow
def test_the_examples_run(root, page, tmp_path, monkeypatch, own_features):
    monkeypatch.chdir(tmp_path)
    blocks, names = re.findall(r"```python\n(.*?)```", (root / page).read_text("utf-8"), re.S), {}
    for block in blocks:
        exec(block, names)
    assert names["rec"].duration_s == 1 if "live" in page else names["est"].pcc > 0.8


def public():
    """Every public function and class by its full name, and the classes' methods."""
    things = {}
    for name in ek.__all__:
        thing = getattr(ek, name)
        if inspect.ismodule(thing):
            things |= {f"{name}.{inner}": getattr(thing, inner) for inner in thing.__all__}
        else:
            things[name] = thing

    classes = {name: thing for name, thing in things.items() if inspect.isclass(thing)}
    return things | own_methods(classes)


def result_classes(functions):
    """The kit's classes that these functions return, and that have no public name. Widgets are left out."""
    classes = {}
    for function in filter(inspect.isroutine, functions):
        annotation = function.__annotations__["return"]
        cls = inspect.unwrap(function).__globals__.get(annotation, annotation)
        is_own = inspect.isclass(cls) and cls.__module__.startswith("emgkit.")
        if is_own and cls.__name__ not in ek.__all__ and not hasattr(cls, "_repr_mimebundle_"):
            classes[cls.__name__] = cls
    return classes


def own_methods(classes):
    """The classes' methods without an underscore, but for those that they inherit from outside the kit."""
    return {
        f"{name}.{inner}": method
        for name, cls in classes.items()
        for inner, method in inspect.getmembers(cls, callable)
        if not inner.startswith("_") and str(getattr(method, "__module__", "")).startswith("emgkit.")
    }


PUBLIC = public()
RESULTS = result_classes(PUBLIC.values())
DOCUMENTED = PUBLIC | own_methods(RESULTS)
WITH_EXAMPLE = PUBLIC | {
    name: thing for name, thing in (RESULTS | DOCUMENTED).items() if ">>>" in (thing.__doc__ or "")
}
REAL = {"datasets.curls", "datasets.knee", "datasets.efforts", "datasets.examples"}


def parameters_of(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return []
    return [name for name in inspect.signature(thing).parameters if name != "self" and name[0] != "_"]


def names_in(entries):
    """The names in a section of a docstring, where an entry may be "low, high" or "**options"."""
    return [name.strip(" *\\") for entry in entries for name in entry.name.split(",")]


@pytest.mark.parametrize("name", DOCUMENTED)
@pytest.mark.filterwarnings("error::UserWarning:numpydoc")  # an unknown section, or a wrong underline
def test_a_docstring_gives_the_parameters_and_the_result(name):
    thing = DOCUMENTED[name]
    sections = NumpyDocString(inspect.getdoc(thing))
    assert sections["Summary"]

    parameters = sections["Parameters"]
    if inspect.isclass(thing) and not parameters:  # a result lists its fields, since no user makes one
        parameters = sections["Attributes"]
    assert names_in(parameters) == parameters_of(thing)

    results = sections["Returns"] + sections["Yields"]
    if not inspect.isclass(thing) and thing.__annotations__["return"] not in (None, "None"):
        assert results
    assert [entry.name or entry.type for entry in parameters + results if not entry.desc] == []


@pytest.mark.parametrize("name", WITH_EXAMPLE)
@pytest.mark.slow
@pytest.mark.lowest
def test_a_docstring_has_a_true_example(name, own_features, request, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    if name in REAL:
        request.getfixturevalue("curls")
    text = inspect.getdoc(WITH_EXAMPLE[name])
    assert NumpyDocString(text)["Examples"]

    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    result = doctest.DocTestRunner().run(example)
    assert result.attempted > 1  # the first line only imports the kit
    assert not result.failed


def test_every_public_name_is_in_the_manual(root):
    page = (root / "docs/interface.md").read_text("utf-8")
    methods = {name for name in PUBLIC if inspect.isclass(PUBLIC.get(name.partition(".")[0])) and "." in name}
    assert [name for name in PUBLIC.keys() - methods if not re.search(rf"[`.]{name}\b", page)] == []


def test_the_stub_has_every_public_name_from_its_own_module(root):
    stub = (root / "emgkit/__init__.pyi").read_text("utf-8")
    names = {"__package__": "emgkit", "__name__": "emgkit.stub"}
    exec(stub, names)
    assert sorted(names["__all__"]) == sorted(ek.__all__)
    assert all(names[name] is getattr(ek, name) for name in ek.__all__)


def test_the_guides_to_extending_work(root, rec, tmp_path, monkeypatch):
    page = (root / "docs/architecture.md").read_text("utf-8")
    device, feature, dashboard = re.findall(r"```python\n(.*?)```", page, re.S)
    exec(device, names := {"__name__": "emgkit.io.devices.acme", "__package__": "emgkit.io.devices"})
    monkeypatch.setattr(devices, "_LAYOUTS", [*devices._LAYOUTS, names["layout"]])
    (tmp_path / "a.csv").write_text(re.search(r"```text\n(.*?)```", page, re.S)[1] + "0.5,0.25\n" * 30)
    read = ek.read(tmp_path / "a.csv", emg="Triceps")
    assert (read.fs, read.unit, read.emg[0], read.emg.size) == (2000, "mV", -0.03, 31)

    monkeypatch.setitem(FEATURES, "MSR", eval(feature, {"Feature": Feature}))
    assert ek.extract_features([1, -4, 9], "MSR", window=3).MSR[0] == 2

    exec(dashboard, names := {"__name__": "emgkit.dashboards.spectrum", "__package__": "emgkit.dashboards"})
    ui = names["Spectrum"](rec)
    ui._resolution.value = 10
    assert len(ui._chart.source.data["x"][0]) == 51


def test_the_manuals_equations_are_the_kits(root):
    page = (root / "docs/features.md").read_text("utf-8").replace("\\|", "|")
    for feature in map(FEATURES.get, BUILT_IN):
        assert f"| {feature.name} | {feature.equation} | {feature.default_threshold or ''} |" in page


def test_the_citation_has_the_kits_version(root):
    assert f"version: {ek.__version__}" in (root / "CITATION.cff").read_text("utf-8").splitlines()


def test_links_lead_somewhere(root):
    for page in [*root.glob("*.md"), *root.glob("docs/*.md"), *root.glob("notebooks/**/[0-9]*.ipynb")]:
        for target in re.findall(r"\]\(([\w./]+\.\w+)[#)]", page.read_text("utf-8")):
            assert ".ipynb_checkpoints" in page.parts or (page.parent / target).exists(), (page, target)
