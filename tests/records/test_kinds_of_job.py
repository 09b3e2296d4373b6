"""Most rows of a log are no failures, and some rows of a register are no units in service."""

import datetime as dt

import pytest
from tiny_tables import DEFECTS, UNITS, aside, fleet, in_the_terminal, noted, numbered, refusal, with_column

from bayestx import InputError
from bayestx.records.kinds.histories import END, FAILURE, OVERHAUL, REPLACEMENT, RETIRED
from bayestx.tables.dates import to_text


def log_of(header, *rows):
    """A job on unit A in each year from 2011."""
    return ";".join([f"unit,date,{header}", *(f"A,{2011 + place}-05-01,{row}" for place, row in enumerate(rows))])


def counted(found):
    return found.accounts[1].counted.failures, dict(found.accounts[1].counted.others)


def events(found, unit="A"):
    return {group.name: group.records.event[group.records.unit == unit].tolist() for group in found.groups}


def questions(*tables, **settings):
    with pytest.raises(InputError) as refused:
        fleet(*tables, **settings)
    return [(asked.setting, asked.guess) for asked in refused.value.questions]


def test_samples_small_fixes_and_finds_are_counted_apart_and_keep_their_dates():
    log = log_of("component,work", "LTC,Failure", ",IR scan", "LTC,Minor repair", "LTC,Found", "Tank,Oil sample")
    found = fleet(UNITS, log + ";B,2009-05-01,,IR scan;Ghost,2012-05-01,,IR scan;,2012-05-01,,IR scan")
    assert counted(found) == (1, {"inspection": 2, "minor": 1, "found": 1})
    assert events(found) == {"all": [FAILURE, END]}
    visits = found.log.visits
    assert [to_text(day)[:4] for day in visits.day] == ["2012", "2013", "2014", "2015"]
    assert visits.work.tolist() == ["inspection", "minor", "found", "inspection"]
    assert (set(found.register.names[visits.unit]), visits.component.tolist()) == ({"A"}, ["", "LTC", "LTC", "Tank"])


def test_a_part_that_is_replaced_after_a_find_is_new_and_did_not_fail():
    log = log_of("component,work,Notes", "Bushing,Failure,", "Bushing,Found,{}")
    for found in (fleet(UNITS, log.format("new one fitted")), fleet(UNITS, log.format(""), replaced="Bushing")):
        assert (events(found)["all"][1:], counted(found), len(found.log.visits.day)) == (
            [OVERHAUL, END],
            (1, {"found": 1}),
            1,
        )
    assert events(fleet(UNITS, log.format("watch it"))) == {"all": [FAILURE, END]}


def test_a_harmless_word_is_asked_about_if_its_notes_tell_of_a_failure():
    log = log_of("work,Notes", "Failure,", "Leak,{}")
    assert counted(fleet(UNITS, log.format("weeping"))) == (1, {"minor": 1})
    assert questions(UNITS, log.format("tank ruptured")) == [("log.values.Leak", "defect")]


def test_a_word_that_settles_no_note_is_not_passed_over_in_silence():
    log = log_of("Notes", "Unit tripped in a storm", "LTC failed", "Annual DGA")
    found = fleet(UNITS, log, columns={"work": "Notes"}, values={"storm": "minor"})
    (note,) = [note for note in found.notes if "changes nothing" in str(note)]
    assert (counted(found)[0], note.remedies[0].settings) == (2, {"values": {"Unit tripped in a storm": "minor"}})


def test_a_planned_changeout_is_guessed_to_be_no_failure():
    assert questions(UNITS, log_of("work", "Failure", "Planned Changeout"))[0][1] == "overhaul"


def test_notes_in_doubt_are_grouped_and_only_the_harmless_get_a_guess():
    notes = (
        "Unit tripped",
        "Bushing replaced",
        "LTC replaced",
        "Lock replaced",
        "LTC stuck",
        "See file",
        "Called vendor",
    )
    log, columns = log_of("Notes", *notes), {"work": "Notes"}
    assert questions(UNITS, log, columns=columns) == [
        ("log.values.replaced", None),
        ("log.values.stuck", None),
        ('log.values."*"', "minor"),
    ]
    values = {"replaced": "overhaul", "stuck": "repair"}
    assert questions(UNITS, log, columns=columns, values=values) == [('log.values."*"', "minor")]
    assert questions(UNITS, log, columns=columns, values={"*": "minor"})[0] == ("log.values.replaced", None)
    values |= {"*": "inspection", "Lock replaced": "minor", "tripped": "minor"}
    assert counted(fleet(UNITS, log, columns=columns, values=values)) == (
        2,
        {"overhaul": 2, "minor": 1, "inspection": 2},
    )
    assert "There is no meaning" in refusal(fleet, UNITS, log, columns=columns, values={"Unit tripped": "bad"})


def test_notes_decide_where_the_kind_of_job_says_too_little():
    rows = (
        "Repair,fan changed",
        "Repair,unit tripped",
        "Repair,",
        "Failure,fan changed",
        "PM,fan changed",
        ",annual DGA",
    )
    log = log_of("work,Notes", *rows, "PM,bushing exploded")
    assert questions(UNITS, log) == [("log", {"columns": {"work": ["work", "Notes"]}})]
    assert counted(fleet(UNITS, log, columns={"work": ["work", "Notes"]})) == (
        4,
        {"minor": 1, "pm": 1, "inspection": 1},
    )


