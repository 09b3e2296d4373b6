"""A register and a log of a few rows, between 2010 and 2019."""

import datetime as dt

import numpy as np
import pytest
from pytest import approx
from tiny_tables import (
    DEFECTS,
    UNITS,
    WINDOW,
    aside,
    fleet,
    in_the_terminal,
    noted,
    notes,
    numbered,
    refusal,
    table,
    with_column,
)

from bayestx.records.fleet.log import MeanCost, job_costs
from bayestx.records.fleet.pair import read_pair
from bayestx.records.kinds.histories import END, FAILURE, OVERHAUL, PM, REPLACEMENT, RETIRED
from bayestx.tables.dates import to_days
from bayestx.tables.reading import Reading

LEFT = with_column(UNITS, "retired", "", "2018-05-01")
FOUR = DEFECTS + ";A,2016-05-01;B,2017-05-01"
PARTS = with_column(DEFECTS, "component", "Fan", "Pump")
NO_DEFECTS = "unit,date;A,2005-05-01"


def day(text):
    return to_days(dt.date.fromisoformat(text))


def pair(register=UNITS, log=DEFECTS, **settings):
    return read_pair((table(register), Reading()), (table(log), Reading(**settings)), tuple(map(to_days, WINDOW)))


def of_unit(group, unit):
    history = group.records.take(group.records.unit == unit)
    return list(zip(history.start, history.end, history.event, strict=True))


def events(group, unit="A"):
    return [event for _, _, event in of_unit(group, unit)]


def test_work_is_at_noon_and_service_lasts_to_the_end_of_the_last_day():
    register = "unit,commissioned,retired;A,2009-12-22,2010-01-20;B,2019-12-22,;C,2000-03-01,2009-12-31;D,2020-01-01,"
    found = fleet(register, "unit,date;A,2010-01-05;B,2020-01-01", time_unit="days")
    (group,) = found.groups
    assert (of_unit(group, "A"), of_unit(group, "B")) == ([(10, 14.5, FAILURE), (14.5, 14.5, RETIRED)], [(0, 10, END)])
    assert group.background.year == approx([2010 + 4.5 / 31 / 12] * 2 + [2020])
    assert (found.kind, found.time_unit, found.today, found.from_log) == ("lifetimes", "days", day("2019-12-31"), True)
    units, jobs = found.accounts
    assert aside(units) == {"retired before the records begin": [2], "commissioned after the records end": [3]}
    assert (units.in_service, units.retired, aside(jobs)) == (1, 1, {"dated after the records end": [1]})
    assert noted(found, "1 units are older than the records")


def test_the_kind_of_records_and_the_notes_on_old_units():
    replaced = with_column(DEFECTS, "work", "replaced", "replaced")
    assert [fleet(UNITS, log).kind for log in (DEFECTS, replaced)] == ["histories", "lifetimes"]
    assert notes(fleet(maintained_every=0)) == []
    old = numbered("unit,commissioned,retired", "U{0},1979-06-15,", range(29)) + ";A,{0},;B,2001-03-01,{1}"
    for born, retired, doubted in (
        ("1979-06-15", "", True),
        ("1980-06-15", "", False),
        ("1979-06-15", "2019-06-15", False),
    ):
        assert noted(fleet(old.format(born, retired)), "No unit has left service") == doubted
    assert "The records begin on" in refusal(fleet, window=(WINDOW[0], WINDOW[0]))


