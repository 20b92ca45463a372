"""Folders with a manifest."""

import openpyxl
import pytest

import emgkit as ek

MANIFEST = "file,subject,load,period,trial\na.csv,01,2.5,10,1\nday 2/b.csv,s2,0,,left\n"
FACTS = [("a.csv", "01", 2.5, 10, 1), ("day 2/b.csv", "s2", 0, None, "left")]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "day 2").mkdir()
    for name in ("a.csv", "day 2/b.csv"):
        (tmp_path / name).write_text("time,emg\n" + "".join(f"{n / 500},{n % 3}.5\n" for n in range(20)))
    return tmp_path


def facts(recs):
    return [(rec.name, rec.subject, rec.load_kg, rec.period_s, rec.trial) for rec in recs]


@pytest.mark.parametrize(
    "data",
    [
        MANIFEST.encode(),
        MANIFEST.replace(",", ";").replace("2.5", "2,5").replace("\n", ";\r\n").encode("utf-8-sig"),
        MANIFEST.replace(",", "\t").replace("\n", "\r").encode("utf-16"),
        ("sep=,\nCurl study\n\n" + MANIFEST + ",,,,\n").replace("/", "\\").encode(),
        MANIFEST.replace("file,subject,load,period", "File , Subject,Load (kg),period_s").encode(),
        MANIFEST.replace("2.5,10,1", '"2,5 kg",10 s,1.0').replace("trial\n", "trial\n,,kg,s,\n").encode(),
    ],
    ids=range(6),
)
def test_a_manifest_as_people_save_it(folder, data):
    (folder / "Manifest.CSV").write_bytes(data)
    assert facts(ek.read_cohort(folder)) == facts(ek.read(folder)) == FACTS


def test_a_manifest_in_a_workbook(folder):
    book = openpyxl.Workbook()
    for row in [["file", "subject", "load", "period", "trial"], *FACTS]:
        book.active.append(row)
    book.save(folder / "list.xlsx")
    assert facts(ek.read_cohort(folder / "list.xlsx")) == FACTS


def test_the_manifest_gives_options_and_wins_over_shared_ones(folder):
    (folder / "c.csv").write_text("left,right\n1.5,2.5\n3.5,4.5\n")
    (folder / "angle.csv").write_text("angle\n10\n20\n")
    (folder / "manifest.csv").write_text(
        "file,emg,fs,unit,angle_file,target,motion\nC.csv,right,250,uV,angle.csv,90,random\na.csv\n"
    )
    first, second = ek.read_cohort(folder, unit="mV")
    assert (list(first.emg), list(first.angle), first.fs) == ([2.5, 4.5], [10, 20], 250)
    assert (first.unit, first.target_deg, first.motion, second.unit) == ("uV", 90, "random", "mV")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "no manifest.csv"),
        ("subject,load\ns1,2\n", "no column called file"),
        ("file,load\n", "lists no files"),
        ("file,load\na.csv,heavy\n", "row 2, load_kg is 'heavy'"),
        ("file,load\na.csv,5 lb\n", "row 2, load_kg is '5 lb'"),
        ("file,subject,load (lb)\na.csv,s1,5\n", "another unit"),
        ("file,load\na.csv,-1\n", "row 2: load_kg must"),
        ("file,load\na.csv,2,5\n", "Row 2 has more cells"),
        ("file,load\na.csv,1\n,2\n", "Row 3 names no file"),
        ("file,load\na.csv,1\nz.csv,2\n", "row 3: .*z.csv was not found"),
        ("file\n./\n", "names the folder"),
    ],
)
def test_a_bad_manifest_is_named(folder, text, cause):
    if text:
        (folder / "manifest.csv").write_text(text)
    with pytest.raises(ek.EmgError, match=cause):
        ek.read_cohort(folder)
