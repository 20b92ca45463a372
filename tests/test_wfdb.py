"""WFDB records, on disk and uploaded. Each is written here, from the format's description."""

import itertools

import numpy as np
import pytest

import emgkit as ek
from emgkit import io
from emgkit.io.binary import library, wfdb, worker
from emgkit.widgets import uploaded

pytestmark = pytest.mark.filterwarnings("error::emgkit.EmgWarning")

N = 3000
COUNTS = np.random.default_rng(1).integers(-900, 900, N)
ANGLE_COUNTS = np.arange(N) % 900
TWO_FILES = [f"r 2 1000 {N}", "muscle.dat 16 2/µV 16 0 0 0 0 EMG", "joint.dat 16 10/° 16 0 0 0 0 Elbow"]


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """A child process takes a second to import the library. tests/io reads WFDB through one."""
    pytest.importorskip("wfdb")

    def run(job, format_name, path, byte_count):
        return worker.read_wfdb(str(path), library.allowed_values())

    monkeypatch.setattr(wfdb, "run_isolated", run)


def write(path, *lines, encoding="utf-8"):
    path.write_bytes("".join(f"{line}\r\n" for line in lines).encode(encoding))
    return path


def write_samples(path, counts=COUNTS):
    counts.astype("<i2").tofile(path)
    return path


def one_signal(folder, fields, encoding="utf-8"):
    write_samples(folder / "r.dat")
    return write(folder / "r.hea", f"r 1 1000 {N}", "# Zoë", f"r.dat {fields}", encoding=encoding)


def two_files(folder, spell=str):
    return [
        write(folder / spell("r.hea"), *TWO_FILES),
        write_samples(folder / spell("muscle.dat")),
        write_samples(folder / spell("joint.dat"), ANGLE_COUNTS),
    ]


def assert_is_the_two_files(rec):
    assert rec.unit == "uV"
    np.testing.assert_equal(rec.emg, COUNTS / 2)
    np.testing.assert_allclose(rec.angle, ANGLE_COUNTS / 10)


@pytest.mark.parametrize(
    ("unit", "name", "encoding"),
    [
        ("\N{MICRO SIGN}V", "Bíceps droit", "utf-8"),
        ("\N{MICRO SIGN}V", "Bíceps droit", "latin-1"),
        ("\N{GREEK SMALL LETTER MU}V", "上腕二頭筋", "utf-8-sig"),
    ],
)
def test_units_and_names_need_not_be_ascii(tmp_path, unit, name, encoding):
    rec = ek.read(one_signal(tmp_path, f"16 4/{unit} 16 0 0 0 0 {name}", encoding))
    assert rec.unit == "uV"
    assert rec.channel == name
    np.testing.assert_equal(rec.emg, COUNTS / 4)


@pytest.mark.parametrize(
    ("fields", "unit", "expected"),
    [
        ("16", "counts", COUNTS),
        ("16 0", "counts", COUNTS),
        ("16 0.0(7)/mV 16 512 0 0 0 EMG", "counts", COUNTS),
        ("16 200", "mV", COUNTS / 200),
        ("16 1E3/V 16 12 0 0 0 EMG", "V", (COUNTS - 12) / 1000),
        ("16\t-2.5e-1(-4)/uV\t16\t12\t0\t0\t0\t1 EMG", "uV", (COUNTS + 4) / -0.25),
        ("16 5/a.u. EMG", "a.u.", COUNTS / 5),
    ],
)
def test_a_signal_is_scaled_only_by_a_gain_that_its_header_gives(tmp_path, fields, unit, expected):
    rec = ek.read(one_signal(tmp_path, fields))
    assert rec.unit == unit
    np.testing.assert_equal(rec.emg, expected)


@pytest.mark.parametrize("fields", ["16 2,5/mV 16 0 0 0 0 EMG", "16 1e999/mV", "sixteen"])
def test_a_gain_that_cannot_be_read_is_not_passed_over(tmp_path, fields):
    with pytest.raises(ek.EmgError, match="WFDB file is damaged"):
        ek.read(one_signal(tmp_path, fields))


def test_a_header_without_a_rate_says_so(tmp_path):
    write_samples(tmp_path / "r.dat")
    header = write(tmp_path / "r.hea", "r 1", "r.dat 16 1/uV")
    with pytest.warns(ek.EmgWarning, match="default of 250 Hz"):
        ek.read(header)
    assert ek.read(header, fs=1000).duration_s == N / 1000


@pytest.mark.parametrize("spell", [str, str.upper])
def test_any_file_opens_its_record_in_either_case(tmp_path, spell):
    folder = tmp_path / "día [1]"
    folder.mkdir()
    for path in two_files(folder, spell):
        assert_is_the_two_files(ek.read(path))


