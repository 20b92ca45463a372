"""Device layouts, written here from their descriptions."""

import json

import numpy as np
import pytest

import emgkit as ek
from emgkit.io import load

N = 40
EMG = np.random.default_rng(0).normal(size=N).round(4)
COUNTS = np.random.default_rng(1).integers(400, 600, N)


def rows(form, fs=1000, values=EMG):
    """A line for each value `x`. The form may also use its index `n`, its time `t`, and a `wrapped` counter."""
    return [form.format(n=n, t=n / fs, x=x, wrapped=n % 16) for n, x in enumerate(values)]


def commas(lines):
    return [line.replace(".", ",") for line in lines]


def labchart(interval, fs):
    return [
        f"Interval=\t{interval}",
        "TimeFormat=\tStartOfBlock",
        "DateFormat=\t",
        "ChannelTitle=\tGrip\tBiceps\tSpare",
        "Range=\t10.000 V\t2.000 mV\t10.000 V",
        "UnitName=\tN\t*\t*",
        rows("{t}\t3\t{x}\tNaN\t#* go")[0],
        *rows("{t}\t3\t{x}\tNaN", fs)[1:],
    ]


def labview(decimal="."):
    return [
        "LabVIEW Measurement\t",
        f"Decimal_Separator\t{decimal}",
        "Operator\tZyx",
        "***End_of_Header***",
        "",
    ]


SEGMENT = [
    "Channels\t1\t",
    "Samples\t20\t",
    "Time\t10:15:30.5\t",
    "Y_Unit_Label\tVolts\t",
    "X0\t0.0E+0\t",
    "Delta_X\t0.000488\t",
    "***End_of_Header***\t\t",
    "X_Value\tVoltage\tComment",
]
BITALINO = {
    "column": ["nSeq", "I1", "O1", "A1", "A2"],
    "sensor": ["ECGBIT", "EMGBITREV"],
    "label": ["A1", "A2"],
    "sampling rate": 1000,
}
OPENSIGNALS = ["# OpenSignals Text File Format", "# " + json.dumps({"board": BITALINO}), "# EndOfHeader"]
NORAXON_RECORD = [
    '"type";"name";"time_units";"begin_time";"frequency";"count";"last_name";"first_name";"born"',
    '"record";"Zyx curl";"s";0,00000;1500;40;"Zyx";"Wvut";"1987-06-05"',
    "",
    '"time";"Activity";"Marker";"RT BICEPS BR. (uV)";"Elbow Flexion RT (deg)"',
    *commas(rows('{t:.5f};"";"";{x};30.5', 1500)),
]
VICON = [
    "Devices",
    "1000",
    ",,Myo - Voltage",
    "Frame,Sub Frame,Biceps",
    ",,V",
    *rows("1,{n},{x}"),
    "",
    "Model Outputs",
    "100",
    ",,Zyx:RElbowAngles,,",
    "Frame,Sub Frame,X,Y,Z",
    ",,deg,deg,deg",
    *(f"{n + 1},0,{10 * n},0,0" for n in range(4)),
]

