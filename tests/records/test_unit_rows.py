"""Tables with a row for each unit, and tables that only look like counts at inspections."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx
from spreadsheets import workbook
from support import pair, shared
from tiny_tables import data, noted, refusal, with_column

from bayestx import InputError
from bayestx.classical.mle import weibull_mle
from bayestx.records.kinds.histories import END, FAILURE, RETIRED

RECORDS = {"records_begin": "2000-07-01", "records_end": "2020-07-01"}
SINCE_NEW = RECORDS | {"records_begin": "1950-01-01"}


def stretches(text, **settings):
    """Each unit's, as (from, to, how it ended), in years."""
    history, found = data(text, **settings).groups[0].records, {}
    for unit, start, end, event in zip(history.unit, history.start, history.end, history.event, strict=True):
        found.setdefault(unit, []).append((round(start, 1), round(end, 1), event))
    return found


def guess(path):
    with pytest.raises(InputError) as refused:
        data(path)
    return refused.value.questions[0].likeliest.settings


REPAIRED = {"A": [(20, 25, FAILURE), (25, 35, FAILURE), (35, 40, END)], "B": [(0, 15, END)]}


@pytest.mark.parametrize(
    "text",
    [
        "Transformer,Year built,Failure 1,Failure 2;A,1980,2005,2015;B,2005,,",
        "Asset,Commissioned,2nd fault date,1st fault date;A,1980-07-01,2015-07-01,2005-07-01;B,2005-07-01,-,-",
        "unit,Age,Failure 1,Failure 2,Failures;A,40,2005,2015,2;B,15,,,0",
        "unit,Installed,Failures;A,1980,2005 and 2015;B,2005,none",
        "unit,Installed,Failed on;A,1980,2005;A,1980,2015;B,2005,",
        "unit,Installed,Failed,Bushing failure,LTC failure;A,1980,yes,2005,2015;B,2005,no,,",
        "unit,built,Status,Failure 1,Failure 2;A,1980,In service,2005,2015;B,2005,Active,,;C,2010,Spare,,",
        "Name,Installed,Failures 2005,Failures 2015;A,1980,1,1;B,2005,0,",
        "unit,Installed,Failure 1,Failure 2;A,29403,38534,42186;B,38534,,",
        "unit,Age,2005,2010,2015;A,40,1,0,1;B,15,0,0,0",
        "unit,built,Failure 1,Failure 2,Failure 3;A,1980,1999,2005,2015;B,2005,2021,,",
    ],
)
def test_dates_of_failures_give_each_unit_a_history(write, text):
    rows = [[int(cell) if cell.isdigit() else cell for cell in row.split(",")] for row in text.split(";")]
    for source in (text, [write(text.replace(";", "\n"))], [write(workbook(Fleet=rows), "fleet.xlsx")]):
        assert stretches(source, **RECORDS) == REPAIRED
    assert (data(text, **RECORDS).kind, data(text, **RECORDS).time_unit) == ("histories", "years")


def test_the_towns_columns_of_failures():
    path = shared("cases/small/failure_columns.csv")
    assert guess(path) == {"records_begin": dt.date(2008, 1, 1), "records_end": dt.date.today()}
    found = stretches(path, records_begin="2006-01-01", records_end="2025-12-31")
    assert (len(found), sum(event == FAILURE for rows in found.values() for *_, event in rows)) == (43, 14)
    assert found["TX-09"] == [(26.5, 30, FAILURE), (30, 31.4, FAILURE), (31.4, 46.5, END)]


def test_the_command_takes_the_dates_of_the_records(cli, write):
    path = write("unit,built,Failure 1,Failure 2\nA,1980,2005,2015\nB,2005,,\nC,1975,2012,\n")
    assert "--records-begin 2005-01-01" in " ".join(cli("fit", path).err.split())
    dates = "--records-begin", "2000-07-01", "--records-end", "2020-07-01"
    (group,) = cli("fit", path, *dates, "--engine", "exact", "--draws", 400, "--json").json["groups"]
    assert (group["failures"], group["exposure"]) == (3, approx(55, abs=0.02))


ENDED = {"A": [(0, 25, FAILURE), (25, 25, RETIRED)], "B": [(0, 15, END)]}


@pytest.mark.parametrize(
    "text",
    [
        "unit,Age,Status,Year failed;A,40,Failed,2005;B,15,In service,",
        "unit,Age,Status,Failure year;A,40,Failed,2005;B,15,In service,",
        "unit,Age,Status,Year;A,40,Failed,2005;B,15,In service,",
        "unit,built,Fault date,Year failed,Fault cleared;A,1980,2005-07-01,2005,2007-01-15;B,2005,,,",
        "unit,Age (years),Failed;A,40,2005;B,15,",
        "unit,Current age,Status,Year removed;A,40,Failed,2005;B,15,In service,",
        "unit,Energized,Date of failure;A,1980-07-01,2005-07-01;B,2005-07-01,",
        "unit,Age,Age when it failed;A,40,25;B,15,",
    ],
)
def test_a_failure_that_ended_its_unit(text):
    settings = SINCE_NEW | ({"columns": {"time": "Current age"}} if "Current" in text else {})
    assert (stretches(text, **settings), data(text, **settings).kind) == (ENDED, "lifetimes")


