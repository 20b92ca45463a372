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
    assert rec.fs == 1000
    assert rec.unit == "mV"
    np.testing.assert_allclose(rec.emg, EMG)
    np.testing.assert_allclose(rec.angle, ANGLE)


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_columns(rng, count, fs, *, may_have_gap):
    """Each column's cells, the true values of the signals, and how the time is given."""
    number_format = pick(rng, ".6f", ".6e", ".9g")
    emg = rng.normal(size=count) * pick(rng, 0.01, 1, 300)
    angle = rng.uniform(10, 140, count)
    cells = {
        "emg": [format(value, number_format) for value in emg],
        "angle": [format(value, number_format) for value in angle],
    }
    truth = {name: np.array(column, dtype=float) for name, column in cells.items()}

    clock = pick(rng, "s", "ms", "unix", "stamp", "header", "none")
    time_formats = {"s": "{s:.6f}", "ms": "{ms:.3f}", "unix": "{unix:.6f}", "stamp": "14:05:{s:09.6f}"}
    if clock in time_formats:
        write_time = time_formats[clock].format
        cells["time"] = [write_time(s=n / fs, ms=1000 * n / fs, unix=1.7e9 + n / fs) for n in range(count)]
    if may_have_gap and rng.random() < 0.3:
        gap = rng.integers(count - 1)
        cells["emg"][gap] = pick(rng, "", "NaN", "NA")
        truth["emg"][gap] = np.nan
    if rng.random() < 0.3:
        cells["note"] = ["rest"] * count
    return cells, truth, clock


