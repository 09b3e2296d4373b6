"""Workbooks as people keep them, and exports that only claim to be workbooks."""

import datetime as dt
import io
import zipfile

import numpy as np
import pytest
import xlsxwriter
import xlwt
from spreadsheets import ods, workbook
from support import records

from bayestx import InputError
from bayestx.records.dataset import read_dataset
from bayestx.records.fleet.pair import read_pair
from bayestx.records.lexicon import vocabulary
from bayestx.records.outages import read_outages
from bayestx.tables.reader import read_table
from bayestx.tables.reading import Reading

ROWS = [["lower", "upper"], [1, 5], [2, 6], [7, ""]]


def made(fill):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        fill(book)
    return file.getvalue()


def with_formulas(*values):
    def fill(book):
        book.add_worksheet("Notes").write_formula(0, 0, "=1/0", None, "#DIV/0!")
        sheet = book.add_worksheet()
        for i, row in enumerate(ROWS):
            sheet.write_row(i, 0, row)
        for i, value in enumerate(values, 2):
            sheet.write_formula(i, 1, "=Z1", None, value)

    return made(fill)


def xls_with_an_error():
    book, file = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Notes").write(0, 0, "Read me")
    sheet = book.add_sheet("A")
    for (i, j), value in np.ndenumerate(np.array([*ROWS[:2], [2, None]], dtype=object)):
        sheet.row(i).set_cell_error(j, "#N/A!") if value is None else sheet.write(i, j, value)
    book.save(file)
    return file.getvalue()


def ods_with_an_error():
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(ods(ROWS[:3]))) as plain, zipfile.ZipFile(file, "w") as archive:
        for name in plain.namelist():
            text = plain.read(name).replace(
                b'office:value-type="float" office:value="6"><text:p>6',
                b'table:formula="of:=NA()" office:value-type="string" office:string-value="" '
                b'calcext:value-type="error"><text:p>#N/A',
            )
            spaces = b" ".join(b'xmlns:%s="urn:%s"' % (n, n) for n in (b"office", b"table", b"text", b"calcext"))
            archive.writestr(name, text.replace(b"<office:spreadsheet>", b"<office:spreadsheet " + spaces + b">"))
    return file.getvalue()


BROKEN = {
    "xlsx": (with_formulas("#N/A"), "#N/A is a spreadsheet error"),
    "xlsx that was never calculated": (with_formulas(0), "a formula with no stored value"),
    "xls": (xls_with_an_error(), "#N/A is a spreadsheet error"),
    "ods": (ods_with_an_error(), "#N/A is a spreadsheet error"),
    "csv": ("lower,upper\n1,5\n2,#N/A\n", "#N/A is a spreadsheet error"),
    "German csv": ("lower;upper\n1;5\n2;#WERT!\n", "#WERT! is a spreadsheet error"),
}


@pytest.mark.parametrize(("content", "words"), BROKEN.values(), ids=BROKEN)
def test_a_broken_cell_does_not_turn_a_failure_into_a_survivor(write, content, words):
    with pytest.raises(InputError, match=f'row 3, column "upper": {words}'):
        records(write(content))


def test_stored_values_are_read_and_errors_elsewhere_do_not_matter(write):
    assert records(write(with_formulas(9))).upper.tolist() == [5, 9, np.inf]
    assert records(write("time,remark\n5,#N/A\n")).failures == 1


def test_hidden_sheets_do_not_compete(write):
    def fill(book):
        for name, time in (("Now", 5), ("Old", 7)):
            sheet = book.add_worksheet(name)
            sheet.write_column(0, 0, ["time", time])
        sheet.hide()

    path = write(made(fill))
    assert records(path).lower.tolist() == [5]
    assert records(path, reading=Reading(sheet="old")).lower.tolist() == [7]