def test_the_towns_years_of_failure():
    path = shared("cases/small/year_failed.csv")
    assert refusal(data, path) == "records-dates"
    assert data(path, columns={"failure_date": ""}).groups[0].records.lower[3] == 55
    found = stretches(path, records_end="2026-01-01")
    assert (found["TX-04"][0], found["TX-10"][0], found["TX-01"]) == (
        (0, 43, FAILURE),
        (0, 42, FAILURE),
        [(0, 62, END)],
    )


def test_years_of_installation_show_whose_age_it_is():
    todays = "unit,Age,Status,Year failed,Built;A,40,Failed,2005,1980;B,15,In service,,2005"
    assert stretches(todays) == ENDED
    assert data(todays.replace("A,40", "A,25")).groups[0].records.lower.tolist() == [25, 15]


@pytest.mark.parametrize(
    "text",
    [
        "unit,Age at failure,Status,Year failed;A,25,Failed,2005;B,15,In service,",
        "unit,Age (hours),Status,Year failed;A,25,Failed,2005;B,15,In service,",
        "unit,Age,Status,Year failed;A,25,Failed,1980;B,15,Failed,2010",
        "unit,Age,Failure date;A,25,2005-01-15;B,15,2010-01-15",
        "unit,Age,Status,Last test;A,25,Failed,2005;B,15,In service,",
        "unit,Age,Status,Fault level;A,25,Failed,12;B,15,In service,",
    ],
)
def test_ages_at_failure_are_read_as_they_stand(text):
    assert data(text).groups[0].records.lower.tolist() == [25, 15]


def test_years_in_service_end_at_the_failure_unless_the_user_says_otherwise():
    text = "unit,Years in service,Status,Year failed;A,40,Failed,2005;B,15,In service,"
    assert noted(data(text), "is taken as its age when it failed")
    assert stretches(text, columns={"failure_date": "Year failed"}, **SINCE_NEW) == ENDED


def test_columns_for_years_give_the_dates_of_the_records():
    assert stretches("unit,built,2010,2011,2012;A,1980,0,2,;B,1990,0,0,") == {
        "A": [(29.5, 31, FAILURE), (31, 31, FAILURE), (31, 32.5, END)],
        "B": [(19.5, 22.5, END)],
    }


def test_a_second_column_of_failures_counts_whatever_it_holds():
    header = "unit,built,Failure 1,Failure 2;B,2005,,;A,1980,2005,"
    assert stretches(header, **RECORDS)["A"][-1] == (25, 40, END)
    assert '"unknown" is not a date' in refusal(data, header + "unknown", **RECORDS)


def test_each_mode_has_every_unit_once():
    text = "unit,Part,built,Failed on;A,LTC,1980,2005;B,,1990,;C,Bushing,1970,2012"
    groups = data(text, modes="Part", **SINCE_NEW).groups
    assert [(group.records.units, group.records.failures) for group in groups] == [(3, 1), (3, 1)]


@pytest.mark.parametrize(("age", "code"), [(40, "ages-of-today"), (37, "")])
def test_failed_units_that_are_as_old_as_the_survivors_imply(age, code):
    assert refusal(data, f"age,status,built;{age},failed,1980;30,failed,1990;20,ok,2000") == code


def test_ages_of_several_failures_keep_their_unit_of_time():
    found = stretches("unit,Age (days),Failure 1,Failure 2;A,40,25,35;B,15,,")
    assert found == {"A": [(0, 25, FAILURE), (25, 35, FAILURE), (35, 40, END)], "B": [(0, 15, END)]}
    in_months = stretches("unit,built,Year failed;A,2010,2012;B,2019,", time_unit="months", **RECORDS)
    assert in_months["B"] == [(0, 12, END)]


def test_what_became_of_each_unit():
    header = "unit,built,Status,Failure 1,Failure 2,Retired;"
    rows = "A,1980,Failed,2005,2015,;B,1980,Scrapped,2005,,2010;C,1980,Scrapped,,,2010;"
    rows += "D,1980,Scrapped,,,1999;E,2010,OK,2010-02-01,,"
    found = stretches(header + rows, **RECORDS)
    assert {unit: own[-1][1:] for unit, own in found.items()} == {
        "A": (35, RETIRED),
        "B": (30, RETIRED),
        "C": (30, RETIRED),
        "E": (10, END),
    }
    assert found["E"][0] == (0, 0.3, FAILURE) and noted(data(header + rows, **RECORDS), "counts as not failed")
    for row, problem in (
        ("A,1980,Failed,,,", "no date says when"),
        ("A,1980,OK,1979,,", "before it was new"),
        ("A,1980,Scrapped,2011,,2010", "after it left service"),
        ("Z,1981,OK,2005,,", "an earlier row of this unit"),
    ):
        assert problem in refusal(data, f"{header}Z,1980,Failed,2005,2006,2006;{row}", **RECORDS)