def test_repairs_beside_failures_are_a_question_and_alone_a_remark():
    log = log_of("work,Notes", "{},unit tripped", "Repair,fan changed")
    assert refusal(fleet, UNITS, log.format("Failure")) == "kind-of-job"
    assert counted(fleet(UNITS, log.format("Failure"), values={"Repair": "repair"})) == (2, {})
    (remark,) = fleet(UNITS, log.format("Repair")).accounts[1].counted.remarks
    assert "1 failure" in remark.text and "1 minor job" in remark.text
    assert not fleet(UNITS, log.format("Repair").replace("unit tripped", "leak")).accounts[1].counted.remarks


def test_a_tick_for_an_outage_decides():
    log = log_of("work,Forced outage", "Corrective,Y", "Corrective,N", "Overhaul,N")
    assert counted(fleet(UNITS, log, columns={"work": ["work", "Forced outage"]})) == (1, {"minor": 1, "overhaul": 1})


@pytest.mark.parametrize(
    ("parts", "renewed"),
    [
        ("LTC and bushings", {"LTC", "Bushing"}),
        ("OLTC", {"LTC"}),
        ("Cooler/Fan + bushing", {"Bushing"}),
        ("Core & coils", {"Core & coils"}),
        ("Whole unit", {"LTC", "Bushing", "Core & coils"}),
        ("Transformer", {"LTC", "Bushing", "Core & coils"}),
        ("Bushing CT", set()),
    ],
)
def test_one_job_may_name_several_parts_or_the_whole_unit(parts, renewed):
    log = log_of("component,work", "LTC,repair", "Bushing,repair", "Core & coils,repair", f"{parts},overhaul")
    found = fleet(UNITS, log, by=["component"])
    assert {name for name, kinds in events(found).items() if OVERHAUL in kinds} == renewed
    assert counted(found) == (3, {"overhaul": 1})


def test_replacements_are_proposed_from_the_notes_of_most_failures():
    def proposed(*notes):
        log = log_of("component,work,Notes", *(f"Bushing,Failure,{note}" for note in notes), "Tank,Failure,new unit")
        return [note.guess for note in fleet(UNITS, log).notes if getattr(note, "code", "") == "replaced-in-notes"]

    assert (proposed("replaced", "new one", "mended"), proposed("replaced", "mended")) == ([["Bushing"]], [])
    assert (
        events(fleet(UNITS, log_of("component,work", "Bushing,Failure"), replaced="Bushing"))["all"][0] == REPLACEMENT
    )


def test_failures_after_the_records_are_a_remark():
    log = with_column(DEFECTS + ";A,2021-05-03;B,2022-01-15;B,2023-01-15", "work", *["repair"] * 4, "overhaul")
    (remark,) = fleet(UNITS, log).accounts[1].counted.remarks
    assert remark.text.startswith(
        "2 failures after the records end (2019-12-31) are not counted: A on 2021-05-03 and B"
    )
    assert remark.remedies[0].settings == {"records_end": dt.date(2022, 1, 15)}


@pytest.mark.parametrize(
    ("units", "failures", "remarked"), [(40, 14, True), (40, 13, False), (200, 59, False), (9, 9, False)]
)
def test_a_rate_far_above_that_of_transformers_is_a_remark(units, failures, remarked):
    register, log = numbered("unit,commissioned", "U{0},1990-03-15", range(units)), "unit,date"
    assert noted(fleet(register, numbered(log, "U{0},2012-05-01", range(failures))), "for every 100 units") == remarked


@pytest.mark.parametrize("status", ["Spare", "In storage", "System spare", "Stored"])
def test_a_spare_is_not_in_service(status):
    found = fleet(with_column(UNITS + ";C,2002-03-01;D,", "status", "active", "active", status, status))
    register = found.accounts[0]
    assert (register.in_service, register.retired, register.spares) == (2, 0, 2)
    assert set(found.groups[0].records.unit) == {"A", "B"}


def test_a_spare_that_has_failed_served_until_then():
    found = fleet(with_column(UNITS, "status", "active", "Shelf"), values={"Shelf": "spare", "active": "in service"})
    assert (events(found, "B"), counted(found)[0]) == ({"all": [FAILURE, RETIRED]}, 2)
    assert (to_text(found.register.retired[1]), found.accounts[0].spares, found.accounts[0].retired) == (
        "2014-05-01",
        1,
        0,
    )


@pytest.mark.parametrize("status", ["Former spare", "Spare parts held", "Standby"])
def test_other_words_make_no_spare(status):
    register = with_column(with_column(UNITS, "status", "active", status), "retired", "", "")
    assert fleet(register).accounts[0].in_service == 2