def test_samples_do_not_open_another_files_record(tmp_path):
    one_signal(tmp_path, "16 1/uV").rename(tmp_path / "copy.hea")
    with pytest.raises(ek.EmgError, match=r"describes 'r\.dat', and not this file"):
        ek.read(write_samples(tmp_path / "copy.dat", -COUNTS))


@pytest.mark.parametrize("name", ["../r", "{outside}/r", "..\\r", "file://{outside}/r"])
@pytest.mark.parametrize("lines", ["x 1 1000\n{name}.dat 16", f"x/1 1 1000 {N}\n{{name}} {N}"])
def test_a_header_cannot_lead_out_of_its_folder(tmp_path, name, lines):
    one_signal(tmp_path, "16 1/uV")
    (tmp_path / "inner").mkdir()
    header = write(tmp_path / "inner" / "x.hea", lines.format(name=name.format(outside=tmp_path)))
    with pytest.raises(ek.EmgError, match="outside its own folder"):
        ek.read(header)


def segments(folder, second_unit):
    """A list of the signals, a segment, a pause, and another segment."""
    return [
        write(folder / "r.hea", f"r/4 1 1000 {2 * N + 50}", "list 0", f"a {N}", "~ 50", f"b {N}"),
        write(folder / "list.hea", "list 1 1000 0", "~ 0 0 16 0 0 0 0 Bíceps"),
        write(folder / "a.hea", f"a 1 1000 {N}", "a.dat 16 2/µV 16 0 0 0 0 Bíceps"),
        write(folder / "b.hea", f"b 1 1000 {N}", f"b.dat 16 4/{second_unit} 16 0 0 0 0 Bíceps"),
        write_samples(folder / "b.dat"),
        write_samples(folder / "a.dat"),
    ]


def test_segments_are_joined(tmp_path):
    (channel,) = io.load(segments(tmp_path, "uV")[0]).channels
    assert channel.name == "Bíceps"
    assert channel.unit == "uV"
    np.testing.assert_equal(channel.values, np.r_[COUNTS / 2, np.full(50, np.nan), COUNTS / 4])


def test_segments_in_different_units_are_not_joined(tmp_path):
    with pytest.raises(ek.EmgError, match="are in mV and uV"):
        ek.read(segments(tmp_path, "mV")[0])


# Uploads


@pytest.fixture(scope="module")
def page():
    ui = ek.dashboards.own_data()
    yield ui
    ui.close()


@pytest.fixture
def upload(page):
    """Gives a function that sends files which were chosen together, as transfer.js does."""
    button = page._top_row.children[0]
    button._folder.clear()

    def send(*paths):
        for index, path in enumerate(paths):
            content = path.read_bytes()
            offer = {"name": path.name, "size": len(content), "index": index, "count": len(paths)}
            button._received(button, {"kind": "offer", "view": "", **offer}, [])
            if "upload limit" in page._status.value:
                return
            button._received(button, {"kind": "piece", "view": ""}, [memoryview(content)])

    return send


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_record_is_uploaded_one_by_one_in_any_order(page, upload, tmp_path, order):
    files = two_files(tmp_path, str.upper)
    for index in order[:2]:
        upload(files[index])
        assert page.recording is None
        assert "WFDB" in page._status.value
    upload(files[order[2]])
    assert_is_the_two_files(page.recording)


@pytest.mark.parametrize("batches", [[(1, 0, 2)], [(1, 2), (0,)], [(0,), (2, 1)]])
def test_a_record_is_uploaded_several_files_at_a_time(page, upload, tmp_path, batches):
    files = two_files(tmp_path)
    for batch in batches:
        upload(*[files[index] for index in batch])
    assert_is_the_two_files(page.recording)


def test_segments_are_uploaded_as_one_record(page, upload, tmp_path):
    for path in segments(tmp_path, "uV"):
        upload(path)
    assert page.recording.emg.size == 2 * N + 50


def test_a_new_header_does_not_meet_the_last_records_samples(page, upload, tmp_path):
    files = two_files(tmp_path)
    upload(*files)
    upload(files[0])
    assert page.recording is None
    assert "upload those files next" in page._status.value


def test_unrelated_files_are_not_opened_together(page, upload, tmp_path):
    upload(write(tmp_path / "a.csv", 1, 2), write(tmp_path / "b.csv", 3, 4))
    assert "Upload one of them" in page._status.value


def test_files_that_wait_count_towards_the_limit(page, upload, tmp_path, monkeypatch):
    monkeypatch.setattr(uploaded, "MAX_UPLOAD_BYTES", 3 * N)
    for path in two_files(tmp_path):
        upload(path)
    assert "joint.dat, with the files before it" in page._status.value