# Each layout: its lines, then the format, rate, unit and samples of its one EMG channel.
LAYOUTS = {
    "noraxon signal": (
        [
            "type,name,time_units,begin_time,frequency,count,units",
            'signal,"Sensor 4","s",0.0,2000,40,"uV"',
            "",
            "time,value",
            *rows("{t},{x}", 2000),
        ],
        ("Noraxon", 2000, "uV", EMG),
    ),
    "noraxon record": (NORAXON_RECORD, ("Noraxon", 1500, "uV", EMG)),
    "emgworks": (
        ['X [s],"Sensor 1: ACC.X 1 [g]",X [s],"Sensor 1: EMG 1 [V]"', *rows("{n},1,{t},{x}", 2000)],
        ("Delsys EMGworks", 2000, "V", EMG),
    ),
    "discover with time series": (
        [
            "Application:, Trigno Discover (2.0.0)",
            "Collection Length (seconds):, 0.02",
            "Arm (12), , , ",
            "sensor mode: 50, , , ",
            "EMG 1 Time Series (s), EMG 1 (mV), ACC X Time Series (s), ACC X (G)",
            ", 2148.1481 Hz, , 148.1481 Hz",
            ", 0.0004655 s, , 0.00675 s, , Type, Time (s)",
            f"0, {EMG[0]}, 0, 1, , General, 0.01",
            *rows("{t:.7f}, {x}, , ", 2148.1481)[1:],
        ],
        ("Delsys Trigno Discover", 2148.1481, "mV", EMG),
    ),
    "bitalino": (
        [*OPENSIGNALS, *rows("{wrapped}\t0\t1\t300\t{x}\t", values=COUNTS)],
        ("OpenSignals", 1000, "counts", COUNTS),
    ),
    "old openbci": (
        [
            "%OpenBCI Raw EEG Data",
            "%Number of channels = 1",
            "%Sample Rate = 200.0 Hz",
            "%Other Columns = EEG data in microvolts",
            *rows("{n}, {x}, 0.0, 0.0, 1.0, 09:30:{t:06.3f}", 200),
        ],
        ("OpenBCI", 200, "uV", EMG),
    ),
    "labchart": (commas(labchart("0.5 ms", 2000)), ("LabChart", 2000, "mV", EMG)),
    "labchart without time": (
        ["Interval=\t0.001 s", "ChannelTitle=\tEMG\tForce", "Range=\t5 mV\t1 V", *rows("{x}\t2")],
        ("LabChart", 1000, "mV", EMG),
    ),
    "biometrics": (
        [
            "File Name: Zyx.log",
            "Channel 2: 'Arm', 40 values, engineering units: mV, no filters.",
            "Digitals combined (event=16): 2 values, extrapolated from 50 to 1000 samples per second.",
            *rows("{x}\t0"),
        ],
        ("Biometrics DataLOG", 1000, "mV", EMG),
    ),
    "vicon": (VICON, ("Vicon", 1000, "V", EMG)),
    "shimmer": (
        [
            '"sep=\t"',
            "S_Timestamp_Unix_CAL\tS_ECG_EMG_Status1_CAL\tS_EMG_CH1_24BIT_CAL\t",
            "ms\tno_units\tmV\t",
            *(f"{1.6e12 + n * 1000 / 512:.16E}\t128.0\t{x}\t" for n, x in enumerate(EMG)),
        ],
        ("Shimmer", 512, "mV", EMG),
    ),
    "opensim": (
        ["curl", "inDegrees=yes", "endheader", "time\tr_elbow_flexion\tbiceps", *rows(" {t}\t 45.0\t {x}")],
        ("OpenSim", 1000, None, EMG),
    ),
    "labview": (
        [*labview(","), *commas(SEGMENT + rows("{t:.6f}\t{x}", 2048))],
        ("LabVIEW", 2048, "V", EMG),
    ),
    "labview without time, in segments": (
        [*labview(), *SEGMENT, *rows("\t{x}")[:20], "", *SEGMENT, *rows("\t{x}")[20:]],
        ("LabVIEW", 1 / 0.000488, "V", EMG),
    ),
    "biopac": (
        [
            "a.acq",
            "0.5 msec/sample",
            "1 channels",
            "EMG100C",
            "mV",
            "sec\tCH1\t",
            "\t40\t",
            *rows("{t}\t{x}\t", 2000),
        ],
        ("Biopac text", 2000, "mV", EMG),
    ),
    "bare numbers": (["fs = 500 Hz", *rows("{x}", values=COUNTS)], ("table", 500, "counts", COUNTS)),
    "labels on one line": (
        ["Baud: 9600", *rows("time:{t},EMG:{x},angle:20", values=COUNTS)],
        ("serial log", 1000, "counts", COUNTS),
    ),
    "labels on a line each": (
        ["Sample rate: 500 Hz", *rows("EMG = {x} mV\nAngle = 30")],
        ("serial log", 500, "mV", EMG),
    ),
    "monitor's time stamps": (
        rows("10:20:{t:06.3f} -> {x}", 250, COUNTS),
        ("serial log", 250, "counts", COUNTS),
    ),
}


@pytest.fixture
def save(tmp_path):
    def write(lines):
        (tmp_path / "export.txt").write_bytes("".join(line + "\r\n" for line in lines).encode())
        return tmp_path / "export.txt"

    return write


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(save, name):
    lines, (format, fs, unit, values) = LAYOUTS[name]
    path = save(lines)
    part = load(path)
    rec = ek.read(path)
    assert part.format == format
    assert rec.fs == pytest.approx(fs, rel=2e-5)
    assert rec.unit == unit
    np.testing.assert_allclose(rec.emg, values)
    shown = repr([part.remarks, [vars(channel) for channel in part.channels]])
    assert not any(secret in shown for secret in ("Zyx", "Wvut", "1987"))


def test_labchart_blocks(save):
    path = save(labchart("0.001 s", 1000) + labchart("0.002 s", 500))
    with pytest.raises(ek.EmgError, match="block=") as caught:
        load(path)
    assert caught.value.parts == ["block 1", "block 2"]
    assert load(path, part="block 1").parts == ["block 1", "block 2"]
    assert [ek.read(path, block=n).fs for n in (1, 2)] == [1000, 500]
    np.testing.assert_allclose(ek.read(path, block=2).emg, EMG)


def test_vicon_takes_the_angle_from_its_second_table(save):
    rec = ek.read(save(VICON), angle="RElbowAngles: X")
    np.testing.assert_allclose(rec.angle[:31], np.arange(31))


def test_a_wrapping_counter_shows_lost_samples(save):
    lines = rows("{wrapped}\t0\t1\t300\t{x}\t", values=COUNTS)
    rec = ek.read(save(OPENSIGNALS + lines[:20] + lines[23:]))
    expected = COUNTS.astype(float)
    expected[20:23] = np.nan
    np.testing.assert_array_equal(rec.emg, expected)


def test_a_garbled_serial_line_is_warned_of(save):
    lines = rows("Raw: {x}", values=COUNTS)
    with pytest.warns(ek.EmgWarning, match=r"1 line\(s\) among its readings"):
        rec = ek.read(save(["aw: 7", *lines[:9], "R~w 5x", *lines[9:]]), fs=100)
    np.testing.assert_array_equal(rec.emg, COUNTS)


@pytest.mark.parametrize("form", ["{x},7", "{x} 7", "a: {x}\tb: 7", "EMG1:{x} EMG2:7", "Data: {x},7"])
def test_serial_logs_with_two_channels(save, form):
    path = save(rows(form, values=COUNTS))
    first, _ = ek.channels(path).name
    np.testing.assert_array_equal(ek.read(path, emg=first, fs=100).emg, COUNTS)