def test_work_on_a_component_acts_on_its_groups_alone():
    log = "unit,date,component,severity,work;A,2011-05-01,Fan,major,replaced;A,2012-05-01,Fan,minor,repair;"
    log += "A,2013-05-01,Fan,,pm;A,2014-05-01,,,overhaul;A,2015-05-01,Pump,minor,repair;A,2016-05-01,Pump,,replaced"
    found = fleet(UNITS, log, by=["Part", "severity"])
    assert {group.name: events(group) for group in found.groups} == {
        "Fan / major": [REPLACEMENT, PM, OVERHAUL, END],
        "Fan / minor": [OVERHAUL, FAILURE, PM, OVERHAUL, END],
        "Pump / major": [OVERHAUL, OVERHAUL, END],
        "Pump / minor": [OVERHAUL, FAILURE, OVERHAUL, END],
    }
    assert found.groups[1].background.incidental.tolist() == [True] + [False] * 5
    assert (found.accounts[1].defects, noted(found, "1 replacements with no severity")) == ({"Fan": 2, "Pump": 1}, True)
    major, minor = fleet(UNITS, log, by=["severity"]).groups
    assert (events(major), events(minor)) == ([REPLACEMENT, PM, OVERHAUL, END], [FAILURE, OVERHAUL, FAILURE, END])


def test_groups_of_the_register_and_of_the_log():
    found = fleet(with_column(UNITS, "maker", "Y", "X"), PARTS, by=["component", "maker"])
    assert [(group.name, set(group.records.unit), group.records.failures) for group in found.groups] == [
        ("Fan / X", {"B"}, 0),
        ("Pump / X", {"B"}, 1),
        ("Fan / Y", {"A"}, 1),
        ("Pump / Y", {"A"}, 0),
    ]
    assert [group.name for group in fleet(by=["unit"]).groups] == ["A", "B"]
    assert fleet(UNITS, PARTS, modes="component").modes
    assert 'has a column "maker" to group by' in refusal(fleet, by=["maker"])
    assert "a defect with no Zone" in refusal(fleet, UNITS, with_column(DEFECTS, "Zone", "N", ""), by=["Zone"])
    assert fleet(UNITS, with_column(DEFECTS, "component", "Fan", "")).accounts[1].defects == {
        "Fan": 1,
        "no component": 1,
    }


def test_stated_work_ends_on_its_date():
    found = fleet(UNITS, NO_DEFECTS, maintained_every=6, maintained_until=dt.date(2015, 1, 1))
    (group,) = found.groups
    assert (events(group), group.background.assumed_share) == ([OVERHAUL, END], 1)
    assert not group.background.incidental.any()
    assert noted(found, "4 renewals that the records do not show are taken to have been done, one every 6 years.")
    assert aside(found.accounts[1]) == {"dated before the records begin": [0]}


@pytest.mark.parametrize(
    ("reason", "defect", "failures", "doubt", "idle"),
    [
        ("fire", "2017-05-01", 1, -1, True),
        ("fire", "2017-04-29", 2, -1, True),
        ("poor condition", "2017-10-30", 1, -1, True),
        ("poor condition", "2017-10-29", 1, 1, False),
        ("", "2017-10-29", 1, 2, False),
        ("upgrade", "2018-04-30", 1, -1, False),
        ("no failure", "2012-05-01", 1, -1, False),
    ],
)
def test_a_retirement_soon_after_a_defect_was_for_that_defect(reason, defect, failures, doubt, idle):
    (group,) = fleet(with_column(LEFT, "reason", "", reason), f"unit,date;B,{defect}").groups
    start, end, _ = of_unit(group, "B")[-1]
    assert (group.records.failures, group.background.doubt[-1], start == end) == (failures, doubt, idle)


def test_which_component_a_retirement_is_blamed_on():
    def failures(reason, **stated):
        groups = fleet(with_column(LEFT, "reason", "", reason), PARTS, by=["component"], retirements=stated).groups
        return [group.records.failures for group in groups], groups[0].background.doubt[-1]

    assert failures("pump failed") == failures("worn", condition="PUMP") == ([1, 2], -1)
    assert failures("fan and pump failed") == ([1, 1], 0)
    assert failures("pump failed", failed="survivor") == ([1, 1], -1)
    assert '"Fin" is no component of the log' in refusal(failures, "worn", condition="Fin")
    log = PARTS + ";A,2013-05-01,Fan;A,2015-05-01,Fan;A,2016-05-01,Fan;B,2018-04-01,Pump"
    assert [group.background.blame for group in fleet(LEFT, log, by=["component"]).groups] == approx([4 / 6, 1])
    assert [group.background.blame for group in fleet(UNITS, log, by=["component"]).groups] == approx([4 / 6, 2 / 6])
    assert fleet(UNITS, NO_DEFECTS).groups[0].background.blame == 1
    assert not noted(fleet(LEFT, retirements={"unexplained": "failure"}), "The register says")