def test_sheets_are_joined_by_themselves_only_for_dated_records_by_year(write):
    lives = write(workbook(**{"2020": [["time"], [5]], "2021": [["time", "remark"], [7, "hot"]]}))
    with pytest.raises(InputError, match=r'name each: sheet = \["2020", "2021"\]'):
        records(lives)
    for sheet in (["2020", "2021"], "*"):
        assert records(lives, reading=Reading(sheet=sheet)).lower.tolist() == [5, 7]
    rows = [["unit", "date"], ["A", "2020-01-01"]]
    fuller = [["unit", "date", "work"], ["A", "2021-01-01", "repair"]]
    with pytest.raises(InputError, match="could be on sheet North and South"):
        read_table(write(workbook(North=rows, South=fuller)), vocabulary.LOG_COLUMNS)
    strange = {"Log 2019": [["Wer", "Wann"], ["A", "2019-01-01"]], "Log 2020": rows, "Log 2021": rows}
    with pytest.raises(InputError, match='"Log 2019" has no column "unit"'):
        read_table(write(workbook(**strange)), vocabulary.LOG_COLUMNS)


def test_a_password_is_named_as_the_cause(write):
    content = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(1016) + "EncryptedPackage".encode("utf-16-le")
    with pytest.raises(InputError, match="protected by a password"):
        records(write(content))


def test_durations_in_hours_and_minutes(write):
    def fill(header):
        def rows(book):
            sheet, elapsed = book.add_worksheet(), book.add_format({"num_format": "[h]:mm"})
            sheet.write_row(0, 0, ["cause", header])
            for i, hours in enumerate([0.5, 80.25], 1):
                sheet.write(i, 0, "wind")
                sheet.write_datetime(i, 1, dt.timedelta(hours=hours), elapsed)

        return write(made(rows))

    dataset = read_dataset(fill("time"))
    assert (dataset.time_unit, dataset.groups[0].records.lower.tolist()) == ("hours", [0.5, 80.25])
    assert records(fill("time (days)")).lower == pytest.approx([0.5 / 24, 80.25 / 24])
    assert read_outages(fill("duration (min)")).causes.hours.tolist() == pytest.approx([80.75])


CELLS = "".join(f"<Row><Cell><Data>{a}</Data></Cell><Cell ss:Index='3'><Data>{b}</Data></Cell></Row>" for a, b in ROWS)
PAGE = (
    "<html><table><tr><td>Export</table><table><tr><th colspan=2>Ages<tr><th>lower<th>upper"
    "<tr><td>1<td>5<tr><td>2<td>6<tr><td>7<td>&nbsp;</table>"
)
LAID_OUT = {
    "a header far down": workbook(A=[*([f"Remark {i}"] for i in range(300)), *ROWS]),
    "a header far down in text": "".join(f"Remark {i}\n" for i in range(300)) + "lower,upper\n1,5\n2,6\n7,\n",
    "two header rows in text": "lower,Age,Remark\n,upper,\n1,5,\n2,6,\n7,,\n",
    "a web page": PAGE,
    "a web archive": f"MIME-Version: 1.0\nContent-Type: text/html\n\n{PAGE}",
    "Excel's old XML": f"<?xml version='1.0'?><Workbook><Worksheet ss:Name='A'><Table>{CELLS}</Table></Worksheet>",
    "a dashed list of two pages": (
        "01.02.2024 List 1\n-----------------\n|lower|upper|Text|\n|----------------|\n|    1|    5|a|b |\n"
        "-----------------\n01.02.2024 List 2\n|lower|upper|Text|\n|    2|    6|    |\n|    7|     |    |\n"
    ),
}


@pytest.mark.parametrize("content", LAID_OUT.values(), ids=LAID_OUT)
def test_layouts(write, content):
    lives = records(write(content, "data.xls"))
    assert (lives.lower.tolist(), lives.upper.tolist()) == ([1, 2, 7], [5, 6, np.inf])


def test_a_cell_that_spans_rows_of_a_web_page_holds_for_each(write):
    page = "<table><tr><th>part<th>time<tr><td rowspan=2>Fan<td>5<tr><td>6<tr><td>Pump<td>7</table>"
    groups = read_dataset(write(page), by=["part"]).groups
    assert {group.name: group.records.lower.tolist() for group in groups} == {"Fan": [5, 6], "Pump": [7]}


