"""Files that were once misread in silence, or refused for the wrong reason. Each fixture is made here."""

import os
import struct
import subprocess
import sys
import wave

import edfio
import h5py
import numpy as np
import pytest
import scipy.io

import emgkit as ek
from emgkit._utils import memory
from emgkit.cli.files import run_on_each_file
from emgkit.io import FilePart, choose_part, likeliest, load
from emgkit.io.file_part import Channel

N = 200
EMG = np.random.default_rng(0).normal(size=N).round(4)
COUNTS = np.random.default_rng(1).integers(-900, 900, N)


@pytest.fixture
def save(tmp_path):
    def write(*lines, name="a.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes("".join(f"{line}\n" for line in lines).encode(encoding))
        return tmp_path / name

    return write


def facts(rec):
    return rec.emg.size, rec.fs, rec.unit


def table(header):
    """Column n holds n + 1 times the EMG."""
    cells = range(1, header.count(",") + 2)
    return [
        f"time,{header}",
        *(f"{row / 1000}," + ",".join(f"{20 * n * x:.4f}" for n in cells) for row, x in enumerate(EMG)),
    ]


@pytest.mark.parametrize(
    "others", ["Recto femoral,Vasto Medial", "Semitendinoso,Gemelo", "Vastus lat,Tibialis"]
)
def test_the_biceps_of_the_leg_is_not_picked_from_among_leg_muscles(save, others):
    path = save(*table(f"Biceps Femoral,{others},Flexo (deg)"))
    with pytest.raises(ek.EmgError, match="Name it with emg="):
        ek.read(path)
    with pytest.warns(ek.EmgWarning, match=r"'Flexo \(deg\)' was taken for the elbow's angle.*leg"):
        assert ek.read(path, emg="Biceps Femoral").channel == "Biceps Femoral"
    assert ek.read(path, emg="Biceps Femoral", angle="Flexo").angle is not None


def test_four_leg_muscles_in_a_biometrics_log_need_a_choice(save):
    units = dict.fromkeys(["Recto Femoral", "Biceps Femoral", "Vasto Medial", "Semitendinoso"], "mV")
    units["Flexo"] = "deg"
    header = [
        f"Channel {number}: '{name}', {N} values, engineering units: {unit}, no filters."
        for number, (name, unit) in enumerate(units.items(), 1)
    ]
    path = save("File Name: leg.log", *header, *(f"{x}\t{-x}\t{x}\t{-x}\t45.5" for x in EMG))
    assert list(ek.channels(path).name) == list(units)
    with pytest.raises(ek.EmgError, match="emg="):
        ek.read(path, fs=1000)


@pytest.mark.parametrize(
    ("header", "guess"),
    [("Biceps (mV),Kol kası (mV)", r"Biceps \(mV\)"), ("force,ch1", "ch1"), ("emg,G1 (deg)", r"G1 \(deg\)")],
)
def test_a_guess_names_its_channel(save, header, guess):
    with pytest.warns(ek.EmgWarning, match=f"'{guess}' was taken for"):
        ek.read(save(*table(header)))


def test_a_recording_says_its_channel(save):
    rec = ek.read(save(*table("force,<b>EMG")))
    assert "channel '<b>EMG'" in repr(rec) and "&lt;b&gt;EMG" in rec._repr_html_()
    assert rec.crop(0, 0.1).channel == "<b>EMG"


def test_an_error_lists_the_likeliest_ten(save):
    path = save(*table(",".join([*(f"acc {n}" for n in range(150)), "Triceps", "Biceps", "A7"])))
    with pytest.raises(
        ek.EmgError, match=r"likeliest channels are 'Biceps', 'Triceps', 'A7', .* and 143 more"
    ):
        ek.read(path)
    with pytest.raises(ek.EmgError, match=r"likeliest channels are 'acc 149'"):
        ek.read(path, emg="ac 149")


def test_nameless_channels_are_offered_by_their_looks(tmp_path, rec):
    noise = np.random.default_rng(0).normal(size=rec.emg.size)
    np.save(tmp_path / "a.npy", np.c_[0 * noise + 5, rec.time % 2 > 1, np.sin(rec.time), noise, rec.emg])
    names = [channel.name for channel in likeliest(load(tmp_path / "a.npy"))]
    assert names[0] == "channel 4" and names[-2:] == ["channel 0", "channel 1"]


def motion(times, **columns):
    rows = np.column_stack([times, *columns.values()])
    return [
        "Coordinates",
        "inDegrees=yes",
        "endheader",
        "\t".join(["time", *columns]),
        *("\t".join(f"{v:.8f}" for v in row) for row in rows),
    ]


def test_a_file_of_joint_angles_holds_no_emg_and_its_uneven_steps_follow_the_time(save):
    times = np.cumsum(np.append(0, np.where(np.arange(60) < 30, 0.001, 0.0057)))
    ramp = 400 * times
    path = save(
        *motion(
            times,
            r_shoulder_elev=ramp / 9,
            q7=ramp / 5,
            pelvis_tx=times,
            r_elbow_flex_reserve=-ramp,
            r_elbow_flex=ramp,
        ),
        name="a.mot",
    )
    with pytest.raises(ek.EmgError, match="holds no EMG"):
        ek.read(path)
    assert ek.channels(path).unit.tolist() == ["deg", "deg", None, None, "deg"]
    rec = ek.read(save(*table("emg")), angle_file=path)
    np.testing.assert_allclose(rec.angle, 400 * rec.time, atol=1e-4)


def test_joint_angles_hold_no_emg_even_if_a_rate_is_given(save):
    times = np.arange(N) / 100
    path = save(*motion(times, r_shoulder_elev=4 * times, r_elbow_flex=60 * times), name="a.mot")
    with pytest.raises(ek.EmgError, match="no EMG"):
        ek.read(path, fs=1000)


def c3d(words, *, offset=0, format=None, unit=b"V", floats=False, points=1):
    """One analog channel at 1000 Hz, with a scale of a half, written from the format's specification."""

    def parameter(group, name, kind, shape, data):
        body = struct.pack("bB", kind, len(shape)) + bytes(shape) + data + b"\0"
        return struct.pack("bb", len(name), group) + name + struct.pack("<h", len(body) + 2) + body

    def number(group, name, code, value, shape=()):
        return parameter(group, name, 4 if code == "f" else 2, shape, struct.pack(f"<{code}", value))

    frames, scale = len(words) // 10, -1.0 if floats else 1.0
    groups = b"".join(
        struct.pack("bb", len(name), -n) + name + b"\3\0\0" for n, name in enumerate([b"POINT", b"ANALOG"], 1)
    )
    fields = [
        *(
            number(1, name, "h", value)
            for name, value in ((b"USED", points), (b"FRAMES", frames), (b"DATA_START", 3))
        ),
        number(1, b"SCALE", "f", scale),
        number(1, b"RATE", "f", 100 * points),
        parameter(1, b"LABELS", -1, (1, points), b"P" * points),
        number(2, b"USED", "h", 1),
        parameter(2, b"LABELS", -1, (6, 1), b"Biceps"),
        parameter(2, b"UNITS", -1, (len(unit), 1), unit),
        number(2, b"GEN_SCALE", "f", 1),
        number(2, b"SCALE", "f", 0.5, (1,)),
        number(2, b"OFFSET", "H", offset % 65536, (1,)),
        number(2, b"RATE", "f", 1000),
        *([parameter(2, b"FORMAT", -1, (len(format),), format)] if format else []),
    ]
    header = struct.pack("<BBHHHHHfHHf", 2, 0x50, points, 10, 1, frames, 0, scale, 3, 10, 100 * points)
    data = np.c_[np.zeros((frames, 4 * points), int), np.reshape(words, (frames, 10))].astype(
        "<f4" if floats else "<u2"
    )
    block = b"\1\x50\1\x54" + groups + b"".join(fields)
    return header.ljust(512, b"\0") + block.ljust(512, b"\0") + data.tobytes() + bytes(512)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"offset": 2048},
        {"offset": -700},
        {"offset": -700, "floats": True},
        {"offset": 32768, "format": b"UNSIGNED"},
        {"offset": 32767, "format": b"UNSIGNED"},
        {"offset": 32768, "format": b"UNSIGNED", "floats": True},
        {"points": 0},
    ],
    ids=str,
)
def test_c3d_words_offsets_and_rates(tmp_path, options):
    (path := tmp_path / "a.c3d").write_bytes(c3d(COUNTS + options.get("offset", 0), **options))
    rec = ek.read(path)
    assert rec.fs == 1000 and rec.emg.tolist() == (COUNTS / 2).tolist()