def test_why_a_unit_left():
    def why(status, reason, **values):
        return fleet(
            with_column(with_column(LEFT, "status", "", status), "reason", "", reason), values=values
        ).register.why[1]

    assert [why("failed", "upgrade"), why("scrapped", "upgrade"), why("sold", "dunno")] == [
        "failed",
        "unrelated",
        "unrelated",
    ]
    assert [why("", "R7", R7="failure"), why("", "R7", R7="condition"), why("Z", "", Z="retired")] == [
        "failed",
        "condition",
        "unexplained",
    ]
    assert "meaning, for a register's word" in refusal(why, "", "R7", R7="pm")


def test_dates_of_retirement_come_from_the_status_where_it_says_so():
    dated = with_column(UNITS, "Status date", "2005-05-01", "2018-05-01")
    assert fleet(with_column(dated, "status", "INST", "INAK INST")).register.retired.tolist() == [
        np.inf,
        day("2018-05-01"),
    ]
    assert "status_date" not in fleet(dated).accounts[0].columns
    both = with_column(with_column(dated, "status", "active", "scrapped"), "retired", "", "2017-05-01")
    assert (fleet(both).register.retired[1], "status_date" in fleet(both).accounts[0].columns) == (
        day("2017-05-01"),
        False,
    )
    assert fleet(both.replace("2017-05-01", "")).register.retired[1] == day("2018-05-01")


def test_planned_retirements_stop_nothing():
    planned = with_column(LEFT, "Planned retirement", "2030-05-01", "2040-05-01")
    assert fleet(planned).register.retires.tolist() == [day("2030-05-01"), day("2018-05-01")]
    for cell in ("soon", "03/04/2030"):
        found = fleet(planned.replace("2030-05-01", cell))
        assert (found.register.retires[0], noted(found, "Until then no planned retirement is counted")) == (
            np.inf,
            True,
        )


YEARS = numbered(UNITS, "U{0},199{0}-03-15", range(4))


@pytest.mark.parametrize(
    ("register", "code"),
    [
        (with_column(UNITS, "status", "X1", "X1"), ""),
        (with_column(UNITS, "status", "active", ""), ""),
        (with_column(UNITS, "State", "Texas", "Ohio"), ""),
        (with_column(LEFT, "status", "X1", "X2"), ""),
        (with_column(LEFT.replace("2018", "2021"), "status", "active", "active"), ""),
        (with_column(UNITS, "Scrap", "N", "Y"), "hidden-retirements"),
        (with_column(UNITS, "Active", "Y", "N"), "hidden-retirements"),
        (with_column(UNITS, "Active", "Y", ""), ""),
        (with_column(UNITS, "Painted", "Y", "N"), ""),
        (with_column(LEFT, "Scrap", "N", "Y"), ""),
        (with_column(UNITS, "Bis", "", "43000"), ""),  # a rating
        (with_column(UNITS, "Bis", "", "43210"), "retirement-column"),
        (with_column(UNITS, "Bis", "", "#N/A"), "retirement-column"),
        (with_column(UNITS, "Bis", "big", "#N/A"), ""),
        (with_column(UNITS, "Bis", "", "1999-05-01"), ""),
        (with_column(UNITS, "Bis", "2017-05-01", "2018-05-01"), ""),
        (with_column(UNITS, "Last overhaul", "", "2018-05-01"), ""),
        (with_column(LEFT, "Bis", "", "2018-05-01"), ""),
        (with_column(UNITS, "Qty", 1, ""), ""),
        (with_column(UNITS, "Oil qty", 1, 3), ""),
        (numbered(YEARS, "X{0},1979-01-01", range(3)), "default-date"),
        (numbered(YEARS, "X{0},1981-01-01", range(3)), ""),
        (numbered(YEARS, "X{0},1979-01-01", range(2)), ""),
        (numbered(YEARS, "X{0},1979-01-02", range(3)), ""),
        (numbered(UNITS, "X{0},1979-01-01", range(3)), ""),
        (numbered(YEARS.replace("03-15", "01-01"), "X{0},1979-01-01", range(3)), ""),
        (numbered(YEARS + ";V,1990-03-15", "X{0},1979-01-01", range(3)), ""),
        (numbered(YEARS + ";V,1965-03-15", "X{0},1970-01-01", range(3)), "default-date"),
        (UNITS + ";A,2000-03-01", ""),
    ],
)
def test_what_a_register_is_asked(register, code):
    assert refusal(fleet, register) == code