def test_a_fuller_table_further_down_does_not_hide_the_first(write):
    with pytest.raises(InputError, match="row 6: a second table"):
        records(write("time,event\n1,1\n2,0\n3,1\n\ntime,event,count\n4,1,2\n"))


def log_rows(year, header=("unit", "date", "component")):
    return [list(header), ["A", f"{year}-01-15", "Cooler"], ["B", f"{year}-03-15", "Bushing"]]


def pair_of(write, register, log, register_reading=None, log_reading=None):
    sources = (
        (write(register, "r.xlsx"), register_reading or Reading()),
        (write(log, "l.xlsx"), log_reading or Reading()),
    )
    return read_pair(*sources, (10_000.0, 20_000.0))


UNITS = [["unit", "commissioned"], ["A", "1990-01-15"], ["B", "1991-01-15"]]


def test_planned_and_cancelled_sheets_are_no_defects(write):
    register, log = (
        workbook(A=UNITS),
        workbook(Defects=log_rows(2010), Planned=log_rows(2011), Cancelled=log_rows(2012)),
    )
    with pytest.raises(InputError, match=r'sheet = \["Defects"\]'):
        pair_of(write, register, log)
    with pytest.raises(InputError, match=r"(?s)was cancelled.*is planned work"):
        pair_of(write, register, log, log_reading=Reading(sheet="*"))
    named = Reading(["Defects", "Planned"], {"work": "sheet name"}, {"Defects": "repair", "Planned": "pm"})
    assert pair_of(write, register, log, log_reading=named).log.defect.tolist() == [True, True, False, False]
    assert pair_of(write, register, log, log_reading=Reading(sheet="*", ignore="sheet name")).log.defect.sum() == 6


def test_a_sheet_of_survivors_holds_no_failures(write):
    path = write(workbook(**{"Failed": [["Age"], [12], [15]], "In service": [["Age"], [30]]}))
    for sheet in (None, "*"):
        with pytest.raises(InputError, match='event = "sheet name"'):
            records(path, reading=Reading(sheet=sheet))
    assert records(path, reading=Reading("*", {"event": "sheet name"})).upper.tolist() == [12, 15, np.inf]


def test_units_on_a_sheet_of_their_own_have_left_service(write):
    def register(name, rows, **settings):
        book = workbook(**{"In service": UNITS, name: rows})
        return pair_of(write, book, workbook(A=log_rows(2010)), Reading("*", **settings)).register

    dated = [["unit", "commissioned", "retired"], ["C", "1992-01-15", "2015-01-15"]]
    assert np.isfinite(register("Scrapped", dated).retired).tolist() == [False, False, True]
    with pytest.raises(InputError, match="no retirement date"):
        register("Scrapped", [row[:2] for row in dated])
    with pytest.raises(InputError, match='status = "sheet name"'):
        register("Failed", dated)
    assert register("Failed", dated, columns={"status": "sheet name"}).why[-1] == "failed"


@pytest.mark.parametrize("names", [("2006-2012", "2013-2024"), ("Until 2012", "2013 onwards"), ("North", "South")])
def test_the_rest_of_a_log_under_other_headers_is_not_dropped(write, names):
    sheets = dict(zip(names, [log_rows(2010), log_rows(2014, ["Tx", "When", "What"])], strict=True))
    with pytest.raises(InputError, match=f'sheet "{names[1]}"'):
        read_table(write(workbook(**sheets)), vocabulary.LOG_COLUMNS)


def test_rows_that_are_struck_through_are_asked_about(write):
    def fill(book):
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["time", 5, 7])
        sheet.write(3, 0, 9, book.add_format({"font_strikeout": True}))

    path = write(made(fill))
    with pytest.raises(InputError, match="row 4: struck through"):
        records(path)
    assert records(path, reading=Reading(exclude={"struck through": "yes"})).lower.tolist() == [5, 7]
    assert records(path, reading=Reading(ignore="struck through")).lower.tolist() == [5, 7, 9]