@pytest.mark.parametrize(
    "text",
    [
        "Transformer,Age,Failures;A,40,2;B,15,0;C,30,1",
        "unit,Age,No. of faults;A,40,2;B,15,;C,30,1",
        "unit,Age,Failures to date;A,40,2;B,15,0;C,30,1",
        "unit,Age,Status,Failures;A,40,In service,2;B,15,In service,0;C,30,In service,1",
        "unit,Age,LTC failures,Tank failures,Total failures;A,40,1,1,2;B,15,0,0,0;C,30,0,1,1",
        "unit,Year built,Failures;A,1980,2;B,2005,0;C,1990,1",
    ],
)
def test_a_count_of_failures_is_no_count_of_units(text):
    found = data(text, **({"records_end": "2020-07-01"} if "built" in text else {}))
    entry, age, failures = found.groups[0].records.by_unit()
    assert (entry.tolist(), age, failures.tolist()) == ([0, 0, 0], approx([40, 15, 30], abs=0.01), [2, 0, 1])
    assert found.kind == "histories" and noted(found, "it counts 3 failures in 3 units")


def test_counts_since_the_records_began_and_counts_that_repeat_the_state():
    entry, age, _ = data("unit,Age,Failures;A,40,2;B,15,0;C,30,0", **RECORDS).groups[0].records.by_unit()
    assert (entry, age) == (approx([20, 0, 10], abs=0.01), approx([40, 15, 30], abs=0.01))
    lives = data("unit,Age,Status,Failures;A,40,Failed,1;B,15,In service,0").groups[0].records
    assert (lives.lower.tolist(), lives.upper.tolist()) == ([40, 15], [40, np.inf])
    grouped = data("Age,Failures;40,2;15,0;30,1").groups[0].records
    assert (grouped.lower.tolist(), grouped.count.tolist()) == ([40, 30], [2, 1])


def test_the_towns_ages_and_counts():
    found = data(shared("cases/small/age_and_count.csv"))
    assert (found.groups[0].records.units, found.groups[0].records.failures) == (43, 14)


def test_years_of_installation_alone_are_no_ages():
    assert refusal(data, "unit,built,event;A,1980,1;B,1990,0") == "missing-column"


def test_years_of_the_calendar_are_no_ages():
    assert "holds years of the calendar" in refusal(data, "built,event;1980,1;1990,0", columns={"time": "built"})


def test_bounds_beside_an_age_at_entry():
    path = shared("cases/reports/l_u_t.csv")
    assert pair(weibull_mle(data(path, **guess(path)).groups[0].records)) == approx((3.95, 45.2), rel=2e-3)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("age,Seen,Found;4,10,20;6,20,inf;3,0,10", "interval-columns"),
        ("age,Seen,Found;4,10,20;6,20,;3,0,10;3,20,30", "interval-columns"),
        ("start,end,T;10,20,3;20,,4;15,20,0", "interval-columns"),
        ("t,lo,hi;4,10,20;6,25,35", "interval-columns"),
        ("age,kV,MVA;44,10,20;46,25,35", ""),
        ("age,kV,MVA;44,10,20;46,25,", ""),
        ("age,Seen,Found;44,10,20;46,20,inf;43,15,10", ""),
    ],
)
def test_two_columns_that_bound_intervals(text, code):
    assert refusal(data, text) == code


def test_a_steady_column_and_a_sparse_one_are_no_inspections():
    lives = data(shared("cases/reports/phases_and_trips.csv")).groups[0].records
    assert (lives.failures, pair(weibull_mle(lives))) == (17, approx((2.71, 39.8), rel=2e-3))
    coded = with_column("time,event;5,1;6,0;7,1;8,1;9,0;10,1", "phases", *[3] * 6)
    assert data(with_column(coded, "trips", 0, 0, 2, 0, 0, 0)).groups[0].records.failures == 4
    worded = "time,status,Units,Faults;5,failed,3,2;6,running,3,0"
    assert data(worded, columns={"count": ""}).groups[0].records.failures == 1


@pytest.mark.parametrize(
    ("name", "units", "failures"),
    [
        ("braking", 33, 50),
        ("capacitor", 64, 32),
        ("engine_histories", 141, 208),
        ("imotor", 40, 17),
        ("transformer_repairs", 40, 21),
        ("transformers_to_2000", 592, 23),
        ("truncated_fleet", 1650, 318),
    ],
)
def test_public_data_as_they_stand(name, units, failures):
    records = data(shared(f"data/{name}.csv")).groups[0].records
    assert (getattr(records, "units", None) or records.count.sum(), records.failures) == (units, failures)


def test_a_tick_for_being_in_service_and_names_by_station_and_bank():
    text = "Station,Bank,Year built,In Service?,Failure 1,Failure 2;Elm,T1,1980,Y,2005,2015;Oak,T1,1990,N,2010,"
    assert stretches(text, **RECORDS) == {
        "Elm / T1": REPAIRED["A"],
        "Oak / T1": [(10, 20, FAILURE), (20, 20, RETIRED)],
    }