def test_a_unit_with_no_date_of_retirement_may_end_with_its_last_job():
    register, values = (
        with_column(UNITS + ";C,2002-03-01", "status", "active", "Sold", "{}"),
        {"Sold": "retired after last job"},
    )
    log = with_column(DEFECTS + ";B,2016-05-01", "work", "repair", "repair", "inspection")
    found = fleet(register.format("Sold"), log, values=values)
    assert to_text(found.register.retired[1]) == "2016-05-01"
    assert aside(found.accounts[0]) == {"left service on a day that is not known": [2]}
    values["Failed"] = values["Sold"]
    assert "Add its failure to the log" in refusal(fleet, register.format("Failed"), log, values=values)


def test_a_year_alone_gives_way_to_a_job_in_that_year():
    register = "unit,commissioned,retired;A,2012,;B,2001,2014"
    found = fleet(register, "unit,date;A,2012-01-01;B,2014-12-31")
    assert [to_text(found.register.commissioned[0]), to_text(found.register.retired[1])] == ["2012-01-01", "2014-12-31"]
    assert "before A was commissioned" in refusal(fleet, register, "unit,date;A,2011-12-29")
    assert "after B was retired" in refusal(fleet, register, "unit,date;B,2015-01-01")


def test_names_may_be_typed_loosely_unless_two_units_could_be_meant():
    register = "unit,commissioned;TX-01,2000-03-01;T1-1,2000-03-01;T-2,2000-03-01;T02,2000-03-01"
    assert counted(fleet("unit,commissioned;4100,2000-03-01", "unit,date;4100.0,2012-05-01;4 100,2014-05-01"))[0] == 2
    assert noted(fleet(register, "unit,date;tx 1,2012-05-01"), '"tx 1" is taken as "TX-01"')
    assert [refusal(fleet, register, f"unit,date;{name},2012-05-01") for name in ("T11", "T 2")] == ["unknown-unit"] * 2


@pytest.mark.parametrize("header", ["Parent", "Sits on"])
def test_a_job_on_a_part_is_one_on_its_transformer(header):
    register = f"unit,{header},Description,commissioned;North,,Substation,;A,North,Power transformer,2000-03-01;"
    register += "A-H1,A,Transformer bushing,;A-H1-T,A-H1,Bushing tap,;B,,Power transformer,2001-03-01"
    found = fleet(register, "unit,date;A-H1-T,2012-05-01")
    assert (found.accounts[0].in_service, events(found)) == (2, {"all": [FAILURE, END]})
    assert aside(found.accounts[0]) == {"a part of its parent": [2, 3], "the place of other units": [0]}


@pytest.mark.parametrize(("header", "cell"), [("Parent", "North"), ("Replaces", "A")])
def test_other_names_beside_a_unit_make_it_no_part(header, cell):
    assert fleet(with_column(UNITS, header, "", cell)).accounts[0].in_service == 2


def test_a_new_unit_may_take_over_a_name():
    register = "unit,commissioned,retired;A,2014,;A,1980-03-01,2014-08-01;A,1950-03-01,1980-02-01;B,2000-03-01,"
    found = fleet(register, "unit,date;A,2014-08-01;A,2016-05-01")
    assert [events(found, unit)["all"] for unit in ("A (until 2014)", "A")] == [[FAILURE, RETIRED], [FAILURE, END]]
    assert "is a duplicate" in refusal(fleet, register.replace("A,2014,", "A,1990,"))


def guesses_in_remarks(found):
    return [(remark.setting, remark.guess) for remark in found.accounts[1].counted.remarks]


def test_a_loose_word_beside_one_for_failures_is_a_remark():
    log = log_of("work,Notes", "Failure,", "Defect,", "Replacement,", "Failed and repaired,", "Repair,unit tripped")
    found = fleet(UNITS, log, values={"Failure": "defect"})
    assert guesses_in_remarks(found) == [("log.values.Defect", "minor"), ("log.values.Replacement", "overhaul")]
    assert counted(found)[0] == 5 and not guesses_in_remarks(fleet(UNITS, log_of("work", "Repair", "Defect")))


def test_a_minor_grade_is_a_failure_until_it_is_given_that_meaning():
    log = log_of("severity", "Major", "Minor")
    assert (guesses_in_remarks(fleet(UNITS, log)), counted(fleet(UNITS, log))) == (
        [("log.values.Minor", "minor")],
        (2, {}),
    )
    assert counted(fleet(UNITS, log, values={"Minor": "minor"})) == (1, {"minor": 1})
    assert not guesses_in_remarks(fleet(UNITS, log, by=["severity"]))


def test_an_empty_component_is_found_in_the_notes_under_the_logs_own_name():
    log = log_of("component,Notes", "OLTC,", ",Diverter failed", "Bushing,fan too")
    assert questions(UNITS, log, by=["component"]) == [("log.keywords.OLTC", ["diverter"])]


def test_notes_that_give_the_work_give_the_components_too():
    log = log_of("Notes,Zone", "Bushing flashed over,N", "LTC oil sample,N")
    assert questions(UNITS, log, by=["component"], columns={"work": "Notes"}) == [
        ("log.keywords", {"Tap changer": ["ltc"], "Bushing": ["bushing"]})
    ]
    assert "For that: --by Zone." in in_the_terminal(fleet, UNITS, log, by=["component", "Zone"])