@pytest.mark.parametrize("unit", [b"\xb5V", "µV".encode(), "μV".encode()])
def test_a_micro_sign_in_any_encoding_under_a_path_with_accents(tmp_path, unit):
    (folder := tmp_path / "Łukasz é").mkdir()
    (folder / "ząb.c3d").write_bytes(c3d(COUNTS, unit=unit))
    edfio.Edf([edfio.EdfSignal(EMG, 200, label="EMG", physical_dimension="xxxx")]).write(folder / "a.edf")
    (folder / "a.edf").write_bytes((folder / "a.edf").read_bytes().replace(b"xxxx", unit.ljust(4), 1))
    assert facts(ek.read(folder / "ząb.c3d")) == (N, 1000, "uV")
    assert facts(ek.read(folder / "a.edf")) == (N, 200, "uV")


def test_matlab_names_may_be_padded_and_the_rate_abbreviated(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"emgQQQQQ": EMG, "sampfreqQQQQ": 500})
    path.write_bytes(
        path.read_bytes().replace(b"emgQQQQQ", b"emg" + bytes(5)).replace(b"qQQQQ", b"q" + bytes(4))
    )
    rec = ek.read(path)
    assert (rec.channel, rec.fs, rec.emg.tolist()) == ("emg", 500, EMG.tolist())


