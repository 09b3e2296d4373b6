"""Tables of repeated failures, the stretches of service that they give, and planned work that a study adds."""

import numpy as np
import pytest
from pytest import approx
from tiny_tables import data, noted, notes, refusal, with_column

from bayestx.records.kinds.histories import END, FAILURE, OVERHAUL, PM, REPLACEMENT, RETIRED, START, Histories
from bayestx.records.kinds.statements import Events, Statements, unlogged_jobs


def events_of(*pairs, units=None):
    time, event = zip(*pairs, strict=True)
    return Events(np.array(units or [0] * len(time)), np.array(time, dtype=float), np.array(event))


def history(*pairs, units=None):
    events = events_of(*pairs, units=units)
    return Histories.from_events(events.unit, events.time, events.event, np.array(["A", "B"]))[0]


def stretches(records):
    return list(zip(records.start, records.end, records.event, strict=True))


def read(text, **settings):
    return stretches(data(text, **settings).groups[0].records)


def test_work_before_the_watch_sets_the_age():
    late = history((1, PM), (2, OVERHAUL), (3, PM), (4, FAILURE), (6, START), (7, FAILURE), (8, PM), (10, END))
    assert stretches(late) == [(1, 1, PM), (4, 5, FAILURE), (5, 6, PM), (6, 8, END)]
    assert (late.gained.tolist(), late.entry_age.tolist()) == ([1, 4, 1, 2], [1, 3, 0, 0])
    assert (late.last_action().tolist(), late.watched_from.tolist()) == ([0, 1, 1, 6], [4] * 4)
    assert (late.failures, late.units, late.followed(PM), late.followed(OVERHAUL)) == (1, 1, True, False)
    virtual = late.stretches(np.array([0.0, 1, 2, 3]))
    assert (virtual.entry.tolist(), virtual.lower.tolist()) == ([0, 1, 2, 3], [0, 2, 3, 5])


def test_a_renewal_begins_a_life_and_an_open_history_ends_at_its_last_event():
    two = history((3, FAILURE), (5, REPLACEMENT), (9, FAILURE), (2, OVERHAUL), (6, END), units=[0, 0, 0, 1, 1])
    assert stretches(two) == [
        (0, 3, FAILURE),
        (3, 5, REPLACEMENT),
        (0, 4, FAILURE),
        (4, 4, END),
        (0, 2, OVERHAUL),
        (0, 4, END),
    ]
    assert (two.head.tolist(), two.earlier(two.end).tolist(), two.units) == ([0, 0, 2, 2, 4, 5], [0, 3, 0, 4, 0, 0], 2)
    lives, running = two.first_lives()
    assert (lives.upper.tolist(), running.tolist()) == ([3, 4, np.inf, np.inf], [False, False, False, True])
    assert not history((3, PM)).followed(PM)


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ((3, END), (0, 0)),
        ((4, END), (0, 1)),
        ((3, RETIRED), (1, 0)),
        ((3, OVERHAUL), (1, 0)),
        ((4, REPLACEMENT), (1, 1)),
    ],
)
def test_whether_a_failure_ended_the_life_or_was_repaired(last, expected):
    assert history((3, FAILURE), last).after_failures() == expected


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("unit,time,event;A,3,1;A,5,0;B,4,0", "histories"),
        ("unit,time,event;A,3,0;A,5,1", "lifetimes"),
        ("unit,time,event;A,3,1;A,5,0;A,5,0", "lifetimes"),
        ("unit,time,event;A,3,1;A,5,0;B,2,1;B,4,1", "histories"),
        ("unit,time,event;A,3,1;A,5,0;B,2,1;B,4,1;C,2,1;C,4,1", "lifetimes"),
        ("unit,time,censored;A,3,F;A,5,C", "histories"),
        ("unit,time,event,count;A,3,1,1;A,5,0,1", "lifetimes"),
        ("unit,time,event;A,3,failure;B,5,failure", "lifetimes"),
        ("time,event;3,failure;5,pm", "histories"),
        ("time,event;3,f;5,e", "histories"),
        ("unit,entry,time,event;A,0,3,1;A,3,5,0", "histories"),
        ("unit,entry,time,event;A,0,3,0;A,3,5,1", "lifetimes"),
        ("unit,entry,time,event;A,0,3,1;A,1,5,0", "lifetimes"),
        ("unit,time;A,1;A,3;A,4;B,2;B,5", "lifetimes"),  # too few steps to ask about
        ("unit,time;A,1;A,3;A,2;B,2;B,5;B,9", "lifetimes"),
        ("unit,time,event;A,1,1;A,3,0;A,4,1;B,2,1;B,5,1;B,9,1", "lifetimes"),
        ("Rig,time,event;A,3,1;A,5,1;A,9,0;B,3,1;B,5,1;B,9,0", "lifetimes"),  # too few rigs to ask about
        ("Cumulative hours;3;5", "histories"),
        ("gap,time;3,3;2,5", "lifetimes"),
    ],
)
def test_lives_or_histories(text, kind):
    assert data(text).kind == kind


