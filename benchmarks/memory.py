"""The upload page and explorer on a long sound file: the peak memory, and the time beside an earlier release's."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import wavfile

import emgkit as ek

ROOT = Path(__file__).parents[1]
EARLIER_RELEASE = "3b406ea"  # the last before 1.0.0
ROUNDS = 5

# VmHWM, since ru_maxrss would include what the parent held when it started this process.
SCRIPT = """
import re, sys, time, emgkit as ek
ui = ek.dashboards.own_data()
start = time.perf_counter()
ui._path.value = sys.argv[1]
seconds = time.perf_counter() - start
ui.explorer.feature = "RMS"
ui.explorer.notch_hz = 50
ui._open_path()
assert ui.explorer.estimate.recording.duration_s == 1100
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def unpack_earlier_release(folder):
    archive = subprocess.run(["git", "archive", EARLIER_RELEASE, "emgkit"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise OSError(f"this clone lacks commit {EARLIER_RELEASE}")
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=folder, check=True)


def seconds_and_gigabytes(wav, package_folder):
    """Python imports the emgkit in the folder where it runs."""
    output = subprocess.check_output([sys.executable, "-c", SCRIPT, wav], cwd=package_folder)
    seconds, kilobytes = map(float, output.split())
    return seconds, kilobytes * 1024 / 1e9


def measure():
    rec = ek.simulate(fs=44_100, period_s=5, cycles=4)
    now = []
    earlier = []
    with tempfile.TemporaryDirectory() as folder:
        wav = Path(folder) / "long.wav"
        wavfile.write(wav, 44_100, np.tile((40 * rec.emg).astype(np.int16), 55))
        unpack_earlier_release(folder)
        for _ in range(ROUNDS):  # in turns, so that a busy spell of the machine slows both
            now.append(seconds_and_gigabytes(wav, ROOT))
            earlier.append(seconds_and_gigabytes(wav, folder))

    seconds = np.median([seconds for seconds, _ in now])
    earlier_seconds = np.median([seconds for seconds, _ in earlier])
    ratio = seconds / earlier_seconds
    measured = f"{ratio:.2f} ({seconds:.1f} s against {earlier_seconds:.1f} s)"
    yield f"Opening a 97 MB WAV, as a share of the time at {EARLIER_RELEASE}", measured, "≤ 0.5", ratio <= 0.5

    peak = max(gigabytes for _, gigabytes in now)
    yield "Peak memory with that WAV, notched and opened again", f"{peak:.2f} GB", "< 1.4 GB", peak < 1.4
