import hashlib
import http.server
import io
import threading
import zipfile

import numpy as np
import pandas as pd
import pytest

import emgkit as ek
from emgkit.datasets import download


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
            self.send_response(server.status)
            self.send_header("Content-Length", str(len(server.body) + server.missing))
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.status, server.body, server.missing = 0, 200, packed(MEMBERS), 0
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    files = dict(zip(("angle", "biceps"), MEMBERS.values(), strict=False))
    rows = [{"sha256": hashlib.sha256(d).hexdigest(), "bytes": len(d), "signal": s} for s, d in files.items()]
    pd.DataFrame(rows).assign(subject="s1", load_kg=2.0, trial=1).to_csv(tmp_path / "index.csv")
    monkeypatch.setattr(download, "URL", f"http://127.0.0.1:{server.server_port}/curls.zip")
    monkeypatch.setattr(download, "INDEX", tmp_path / "index.csv")
    monkeypatch.setenv("EMGKIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("EMGKIT_OFFLINE")
    monkeypatch.delenv("EMGKIT_DATA", raising=False)
    yield server
    server.shutdown()
    server.server_close()


def test_the_curls_are_downloaded_once_with_a_bar_and_cached_without_names(server, tmp_path, capsys):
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


def test_a_data_folder_is_used_and_left_alone(server, tmp_path, monkeypatch):
    (folder := tmp_path / "data").mkdir()
    monkeypatch.setenv("EMGKIT_DATA", str(folder))
    with pytest.raises(ek.EmgError, match="holds no zip"):
        ek.datasets.curls()
    (folder / "a.zip").write_bytes(packed({"other": b""}))
    (folder / "b.zip").write_bytes(packed(MEMBERS))
    assert len(ek.datasets.curls()) == 1 and server.requests == 0 and len(list(folder.iterdir())) == 2


def test_the_real_curls_are_as_described(curls):
    assert len({(rec.subject, rec.load_kg, rec.trial) for rec in curls}) == 18
    assert all(
        rec.fs == 2000 and rec.unit == "uV" and not rec.simulated and 135 < rec.angle.max() < 165
        for rec in curls
    )