def test_the_guess_is_that_the_commonest_status_means_in_service():
    with pytest.raises(ValueError) as refused:
        fleet(with_column(UNITS + ";C,2002-03-01", "status", "Z", "Q", "Q"))
    assert [(asked.setting, asked.guess) for asked in refused.value.questions] == [
        ("register.values.Q", "in service"),
        ("register.values.Z", "retired"),
    ]


def test_names_match_loosely_and_by_substation():
    assert (
        fleet("unit,commissioned;007,2000-03-01;Ab,2000-03-01", "unit,date;7,2012-05-01;AB.,2012-05-01")
        .groups[0]
        .records.failures
        == 2
    )
    register = "unit,commissioned,Substation;T1,2000-03-01,North;T2,2000-03-01,South"
    log = "unit,date,Substation;T1,2012-05-01,North;T1,2013-05-01,{0}"
    assert fleet(register, log.format("North")).register.names.tolist() == ["T1", "T2"]
    assert 'unknown unit "South / T1"' in refusal(fleet, register, log.format("South"))
    assert fleet(register, log.format("South").replace("North", "N")).register.names.tolist() == ["T1", "T2"]
    twice = register.replace("T2", "T1")
    assert events(fleet(twice, log.format("South").replace("Substation", "Site")).groups[0], "South / T1") == [
        FAILURE,
        END,
    ]
    assert '"unit=Tag2"' in in_the_terminal(fleet, UNITS, "unit,date,Tag2;P1,2012-05-01,A")
    assert (
        refusal(fleet, with_column(UNITS, "Platz", "P1", "P2"), "unit,date;P1,2012-05-01;Q,2013-05-01")
        == "unknown-unit"
    )


def test_settings_that_the_files_share_must_fit_one():
    assert refusal(fleet, where={"zone": "N"}).startswith('where: "zone=N" fits no column or value')
    assert refusal(fleet, ignore=["dat"]).endswith(
        '"dat" fits no column or value of the data or the data. Did you mean "date"?'
    )
    assert refusal(fleet, columns={"work": "dat"}).endswith('Did you mean "date"?')
    assert "All were set aside" in refusal(fleet, exclude={"date": "*"})
    assert aside(fleet(exclude={"commissioned": "2001*"}).accounts[1]) == {"its unit is left out of the register": [1]}
    assert (
        refusal(
            pair,
            with_column(UNITS, "status", "active", "spare"),
            with_column(DEFECTS, "status", "active", "spare"),
            where={"status": "active"},
        )
        == ""
    )