def test_a_matlab_object_beside_the_signal_does_no_harm(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def matrix(array_class, *parts):
        return element(14, element(6, struct.pack("<II", array_class, 0)) + b"".join(parts))

    inside = matrix(13, element(5, struct.pack("<ii", 6, 1)), element(1, b""), element(6, bytes(24)))
    scipy.io.savemat(path := tmp_path / "a.mat", {"emg": EMG, "fs": 1000})
    path.write_bytes(
        path.read_bytes() + matrix(17, *(element(1, text) for text in (b"note", b"MCOS", b"string")), inside)
    )
    rec = ek.read(path)
    assert rec.emg.tolist() == EMG.tolist()
    assert facts(rec) == (N, 1000, None)


def test_matlabs_bookkeeping_is_no_signal(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        file.create_group("#subsystem#").create_dataset("MCOS", data=[EMG]).attrs["MATLAB_class"] = np.bytes_(
            "double"
        )
        file.create_dataset("trials", data=np.arange(6, dtype="u4")[None]).attrs.update(
            MATLAB_class=np.bytes_("table"), MATLAB_object_decode=3
        )
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with pytest.raises(ek.EmgError, match="table2array"):
        ek.read(path, fs=1000)


@pytest.mark.parametrize("comment_at", [12, 36], ids=["before the format", "after the format"])
def test_a_wavs_comment_may_hold_any_word(tmp_path, comment_at):
    with wave.open(str(path := tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 2, 2000, 0, "NONE", ""))
        file.writeframes(COUNTS.astype("<i2").tobytes())
    data, comment = path.read_bytes(), b"LIST\x15\0\0\0INFOfmt data from arm\0"
    content = data[8:comment_at] + comment + data[comment_at:]
    path.write_bytes(b"RIFF" + struct.pack("<I", len(content)) + content)
    rec = ek.read(path)
    assert rec.emg.tolist() == COUNTS.tolist()
    assert facts(rec) == (N, 2000, "counts")


def test_wfdb_from_either_file_with_a_rate_for_each_channel(save, tmp_path):
    header = save(
        "r 2 500 100",
        "r.dat 16x2 200/uV 16 0 0 0 0 EMG",
        "r.dat 16 10/deg 16 0 0 0 0 Elbow",
        "# Zyx",
        name="r.hea",
    )
    with pytest.raises(ek.EmgError, match=r"'r\.dat', which is not beside it"):
        ek.read(header)
    np.c_[COUNTS.reshape(-1, 2), np.full(100, 450)].astype("<i2").tofile(tmp_path / "r.dat")
    for path in (header, tmp_path / "r.dat"):
        rec = ek.read(path)
        assert (rec.fs, rec.unit, rec.angle[7], rec.emg.tolist()) == (1000, "uV", 45, (COUNTS / 200).tolist())


def test_wfdb_with_one_channel(save, tmp_path):
    header = save(f"r 1 4000 {N}", "r.dat 16 5000/mV 16 0 0 0 0 EMG", name="r.hea")
    COUNTS.astype("<i2").tofile(tmp_path / "r.dat")
    assert facts(ek.read(header)) == (N, 4000, "mV")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a user's file was unpickled",)


@pytest.mark.parametrize("write", [np.savez, np.savez_compressed])
def test_npz_is_read_and_never_unpickled(tmp_path, write):
    path, trap = tmp_path / "a.npz", np.array([Trap()])
    write(path, emg=EMG, angle=np.linspace(0, 90, N), fs=2000, unit="mV", subject="Zyx", notes=trap)
    rec = ek.read(path)
    assert (rec.fs, rec.unit, rec.angle[-1], rec.emg.tolist()) == (2000, "mV", 90, EMG.tolist())
    write(path, np.c_[EMG, -EMG], labels=["left", "right"], sampling_rate=500.0)
    assert ek.channels(path)[["name", "fs"]].to_numpy().tolist() == [["left", 500], ["right", 500]]
    write(path, emg=trap)
    with pytest.raises(ek.EmgError, match="pickled"):
        ek.read(path)


@pytest.mark.parametrize("form", ["x{0}\ny{1}", "x {0}\ny {1}", "x{0} y{1}", "x{0},y{1}", "x{0}y{1}"])
def test_lettered_lines_are_channels(save, form):
    path = save(*(form.format(count, 7) for count in COUNTS))
    assert list(ek.channels(path).name) == ["x", "y"]
    assert ek.read(path, emg="x", fs=100).emg.tolist() == COUNTS.tolist()


def test_a_word_for_the_phase_is_no_channel(save):
    path = save(*(f"{'rest' if n < 170 else 'lift'} {x}" for n, x in enumerate(EMG)))
    assert ek.read(path, fs=100).emg.tolist() == EMG.tolist()


@pytest.mark.parametrize(
    ("rate", "unit"),
    [
        ("\t[Taxa de amostragem por canal] = 2000 Hz", "\t\tUnidade = uV"),
        ("Frecuencia de muestreo: 2000 Hz", "Measure unit: \tuV"),
        ("SampFreq=2000", "Einheit: µV"),
    ],
)
def test_a_header_of_sections(save, rate, unit):
    header = ["[General]", rate, "[Channels]", "\t[channel 1]", unit, "\t\tTime = 1.000000", "[Data]"]
    path = save(*header, *(f" {x} \t {-x} \t 1.5 \t 2.5 \t " for x in EMG), encoding="cp1252")
    assert ek.channels(path).to_numpy().tolist() == [[f"column {n}", 2000, "uV", N] for n in (1, 2, 3, 4)]


def test_a_bts_export_has_its_unit_in_the_header(save):
    header = ["BTS ASCII format", "", "Type: \tEmg tracks", "Measure unit: \tuV", ""]
    header += ["Tracks: \t1", "Frequency: \t1000 Hz", "Frames: \t6", "Start time: \t0.000", ""]
    rows = [f"{frame}\t{frame / 1000:.3f}\t{x}" for frame, x in enumerate(EMG[:6])]
    path = save(*header, " Frame\t Time\tEMG Signal 1", *rows, name="a.emt")
    assert facts(ek.read(path)) == (6, 1000, "uV")


def test_one_sample_from_a_large_file_is_a_misread(save):
    with pytest.raises(ek.EmgError, match="one or two samples"):
        ek.read(save(*(f"<{count}>" for count in COUNTS), "17"), fs=100)


@pytest.mark.parametrize(("name", "library"), [("a.acq", "bioread"), ("a.edf", "edfio")])
def test_a_library_that_fails_to_import_is_not_blamed_on_the_file(tmp_path, monkeypatch, name, library):
    (tmp_path / f"{library}.py").write_text("raise ValueError('built for another NumPy')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, library, raising=False)
    (tmp_path / name).write_bytes(bytes(600))
    with pytest.raises(ek.EmgError, match=r"could not be imported.*another NumPy") as caught:
        ek.read(tmp_path / name)
    assert "damaged" not in str(caught.value)


def test_a_path_that_the_child_cannot_open_is_not_called_damaged(tmp_path, monkeypatch):
    (path := tmp_path / "a.c3d").write_bytes(c3d(COUNTS))
    run = subprocess.run
    monkeypatch.setattr(subprocess, "run", lambda *args, **options: path.unlink() or run(*args, **options))
    with pytest.raises(ek.EmgError, match="was not found"):
        ek.read(path)


@pytest.mark.parametrize("suffix", ["wav", "npy"])
def test_a_file_that_cannot_fit_is_refused_before_it_is_read(tmp_path, monkeypatch, suffix):
    if suffix == "wav":
        with wave.open(str(path := tmp_path / "a.wav"), "wb") as file:
            file.setparams((1, 2, 44_100, 0, "NONE", ""))
        os.truncate(path, 300_000_000)
    else:
        np.lib.format.open_memmap(path := tmp_path / "a.npy", "w+", "i2", (150_000_000,))
    monkeypatch.setenv("MEM_LIMIT", "2000000000")
    with pytest.raises(ek.EmgError, match=r"needs about 3 GB of memory.*shorter stretch"):
        ek.read(path)


@pytest.mark.parametrize(
    ("groups", "limit"),
    [("0::/pod/user\n", "pod/memory.max"), ("5:memory:/pod\n", "memory/memory.limit_in_bytes")],
)
def test_a_containers_limit_is_found(tmp_path, monkeypatch, groups, limit):
    (tmp_path / limit).parent.mkdir()
    for name, text in {
        "cgroup": groups,
        "status": "VmRSS:\t 1000 kB\n",
        "memory.max": "max\n",
        limit: "5024000\n",
    }.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    monkeypatch.setattr(memory, "_CGROUP", tmp_path)
    assert memory.available_bytes() == 4_000_000


def test_a_labchart_export_without_values_says_so(save):
    with pytest.raises(ek.EmgError, match="every cell is NaN"):
        ek.read(save("Interval=\t0.001 s", "ChannelTitle=\tEMG", *(f"10:00:{n}\tNaN" for n in range(10, 60))))


@pytest.mark.parametrize("description", ['{"board": 3}', '{"board": {"label": ["A1"]}}', "{}"])
def test_an_opensignals_header_without_columns_says_so(save, description):
    path = save(
        "# OpenSignals Text File Format", f"# {description}", *(f"{n}\t{x}" for n, x in enumerate(COUNTS))
    )
    with pytest.raises(ek.EmgError, match="does not list each device's columns"):
        ek.read(path)


def test_no_sheet_is_called_the_only_one_among_several():
    parts = [FilePart("Excel", [Channel("EMG", EMG, 1000)], sheet=sheet) for sheet in ("left", "right")]
    with pytest.raises(ek.EmgError, match="several recordings"):
        choose_part(parts, None, None, None, "emg")
    assert choose_part(parts, "left", None, None, "emg").remarks == []


def test_info_reads_the_angles_file_with_the_same_decimal_mark(save, capsys):
    emg = save("time;emg", *(f"{n / 1000};{x}" for n, x in enumerate(EMG)))
    angle = save("time (ms);angle (deg)", *(f"{900 + n:,};45.5" for n in range(N)), name="angle.txt")
    run_on_each_file({"command": "info", "files": [emg], "angle_file": angle, "decimal": "."})
    assert "No quality check" not in capsys.readouterr().out
