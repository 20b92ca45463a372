import hashlib
import http.server
import io
import threading
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.io import wavfile

import emgkit as ek
from emgkit.datasets import real_curls, real_sets


def rms(rec, where=slice(None)):
    return ek.condition(rec.emg, rec.fs)[where].std()


def median_hz(rec, above_deg=-np.inf, below_deg=np.inf):
    """The median frequency of each half second in which the angle lies between these bounds."""
    spectra = ek.spectral_features(ek.condition(rec.emg, rec.fs), rec.fs, window_s=0.5)
    angle = np.interp(spectra.time - 0.25, rec.time, rec.angle)
    return spectra.median_hz[(angle > above_deg) & (angle < below_deg)]


def test_the_simulator_is_seeded_and_says_that_it_is_simulated():
    rec = ek.simulate(cycles=1)
    assert (rec.emg == ek.simulate(cycles=1).emg).all()
    assert (rec.emg != ek.simulate(cycles=1, seed=1).emg).all()
    assert (rec.emg != ek.simulate(cycles=1, subject=1).emg).all()
    assert rec.simulated
    assert rec.duration_s == 10
    assert "simulated" in rec._repr_html_()


def test_the_simulator_has_the_real_curls_traits():
    light = ek.simulate(period_s=6, cycles=20, range_deg=(0, 150), load_kg=1.25)
    heavy = ek.simulate(period_s=6, cycles=20, range_deg=(0, 150), load_kg=2.5)
    assert 10 < rms(light) < 100
    assert 1.35 < rms(heavy) / rms(light) < 1.65

    speed = np.gradient(light.angle) * light.fs
    assert 1.55 < rms(light, speed > 20) / rms(light, speed < -20) < 2.05

    straight_hz = median_hz(light, above_deg=10, below_deg=40).median()
    bent_hz = median_hz(light, above_deg=110).median()
    assert 55 < straight_hz < 0.85 * bent_hz < 115


def test_fatigue_hum_holds_and_random_motion():
    tiring_hz = median_hz(ek.simulate(period_s=60, cycles=1, range_deg=(90, 90), fatigue=1))
    assert tiring_hz[-20:].mean() / tiring_hz[:20].mean() == pytest.approx(0.74, abs=0.06)

    humming = ek.simulate(cycles=1, hum_uv=50, mains_hz=60)
    assert ek.spectrum(humming.emg, humming.fs).idxmax() == 60

    held = ek.simulate(motion="held", period_s=4, cycles=20, range_deg=(20, 120))
    assert np.mean(np.diff(held.angle) == 0) > 0.55

    random = ek.simulate(motion="random", period_s=4, cycles=20, range_deg=(20, 120))
    cycles = ek.find_cycles(random.angle)
    assert (cycles.end - cycles.start).std() > 500
    assert 20 <= random.angle.min() < random.angle.max() <= 120


def test_the_simulator_makes_a_noise_floor_and_a_spectrum_that_ignores_the_angle():
    plain = ek.simulate(cycles=2, noise_uv=0)
    noisy = ek.simulate(cycles=2, noise_uv=12)
    assert (noisy.emg - plain.emg).std() == pytest.approx(12)

    unshifted = ek.simulate(period_s=6, cycles=20, load_kg=4, spectral_shift=0)
    straight_hz = median_hz(unshifted, above_deg=10, below_deg=40).median()
    bent_hz = median_hz(unshifted, above_deg=110).median()
    assert bent_hz == pytest.approx(straight_hz, rel=0.08)


def test_released_calls_of_the_simulator_keep_their_samples():
    rec = ek.simulate(
        period_s=3, cycles=2, subject=2, motion="random", fatigue=0.5, hum_uv=5, fs=2000, seed=7
    )
    assert rec.emg[1000::3000] == pytest.approx([-113.4070501, -6.0746832, -35.490981, 21.4717428], rel=1e-6)


