"""From a slider's change to new data in the browser, in real JupyterLab; and the cost of the import."""

import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import driver
import numpy as np

# Clocked in the page: from the slider's own change to the moment that each plot's source has new data.
MOVE = """async ([slider, value]) => {
    const changed = (name) => new Promise((resolve) => {
        const signal = named(name).properties.data.change;
        const done = () => { resolve(performance.now() - start); setTimeout(() => signal.disconnect(done)); };
        signal.connect(done);
    });
    const waits = [changed("estimate"), changed("boxes")], start = performance.now();
    document.querySelectorAll(".emgkit .noUi-target")[slider].noUiSlider.set(value);
    return Promise.all(waits);
}"""
MOVES = [move for n in range(15) for move in ((0, 120 + 11 * n), (1, 0.12 + 0.01 * n), (2, -0.5 + 0.03 * n))]

PICTURE_ROUNDS = 7
PAUSE_INTO_A_PICTURE_MS = 1600  # pictures begin after 1500 ms of rest
SAVE = f"""async () => {{
    const start = performance.now();
    await {driver.Lab.PANEL}.context.save();
    return performance.now() - start;
}}"""
# The clock starts when the move is due, since a page that is drawing a picture begins the move late.
MOVE_AFTER_A_PAUSE = f"""async ([value, pauseMs]) => {{
    const move = {MOVE};
    await move([0, value]);
    const due = performance.now() + pauseMs;
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
    const lateMs = performance.now() - due;
    const [trajectoryMs] = await move([0, value + 50]);
    return lateMs + trajectoryMs;
}}"""


def picture_rows(lab):
    """What the explorer's picture costs: in a save, and for a move that comes while it is being taken."""
    saves_ms = []
    moves_ms = []
    for number in range(PICTURE_ROUNDS):
        moves_ms.append(lab.page.evaluate(MOVE_AFTER_A_PAUSE, [300 + number, PAUSE_INTO_A_PICTURE_MS]))
        lab.save()
        lab.page.evaluate(MOVE, [0, 400 + number])
        saves_ms.append(lab.page.evaluate(SAVE))
    yield "Slider to trajectory, while a picture is being taken", f"{np.median(moves_ms):.0f} ms", "", True
    yield "Saving, with a new picture of the explorer", f"{np.median(saves_ms) / 1000:.1f} s", "", True


def measure():
    if not driver.chromium_path():
        raise OSError("there is no Chromium on the path")
    cases = {
        "a real curl": ("ek.datasets.curls()", 50),
        "ten minutes at 2000 Hz": ("ek.simulate(cycles=60, fs=2000)", 150),
    }
    with (
        tempfile.TemporaryDirectory() as home,
        driver.jupyterlab(Path(home)) as server,
        driver.chromium() as browser,
    ):
        for name, (data, most) in cases.items():
            lab = driver.Lab(browser, *server[:2]).run_code(f"ek.explore({data})")
            times = [lab.page.wait_for_timeout(300) or lab.page.evaluate(MOVE, move) for move in MOVES]
            trajectory, boxes = np.median(times, axis=0)
            yield f"Slider to trajectory, {name}", f"{trajectory:.0f} ms", f"≤ {most} ms", trajectory <= most
            target, met = ("≤ 250 ms", boxes <= 250) if most == 50 else ("", True)
            yield f"Slider to box plots, {name}", f"{boxes:.0f} ms", target, met
            if name == "a real curl":
                yield from picture_rows(lab)
            lab.close()

    def start(code):
        return min(
            timeit.repeat(
                lambda: subprocess.run([sys.executable, "-c", code], check=True), number=1, repeat=5
            )
        )

    ratio = start("import emgkit") / start("import pandas")
    yield "`import emgkit`, as a share of `import pandas`", f"{ratio:.2f}", "≤ 1", ratio <= 1