@pytest.mark.parametrize(
    ("header", "cells", "code"),
    [
        ("Kode", ("ZM01", "ZM02", "ZM01", "ZM01"), "kind-of-job"),
        ("Kode", ("AB1", "AB2", "AB1", "AB1"), ""),
        ("Category", ("AB1", "AB2", "AB1", "AB1"), "kind-of-job"),
        ("Plant", ("ZM01", "ZM02", "ZM01", "ZM01"), ""),
        ("Kode", ("ZM01",) * 4, ""),
        ("Job code", ("a", "b", "a", "a"), "kind-of-job"),
        ("Kode", ("replaced", "other", "other", "other"), "kind-of-job"),
        ("Text", ("annual visit", "leak", "noise", "smell"), "kind-of-job"),
        ("Text", ("annual visit found leak", "leak", "noise", "test"), ""),
        ("How found", ("inspection", "alarm", "alarm", "alarm"), ""),
        ("Status", ("failed", "ok", "failed", "failed"), "kind-of-job"),
        ("Planned", ("Y", "N", "N", "N"), "kind-of-job"),
        ("Urgent", ("Y", "N", "N", "N"), ""),
        ("Breakdown", ("N",) * 4, ""),
        ("Maintenance plan", ("400012",) * 4, ""),
        ("Maintenance plan", ("0000", "-", "", "00.00.0000"), ""),
        ("Parent", ("W1", "", "", ""), ""),
        ("Text", ("void", "", "", ""), "cancelled-orders"),
        ("Text", ("void in paper", "", "", ""), ""),
        ("Text", ("cancelled by crew", "", "", ""), "cancelled-orders"),
        ("Cancel date", ("2012-06-01", "", "", ""), "cancelled-orders"),
        ("Cancel date", ("1900-01-01", "", "", ""), ""),
        ("Qty", (1, 2, 1, 1), "quantities"),
        ("Asset type", ("Transformer", "Breaker") * 2, "mixed-equipment"),
        ("Kode", ("Transformer", "Breaker") * 2, ""),
        ("work", ("maintenance", "repair") * 2, ""),
        ("work", ("maintenance", "replaced") * 2, "unknown-word"),
    ],
)
def test_what_a_log_is_asked(header, cells, code):
    assert refusal(fleet, UNITS, with_column(FOUR, header, *cells)) == code


@pytest.mark.parametrize(
    ("work", "others", "code"), [(0, 19, "kind-of-job"), (0, 20, ""), (1, 3, "kind-of-job"), (1, 4, "")]
)
def test_how_many_planned_jobs_free_text_must_show(work, others, code):
    log = numbered("unit,date,Text;B,2012-05-01,annual visit", "A,{0},leak", range(41000, 41000 + 30 * others, 30))
    assert refusal(fleet, UNITS, with_column(log, "work", *["repair"] * (others + 1)) if work else log) == code


def test_an_order_is_a_child_only_of_one_in_the_log():
    log = with_column(FOUR, "Order", "W1", "W2", "W3", "W4")
    assert [refusal(fleet, UNITS, with_column(log, "Parent", "", parent, "", "")) for parent in ("W1", "W9")] == [
        "child-orders",
        "",
    ]
    several = with_column(log, "Parent", "", "W1", "W2", "")
    assert '--where "Parent="' in in_the_terminal(fleet, UNITS, several)
    assert '--exclude "Parent=W1" --exclude "Parent=W2"' in in_the_terminal(fleet, UNITS, several[:-1] + ",W9")


@pytest.mark.parametrize(
    ("word", "header", "cell", "guess"),
    [
        ("ZM02", "Text", "", "pm"),
        ("ZM04", "Text", "", "overhaul"),
        ("Q", "Text", "", None),
        ("PM01", "Text", "", None),
        ("Q", "Text", "unit tripped", "defect"),
        ("Q", "Text", "annual visit", "pm"),
        ("Q", "Text", "inspected", "inspection"),
        ("ZM02", "Text", "oil leak", "minor"),
        ("Q", "Breakdown", "", "pm"),
        ("ZM02", "Breakdown", "X", "repair"),
    ],
)
def test_the_guess_at_a_kind_of_work(word, header, cell, guess):
    with pytest.raises(ValueError) as refused:
        fleet(UNITS, with_column(with_column(DEFECTS, "work", word, "repair"), header, cell, "X"))
    assert refused.value.questions[0].guess == guess


