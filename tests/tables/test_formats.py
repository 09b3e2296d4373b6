"""What a workbook shows that its values do not: per cent, merged and hidden rows, and its epoch."""

import datetime as dt
import io
import zipfile

import pytest
import xlsxwriter
import xlwt
from pytest import approx
from spreadsheets import ods, workbook
from support import records, shared
from tiny_tables import data, lab, noted, refusal

import bayestx
from bayestx.records.lexicon import vocabulary
from bayestx.records.loads import read_loads
from bayestx.tables.reader import read_table


def formatted(rows, code="0%", merged=(), hidden=(), **options):
    """A cell in a list of its own has the format `code`."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yyyy"} | options) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": code})
        for top, column, bottom in merged:
            sheet.merge_range(top, column, bottom, column, "")
        for i, row in enumerate(rows):
            sheet.set_row(i, options={"hidden": i in hidden})
            for j, cell in enumerate(row):
                sheet.write(i, j, *([cell[0], style] if isinstance(cell, list) else [cell]))
    return file.getvalue()


LOADS = [["hour", "Load (%)"], [0, [0.8]], [1, [1.25]]]


def old_loads():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("A")
    for i, (hour, load) in enumerate(LOADS):
        sheet.write(i, 0, hour)
        sheet.write(i, 1, *([load[0], xlwt.easyxf(num_format_str="0.0%")] if i else [load]))
    sheet.row(2).hidden = True
    book.save(file)
    return file.getvalue()


def open_loads():
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(ods([LOADS[0], [0, 0.8], [1, 1.25]]))) as plain, zipfile.ZipFile(file, "w") as made:
        for name in plain.namelist():
            text = plain.read(name).decode()
            for value in ("0.8", "1.25"):
                text = text.replace(f'"float" office:value="{value}"', f'"percentage" office:value="{value}"')
            spaces = " ".join(f'xmlns:{prefix}="urn:{prefix}"' for prefix in ("office", "table", "text"))
            text = text.replace("<office:spreadsheet>", f"<office:spreadsheet {spaces}>")
            made.writestr(name, '<table:table-row table:visibility="filter">'.join(text.rsplit("<table:table-row>", 1)))
    return file.getvalue()


PER_CENT = {
    "built in": formatted(LOADS, 9),
    "custom": formatted(LOADS, "[Red]0.0 %"),
    "xls": old_loads(),
    "ods": open_loads(),
    "csv": "hour,Load (%)\n0,80%\n1,125.0%\n",
    "German csv": "hour;Last\n0;80 %\n1;125,000 %\n",
}


@pytest.mark.parametrize("content", PER_CENT.values(), ids=PER_CENT)
@pytest.mark.parametrize("rated_load", [None, 100])
def test_a_load_is_the_per_cent_that_it_shows(write, content, rated_load):
    assert read_loads(write(content), rated_load=rated_load, ambient_c=20).load == approx([0.8, 1.25])


@pytest.mark.parametrize("code", ['0"%"', r"0\%"])
def test_a_sign_that_is_only_shown_does_not_scale(write, code):
    path = write(formatted([LOADS[0], [0, [80]], [1, [125]]], code))
    assert read_loads(path, rated_load=100, ambient_c=20).load == approx([0.8, 1.25])


def test_the_hot_spot_of_a_load_in_per_cent(cli, write):
    write(shared("cases/reports/percent_load.xlsx").read_bytes(), "load.xlsx")
    write('[thermal]\nfile = "load.xlsx"\nrated_load = 100\n', "study.toml")
    assert cli("run", "study.toml", "--json").json["thermal"]["peak_hot_spot"] == approx(123.7, abs=0.05)


def test_oxygen_in_per_cent():
    (unit,) = bayestx.health(shared("cases/reports/percent_oxygen.xlsx")).to_dict()["units"]
    assert (unit["gas"]["o2_n2"], unit["gas"]["status"]) == (approx(0.467, abs=1e-3), 2)


@pytest.mark.parametrize(
    "content",
    [
        formatted([["h2", "O2", "N2 (%)"], [5, [0.028], 6]]),
        formatted([["h2", "O2/N2"], [5, [0.028 / 0.06]]]),
        formatted([["unit", "gas", "value"], ["A", "H2", 5], ["A", "O2", [0.028]], ["A", "N2", 60000]]),
        "h2,O2 (%),N2\n5,2.8%,60000\n",
    ],
)
def test_other_forms_of_oxygen_in_per_cent(write, content):
    assert lab([write(content)]).gases.o2_n2.tolist() == approx([2.8 / 6])


def test_per_cent_elsewhere(write):
    assert "this value is in per cent" in refusal(lab, [write(formatted([["h2"], [[0.005]]]))])
    assert "looks like per cent" in refusal(lab, [write(formatted([["h2", "load_factor"], [5, [0.8]]]))])
    index = [write(formatted([["health_index"], [[0.85]]]))]
    for best in (100, 1):
        assert lab(index, index_best=best, index_worst=0).units.health_index.tolist() == approx([0.15])
    loaded = [write(formatted([["time", "load"], [5, [0.8]], [6, [0.9]]]))]
    assert [group.name for group in data(loaded, by=["load"]).groups] == ["0.8", "0.9"]


def test_a_record_merged_over_two_rows_counts_once():
    assert len(records(shared("cases/reports/merged_records.xlsx")).lower) == 20


JOBS = [["unit", "date", "Notes"], ["A", "2020-01-15", "tripped"], ["", "", "bushing"], ["", "", "changed"]]


def test_the_lines_of_a_merged_record_are_joined(write):
    table = read_table(write(formatted(JOBS, merged=[(1, 0, 3), (1, 1, 3)])), vocabulary.LOG_COLUMNS)
    assert table.columns[2].tally(table.kept) == {"tripped; bushing; changed": 1}


def test_rows_that_share_only_some_merged_cells_are_records_of_their_own(write):
    lives = [["unit", "time"], ["A", 5], ["B", ""]]
    assert records(write(formatted(lives, merged=[(1, 1, 2)]))).lower.tolist() == [5, 5]
    path = [write(formatted([["Kode", "time"], *lives[1:]], merged=[(1, 1, 2)]))]
    assert refusal(data, path) == "merged-rows"
    for settings, count in (({"ignore": "merged row"}, 2), ({"exclude": {"merged row": "yes"}}, 1)):
        assert data(path, **settings).groups[0].records.failures == count


def test_hidden_rows_count_with_a_note():
    path = shared("cases/reports/hidden_rows.xlsx")
    assert data(path).groups[0].records.failures == 20 and noted(data(path), "read all the same (10 rows)")
    visible = data(path, exclude={"hidden row": "yes"})
    assert (visible.groups[0].records.unit.tolist(), visible.notes) == (list(range(2, 12)), [])


@pytest.mark.parametrize(
    "content", [formatted(LOADS, hidden=[2]), old_loads(), open_loads()], ids=["xlsx", "xls", "ods"]
)
def test_hidden_rows_in_each_kind_of_workbook(write, content):
    assert noted(read_loads(write(content), ambient_c=20), "row 3: hidden or filtered out")


def test_thousands_stored_as_text():
    path = shared("cases/reports/thousands_as_text.xlsx")
    assert refusal(lab, path) == "decimal-mark"
    assert lab(path, decimal=",").units.furans["TX-19"] == approx(5.4)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (workbook(A=[["time"], [249], ["3.912"]]), "decimal-mark"),
        (workbook(A=[["time"], [2.5], ["3.912"]]), ""),
        ("time,event\n249,1\n3.900,1\n", "decimal-mark"),
        ("time,event\n249,1\n3.912,1\n", ""),
        ("time,event\n0,0\n3.900,1\n", ""),
    ],
)
def test_a_point_among_whole_numbers(write, content, code):
    assert refusal(data, [write(content)]) == code


@pytest.mark.parametrize("epoch", [False, True])
def test_a_workbook_that_counts_days_from_1904(write, epoch):
    content = formatted([["date", "h2"], [dt.date(2020, 2, 29), 5]], date_1904=epoch)
    assert (b'date1904="1"' in zipfile.ZipFile(io.BytesIO(content)).read("xl/workbook.xml")) == epoch
    assert lab([write(content)]).units.sampled.tolist() == ["2020-02-29"]