@pytest.mark.parametrize(("study", "count", "subjects"), [(1, 16, 4), (2, 20, 10), (3, 216, 3), (4, 36, 4)])
@pytest.mark.slow
def test_cohorts_follow_their_protocols(study, count, subjects):
    recs = ek.datasets.cohort(study)
    assert len(recs) == count
    assert len({rec.name for rec in recs}) == count
    assert len({rec.subject for rec in recs}) == subjects
    assert all(rec.simulated for rec in recs)
    assert {rec.envelope for rec in recs} == {study == 3}


def test_study_1s_tables_give_the_papers_summaries():
    table = ek.datasets.published("features_regression")
    assert len(table) == 96
    assert (table.data == "published").all()
    assert "Triwiyanto" in table.attrs["source"]

    myop = table[table.feature == "MYOP"]
    assert round(myop.r2.mean(), 3) == 0.986
    assert round(myop.r2.std(), 4) == 0.0083
    assert round(myop.slope.abs().mean(), 3) == 0.746
    assert round(myop.slope.abs().std(), 2) == 0.17
    assert myop.query("phase == 'extension'").distance.tolist() == [0.329, 0.191, 0.430, 0.496]

    rmse_by_period = ek.datasets.published("features_accuracy").set_index("period_s").rmse
    assert rmse_by_period[10] == 11.37
    assert rmse_by_period[2] == 20.13


def test_study_2s_tables_give_the_abstracts_figures():
    table = ek.datasets.published("network_scores")
    assert len(table) == 8
    assert table.query("scheme == 'I'")["mean"].tolist() == [14.97, 0.87, 18.69, 0.78]
    assert table["mean"].between(table["min"], table["max"]).all()


def test_study_3s_tables_give_the_papers_means():
    table = ek.datasets.published("load_accuracy")
    means = table.groupby(["condition", "classifier"]).accuracy.mean()
    assert means.tolist() == pytest.approx([73.15, 68.51, 53, 36.11, 24.7, 36], abs=0.006)
    known = table.query("condition == 'known load' and classifier == 'KNN'")
    assert known.groupby("subject").accuracy.mean().tolist() == pytest.approx([84.72, 77.77, 56.94], abs=0.02)


def test_study_4s_table_keeps_its_slips():
    table = ek.datasets.published("lifts")
    assert table.groupby(["subject", "angle_deg"]).size().tolist() == [3] * 12
    assert (table.MAV > table.STD).sum() == 22
    var_is_std_squared = abs(table.VAR / table.STD**2 - 1) < 0.1
    assert var_is_std_squared.sum() == 2
    assert table.VAR[2] == table.STD[2]


def noraxon_export(fs, values):
    rows = "".join(f"{index / fs},{value}\n" for index, value in enumerate(values))
    return f"\ufefftype,frequency\nsignal,{fs}\n\ntime,value\n{rows}".encode()


def knee_export(goniometer_sign):
    units = {"a": "mV", "b": "mV", "c": "mV", "d": "mV", "e": "deg"}
    header = "File Name: x.log\n"
    for number, (name, unit) in enumerate(units.items(), 1):
        header += f"Channel {number}: '{name}', 50 values, engineering units: {unit}, no filters.\n"
    rows = [f"0.1\t0.2\t{index / 100}\t0.4\t{goniometer_sign * (70 - index)}\n" for index in range(50)]
    return f"{header}\n{''.join(rows)}".encode()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def length_and_hash(content):
    return {"bytes": len(content), "sha256": hashlib.sha256(content).hexdigest()}