def test_what_each_job_was():
    def work(log, **settings):
        return pair(UNITS, log, **settings).log.work.tolist()

    two = with_column(
        with_column(FOUR, "Why", "pm", "pm", "cm", "cm"), "What", "replaced", "check", "replaced", "defect"
    )
    assert work(two, columns={"work": ["Why", "What"]}) == ["overhaul", "pm", "replacement", "repair"]
    assert refusal(work, two.replace("check", "repair"), columns={"work": ["Why", "What"]}) == "unknown-word"
    jobs = with_column(FOUR, "work", "pm", "repair", "repair", "overhaul")
    assert work(with_column(jobs, "Replaced", *"YYNY")) == ["overhaul", "replacement", "repair", "overhaul"]
    assert work(with_column(DEFECTS, "Replaced", *"YN"), columns={"work": ""}) == ["defect"] * 2
    assert (work(PARTS, replaced="fan"), work(PARTS, replaced="*")) == (["replacement", "defect"], ["replacement"] * 2)
    assert 'has no component "Fan", for replaced' in refusal(work, DEFECTS, replaced="Fan")
    graded = with_column(with_column(DEFECTS, "work", "maintenance", "repair"), "severity", "low", "low")
    assert refusal(work, graded) == "unknown-word"


def test_orders_that_were_cancelled_or_not_begun():
    log = with_column(
        with_column(FOUR, "work", "pm", "repair", "repair", "pm"), "Status", "WAPPR", "WAPPR", "CAN", "Closed"
    )
    assert aside(fleet(UNITS, log).accounts[1]) == {
        'cancelled, by its "Status"': [2],
        "planned work that has not begun": [0],
    }
    second = fleet(UNITS, with_column(log, "User status", "ok", "not required", "ok", "ok")).accounts[1]
    assert (second.rows_used, second.columns["status"], second.columns["status 2"]) == (1, "Status", "User status")
    assert fleet(UNITS, log, columns={"status": ""}).accounts[1].rows_used == 4


def test_orders_for_one_failure_are_merged():
    log = "unit,date,work,cost;A,2012-05-01,repair,100;A,2012-05-04,replaced,20;"
    log += "A,2012-05-07,repair,3;A,2012-05-11,repair,7;B,2012-05-02,pm,50"
    merged = pair(UNITS, log, merge_within=3)
    assert (merged.log.work.tolist(), merged.log.job.tolist()) == (["replacement", "repair", "pm"], [0, 0, 0, 1, 2])
    assert job_costs(merged.log_table, merged.log).overall == {"planned": MeanCost(50, 1), "failure": MeanCost(65, 2)}
    assert [noted(fleet(UNITS, DEFECTS + f";A,2012-05-0{last}"), "within 7 days") for last in (8, 9)] == [True, False]
    assert not noted(fleet(UNITS, DEFECTS + ";A,2012-05-03", duplicates="keep"), "within 7 days")
    assert not noted(fleet(UNITS, PARTS + ";A,2012-05-03,Pump"), "within 7 days")


def test_a_group_called_day_does_not_stand_for_the_date():
    log = "unit,date,day;A,2012-05-01,Monday;A,2014-05-01,Monday;B,2013-05-01,Friday"
    assert not noted(fleet(UNITS, log, by=["day"]), "the same unit, date and work")
    assert noted(fleet(UNITS, log + ";B,2013-05-01,Friday", by=["day"], duplicates="keep"), "the same unit, date and")


def test_close_orders_are_a_question_only_far_beyond_chance():
    close = "unit,date;A,2012-05-01;A,2012-05-02;A,2012-05-03"
    assert [refusal(fleet, UNITS, log) for log in (close, close + ";A,2012-05-04")] == ["", "close-orders"]
    for others, code in ((1, "close-orders"), (2, "")):  # chance then gives 0.02 or 0.046 of them
        assert refusal(fleet, UNITS, numbered(close + ";A,2012-05-04", "A,201{0}-05-01", range(5, 5 + others))) == code


