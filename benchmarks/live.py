"""The live dashboard in real JupyterLab, on a fake 10 kHz board, for ten minutes (or EMGKIT_LIVE_S seconds)."""

import os
import tempfile
import time
from pathlib import Path

import driver
import numpy as np
from boards import FakeBoard, counts

import emgkit as ek

FS = 10_000
PARTS = 10  # of the run. The memory is measured after each
SETTLED_PART = 2  # the memory after the last part is compared with that after this one
RECORDED_MS = 20_000

# The targets.
MIN_UPDATES_A_SECOND = 20
MAX_DELAY_MS = 100
MAX_MEMORY_RATIO = 1.05
MEMORY_NOISE_MB = 5

# Clocked after the frame's oldest chunk was read, to just after the browser has painted it.
LOG_PAINTS = """
window.paints = [];
document.addEventListener("emgkit-paint", (event) => {
    const { arrived, count } = event.detail;
    if (arrived) setTimeout(() => paints.push([Date.now() / 1000, arrived, count]));
});
"""


def start_dashboard(lab, port):
    lab.context.add_init_script(LOG_PAINTS)
    lab.run_code(driver.code_to_list_port(port), "ek.dashboards.live(ek.simulate())")
    lab.choose("Source", "a board on USB")
    lab.choose("Protocol", "SpikerBox")
    lab.type("Port", port)
    lab.type("Rate (Hz)", FS)
    lab.page.locator(".emgkit button:visible", has_text="Start").click()
    lab.page.wait_for_function("paints.length")


def memory_mb(server, devtools):
    devtools.send("HeapProfiler.collectGarbage")
    return {
        "kernel": sum(kernel.memory_info().rss for kernel in driver.kernels(server)) / 1e6,
        "server": server.memory_info().rss / 1e6,
        "page's script": devtools.send("Runtime.getHeapUsage")["usedSize"] / 1e6,
    }


def watch(lab, server, seconds):
    """Every paint for so many seconds, and the memory after each part of them."""
    started_at = time.time()
    devtools = lab.context.new_cdp_session(lab.page)
    paints = []
    memories = []
    for part in range(1, PARTS + 1):
        part_ends_at = started_at + seconds * part / PARTS
        lab.page.wait_for_timeout(1000 * max(0, part_ends_at - time.time()))
        paints += lab.page.evaluate("paints.splice(0)")
        memories.append(memory_mb(server, devtools))
    return paints, memories


def speed_rows(paints):
    painted_at, arrived_at, _ = np.transpose(paints)
    rate = len(set(arrived_at)) / np.ptp(painted_at)
    yield "Updates a second", f"{rate:.0f}", f"≥ {MIN_UPDATES_A_SECOND}", rate >= MIN_UPDATES_A_SECOND

    delays_ms = 1000 * (painted_at - arrived_at)
    median_ms = np.median(delays_ms)
    found = f"{median_ms:.0f} ms; 95% within {np.percentile(delays_ms, 95):.0f} ms"
    figure = "From a chunk's arrival to its paint, median"
    yield figure, found, f"≤ {MAX_DELAY_MS} ms", median_ms <= MAX_DELAY_MS


def samples_row(sent, shown_count, saved):
    lost_count = sent.size - shown_count
    wrong_count = int(np.sum(saved != sent[-saved.size :]))
    found = f"{lost_count} lost of {sent.size:,}; {wrong_count} wrong of the {saved.size:,} saved"
    return "Samples at 10 kHz", found, "none", lost_count == 0 and wrong_count == 0


def memory_rows(memories, minutes):
    early_minutes = minutes * SETTLED_PART / PARTS
    for name, early in memories[SETTLED_PART - 1].items():
        late = memories[-1][name]
        figure = f"Memory of the {name} after {early_minutes:.3g} and {minutes:.3g} minutes"
        is_level = late < MAX_MEMORY_RATIO * early + MEMORY_NOISE_MB
        yield figure, f"{early:.0f} and {late:.0f} MB", "level", is_level


def measure():
    seconds = float(os.environ.get("EMGKIT_LIVE_S", 600))
    samples = counts(ek.simulate(period_s=5, fs=FS).emg)
    with (
        tempfile.TemporaryDirectory() as home,
        driver.jupyterlab(Path(home)) as (url, folder, server),
        driver.chromium() as browser,
        FakeBoard(samples, "spikerbox", fs=FS, loop=True, burst_s=0.01) as board,
    ):
        lab = driver.Lab(browser, url, folder)
        start_dashboard(lab, board.port)
        paints, memories = watch(lab, server, seconds)

        lab.press("Record")
        lab.page.wait_for_timeout(RECORDED_MS)
        board.unplug()
        lab.says("What was recorded is kept")
        shown_count = lab.page.evaluate("paints.at(-1)[2]")
        saved = ek.read(lab.download("Download (CSV)", home)).emg

    yield from speed_rows(paints)
    yield samples_row(np.resize(samples, board.sent), shown_count, saved)
    yield from memory_rows(memories, seconds / 60)
