"""Files as people save them give the clean file's records, or a message that names the cause."""

import datetime as dt
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from spreadsheets import ods, workbook, xls
from support import records, shared

from bayestx import InputError
from bayestx.cli.flags import as_flags
from bayestx.models import default_for
from bayestx.records.dataset import read_dataset
from bayestx.records.kinds.histories import END, FAILURE, OVERHAUL, PM
from bayestx.records.lexicon import vocabulary
from bayestx.tables import dates, sheets
from bayestx.tables.reader import read_table
from bayestx.tables.table import Reading

CLEAN = "part,time,event\nKühler,1250.5,1\nKühler,980,0\nLüfter,10446,1\n"
ROWS = [["part", "time", "event"], ["Kühler", 1250.5, 1], ["Kühler", 980, 0], ["Lüfter", 10446, 1]]


SAVED = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "points for thousands": "part;time;event\nKühler;1.250,5;1\nKühler;980;0\nLüfter;10.446;1\n",
    "commas for thousands": 'part,time,event\nKühler,"1,250.5",1\nKühler,980,0\nLüfter,"10,446",1\n',
    "spaces for thousands": "part;time;event\nKühler;1\xa0250,5;1\nKühler;980;0\nLüfter;10 446;1\n",
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "titles, gaps and a total": "Failure times, all units\n\n"
    + CLEAN.replace("980,0\n", "980,0\n,,\n")
    + "Total,12676.5,2\n\nBy J. Smith\n",
    "a repeated header": CLEAN.replace("Lüfter", "part,time,event\nLüfter"),
    "loose headers": CLEAN.replace("part,time,event", " PART , Operating Time (h), Status "),
    "status words": CLEAN.replace(",1\n", ", Failed\n", 1).replace(",0\n", ",in service\n").replace(",1\n", ",F\n"),
    "censored, in words": CLEAN.replace("event", "Censored")
    .replace(",1\n", ",failed\n")
    .replace(",0\n", ",suspended\n"),
    "loose names": CLEAN.replace("Kühler,980", "KÜHLER ,980"),
    "a row of units": CLEAN.replace("event\n", "event\n,[hours],-\n"),
    "decomposed accents": CLEAN.replace("Kühler,980", "Ku\u0308hler.,980"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "xlsx": workbook(Notes=[["Read me"]], Data=[["Title"], [], *ROWS, ["Total", 12676.5]]),
    "xls": xls(ROWS),
    "ods": ods(ROWS),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_ways_of_saving(write, content):
    found = read_dataset(write(content), by=["part"])
    lives = {group.name: (group.records.lower.tolist(), group.records.failed.tolist()) for group in found.groups}
    assert lives == {"Kühler": ([1250.5, 980], [True, False]), "Lüfter": ([10446], [True])}
    account = found.accounts[0]
    assert account.rows_read == account.rows_used + sum(aside.count for aside in account.set_aside)


@pytest.mark.parametrize(("encoding", "name"), [("gb18030", "冷却器"), ("cp1251", "Трансформатор силовой")])
def test_other_code_pages_are_guessed_with_a_note_or_set(write, encoding, name):
    path = write(f"part,time\n{name},5\n".encode(encoding))
    guessed = read_dataset(path, by=["part"])
    assert (guessed.groups[0].name, "--encoding" in guessed.notes[0].worded(as_flags)) == (name, True)
    assert read_dataset(path, Reading(encoding=encoding), by=["part"]).groups[0].name == name


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty: row 1"),
        ("time,event\n", "no usable rows"),
        ("time\n5\n-1\n", 'row 3, column "time": -1 is negative'),
        ("time\n5\nabout 7\n9\n", 'row 3, column "time": "about 7" is not a number'),
        ("time\n5\ninf\n", "row 3.*not a number"),
        ("time\n5\n0\n", "row 3.*age 0"),
        ("time,event\n5,1\n,0\n", "row 3.*no value"),
        ("time,event\n5,1\n6,\n", 'row 3, column "event".*no value'),
        ("time,entry\n5,0\n\n6,7\n", "row 4.*entry at 7 is after the exit at 6"),
        ("time,event\n5,2\n", "row 2.*--value"),
        ("time,event\n5,-1\n", "row 2.*--value"),
        ("time,count\n5,1.5\n", "row 2.*not a count"),
        ("lower,upper\n5,3\n", "row 2.*below the lower"),
        ("time,event\n5,1\n10,446,1\n", "row 3.*more cells than the header"),
        ('time\n86\n"10,446"\n', 'row 3.*"10,446" could be.*--decimal'),
        ("time\n86\n10,446\n", "--decimal"),
        ("time;event\n86;1\n10.446;1\n", "--decimal"),
        ("time,censored\n5,1\n6,0\n", "--value 1=running"),
        ("time,Zustand\n5,1\n6,0\n", "--column .event=Zustand"),
        ("time,failures\n5,1\n6,0\n", "--column .event=failures"),
        ("lower,upper,event\n5,7,0\n", "row 2.*status disagree"),
        ("Einheit,Alter,Ereignis\nA,5,failure\n", 'among "Einheit"'),
        ("time,entyr\n5,1\n6,2\n", 'is column "entyr" the entry'),
        ("age,life\n5,6\n", "could each be the time"),
        ("time,time\n5,6\n", "could each be the time"),
        ("5\n6\n7\n", "row 1: numbers where a header"),
        ("Alter\n5\n", "--column time=HEADER"),
        ("time (days),entry (years)\n500,1\n", "one unit throughout"),
        ("time\n1\n2\n3\n4\n5\n15\n", "row 7.*sum of the rows above"),
        ('time,note\n5,"open\n6,x\n7,y\n', "row 2: a quotation mark"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "neither text nor a workbook"),
        ("part,time\nKühler,1\nLüfter,2\nÖl,3\n".encode() + b"K\xfchler,4\n", "row 5: this is not utf-8"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
        (workbook(A=ROWS, B=ROWS), "--sheet"),
        (workbook(A=[["time"], [dt.date(2020, 1, 1)]]), 'sheet "A", row 2.*not a number'),
        ("unit,time,event\nA,5,failure\nA,4,end\n", "row 2.*after unit A ended at 4"),
        ("unit,time,event\nA,5,banana\nA,9,end\n", 'row 2.*"banana"'),
        ("unit,time,event\nA,5,start\nA,3,failure\n", "row 3.*before unit A started"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_cannot_be_read_exits_with_2_and_names_the_place(cli, write, content, words):
    found = cli("fit", write(content), "--engine", "exact", "--json")
    assert (found.code, found.out) == (2, "")
    assert "data.csv" in found.err
    assert pd.Series([found.err]).str.contains(words).item(), found.err


def test_the_shared_negative_time_is_refused_by_row():
    with pytest.raises(InputError, match="row 2"):
        records(shared("cases/negative_time.csv"))


@pytest.mark.parametrize(
    ("content", "flags", "failures", "exposure"),
    [
        ('time\n86\n"10,446"\n', ["--decimal", "."], 2, 10_532),
        ('time\n86\n"10,446"\n', ["--decimal", ","], 2, 96.446),
        ("time,censored\n5,1\n6,0\n7,0\n", ["--value", "1=running", "--value", "0=failure"], 2, 18),
        (
            "Alter,Zustand\n5,defekt\n6,ok\n",
            ["--column", "time=Alter", "--column", "event=Zustand", "--value", "defekt=failed"],
            1,
            11,
        ),
        ("time,Zustand\n5,1\n6,0\n", ["--column", "event="], 2, 11),
        ("time,event\n5,x\n6,\n", ["--value", "x=failure", "--value", "=running"], 1, 11),
        ("time,failures\n5,1\n6,0\n", ["--column", "event=failures"], 1, 11),
        ("time,event\n5,✓\n6,✗\n", ["--value", "✓=running", "--value", "✗=failure"], 1, 11),
        ("time,county,amount\n5,Kent,7\n6,Fife,9\n", [], 2, 11),
        ("time,Anzahl\n5,2\n6,1\n", ["--column", "failures=Anzahl"], 3, 16),
        ("time\n5\n-1\n6\n", ["--skip-bad-rows"], 2, 11),
        (workbook(A=ROWS, B=ROWS[:2]), ["--sheet", "b"], 1, 1250.5),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_setting_that_a_refusal_names_settles_it(cli, write, content, flags, failures, exposure):
    (group,) = cli("fit", write(content), "--engine", "exact", "--json", *flags).json["groups"]
    assert (group["failures"], group["exposure"]) == (failures, approx(exposure))


def test_all_problems_are_listed_at_once(write):
    with pytest.raises(InputError) as refused:
        records(write("time,event\n-1,1\nx,1\n3,maybe\n4,1\n"))
    assert sorted(re.findall(r"row \d", str(refused.value))) == ["row 2", "row 3", "row 4"]


def test_arrays_dicts_and_frames_are_read_alike_and_left_unchanged():
    frame = pd.DataFrame({"time": [3.0, 5.0], "event": [True, False], "entry": pd.array([None, 1], "Int64")})
    before = frame.copy()
    for data in (frame, frame.to_dict("list"), frame.astype(str).replace("<NA>", "")):
        lives = records(data)
        assert (lives.upper.tolist(), lives.entry.tolist()) == ([3, np.inf], [0, 1])
    assert frame.equals(before)
    assert records(np.array([3, 5])).failures == records(pd.Series([3, 5], name="x")).failures == 2
    with pytest.raises(InputError, match="row 1"):
        records([3, np.nan])


def read_dates(cells, **reading):
    table = read_table({"unit": "a", "date": cells}, vocabulary.LOG_COLUMNS, Reading(**reading))
    days = table.dates("date")
    table.finish()
    return [dates.to_text(day) for day in days]


@pytest.mark.parametrize(
    "cell",
    ["2020-04-23", "2020/4/23", "23/04/2020", "4/23/2020", "23.04.20", "23-Apr-20", "23 April 2020", "April 23rd, 2020",
     "Thu, 23 Apr 2020", "2020-04-23T13:05:00Z", "4/23/2020 1:05 PM", "2020年4月23日",
     "20200423", 43944, 43944.5, "43944",
     dt.date(2020, 4, 23), pd.Timestamp("2020-04-23 08:00")],
)  # fmt: skip
def test_spellings_of_a_date(cell):
    assert read_dates([cell]) == ["2020-04-23"]


def test_the_order_of_day_and_month_is_settled_by_evidence_or_refused():
    assert read_dates(["03/04/2020", "25/04/2020"])[0] == "2020-04-03"
    assert read_dates(["03/04/2020", "04/25/2020"])[0] == "2020-03-04"
    assert read_dates(["03/04/2020"], day_first=False) == ["2020-03-04"]
    for cells in (
        ["03/04/2020", "05/06/2020"],
        ["01/01/2020", "01/02/2020", "01/03/2020", "01/04/2020"],
        ["25/04/2020", "04/25/2020"],
    ):
        with pytest.raises(InputError, match="day_first"):
            read_dates(cells)
    for cell in ("31/02/2020", "soon", 12):
        with pytest.raises(InputError, match="not a date"):
            read_dates([cell])


def test_events_are_sorted_and_an_overhaul_starts_a_new_life():
    events = {
        "unit": "A",
        "time": [20, 12, 3, 9, 5, 14],
        "event": ["end", "overhaul", "start", "pm", "failure", "failure"],
    }
    history = records(events)
    assert history.event.tolist() == [FAILURE, PM, OVERHAUL, FAILURE, END]
    assert (history.start.tolist(), history.end.tolist()) == ([3, 5, 9, 0, 2], [5, 9, 12, 2, 8])
    first = history.first_lives()[0]
    assert (first.entry.tolist(), first.upper.tolist()) == ([3, 0], [5, 2])


def test_the_columns_choose_the_model():
    assert default_for(read_dataset({"unit": ["a", "b"], "time": [3, 4], "event": [1, 0]}).kind).name == "weibull2"
    assert default_for(read_dataset({"unit": "a", "time": [3, 4], "event": "failure"}).kind).name == "power-law"
    assert (
        default_for(read_dataset({"health_index": [0.2], "exposure": [9], "failures": [1]}).kind).name == "health-rate"
    )


@pytest.mark.parametrize(
    ("limit", "content", "words"),
    [
        ("MAX_FILE_BYTES", CLEAN, "larger than"),
        ("MAX_ROWS", CLEAN, "more than 3 rows"),
        ("MAX_UNPACKED_BYTES", workbook(A=ROWS), "unpacks to"),
        ("MAX_CELLS", workbook(A=ROWS), "spans more than"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_limits_refuse_before_reading(write, monkeypatch, limit, content, words):
    assert getattr(sheets, limit) >= 10_000_000
    monkeypatch.setattr(sheets, limit, 3)
    with pytest.raises(InputError, match=words):
        records(write(content))


def test_a_small_workbook_that_unpacks_hugely_is_refused(write):
    file = io.BytesIO(workbook(A=ROWS))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 120_000_000)
    with pytest.raises(InputError, match="unpacks to more than 100 MB"):
        records(write(file.getvalue()))