ANGLE_FILE = noraxon_export(200, [0, 10, 20])
BICEPS_FILE = noraxon_export(2000, range(21))
MEMBERS = {"Some Name/a.csv": ANGLE_FILE, "Some Name/b.csv": BICEPS_FILE, "other": b"x"}
LOGIN_PAGE = b"<html>Log in to the guest network</html>"


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        body = self.server.files.get(self.path, self.server.body)
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(body) + self.server.missing_bytes))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server in place of the real address, with a two-file index in place of the real one."""
    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    server.requests = 0
    server.status = 200
    server.files = {}  # by path
    server.body = zipped(MEMBERS)  # for any other path
    server.missing_bytes = 0  # promised, but not sent
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()

    index = pd.DataFrame([length_and_hash(ANGLE_FILE), length_and_hash(BICEPS_FILE)])
    index = index.assign(signal=["angle", "biceps"], subject="s1", load_kg=2.0, trial=1)
    index.to_csv(tmp_path / "index.csv")

    address = f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setattr(real_curls, "URL", address + "/curls.zip")
    monkeypatch.setattr(real_curls, "INDEX", tmp_path / "index.csv")
    monkeypatch.setattr(real_sets, "URL_PATTERN", address + "/{repo}/{commit}/{path}")
    monkeypatch.setenv("EMGKIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("EMGKIT_OFFLINE")
    monkeypatch.delenv("EMGKIT_DATA", raising=False)
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture
def two_sets(server, tmp_path, monkeypatch):
    """The server, with made-up files in place of the knees and the efforts."""
    sound = io.BytesIO()
    wavfile.write(sound, 10_000, np.arange(200, dtype=np.int16).reshape(-1, 2))
    files = [
        ("knee", "N/1Nsen.txt", knee_export(goniometer_sign=1)),
        ("knee", "N/3Nsen.txt", knee_export(goniometer_sign=-1)),
        ("efforts", "data/S8_EMG_bicep_sustained.wav", sound.getvalue()),
    ]

    rows = []
    for set_name, path, content in files:
        rows.append(
            {"set": set_name, "repo": "o/r", "commit": "0123", "path": path} | length_and_hash(content)
        )
        server.files[f"/o/r/0123/{path}"] = content
    pd.DataFrame(rows, columns=pd.read_csv(real_sets.INDEX).columns).to_csv(tmp_path / "sources.csv")
    monkeypatch.setattr(real_sets, "INDEX", tmp_path / "sources.csv")
    return server


def test_the_curls_are_downloaded_once_with_a_bar_and_cached_without_names(
    server, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    [rec] = ek.datasets.curls()
    assert rec.emg.tolist() == list(range(21))
    assert rec.angle == pytest.approx(range(21))
    assert rec.fs == 2000
    assert "100%" in capsys.readouterr().err

    assert len(ek.datasets.curls()) == 1
    assert server.requests == 1
    assert b"Some Name" not in (tmp_path / "cache/curls.zip").read_bytes()

    (tmp_path / "cache/curls.zip").write_bytes(b"damaged")
    assert len(ek.datasets.curls()) == 1
    assert server.requests == 2


@pytest.mark.parametrize(
    "response",
    [
        {"status": 404},
        {"body": LOGIN_PAGE},
        {"body": zipped(MEMBERS)[:200], "missing_bytes": 500},
        {"body": zipped(MEMBERS | {"Some Name/a.csv": noraxon_export(200, [0, 10, 21])})},
    ],
    ids=["missing", "no zip", "cut off", "altered"],
)
def test_a_broken_download_leaves_no_cache(server, tmp_path, response):
    vars(server).update(response)
    with pytest.raises(ek.EmgError, match=r"could not be downloaded.*EMGKIT_DATA"):
        ek.datasets.curls(progress=False)
    assert not list((tmp_path / "cache").iterdir())


def test_an_interrupted_download_leaves_no_cache(server, tmp_path, monkeypatch):
    def interrupted(*_, **__):
        yield b"PK"
        raise KeyboardInterrupt

    monkeypatch.setattr("requests.Response.iter_content", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ek.datasets.curls(progress=False)
    assert not list((tmp_path / "cache").iterdir())


def test_offline_only_examples_substitutes_and_says_so(server, monkeypatch, capsys):
    monkeypatch.setenv("EMGKIT_OFFLINE", "1")
    with pytest.raises(ek.EmgError, match="EMGKIT_OFFLINE"):
        ek.datasets.curls()

    assert [rec.simulated for rec in ek.datasets.examples()] == [True] * 18
    assert capsys.readouterr().out.startswith("SIMULATED")
    for name, count in {"knee": 10, "efforts": 4}.items():
        assert [rec.simulated for rec in ek.datasets.examples(name)] == [True] * count
        assert capsys.readouterr().out.startswith("SIMULATED")
    assert server.requests == 0


def test_a_data_folder_is_used_and_left_alone(server, tmp_path, monkeypatch):
    folder = tmp_path / "data"
    folder.mkdir()
    monkeypatch.setenv("EMGKIT_DATA", str(folder))
    with pytest.raises(ek.EmgError, match="holds no zip"):
        ek.datasets.curls()

    (folder / "a.zip").write_bytes(zipped({"other": b""}))
    (folder / "b.zip").write_bytes(zipped(MEMBERS))
    assert len(ek.datasets.curls()) == 1
    assert server.requests == 0
    assert len(list(folder.iterdir())) == 2


def test_the_other_sets_are_downloaded_once_and_their_cache_serves_as_a_data_folder(
    two_sets, tmp_path, monkeypatch
):
    for _ in range(2):
        knees = ek.datasets.knee(progress=False)
        [hold] = ek.datasets.efforts(progress=False)
    assert two_sets.requests == 3
    assert [rec.subject for rec in knees] == ["N01", "N03"]
    for rec in knees:  # whichever way the goniometer was mounted
        np.testing.assert_allclose(rec.emg, np.arange(50) / 100)
        np.testing.assert_allclose(rec.angle, np.arange(30, 80))
    assert hold.emg.tolist() == list(range(0, 200, 2))
    assert hold.fs == 10_000

    (tmp_path / "cache/knee/3Nsen.txt").write_text("damaged")
    assert len(ek.datasets.knee(progress=False)) == 2
    assert two_sets.requests == 4

    folder = (tmp_path / "cache").rename(tmp_path / "stick")
    monkeypatch.setenv("EMGKIT_DATA", str(folder))
    assert len(ek.datasets.knee()) == 2

    (folder / "knee/3Nsen.txt").write_text("damaged")
    with pytest.raises(ek.EmgError, match=r"EMGKIT_DATA names.*knee/3Nsen\.txt.*altered"):
        ek.datasets.knee()
    assert two_sets.requests == 4
    assert not (tmp_path / "cache").exists()


def test_the_other_sets_keep_nothing_altered_and_stay_offline_when_told(two_sets, tmp_path, monkeypatch):
    two_sets.files["/o/r/0123/N/3Nsen.txt"] = LOGIN_PAGE
    with pytest.raises(ek.EmgError, match=r"could not be downloaded \(3Nsen\.txt arrived altered"):
        ek.datasets.knee(progress=False)
    assert [path.name for path in (tmp_path / "cache/knee").iterdir()] == ["1Nsen.txt"]

    monkeypatch.setenv("EMGKIT_OFFLINE", "1")
    for load in (ek.datasets.knee, ek.datasets.efforts):
        with pytest.raises(ek.EmgError, match="EMGKIT_OFFLINE"):
            load()
    assert two_sets.requests == 2


def test_the_real_knees_and_efforts_are_as_described(other_lab):
    converted = {rec.subject: rec for rec in other_lab("knee")}
    knees = ek.datasets.knee()
    assert len(knees) == 10
    for rec in knees:
        np.testing.assert_allclose(rec.emg, converted[rec.subject].emg, atol=1e-5)
        np.testing.assert_allclose(rec.angle, converted[rec.subject].angle, atol=1e-5)

    *short_efforts, hold = ek.datasets.efforts()
    assert [rec.fs for rec in short_efforts] == [44_100] * 3
    assert short_efforts[0].motion == "three bursts"
    hold_hz = ek.spectral_features(ek.condition(hold.emg, hold.fs), hold.fs).median_hz
    assert hold_hz[11:16].mean() > hold_hz[39:44].mean() + 15


def test_the_real_curls_are_as_described(curls):
    assert len({(rec.subject, rec.load_kg, rec.trial) for rec in curls}) == 18
    for rec in curls:
        assert rec.fs == 2000
        assert rec.unit == "uV"
        assert not rec.simulated
        assert 135 < rec.angle.max() < 165