def test_orders_of_one_notification():
    def used(*numbers, last="2013-05-01"):
        log = with_column(DEFECTS + f";A,{last};B,2016-05-01", "Notification", *numbers)
        return fleet(UNITS, log).accounts[1].rows_used

    assert [used(7, 8, 7, 9), used(7, 8, 7, 9, last="2013-05-03"), used(7, 7, 7, 9), used("", 8, "", 9)] == [3, 4, 4, 4]


def test_another_date_stands_in_for_an_empty_one():
    log = "unit,Failure date,Created;A,,2012-05-01;B,2014-05-01,2014-06-01"
    found = pair(UNITS, log)
    assert found.log.day.tolist() == [day("2012-05-01"), day("2014-05-01")]
    assert notes(found.log_table) == ['"Created" stands in where "Failure date" has no date (1 row).']
    assert "there is no date" in refusal(fleet, UNITS, log.replace("2012-05-01", ""))
    assert noted(fleet(UNITS, with_column(PARTS, "work", "repair", "pm")), "has planned work but no defect for Pump")


def test_components_from_keywords():
    def components(log, **keywords):
        return pair(UNITS, log, keywords=keywords).log.labels["component"].tolist()

    texts = with_column(FOUR, "Description", "Oil pump stopped", "oil low", "noise", "soil moved")
    assert components(texts, Pump="oil pump", Tank="oil", Rest="*") == ["Pump", "Tank", "Rest", "Rest"]
    assert components(with_column(texts, "component", "", "Fan", "", ""), Tank="oil") == ["Tank", "Fan", "", ""]
    assert components(with_column(texts, "Remarks", "", "", "fan", ""), Fan="fan") == ["", "", "Fan", ""]
    assert '"Oil pump stopped" has keywords of Tank and Pump' in in_the_terminal(
        components, texts, Pump="pump", Tank="oil"
    )


def test_which_columns_give_the_costs():
    def costs(amounts, **settings):
        log = PARTS
        for header, cost in amounts.items():
            log = with_column(log, header, cost, 3 * cost)
        found = pair(UNITS, log, **settings)
        return job_costs(found.log_table, found.log)

    parts = {"Labour cost": 10, "Material cost": 5, "Estimated cost": 900}
    assert (costs(parts).overall, costs(parts).by_component["Pump"]) == (
        {"failure": MeanCost(30, 2)},
        {"failure": MeanCost(45, 1)},
    )
    assert costs(parts | {"Total cost": 16}).headers == ["Total cost"]
    assert costs(parts, columns={"cost": "Estimated cost"}).headers == ["Estimated cost"]
    assert costs(parts, columns={"cost": ""}) is costs({"cost": 0}) is None


def test_a_scrapped_units_last_row_ends_in_the_year_of_its_defect():
    (group,) = fleet(with_column(LEFT, "reason", "", "fire"), "unit,date;B,2017-07-01").groups
    assert group.background.year[-2:] == approx([2017.5 + 0.5 / 31 / 12] * 2)


@pytest.mark.parametrize(("others", "code"), [(140, "close-orders"), (150, "")])
def test_close_orders_must_be_one_in_fifty(others, code):
    close = "unit,date,component;" + ";".join(f"A,2012-05-0{day},Fan" for day in range(1, 5))
    log = numbered(close, "B,2014-05-01,Part {0}", range(others))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("scipy.special.gammainc", lambda *_: 0.0)  # far beyond chance
        assert refusal(fleet, UNITS, log) == code


def test_codes_in_a_column_of_statuses_are_no_kinds_of_job():
    assert refusal(fleet, UNITS, with_column(DEFECTS, "Status", "Closed", "F")) == "order-status"
