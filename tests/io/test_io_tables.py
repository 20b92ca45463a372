"""Tables as people save them."""

import itertools

import numpy as np
import pandas as pd
import pytest

import emgkit as ek

N = 120
EMG = np.random.default_rng(0).normal(size=N).round(4)
ANGLE = np.linspace(5, 140, N).round(2)
ROWS = [f"{n / 1000:.3f},{x},{a}" for n, (x, a) in enumerate(zip(EMG, ANGLE, strict=True))]
HEAD = "time,emg (mV),angle (deg)"


@pytest.fixture
def save(tmp_path):
    def write(*lines):
        path = tmp_path / "trial.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return write


def assert_clean(rec):
    assert (rec.fs, rec.unit) == (1000, "mV")
    np.testing.assert_allclose(rec.emg, EMG)
    np.testing.assert_allclose(rec.angle, ANGLE)


def random_layout(rng):
    """A table's bytes, the options that it needs, and its true contents."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    n, fs = int(rng.integers(60, 200)), pick(250, 500, 1000, 1259.259, 2000)
    sep, unit, units_row = pick(",", ";", "\t", " ", ", ", "|"), pick("mV", "µV", "V"), pick(True, False)
    mark, quote = pick(".", "." if "," in sep else ","), pick("", "", '"')
    form = pick(".6f", ".6e", ".9g")
    truth = {"emg": rng.normal(size=n) * pick(0.01, 1, 300), "angle": rng.uniform(10, 140, n)}
    cells = {name: [format(value, form) for value in values] for name, values in truth.items()}
    truth = {name: np.array(column, dtype=float) for name, column in cells.items()}
    clock = pick("s", "ms", "unix", "stamp", "header", "none")
    stamps = {"s": "{0:.6f}", "ms": "{1:.3f}", "unix": "{2:.6f}", "stamp": "14:05:{0:09.6f}"}
    if clock in stamps:
        cells["time"] = [stamps[clock].format(k / fs, 1000 * k / fs, 1.7e9 + k / fs) for k in range(n)]
    if sep != " " and rng.random() < 0.3:
        hole = rng.integers(n - 1)
        cells["emg"][hole], truth["emg"][hole] = pick("", "NaN", "NA"), np.nan
    if rng.random() < 0.3:
        cells["note"] = ["rest"] * n
    units = {"emg": unit, "angle": "deg", "time": "ms" if clock == "ms" else "s", "note": "-"}
    order, case = rng.permutation(list(cells)), pick(str.lower, str.upper, str.title)
    rows = [[case(name) if units_row else f"{case(name)} ({units[name]})" for name in order]]
    rows += [[units[name] for name in order]] * units_row
    rows += [[cells[name][k].replace(".", mark) for name in order] for k in range(n)]
    tail = pick("", "", sep)
    lines = [sep.join(quote + cell + quote for cell in row) + tail for row in rows]
    if rng.random() < 0.4:
        lines.insert(int(rng.integers(3, n)), pick("", "  ", sep * (len(order) - 1), "# paused"))
    above = pick([], ["Curl study, day 2", ""], ["# gain 1000", "# board 3"], [f"sep={sep[0]}"])
    above += [f"Sampling rate: {fs} Hz"] * (clock == "header")
    text = pick("\n", "\r\n", "\r").join(above + lines + [""] * pick(0, 1, 3))
    data = text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    return data, {"fs": fs} if clock == "none" else {}, fs, unit.replace("µ", "u"), truth


def test_random_layouts_read_back(tmp_path):
    path = tmp_path / "random.txt"
    for seed in range(300):
        data, options, fs, unit, truth = random_layout(np.random.default_rng(seed))
        path.write_bytes(data)
        rec = ek.read(path, **options)
        assert (rec.fs, rec.unit) == (pytest.approx(fs, rel=1e-4), unit), seed
        np.testing.assert_allclose(rec.emg, truth["emg"], rtol=1e-12, err_msg=f"seed {seed}")
        np.testing.assert_allclose(rec.angle, truth["angle"], rtol=1e-12, err_msg=f"seed {seed}")


@pytest.mark.parametrize(
    "lines",
    [
        ["```csv", HEAD, *ROWS, "```"],
        ["Exported,2024-05-01", "Age,25", "", HEAD, *ROWS],
        ["gain,bits,channels", "500,12,2", HEAD, *ROWS],
        [HEAD, "# biceps, left arm, seated", *ROWS],
        [f'"{line}"' for line in [HEAD, *ROWS]],
        [",Signals,", HEAD, *ROWS],
        ["# time emg_mV angle_deg", *(row.replace(",", " ") for row in ROWS)],
        ["Time（s）,EMG (m V),Angle [°]", *ROWS],
        [HEAD, *(row.replace("-", "−") for row in ROWS)],
        [HEAD, *ROWS[:9], ",,", ",,", ",,", *ROWS[9:], ",,"],
        [HEAD, *ROWS, "Mean,0.02,72.5"],
        ["," + HEAD, *(f"{n},{row}" for n, row in enumerate(ROWS))],
        [HEAD, *(f'"{n + 1}",{row}' for n, row in enumerate(ROWS))],
        [HEAD + ",marker", ROWS[0] + ",start", *ROWS[1:50], ROWS[50] + ',5" grip', *ROWS[51:]],
        [HEAD, *('"' + row.replace(",", '" "').replace(".", ",").replace(" ", ",") + '"' for row in ROWS)],
        ["subject,date," + HEAD, *("7,01.05.2024," + row for row in ROWS)],
        [HEAD, "#N/A" + ROWS[0][5:], *ROWS[1:]],
    ],
    ids=itertools.count(),
)
def test_resavings_give_the_clean_result(save, lines):
    assert_clean(ek.read(save(*lines)))


@pytest.mark.parametrize("above", [[], ["Biceps curl, day 2"], ["Zaman,Kas"], ["\0\x02"]])
def test_a_time_column_without_a_known_name(save, above):
    rec = ek.read(save(*above, *(row.rpartition(",")[0] for row in ROWS)))
    assert (rec.fs, rec.unit, rec.angle, rec.name) == (1000, None, None, "trial.csv")
    np.testing.assert_allclose(rec.emg, EMG)


def test_one_column_with_decimal_commas(save):
    np.testing.assert_allclose(ek.read(save(*(str(x).replace(".", ",") for x in EMG)), fs=500).emg, EMG)


def test_pandas_default_names_are_no_sample(tmp_path):
    pd.DataFrame(np.c_[EMG, -EMG]).to_csv(tmp_path / "a.csv", index=False)
    np.testing.assert_allclose(ek.read(tmp_path / "a.csv", emg="1", fs=500).emg, -EMG)


def test_an_empty_cell_of_a_lone_column_is_a_gap(save):
    np.testing.assert_array_equal(
        ek.read(save("emg", "1.5", '""', "2.5", "3"), fs=10).emg, [1.5, np.nan, 2.5, 3]
    )


@pytest.mark.parametrize("row", [0, 40])
@pytest.mark.parametrize("cell", ["#DIV/0!", "about 0.5"])
def test_a_spoiled_cell_is_a_gap_with_a_warning(save, row, cell):
    rows = [*ROWS[:row], f"{row / 1000},{cell},9", *ROWS[row + 1 :]]
    with pytest.warns(ek.EmgWarning, match=f"not numbers.*row {row + 1}"):
        rec = ek.read(save(HEAD, *rows))
    np.testing.assert_allclose(rec.emg, np.where(np.arange(N) == row, np.nan, EMG))


@pytest.mark.parametrize(("sep", "spoiled"), [(",", "0.040,1,20.041,2,3"), (" ", "0.040 51.5")])
def test_a_row_of_another_length_is_not_trusted(save, sep, spoiled):
    lines = [line.replace(",", sep) for line in ["time,emg,angle", *ROWS[:40], spoiled, *ROWS[41:]]]
    with pytest.warns(ek.EmgWarning, match="became gaps, from data row 41"):
        rec = ek.read(save(*lines))
    np.testing.assert_allclose(rec.emg, np.where(np.arange(N) == 40, np.nan, EMG))


def test_a_cut_last_line_is_left_out(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join([HEAD, *ROWS, "0.120,1"]))
    with pytest.warns(ek.EmgWarning, match="cut short"):
        assert_clean(ek.read(tmp_path / "a.csv"))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([HEAD], "no rows of numbers"),
        (
            ["Dear all,", "we meet in room 4 at noon today.", "Bring two of your 3 old spare cables"],
            "mostly text",
        ),
        ([HEAD, *(row.replace(".", ",") for row in ROWS)], "names 3 columns.*semicolons"),
        (["emg", *(f"({-x})" if x < 0 else str(x) for x in EMG)], "not numbers.*plain numbers"),
        (["time,emg,force", *(f"{n / 1000},{x} mV,1" for n, x in enumerate(EMG))], "not numbers"),
        ([",".join(map(str, EMG))], "transpose"),
        (["time", *(str(n / 1000) for n in range(N))], "no signal"),
        ([HEAD, *ROWS[:9], "0.0\0", *ROWS[10:]], "line 11 holds zero bytes"),
    ],
    ids=itertools.count(),
)
def test_refusals_name_the_cause(save, lines, cause):
    with pytest.raises(ek.EmgError, match=cause):
        ek.read(save(*lines), fs=1000)


@pytest.mark.parametrize(("group", "decimal"), [(",", "."), (".", ",")])
def test_grouped_thousands_need_the_decimal_mark(save, group, decimal):
    counts = np.arange(900, 1100, 2)
    path = save("emg;force", *(f"{value:,};1".replace(",", group) for value in counts))
    with pytest.raises(ek.EmgError, match="decimal="):
        ek.read(path, fs=100)
    np.testing.assert_array_equal(ek.read(path, fs=100, decimal=decimal).emg, counts)


def test_a_comma_that_may_group_thousands_is_warned_of(save):
    with pytest.warns(ek.EmgWarning, match="decimal="):
        ek.read(save("emg;force", *(f"{32768 + n:,};1" for n in range(40))), fs=100)


def test_another_code_page(tmp_path):
    (tmp_path / "a.csv").write_bytes("\n".join(["time,бицепс,angle", *ROWS]).encode("cp1251"))
    assert list(ek.channels(tmp_path / "a.csv", encoding="cp1251").name) == ["бицепс", "angle"]


def test_a_repeated_header_starts_a_block(save):
    path = save(HEAD, *ROWS[:30], HEAD, *ROWS)
    with pytest.raises(ek.EmgError, match="block=2"):
        ek.read(path)
    assert_clean(ek.read(path, block=2))


@pytest.mark.parametrize(
    "header",
    [
        ["Name,Zyx Wvut"],
        ["Patient: Zyx,Born: 1987-06-05"],
        ["last_name,first_name", "Zyx,Wvut"],
        ["Subject,Zyx", "Date of birth,05.06.1987"],
    ],
)
def test_personal_fields_never_become_channel_names(save, header):
    path = save(*header, *(f"{x},{-x}" for x in EMG))
    assert list(ek.channels(path).name) == ["column 1", "column 2"]


def test_mangled_text_raises_nothing_but_emgerror(tmp_path, recwarn):
    rng, outcomes = np.random.default_rng(1), []
    for seed in range(150):
        data = bytearray(random_layout(np.random.default_rng(seed))[0])
        for at in rng.integers(min(len(data), 400), size=4):
            data[at] = rng.choice(list(b'\n,;" -:ex9\xff'))
        (tmp_path / "a.csv").write_bytes(data[: rng.integers(1, len(data))])
        try:
            outcomes.append(repr(ek.read(tmp_path / "a.csv", fs=1000)))
        except ek.EmgError as error:
            outcomes.append(str(error))
    assert [outcome for outcome in outcomes if "unknown way" in outcome] == []
