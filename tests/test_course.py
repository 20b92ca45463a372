import re

import nbformat
import numpy as np
import pytest

import emgkit as ek
from emgkit.course import _EXERCISES

# The slips that a learner is likely to make.
WRONG = {
    "alias": 80,
    "more-units": 4,
    "clean-it": {"highpass_hz": 100},
    "zero-phase-gain": 0.71,
    "wl": lambda x: np.diff(x).sum(),
    "wamp": lambda x, threshold: np.sum(np.abs(np.diff(x)) > threshold),
    "own-feature": "MAV",
    "mean-frequency": lambda frequency, power: np.mean(frequency * power),
    "fatigue-slope": -0.35,
    "true-cutoff": 0.4,
    "best-when-fast": "SSC",
    "memory": 250,
    "split": lambda windows, gap: (range(windows * 7 // 10), range(windows * 7 // 10, windows)),
    "balanced": lambda true, predicted: np.mean(true == predicted),
    "one-trial": 100 / 6,
    "std-above-rms": 22,
    "standardise": lambda train, test: (test - test.mean()) / test.std(),
    "causal-average": lambda x, n: np.convolve(x, np.ones(n) / n, "same"),
    "quick-and-close": {"feature": "SSC", "window_ms": 200, "threshold": 0.1, "cutoff_hz": 0.3},
}


def asked(path):
    cells = nbformat.read(path, 4).cells
    return [(name, cell) for cell in cells for name in re.findall(r'course\.check\("([\w-]+)"', cell.source)]


@pytest.mark.parametrize("exercise", _EXERCISES)
def test_a_wrong_answer_gets_a_hint(exercise, capsys):
    ek.course.check(exercise, WRONG[exercise])
    assert capsys.readouterr().out.startswith("Wrong. Hint: ")
    for nonsense in (None, "x", [], lambda *_: None):
        ek.course.check(exercise, nonsense)
        assert capsys.readouterr().out.startswith("Wrong")


def test_every_exercise_is_set_once_and_has_a_solution_that_passes(root):
    """nbval holds these stored outputs to what the cells really print."""
    notebooks = [*root.glob("notebooks/basics/*.ipynb"), *root.glob("notebooks/0[12346]*.ipynb")]
    assert len(notebooks) == 9 and all(len(asked(path)) in (2, 3) for path in notebooks)
    questions, solutions = (
        [q for path in notebooks for q in asked(path)],
        asked(root / "notebooks/solutions/solutions.ipynb"),
    )
    for pairs, printed in ((questions, "Not answered yet"), (solutions, "Right.")):
        assert sorted(name for name, _ in pairs) == sorted(_EXERCISES)
        assert all(cell.outputs[-1].text.startswith(printed) and not cell.metadata for _, cell in pairs)