def random_layout(rng):
    """A table's bytes, the options that it needs, and its true rate, unit and values."""
    count = int(rng.integers(60, 200))
    fs = pick(rng, 250, 500, 1000, 1259.259, 2000)
    sep = pick(rng, ",", ";", "\t", " ", ", ", "|")
    unit = pick(rng, "mV", "µV", "V")
    has_units_row = pick(rng, True, False)
    other_mark = "." if "," in sep else ","
    decimal = pick(rng, ".", other_mark)
    quote = pick(rng, "", "", '"')
    cells, truth, clock = random_columns(rng, count, fs, may_have_gap=sep != " ")

    units = {"emg": unit, "angle": "deg", "time": "ms" if clock == "ms" else "s", "note": "-"}
    order = rng.permutation(list(cells))
    case = pick(rng, str.lower, str.upper, str.title)
    if has_units_row:
        rows = [[case(name) for name in order], [units[name] for name in order]]
    else:
        rows = [[f"{case(name)} ({units[name]})" for name in order]]
    for n in range(count):
        rows.append([cells[name][n].replace(".", decimal) for name in order])

    row_end = pick(rng, "", "", sep)
    lines = [sep.join(quote + cell + quote for cell in row) + row_end for row in rows]
    if rng.random() < 0.4:
        index = int(rng.integers(3, count))
        lines.insert(index, pick(rng, "", "  ", sep * (len(order) - 1), "# paused"))
    above = pick(rng, [], ["Curl study, day 2", ""], ["# gain 1000", "# board 3"], [f"sep={sep[0]}"])
    if clock == "header":
        above.append(f"Sampling rate: {fs} Hz")

    newline = pick(rng, "\n", "\r\n", "\r")
    below = [""] * pick(rng, 0, 1, 3)
    encoding = pick(rng, "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    data = newline.join(above + lines + below).encode(encoding)
    options = {"fs": fs} if clock == "none" else {}
    return data, options, fs, unit.replace("µ", "u"), truth


def test_random_layouts_read_back(tmp_path):
    path = tmp_path / "random.txt"
    for seed in range(300):
        data, options, fs, unit, truth = random_layout(np.random.default_rng(seed))
        path.write_bytes(data)
        rec = ek.read(path, **options)
        assert rec.fs == pytest.approx(fs, rel=1e-4), seed
        assert rec.unit == unit, seed
        np.testing.assert_allclose(rec.emg, truth["emg"], rtol=1e-12, err_msg=f"seed {seed}")
        np.testing.assert_allclose(rec.angle, truth["angle"], rtol=1e-12, err_msg=f"seed {seed}")


RESAVINGS = {
    "a code fence": ["```csv", HEAD, *ROWS, "```"],
    "settings above": ["Exported,2024-05-01", "Age,25", "", HEAD, *ROWS],
    "numeric settings under their names": ["gain,bits,channels", "500,12,2", HEAD, *ROWS],
    "a comment under the names": [HEAD, "# biceps, left arm, seated", *ROWS],
    "whole lines in quotes": [f'"{line}"' for line in [HEAD, *ROWS]],
    "a heading over the names": [",Signals,", HEAD, *ROWS],
    "names in a comment": ["# time emg_mV angle_deg", *(row.replace(",", " ") for row in ROWS)],
    "odd brackets and units": ["Time（s）,EMG (m V),Angle [°]", *ROWS],
    "a real minus sign": [HEAD, *(row.replace("-", "−") for row in ROWS)],
    "empty rows": [HEAD, *ROWS[:9], ",,", ",,", ",,", *ROWS[9:], ",,"],
    "a footer": [HEAD, *ROWS, "Mean,0.02,72.5"],
    "pandas' row numbers": ["," + HEAD, *(f"{n},{row}" for n, row in enumerate(ROWS))],
    "R's row numbers": [HEAD, *(f'"{n + 1}",{row}' for n, row in enumerate(ROWS))],
    "a stray quotation mark": [
        HEAD + ",marker",
        ROWS[0] + ",start",
        *ROWS[1:50],
        ROWS[50] + ',5" grip',
        *ROWS[51:],
    ],
    "quoted decimal commas": [
        HEAD,
        *('"' + row.replace(",", '" "').replace(".", ",").replace(" ", ",") + '"' for row in ROWS),
    ],
    "a subject and a date in each row": ["subject,date," + HEAD, *("7,01.05.2024," + row for row in ROWS)],
    "short names and types": ["Time,EMG,Angle", "t,Pot,Pos", "s,mV,deg", "float,float,float", *ROWS],
    "units over the names": ["s,mV,deg", "time,emg,angle", *ROWS],
    "a list of the signals": ["; Labels:= EMG, Angle", "; Units:= mV, deg", "; Resolution:= 12", *ROWS],
    "a title of two lines": ['time,"emg', '(mV)",angle (deg)', *ROWS],
    "a note of two lines": [HEAD + ",note", ROWS[0] + ',"left', 'arm"', *(row + "," for row in ROWS[1:])],
    "no time in the first row": [HEAD, "#N/A" + ROWS[0][5:], *ROWS[1:]],
}


@pytest.mark.parametrize("lines", RESAVINGS.values(), ids=RESAVINGS)
def test_resavings_give_the_clean_result(save, lines):
    assert_clean(ek.read(save(*lines)))


@pytest.mark.parametrize("above", [[], ["Biceps curl, day 2"], ["Zaman,Kas"], ["\0\x02"]])
def test_a_time_column_without_a_known_name(save, above):
    rec = ek.read(save(*above, *(row.rpartition(",")[0] for row in ROWS)))
    assert rec.fs == 1000
    assert rec.unit is None
    assert rec.angle is None
    assert rec.name == "trial.csv"
    np.testing.assert_allclose(rec.emg, EMG)


def test_one_column_with_decimal_commas(save):
    lines = [str(x).replace(".", ",") for x in EMG]
    np.testing.assert_allclose(ek.read(save(*lines), fs=500).emg, EMG)


def test_pandas_default_names_are_no_sample(tmp_path):
    pd.DataFrame(np.c_[EMG, -EMG]).to_csv(tmp_path / "a.csv", index=False)
    np.testing.assert_allclose(ek.read(tmp_path / "a.csv", emg="1", fs=500).emg, -EMG)


def test_an_empty_cell_of_a_lone_column_is_a_gap(save):
    rec = ek.read(save("emg", "1.5", '""', "2.5", "3"), fs=10)
    np.testing.assert_array_equal(rec.emg, [1.5, np.nan, 2.5, 3])


@pytest.mark.parametrize("row", [0, 40])
@pytest.mark.parametrize("cell", ["#DIV/0!", "about 0.5", "saturated"])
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


def test_a_total_without_a_time_is_no_sample(save):
    with pytest.warns(ek.EmgWarning, match="left out"):
        assert_clean(ek.read(save("phase," + HEAD, *("rest," + row for row in ROWS), "Total,,9.5,8700")))


def test_nor_is_one_under_time_stamps(save):
    rows = [f"10:00:0{row}" for row in ROWS]
    with pytest.warns(ek.EmgWarning, match="left out"):
        assert_clean(ek.read(save(HEAD, *rows, "Total,9.5,8700")))


def test_short_names_under_the_titles_are_passed_over(save):
    assert list(ek.channels(save("Time,Potential,Angle", "t,Pot,Ang", "s,mV,deg", *ROWS)).name) == [
        "Potential",
        "Angle",
    ]


def sweeps(count, length):
    """A row for each sweep, in which each sample resembles the next."""
    noise = np.random.default_rng(0).normal(size=(count, length + 1))
    return (noise[:, 1:] + noise[:, :-1]).round(2)


def as_lines(values):
    return [",".join(map(str, row)) for row in values]


@pytest.mark.parametrize("shape", [(20, 600), (8, 40), (90, 100)])
def test_samples_that_run_across_the_page_are_refused(save, shape):
    with pytest.raises(ek.EmgError, match=r"across the page.*transpose"):
        ek.read(save(*as_lines(sweeps(*shape))), emg="column 3", fs=1000)


def test_more_sweeps_than_samples_are_warned_of(save):
    with pytest.warns(ek.EmgWarning, match="across the page"):
        ek.read(save(*as_lines(sweeps(200, 60))), emg="column 3", fs=1000)


def test_many_channels_that_run_down_the_page_are_read(save):
    values = sweeps(64, 200)
    np.testing.assert_array_equal(ek.read(save(*as_lines(values.T)), emg="column 3", fs=1000).emg, values[2])


def test_a_short_excerpt_of_more_channels_than_samples_is_read(save):
    values = sweeps(128, 100)
    np.testing.assert_array_equal(ek.read(save(*as_lines(values.T)), emg="column 3", fs=1000).emg, values[2])


def test_the_names_of_such_an_excerpt_show_its_channels(save):
    values = np.random.default_rng(0).normal(size=(30, 64)).round(2)
    titles = ",".join(f"EMG{number}" for number in range(64))
    np.testing.assert_array_equal(
        ek.read(save(titles, *as_lines(values)), emg="EMG2", fs=1000).emg, values[:, 2]
    )


@pytest.mark.parametrize("greeting", ["Ready", "setup done"])
def test_a_greeting_does_not_make_two_whole_numbers_one(save, greeting):
    counts = np.random.default_rng(0).integers(300, 900, N)
    path = save(greeting, *[f"{1000 + 2 * row},{count}" for row, count in enumerate(counts)])
    np.testing.assert_array_equal(ek.read(path, emg="column 2", fs=500).emg, counts)


@pytest.mark.parametrize(
    "values",
    [
        (512 + 20 * EMG).round(1),
        512 + (80 * EMG).round() / 4,
        (1650.44 + 3.22 * EMG.round().clip(-1, 2)).round(2),
    ],
    ids=["tenths", "quarters", "a few levels"],
)
def test_a_lone_column_keeps_its_decimal_commas(save, values):
    path = save("Messwert", *[str(value).replace(".", ",") for value in values])
    np.testing.assert_array_equal(ek.read(path, fs=500).emg, values)


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
@pytest.mark.parametrize("cell", ["#####", "?"])
def test_a_mark_in_a_lone_column_is_a_gap(save, cell):
    rec = ek.read(save("EMG", *map(str, EMG[:50]), cell, *map(str, EMG[50:])), fs=500)
    np.testing.assert_array_equal(rec.emg, np.insert(EMG, 50, np.nan))


@pytest.mark.filterwarnings("ignore::emgkit.EmgWarning")
@pytest.mark.parametrize("cells", [["#####"], ["-"], ["?"], ["?", "#####"]])
@pytest.mark.parametrize("header", [[], ["EMG"], ["# A trial", "EMG", "mV"]])
def test_marks_at_the_ends_of_a_lone_column_are_gaps(save, header, cells):
    gaps = [np.nan] * len(cells)
    rec = ek.read(save(*header, *cells, *map(str, EMG), cells[-1]), fs=500)
    np.testing.assert_array_equal(rec.emg, [*gaps, *EMG, np.nan])


@pytest.mark.parametrize(
    ("header", "footer"),
    [(["EMG", "-----"], []), (["#####", "EMG", "#####"], []), (["# EMG", "#####"], ["#####", "# The end"])],
)
def test_a_rule_around_a_lone_column_is_no_gap(save, header, footer):
    np.testing.assert_array_equal(ek.read(save(*header, *map(str, EMG), *footer), fs=500).emg, EMG)


def test_units_may_stand_above_two_rows_of_titles(save):
    assert_clean(ek.read(save("s,mV,deg", "Clock,Biceps,Elbow", "time,emg,angle", *ROWS)))
    assert ek.read(save("mV", "Biceps", "EMG", *map(str, EMG)), fs=500).unit == "mV"


@pytest.mark.parametrize("banner", ["EMG ready", "# EMG recording", "Biceps curl"])
def test_a_banner_of_two_words_names_no_columns(save, banner):
    path = save(banner, *[f"{x},{y}" for x, y in zip(EMG[::-1], EMG, strict=True)])
    with pytest.raises(ek.EmgError, match=r"not clear which channel.*'column 1', 'column 2'"):
        ek.read(path, fs=500)


@pytest.mark.parametrize("titles", ["force EMG", "foo;EMG", "a0_mV EMG"])
def test_titles_may_have_another_separator_than_the_rows(save, titles):
    path = save(titles, *[f"{x},{y}" for x, y in zip(EMG[::-1], EMG, strict=True)])
    np.testing.assert_array_equal(ek.read(path, emg="EMG", fs=500).emg, EMG)


@pytest.mark.parametrize(("unit", "step"), [("min", 0.00005), ("ms", 3), ("s", 0.003)])
@pytest.mark.parametrize("header", [[], ["time emg"], ["time unit emg"]])
def test_a_time_keeps_its_unit_between_spaces(save, header, unit, step):
    rec = ek.read(save(*header, *[f"{row * step:.5f} {unit} {x}" for row, x in enumerate(EMG)]))
    assert rec.fs == pytest.approx(1000 / 3)
    assert rec.channel == ("emg" if header else "column 2")
    np.testing.assert_array_equal(rec.emg, EMG)


def test_a_label_after_a_signal_is_no_unit_of_time(save):
    assert ek.read(save("emg phase", *[f"{x} s" for x in EMG]), fs=500).unit is None


def test_titles_may_be_listed_as_python_prints_them(save):
    assert ek.read(save("# Columns: ['time', 'emg (mV)', 'angle (deg)']", *ROWS)).channel == "emg (mV)"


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
        (["time\temg", *(f"1 {n:03}\t2 048" for n in range(N))], "group thousands with spaces"),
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
    rng = np.random.default_rng(1)
    outcomes = []
    for seed in range(150):
        data = bytearray(random_layout(np.random.default_rng(seed))[0])
        for offset in rng.integers(min(len(data), 400), size=4):
            data[offset] = rng.choice(list(b'\n,;" -:ex9\xff'))
        (tmp_path / "a.csv").write_bytes(data[: rng.integers(1, len(data))])
        try:
            outcomes.append(repr(ek.read(tmp_path / "a.csv", fs=1000)))
        except ek.EmgError as error:
            outcomes.append(str(error))
    assert [outcome for outcome in outcomes if "unknown way" in outcome] == []
