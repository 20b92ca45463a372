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


def pitch(rec, low=-1, high=999):
    tone = ek.spectral_features(ek.condition(rec.emg, rec.fs), rec.fs, window_s=0.5)
    angle = np.interp(tone.time - 0.25, rec.time, rec.angle)
    return tone.median_hz[(angle > low) & (angle < high)]


def test_the_simulator_is_seeded_and_says_that_it_is_simulated():
    a, b, c, d = (ek.simulate(cycles=1, **o) for o in ({}, {}, {"seed": 1}, {"subject": 1}))
    assert (a.emg == b.emg).all() and (a.emg != c.emg).all() and (a.emg != d.emg).all()
    assert a.simulated and a.duration_s == 10 and "simulated" in a._repr_html_()


def test_the_simulator_has_the_real_curls_traits():
    light, heavy = (ek.simulate(period_s=6, cycles=20, range_deg=(0, 150), load_kg=kg) for kg in (1.25, 2.5))
    speed = np.gradient(light.angle) * light.fs
    assert 10 < rms(light) < 100 and 1.35 < rms(heavy) / rms(light) < 1.65
    assert 1.55 < rms(light, speed > 20) / rms(light, speed < -20) < 2.05
    assert 55 < pitch(light, 10, 40).median() < 0.85 * pitch(light, 110).median() < 115


def test_fatigue_hum_holds_and_random_motion():
    tired = ek.simulate(period_s=60, cycles=1, range_deg=(90, 90), fatigue=1)
    assert pitch(tired)[-20:].mean() / pitch(tired)[:20].mean() == pytest.approx(0.74, abs=0.06)
    humming = ek.simulate(cycles=1, hum_uv=50, mains_hz=60)
    assert ek.spectrum(humming.emg, humming.fs).idxmax() == 60
    held, random = (
        ek.simulate(motion=m, period_s=4, cycles=20, range_deg=(20, 120)) for m in ("held", "random")
    )
    assert np.mean(np.diff(held.angle) == 0) > 0.55
    cycles = ek.find_cycles(random.angle)
    assert (cycles.end - cycles.start).std() > 500 and 20 <= random.angle.min() < random.angle.max() <= 120


@pytest.mark.parametrize(("study", "count", "subjects"), [(1, 16, 4), (2, 20, 10), (3, 216, 3), (4, 36, 4)])
@pytest.mark.slow
def test_cohorts_follow_their_protocols(study, count, subjects):
    recs = ek.datasets.cohort(study)
    assert (
        len({rec.name for rec in recs}) == len(recs) == count
        and len({rec.subject for rec in recs}) == subjects
    )
    assert all(rec.simulated and rec.envelope == (study == 3) for rec in recs)


def test_study_1s_tables_give_the_papers_summaries():
    table = ek.datasets.published("features_regression")
    myop = table[table.feature == "MYOP"]
    assert len(table) == 96 and (table.data == "published").all() and "Triwiyanto" in table.attrs["source"]
    assert (round(myop.r2.mean(), 3), round(myop.r2.std(), 4)) == (0.986, 0.0083)
    assert (round(myop.slope.abs().mean(), 3), round(myop.slope.abs().std(), 2)) == (0.746, 0.17)
    assert myop.query("phase == 'extension'").distance.tolist() == [0.329, 0.191, 0.430, 0.496]
    assert ek.datasets.published("features_accuracy").set_index("period_s").rmse[[10, 2]].tolist() == [
        11.37,
        20.13,
    ]


def test_study_2s_tables_give_the_abstracts_figures():
    table = ek.datasets.published("network_scores")
    assert table.query("scheme == 'I'")["mean"].tolist() == [14.97, 0.87, 18.69, 0.78]
    assert table["mean"].between(table["min"], table["max"]).all() and len(table) == 8


def test_study_3s_tables_give_the_papers_means():
    table = ek.datasets.published("load_accuracy")
    means = table.groupby(["condition", "classifier"]).accuracy.mean()
    assert means.tolist() == pytest.approx([73.15, 68.51, 53, 36.11, 24.7, 36], abs=0.006)
    known = table.query("condition == 'known load' and classifier == 'KNN'")
    assert known.groupby("subject").accuracy.mean().tolist() == pytest.approx([84.72, 77.77, 56.94], abs=0.02)