def test_a_model_of_lives_settles_the_doubt():
    assert data("Cumulative hours;3;5", model="weibull2").kind == "lifetimes"
    assert data("unit,time;A,1;A,3;A,4;B,2;B,5;B,9", by=["unit"]).kind == "lifetimes"
    assert notes(data("Operating time,event;1,1;2,1;4,1;7,1;9,0")) == notes(data("time;1;2;4;7;9")) == []


def test_one_name_in_two_groups_is_two_units():
    text = "unit,time,event,part;A,3,1,Fan;A,5,0,Pump;B,4,1,Fan;B,6,0,Pump"
    assert data(text, by=["part"]).kind == "lifetimes"
    text = "unit,time,event,part;A,3,end,Fan;A,5,failure,Pump;B,7,failure,Fan;B,2,end,Pump"
    assert [group.records.failures for group in data(text, by=["part"]).groups] == [1, 1]


def test_spans_begin_late_and_end_once():
    assert read("unit,entry,time,event;A,5,8,0;A,2,5,1;A,8,9,0") == [(2, 5, FAILURE), (5, 9, END)]
    assert "7 is after the end of its span" in refusal(data, "entry,time;7,5", model="power-law")
    assert read("entry,time;0,3;0,5", model="power-law") == [(0, 3, FAILURE), (3, 5, FAILURE), (5, 5, END)]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("time,count;3,1;5,2", 'row 1, column "count": histories have no count'),
        ("time;0;5", 'row 0, column "time": a failure at age 0'),
        ("gap;0;5", 'row 0, column "gap": a failure at age 0'),
        ("gap,event;3,end;2,failure", 'row 1, column "gap": at 5, after unit system ended at 3'),
        ("time,event;2,pm;3,start;5,failure", ""),
        ("time;9;5;2", ""),
        ("unit,time,event;A,5,1;A,2,1;A,9,0", ""),
        ("time,Crew;1,a;3,a;4,b", ""),
        ("time,Rig;1,a;3,b;4,c", ""),
        ("time,Rig;1,a;3,a;4,a", ""),
        ("unit,time,Feld;T1,1,Nord;T1,3,Nord;T1,4,Sued", "two-part-names"),
        ("unit,time,Feld;Alpha,1,Nord;Alpha,3,Nord;Alpha,4,Sued", ""),
        ("unit,time,Feld;T1,1,7;T1,3,7;T1,4,8", ""),
        ("unit,time,Feld;T1,1,Nord;T1,3,Nord;T1,4,Sued;T1,5,", ""),
        ("unit,time,Feld;T1,1,Nord;T1,3,Ost;T1,4,Sued", ""),
    ],
)
def test_what_a_history_may_hold(text, problem):
    found = refusal(data, text, model="power-law")
    assert found.startswith(problem) and bool(found) == bool(problem)


GAPS = "TBF;1;2;4;8;16"


@pytest.mark.parametrize(
    ("header", "cells", "first"),
    [
        ("Kode", (5, 4, 3, 2, 1), 16),
        ("Kode", (1, 2, 3, 4, 5), 1),
        ("Kode", (50, 40, 30, 20, 10), 1),
        ("Seq", (50, 40, 30, 20, 10), 16),
        ("#", (50, 40, 30, 20, 10), 16),
        ("Seq", (50, 40, 40, 20, 10), 1),
        ("Seq", (50, 10, 30, 20, 40), 1),
        ("Kode", (5, 1, 3, 2, 4), 1),
        ("Kode", (31, 30, 28, 24, 16), 16),  # each step is a gap
        ("Year", (2020, 2018, 2018, 2011, 2005), 16),
        ("Kode", (2020, 2018, 2018, 2011, 2005), 1),
        ("When", ("2020-01-15", "", "2018-01-15", "2011-01-15", "2005-01-15"), 16),
        ("When", ("2020-01-15", "soon", "2018-01-15", "2011-01-15", "2005-01-15"), 1),
    ],
)
def test_which_way_the_gaps_run(header, cells, first):
    found = data(with_column(GAPS, header, *cells), columns={"unit": ""})
    assert (found.groups[0].records.end[0], found.groups[0].records.end[-1]) == (first, 31)
    assert noted(found, "newest first" if first == 16 else "oldest first")


