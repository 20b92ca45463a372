import ast
import itertools
import re

import nbformat
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import balanced_accuracy_score
from sklearn.preprocessing import StandardScaler

import emgkit as ek
from emgkit.course.exercises import EXERCISES, RETIRED

# A mistake that a student is likely to make, and words of the hint that it must get.
WRONG = [
    ("bipolar", lambda a, b, gain: gain * a - b, "brackets"),
    ("percent-mvc", lambda a, tries: 100 * a / np.mean(tries), "best attempt"),
    ("rms", lambda x: (x**2).mean(), "square root is missing"),
    ("rms", lambda x: 3, "should give 4.1"),
    ("more-units", 4, "factor for the power"),
    ("alias-of", lambda hz, fs: abs(hz - fs), "not always fs"),
    ("band-share", lambda f, p, low, high: p[(low < f) & (f < high)].sum(), "total power"),
    ("high-pass", lambda x, alpha: x - x.mean(), "only an offset"),
    ("clean-it", {"notch_hz": 60}, "Choose a high-pass"),
    ("clean-it", {"highpass_hz": 100, "notch_hz": 60}, "at 35 Hz"),
    ("clean-it", {"highpass_hz": 20, "notch_hz": 50}, "of the hum is left"),
    ("clean-it", {"highpass_hz": 2, "notch_hz": 60}, "of the sway is left"),
    ("clean-it", {"highpass_hz": 20, "notch": 60}, "does not take"),
    ("wl", lambda x: np.diff(x).sum(), "cancel"),
    ("wl", lambda x: print(np.abs(np.diff(x)).sum()), "`return`"),
    ("wl", 42.0, "the function itself"),
    ("wamp", lambda x, threshold: np.sum(np.diff(x) > threshold - 1e-9), "Steps down"),
    ("own-feature", "MAV", "should give"),
    ("own-feature", "NOTHING", "add_feature"),
    ("rmse", lambda a, b: np.abs(a - b).mean(), "mean absolute error"),
    ("pcc", np.corrcoef, "[0, 1]"),
    ("first-onset", lambda level, fs, t: np.flatnonzero(level > t)[0], "Divide it by fs"),
    ("mean-frequency", lambda f, p: np.mean(f * p), "not by the number"),
    ("fatigue-slope", -0.2, "per second"),
    ("stretch", lambda x, low, high: high * (x - x.min()) / np.ptp(x), "not always 0"),
    ("delay-line", lambda x, d: [x[i : i + d + 1] for i in range(len(x) - d)], "newest value first"),
    ("split", lambda n, gap: (range(n * 7 // 10), range(n * 7 // 10, n)), "Skip `gap`"),
    ("split", lambda n, gap: range(n), "two lists"),
    ("delay-line", lambda x, d: [x[i : i - d - 1 : -1] for i in range(d, len(x))], "different lengths"),
    ("nearest", lambda points, labels, q: np.linalg.norm(points - q, axis=1).argmin(), "Return its label"),
    ("balanced", lambda true, predicted: np.mean(true == predicted), "ordinary accuracy"),
    ("fisher", lambda v, c: np.var([v[c == k].mean() for k in set(c)]) / v.var(), "within the classes"),
    ("standardise", lambda train, test: (test - test.mean()) / test.std(), "training values"),
    ("causal-average", lambda x, n: np.convolve(x, np.ones(n) / n, "same"), "centred"),
    ("quick-and-close", {"feature": "SSC", "window_ms": 200, "threshold": 0.1, "cutoff_hz": 0.3}, "delay"),
    ("quick-and-close", {"feature": "VAR", "window_ms": 100, "cutoff_hz": 2}, "quick enough"),
    ("chunk-filter", lambda x, last, alpha: last + alpha * (x - last), "after each sample"),
    ("alias", 80, "that far below"),
    ("zero-phase-gain", 0.71, "twice"),
    ("true-cutoff", 0.4, "200 ms"),
    ("best-when-fast", "SSC", "Lower is better"),
    ("memory", 250, "present window"),
    ("one-trial", 100 / 6, "three trials"),
    ("std-above-rms", 22, "Compare"),
]
# Right answers that differ from the solutions, and those of the exercises that only older notebooks set.
RIGHT = [
    ("more-units", np.float32(2.05)),
    ("wl", lambda x: sum(abs(b - a) for a, b in zip(x, x[1:]))),  # noqa: B905, RUF007
    ("wamp", lambda x, threshold: np.sum(np.abs(np.diff(x)) > threshold)),
    ("rms", lambda x: round(np.linalg.norm(x) / len(x) ** 0.5, 2)),
    ("mean-frequency", lambda f, p: round(f @ p / p.sum(), 3)),
    ("clean-it", {"highpass_hz": 10, "notch_hz": 60, "lowpass_hz": 450, "zero_phase": True}),
    (
        "split",
        lambda windows, gap: (windows[: len(windows) * 7 // 10], windows[len(windows) * 7 // 10 + gap :]),
    ),
    ("split", lambda n, gap: [slice(n * 7 // 10), np.arange(n) >= n * 7 // 10 + gap]),
    ("delay-line", lambda x, d: pd.concat([pd.Series(x).shift(n) for n in range(d + 1)], axis=1).dropna()),
    ("split", lambda n, gap: (np.arange(0.7 * n), np.arange(0.7 * n + gap, n))),
    ("fatigue-slope", -17),  # with other windows
    ("balanced", balanced_accuracy_score),
    ("standardise", lambda a, b: StandardScaler().fit(a.reshape(-1, 1)).transform(b.reshape(-1, 1))),
    ("standardise", lambda train, test: StandardScaler().fit(train).transform(test)),
    ("standardise", lambda train, test: ((test - train.mean()) / pd.Series(train).std()).round(3).tolist()),
    ("causal-average", lambda x, n: (x[max(0, i - n + 1) : i + 1].mean() for i in range(len(x)))),
    ("alias", [170]),
    ("alias", "170 Hz"),
    ("zero-phase-gain", 0.5),
    ("true-cutoff", 0.8),
    ("best-when-fast", "dasdv"),
    ("memory", 300),
    ("one-trial", 5.56),
    ("std-above-rms", np.int64(1)),
]
# A call and its result in a stub's docstring, as in "Expected: swing(np.array([1, 6, -4])) gives 10."
EXPECTED_OUTPUT = re.compile(r"(?:Expected:|, and) (\w+\(.*?\)) gives (\[\[.*?\]\]|\[.*?\]|[\d.]*\d)")


def verdict(capsys, exercise, answer):
    ek.course.check(exercise, answer)
    return capsys.readouterr().out.splitlines()[-1]


@pytest.mark.parametrize(("exercise", "answer", "words"), WRONG)
def test_a_mistake_gets_its_own_hint(exercise, answer, words, capsys):
    printed = verdict(capsys, exercise, answer)
    assert printed.startswith("Wrong. Hint: ")
    assert words in printed


@pytest.mark.parametrize(("exercise", "answer"), RIGHT)
def test_any_right_answer_passes(exercise, answer, capsys):
    assert verdict(capsys, exercise, answer) == "Right."


def test_answers_from_the_kits_own_functions_pass(own_features, capsys):
    @ek.add_feature
    def swing(x):
        return x.max() - x.min()

    assert verdict(capsys, "own-feature", "swing") == "Right."

    table = ek.tune(ek.simulate(period_s=6, seed=1)).table
    row = table.query("delay_ms < 400 and rmse < 30").iloc[-1]
    assert verdict(capsys, "quick-and-close", row) == "Right."


def test_every_exercise_has_a_mistake_that_is_tested():
    assert set(EXERCISES) == {exercise for exercise, _, _ in WRONG}


@pytest.mark.parametrize("exercise", EXERCISES)
def test_a_check_never_raises(exercise, capsys):
    values = [None, "x", [], {}, [[1], [2, 3]], np.nan, object(), {"feature": 1}]
    functions = [lambda *_: None, lambda: 1, lambda *_: "x", lambda *_: [[1], [2, 3]], lambda *_: exit(), len]
    for nonsense in values + functions:
        assert verdict(capsys, exercise, nonsense).startswith("Wrong. Hint: ")
    assert verdict(capsys, exercise + "s", 1).startswith("There is no exercise")


@pytest.fixture(scope="module")
def course(root):
    """The cells of each notebook, by its name."""
    paths = [*root.glob("notebooks/basics/*.ipynb"), *root.glob("notebooks/0*.ipynb")]
    return {path.stem: nbformat.read(path, as_version=4).cells for path in paths}


@pytest.fixture(scope="module")
def questions(course):
    return exercise_cells(itertools.chain.from_iterable(course.values()))


@pytest.fixture(scope="module")
def solutions(root):
    notebook = nbformat.read(root / "notebooks/solutions/solutions.ipynb", as_version=4)
    return exercise_cells(notebook.cells)


def exercise_cells(cells):
    """An (exercise, cell) pair for each call of `check`."""
    pairs = []
    for cell in cells:
        for exercise in re.findall(r'course\.check\("([\w-]+)"', cell.source):
            pairs.append((exercise, cell))
    return pairs


def test_every_exercise_is_set_once_and_has_a_solution_that_passes(questions, solutions):
    """nbval holds these stored outputs to what the cells really print."""
    current = sorted(EXERCISES.keys() - RETIRED.keys())
    for pairs, printed in [(questions, "Not answered yet"), (solutions, "Right.")]:
        assert sorted(exercise for exercise, _ in pairs) == current
        for exercise, cell in pairs:
            assert cell.outputs[-1].text.startswith(printed), exercise
            assert not cell.metadata, exercise


def test_a_stubs_expected_output_is_what_its_solution_gives(questions, solutions):
    namespace = {"np": np}
    for _, cell in solutions:
        if cell.source.startswith("def "):
            definition, _, _ = cell.source.partition("ek.course")
            exec(definition, namespace)

    examples = []
    for _, cell in questions:
        examples += EXPECTED_OUTPUT.findall(cell.source)
    assert len(examples) == 21

    for call, expected in examples:
        result = eval(call, namespace)
        if call.startswith("split"):  # it gives two lists, and the pattern finds only the first
            result = result[0]
        np.testing.assert_allclose(result, ast.literal_eval(expected))


def output_text(cell):
    texts = []
    for output in cell.outputs:
        for mime_type, content in output.get("data", {}).items():
            if "text" in mime_type:
                texts.append(content)
    return " ".join(texts)


def test_every_notebook_keeps_its_tests_out_of_sight_and_shows_no_nan(root, course):
    assert {path.stem for path in root.glob("tests/claims/*.py")} == set(course)
    for name, cells in course.items():
        code_cells = [cell for cell in cells if cell.cell_type == "code"]
        for cell in code_cells:
            nodes = ast.walk(ast.parse(cell.source))
            assert not any(isinstance(node, ast.Assert) for node in nodes), name
            assert not re.search(r"\bnan\b", output_text(cell), re.IGNORECASE), (name, cell.source)


def test_the_papers_results_line_up_with_a_studys():
    myop = ek.course.paper(1).set_index(["feature", "period_s"]).loc["MYOP", 10]
    assert myop["slope"] == pytest.approx((0.892 + 0.917) / 2)
    assert myop["rmse"] == pytest.approx(11.37)
    assert ek.course.paper(2).query("scheme == 'II' and motion == 'random'").pcc.item() == 0.77


def test_an_appendix_keeps_a_users_names_as_text(trials):
    recs = [rec.replace(subject=f"<b>{rec.subject}", load_kg=1) for rec in trials]
    result = ek.studies.classify_loads(recs, progress=False)
    page = ek.course.appendix(result)._repr_html_()
    assert "&lt;b&gt;arm 1" in page
    assert "<b>arm" not in page
    assert "Table IV" in page

    with pytest.raises(ek.EmgError, match="result of a study"):
        ek.course.appendix(recs)