def test_study_4s_table_keeps_its_slips():
    table = ek.datasets.published("lifts")
    assert table.groupby(["subject", "angle_deg"]).size().tolist() == [3] * 12
    assert (table.MAV > table.STD).sum() == 22 and (abs(table.VAR / table.STD**2 - 1) < 0.1).sum() == 2
    assert table.VAR[2] == table.STD[2]


def export(rate, values):
    rows = "".join(f"{n / rate},{value}\n" for n, value in enumerate(values))
    return f"\ufefftype,frequency\nsignal,{rate}\n\ntime,value\n{rows}".encode()


def packed(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


MEMBERS = {
    "Some Name/a.csv": export(200, [0, 10, 20]),
    "Some Name/b.csv": export(2000, range(21)),
    "other": b"x",
}


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server in place of the real address, with a two-file index in place of the real one."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests += 1
            body = server.files.get(self.path, server.body)
            self.send_response(server.status)
            self.send_header("Content-Length", str(len(body) + server.missing))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.status, server.body, server.missing = 0, 200, packed(MEMBERS), 0
    server.files = {}
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    files = dict(zip(("angle", "biceps"), MEMBERS.values(), strict=False))
    rows = [{"sha256": hashlib.sha256(d).hexdigest(), "bytes": len(d), "signal": s} for s, d in files.items()]
    pd.DataFrame(rows).assign(subject="s1", load_kg=2.0, trial=1).to_csv(tmp_path / "index.csv")
    monkeypatch.setattr(real_curls, "URL", f"http://127.0.0.1:{server.server_port}/curls.zip")
    monkeypatch.setattr(
        real_sets, "URL_PATTERN", f"http://127.0.0.1:{server.server_port}/{{repo}}/{{commit}}/{{path}}"
    )
    monkeypatch.setattr(real_curls, "INDEX", tmp_path / "index.csv")
    monkeypatch.setenv("EMGKIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("EMGKIT_OFFLINE")
    monkeypatch.delenv("EMGKIT_DATA", raising=False)
    yield server
    server.shutdown()
    server.server_close()


def test_the_curls_are_downloaded_once_with_a_bar_and_cached_without_names(
    server, tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    (rec,) = ek.datasets.curls()
    assert rec.emg.tolist() == list(range(21)) and rec.angle == pytest.approx(range(21)) and rec.fs == 2000
    assert "100%" in capsys.readouterr().err
    assert len(ek.datasets.curls()) == 1 and server.requests == 1
    assert b"Some Name" not in (tmp_path / "cache/curls.zip").read_bytes()
    (tmp_path / "cache/curls.zip").write_bytes(b"rot")
    assert len(ek.datasets.curls()) == 1 and server.requests == 2


@pytest.mark.parametrize(
    "fault",
    [
        {"status": 404},
        {"body": b"<html>Log in to the guest network</html>"},
        {"body": packed(MEMBERS)[:200], "missing": 500},
        {"body": packed(MEMBERS | {"Some Name/a.csv": export(200, [0, 10, 21])})},
    ],
    ids=["missing", "no zip", "cut off", "altered"],
)
def test_a_broken_download_leaves_no_cache(server, tmp_path, fault):
    vars(server).update(fault)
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
    recs = ek.datasets.examples()
    assert len(recs) == 18 and all(rec.simulated for rec in recs) and server.requests == 0
    assert capsys.readouterr().out.startswith("SIMULATED")
    for name, count in (("knee", 10), ("efforts", 4)):
        assert [rec.simulated for rec in ek.datasets.examples(name)] == [True] * count
        assert capsys.readouterr().out.startswith("SIMULATED") and server.requests == 0


def test_a_data_folder_is_used_and_left_alone(server, tmp_path, monkeypatch):
    (folder := tmp_path / "data").mkdir()
    monkeypatch.setenv("EMGKIT_DATA", str(folder))
    with pytest.raises(ek.EmgError, match="holds no zip"):
        ek.datasets.curls()
    (folder / "a.zip").write_bytes(packed({"other": b""}))
    (folder / "b.zip").write_bytes(packed(MEMBERS))
    assert len(ek.datasets.curls()) == 1 and server.requests == 0 and len(list(folder.iterdir())) == 2


@pytest.fixture
def two_sets(server, tmp_path, monkeypatch):
    """Made-up files in place of the knees and the efforts."""
    names = [
        f"Channel {n}: '{name}', 50 values, engineering units: {unit}, no filters.\n"
        for n, (name, unit) in enumerate(zip("abcde", ["mV"] * 4 + ["deg"], strict=True), 1)
    ]
    files = {}
    for person, sign in ((1, 1), (3, -1)):
        rows = "".join(f"0.1\t0.2\t{n / 100}\t0.4\t{sign * (70 - n)}\n" for n in range(50))
        files["knee", f"N/{person}Nsen.txt"] = f"File Name: x.log\n{''.join(names)}\n{rows}".encode()
    wavfile.write(sound := io.BytesIO(), 10_000, np.arange(200, dtype=np.int16).reshape(-1, 2))
    files["efforts", "data/S8_EMG_bicep_sustained.wav"] = sound.getvalue()
    rows = [
        (name, "o/r", "0123", path, len(d), hashlib.sha256(d).hexdigest())
        for (name, path), d in files.items()
    ]
    pd.DataFrame(rows, columns=pd.read_csv(real_sets.INDEX).columns).to_csv(tmp_path / "sources.csv")
    monkeypatch.setattr(real_sets, "INDEX", tmp_path / "sources.csv")
    server.files = {f"/o/r/0123/{path}": data for (_, path), data in files.items()}
    return server


def test_the_other_sets_are_downloaded_once_and_their_cache_serves_as_a_data_folder(
    two_sets, tmp_path, monkeypatch
):
    for _ in range(2):
        knees, (hold,) = ek.datasets.knee(progress=False), ek.datasets.efforts(progress=False)
    assert two_sets.requests == 3 and [rec.subject for rec in knees] == ["N01", "N03"]
    for rec in knees:  # whichever way the goniometer was mounted
        np.testing.assert_allclose([rec.emg, rec.angle], [np.arange(50) / 100, np.arange(30, 80)])
    assert hold.emg.tolist() == list(range(0, 200, 2)) and hold.fs == 10_000
    (tmp_path / "cache/knee/3Nsen.txt").write_text("rot")
    assert len(ek.datasets.knee(progress=False)) == 2 and two_sets.requests == 4
    monkeypatch.setenv("EMGKIT_DATA", str((tmp_path / "cache").rename(tmp_path / "stick")))
    assert len(ek.datasets.knee()) == 2
    (tmp_path / "stick/knee/3Nsen.txt").write_text("rot")
    with pytest.raises(ek.EmgError, match=r"EMGKIT_DATA names.*knee/3Nsen\.txt.*altered"):
        ek.datasets.knee()
    assert two_sets.requests == 4 and not (tmp_path / "cache").exists()


def test_the_other_sets_keep_nothing_altered_and_stay_offline_when_told(two_sets, tmp_path, monkeypatch):
    two_sets.files["/o/r/0123/N/3Nsen.txt"] = b"<html>Log in to the guest network</html>"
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
        np.testing.assert_allclose(
            [rec.emg, rec.angle], [converted[rec.subject].emg, converted[rec.subject].angle], atol=1e-5
        )
    *loud, hold = ek.datasets.efforts()
    assert [rec.fs for rec in loud] == [44_100] * 3 and loud[0].motion == "three bursts"
    median = ek.spectral_features(ek.condition(hold.emg, hold.fs), hold.fs).median_hz
    assert median[11:16].mean() > median[39:44].mean() + 15


def test_the_simulator_makes_a_noise_floor_and_a_spectrum_that_ignores_the_angle():
    plain, noisy = (ek.simulate(cycles=2, noise_uv=size) for size in (0, 12))
    assert (noisy.emg - plain.emg).std() == pytest.approx(12)
    level = ek.simulate(period_s=6, cycles=20, load_kg=4, spectral_shift=0)
    assert pitch(level, 110).median() == pytest.approx(pitch(level, 10, 40).median(), rel=0.08)


def test_released_calls_of_the_simulator_keep_their_samples():
    rec = ek.simulate(
        period_s=3, cycles=2, subject=2, motion="random", fatigue=0.5, hum_uv=5, fs=2000, seed=7
    )
    assert rec.emg[1000::3000] == pytest.approx([-113.4070501, -6.0746832, -35.490981, 21.4717428], rel=1e-6)


def test_the_real_curls_are_as_described(curls):
    assert len({(rec.subject, rec.load_kg, rec.trial) for rec in curls}) == 18
    assert all(
        rec.fs == 2000 and rec.unit == "uV" and not rec.simulated and 135 < rec.angle.max() < 165
        for rec in curls
    )