def test_dates_outrank_numbers_and_shuffled_numbers_are_asked_about():
    dated = with_column(GAPS, "Date", *(f"201{year}-01-15" for year in range(5)))
    assert read(with_column(dated, "Seq", 5, 4, 3, 2, 1))[0] == (0, 1, FAILURE)
    assert refusal(data, with_column(GAPS, "Seq", 5, 1, 3, 2, 4)) == "gap-order"
    assert read("gap,time;3,7;2,8", columns={"gap": "gap"}, model="power-law")[1] == (3, 5, FAILURE)
    assert read("gap,time;3,7;2,8", model="power-law")[1] == (7, 8, FAILURE)


def test_a_mode_keeps_the_watch_and_a_trait_belongs_to_a_unit():
    text = "unit,time,event,m,maker,crew;B,3,failure,x,GE,p;B,8,failure,y,GE,q;A,4,end,,ABB,p"
    x, _ = data(text, modes="m").groups
    assert stretches(x.records) == [(0, 4, END), (0, 3, FAILURE), (3, 8, END)]
    assert ({name: trait.codes.tolist() for name, trait in x.background.traits.items()}) == {"maker": [0, 1, 1]}
    assert (x.origin.rows.tolist(), x.rows_of_survivors().tolist(), x.background.work_stated) == (
        [2, 0, 0],
        [0, 2],
        False,
    )
    assert 'the covariate "crew" changes between the rows' in refusal(data, text, covariates=["crew"])


@pytest.mark.parametrize(
    ("logged", "times", "kind"),
    [
        ([(20, END)], [5, 10, 15], OVERHAUL),
        ([(20.1, END)], [5, 10, 15, 20], OVERHAUL),
        ([(7, REPLACEMENT), (18, END)], [5, 12, 17], OVERHAUL),
        ([(12, PM), (19.4, END)], [7], PM),  # counted back, and the next is not yet late
        ([(12, PM), (19.6, END)], [7, 17], PM),
        ([(3, OVERHAUL), (21, OVERHAUL), (22, END)], [16.5, 12, 7.5], OVERHAUL),
        ([(3, PM), (5.5, OVERHAUL), (11, START), (12, END)], [10.5], OVERHAUL),
        ([*((5 * n + 5, PM) for n in range(10)), (55.1, END)], [55], PM),  # ten jobs were all on time
        ([*((6 * n + 6, PM) for n in range(10)), (65.9, END)], [], PM),
    ],
)
def test_the_jobs_that_an_interval_implies(logged, times, kind):
    events = events_of(*logged)
    jobs = unlogged_jobs(events, np.isin(events.event, (PM, OVERHAUL)), 5)
    assert (jobs.time.tolist(), jobs.event.tolist()) == (approx(times), [kind] * len(times))


def test_stated_work_is_added_to_its_group_with_a_note():
    text = "unit,time,event,part;A,10,pm,Fan;A,12,end,Fan;A,12,end,Pump;B,4,end,Fan"
    found = data(text, by=["part"], maintained_every={"fan": 5})
    fan, pump = (group.background for group in found.groups)
    assert (fan.work_stated, fan.assumed_share, pump.work_stated, pump.assumed_share) == (True, 0.5, False, 0)
    assert notes(found)[0].startswith(
        "Fan: 1 preventive action that the records do not show are taken to have been done, one every 5 units of time."
    )
    assert notes(data("time,event;12,end", maintained_every=5))[0].startswith("2 renewals that")
    assert "millions of jobs" in refusal(data, text, by=["part"], maintained_every=1e-7)
    assert 'Did you mean "Fan"?' in refusal(data, text, by=["part"], maintained_every={"Fann": 5})
    assert "as there are no groups" in refusal(data, "time,event;12,end", maintained_every={"Fan": 5})


@pytest.mark.parametrize(
    ("stated", "problem"),
    [
        ({"maintained_every": -1}, "The interval in maintained_every is -1."),
        ({"maintained_every": {"Fan": -1}}, "The interval in maintained_every is -1."),
        ({"retirements": "failure"}, "Give retirements by kind."),
        ({"retirements": {"old": "failure"}}, 'There is no kind of retirement "old".'),
    ],
)
def test_statements_that_cannot_hold(stated, problem):
    assert refusal(Statements, **stated).startswith(problem)


def test_an_entry_that_is_no_number_is_named():
    assert '"soon" is not a number' in refusal(data, "unit,entry,time,event;A,0,3,1;A,soon,5,0")
