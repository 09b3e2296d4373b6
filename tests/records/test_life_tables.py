"""Tables of lifetimes: each sign that raises a question, beside a near case that does not, and the records read."""

import numpy as np
import pytest
from pytest import approx
from tiny_tables import aside, data, noted, notes, numbered, refusal, with_column

from bayestx.records.kinds.background import calendar_year
from bayestx.records.kinds.lifetimes import Lifetimes

INF = np.inf
TIMES = "time;10;20;30;40;50"


def rows(text, **settings):
    """Each record as its lower end, upper end, entry and count."""
    lives = data(text, **settings).groups[0].records
    return list(zip(lives.lower, lives.upper, lives.entry, lives.count, strict=True))


def ends(text, **settings):
    return [row[:2] for row in rows(text, **settings)]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (with_column(TIMES, "Dose", 0, 4, 9, 16, 1), "entry-or-interval"),
        (with_column(TIMES, "Dose", 0, 4, 9, 14, 1), ""),  # too small for ages
        (with_column(TIMES, "Dose", 0, 4, 4, 16, 0), ""),  # too few values
        (with_column(TIMES, "Dose", 3, 4, 9, 16, 1), ""),  # none is 0
        (with_column(TIMES, "Dose", 3, 10, 20, 30, 40), "entry-or-interval"),  # the times of other rows
        (with_column(TIMES, "Dose", 0, 4, 9, 41, 1), ""),  # after its time
        (with_column(TIMES, "Dose", 0, 4, 9, 16, -1), ""),
        (with_column(TIMES, "Since", 2, 2, 2, 2, 2), "entry-or-interval"),
        (with_column(TIMES, "Since", 0, 0, 0, 0, 0), ""),
        (with_column(TIMES, "Since", *"abcde"), ""),
        (with_column(TIMES, "Until", 10, 20, 30, 40, 51), "interval-end"),
        (with_column(TIMES, "Until", 9, 20, 30, 40, 51), ""),
        ("time,Until;10,10;20,20", ""),
        (with_column(TIMES, "Rating", 10, 20, 30, 40, 51), ""),
        ("time,upper;1,5", "interval-end"),
        ("time,upper;1,2020-01-15", ""),
        (with_column(TIMES, "Stk", 1, 1, 1, 4, 1), "count-column"),
        (with_column(TIMES, "Stk", 1, 1, 1, 3, 1), ""),
        (with_column(TIMES, "Stk", 1, 1, 9, 9, 9), ""),
        (with_column(TIMES, "Stk", 1, 1, 1, 4.5, 1), ""),
        (with_column(TIMES, "Pieces", 3, 3, 3, 3, 3), "count-column"),
        (with_column(TIMES, "Pieces", 1, 1, 1, 1, 1), ""),
        ("time,Stk;5,1;6,1;7,5", ""),
        ("time,Kode;5,2;6,1", "state-column"),
        ("time,Batch;5,2;6,1", ""),
        ("time,Kode;5,x;6,", "state-column"),
        ("time,Kode;5,q;6,", ""),
        ("time,Kode;5,failed;6,moved", "state-column"),
        ("time,Kode;5,failed;6,failed", ""),
        ("time,Zustand;5,a;6,b", "state-column"),
        ("time,Kode;5,y;6,n;7,a", "state-column"),
        ("time,Kode;5,y;6,n;7,a;8,b", ""),
        ("time,Kode;5,y;6,n;7,f;8,s", "state-column"),
        ("time,censored;5,F;6,C", ""),
        ("time,censored;5,F;6,T", "censoring-codes"),
        ("time,censored;5,F;6,F", "censoring-codes"),
        ("time,event,censored;5,1,0;6,0,1", ""),
        ("time,event,censored;5,1,0;6,1,0", ""),
        ("time,event,censored;5,1,0;6,1,1", "states-disagree"),
        ("time,cause;5,wear;6,", ""),
        ("time,Maker;5,wear;6,Removed", ""),
        ("Failure time,Suspension time;12,40;15,41", "survivors-apart"),
        ("time,Withdrawn at;12,40;15,41", ""),
        ("time,Suspension time;12,40;15,", "survivors-apart"),
        ("Failure time,Survived;12,40;15,", "survivors-apart"),
        ("Failure time,Working hours;12,40;15,41", ""),
        ("Failure time,Working hours;12,2;15,", ""),
        ("time,Cumulative failures;10,1;20,2;30,3", ""),
        ("time,Cumulative cost;10,20;20,50;30,100", ""),
        ("time,failed;12,1;19,2", "unknown-word"),
        ("time,status;12,1;19,3", "unknown-word"),
        ("start,time,event;0,10,1;5,20,1;20,30,0", ""),
        ("start,time,event,count;0,10,1,2;10,20,1,2;20,30,0,2", "entry-or-interval"),
        ("start,time,event,count;0,10,1,2;10,20,1,2", ""),
        ("start,time;0,10;5,20", "entry-or-interval"),
        ("start,time;0,10;0,20", ""),
        ("time (days),entry (days);5,1", ""),
        ("time,Art;5,Transformer;6,Breaker;7,Auto;8,Spare", ""),  # only half are known
        ("time,Art;5,OLTC;6,DETC", ""),
        ("time,Art;5,Transformer;6,Current transformer", "mixed-equipment"),
        ("time,Component;5,Transformer;6,Breaker", ""),
    ],
)
def test_what_raises_a_question(text, code):
    assert refusal(data, text) == code


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("time;1e101", 'row 0, column "time": 1e101 is too extreme'),
        ("time;1e-101", 'row 0, column "time": 1e-101 is too extreme'),
        ("lower,upper;,", 'row 0, column "upper": an interval with no start and no end'),
        ("lower,upper,event;5,,1", 'row 0, column "upper": this and the status disagree'),
        ("time,at risk,failed;0,50,4;20,46,9", 'row 0, column "time": a failure at age 0'),
        ("lower,upper,failures,withdrawn;12,10,4,2", 'row 0, column "upper": 10 is below the lower end'),
        ("time,Cumulative failed;10,2;20,5;30,10", 'column "Cumulative failed" is a running total'),
        ("health_index,exposure,failures;0.2,0,1", 'row 0, column "exposure": failures with no exposure'),
    ],
)
def test_what_is_refused(text, problem):
    assert refusal(data, text).startswith(problem)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time;5;<6;>7;8+", [(5, 5), (0, 6), (7, INF), (8, INF)]),
        ("lower,upper;,5;6,;7,7", [(0, 5), (6, INF), (7, 7)]),
        ("lower,upper,event;5,5,left;6,6,0;7,8,1", [(0, 5), (6, INF), (7, 8)]),
        ("lower,time,event;,5,1;,6,left;3,7,0;2,4,1", [(5, 5), (0, 6), (7, INF), (2, 4)]),
        ("lower,time;,5;3,7", [(0, 5), (3, 7)]),
        ("start,upper;2,5", [(2, 5)]),
        ("start,end;2,5;5,", [(2, 5), (5, INF)]),
        ("time,cause;5,wear;6,suspended", [(5, 5), (6, INF)]),
        ("time,mode;5,wear;6,none;7,0;8,n", [(5, 5), (6, INF), (7, INF), (8, 8)]),
    ],
)
def test_the_ends_of_each_life(text, expected):
    assert ends(text) == expected


def test_an_age_or_an_interval_as_the_user_says():
    text = "time,lower,upper;3,1,5"
    assert ends(text, columns={"time": "time"}) == [(3, 3)]
    assert ends(text, columns={"lower": "lower"}) == ends(text, columns={"time": "time", "upper": "upper"}) == [(1, 5)]
    assert ends("gap;5;9", model="weibull2") == [(5, 5), (9, 9)]


def test_a_failure_before_some_age_came_after_the_entry():
    assert rows("lower,upper,entry;0,5,2;4,6,1") == [(2, 5, 2, 1), (4, 6, 1, 1)]
    assert "entry at 5 is after the exit at 0" in refusal(data, "lower,upper,entry;0,5,5")
    assert rows("start,time,event;2,10,1;5,20,0") == [(10, 10, 2, 1), (20, INF, 5, 1)]
    assert rows("start,time,event;2,10,1", columns={"entry": ""}) == [(10, 10, 0, 1)]


def test_counts_of_nothing_are_set_aside():
    assert aside(data("time,count;5,2;6,0").accounts[0]) == {"a count of 0": [1]}


def test_inspections_give_intervals_and_those_who_left():
    text = "time,at risk,failed,lot;20,40,9,a;10,50,4,a;10,8,2,b"
    assert rows(text, by=["lot"]) == [(10, 20, 0, 9), (0, 10, 0, 4), (20, INF, 0, 31), (10, INF, 0, 6)]
    exact = rows("time,at risk,failed;10,50,4;20,46,9", columns={"lower": ""})
    assert exact == [(10, 10, 0, 4), (20, 20, 0, 9), (20, INF, 0, 37)]
    assert rows("time,a,b;1,9,2;2,7,1;3,6,2;4,4,1")[-2:] == [(3, 4, 0, 1), (4, INF, 0, 3)]
    assert rows("time,a,b;1,9,2.5;2,7,1;3,6,2;4,4,1")[-1] == (4, 4, 0, 1)
    assert rows("time,a,b;10,19,3;20,16,3;30,13,3")[-1] == (30, 30, 0, 1)  # too few rows to tell
    assert "counts units at inspections" in refusal(data, "time,at risk,failed,m;10,50,4,a", modes="m")


def test_a_cause_counts_only_at_a_known_age():
    found = data("lower,upper,cause;5,5,wear;6,6,external;7,7,early;1,2,wear;8,8,", causes=True)
    assert found.groups[0].records.cause.tolist() == [0, 1, 2, -1, -1]
    assert notes(found) == ["the cause is used only for failures at a known age, not for intervals."]
    assert notes(data("lower,upper,cause;5,5,wear;1,2,;3,,wear", causes=True)) == []


def test_each_mode_takes_the_others_failures_as_survivors():
    found = data("lower,upper,m;5,5,wear;2,4,shock;7,,", modes="m")
    shock, wear = found.groups
    assert (shock.name, shock.records.upper.tolist(), wear.records.upper.tolist()) == (
        "shock",
        [INF, 4, INF],
        [5, INF, INF],
    )
    assert (wear.rows_of_survivors().tolist(), found.by, found.modes) == ([2], ("m",), True)
    assert noted(found, "understates each mode's life") and not notes(data("time,m;5,wear", modes="m"))
    assert "a failure with no mode" in refusal(data, "time,event,m;5,1,;6,1,wear", modes="m")


@pytest.mark.parametrize(
    ("text", "code", "remarks"),
    [
        ("time,event,g;5,1,wear;6,0,none", "competing-modes", 0),
        ("time,event,g;5,1,wear;6,1,none", "", 0),
        ("time,event,g;5,1,1;6,0,0", "", 0),
        ("time,g;5,wear;6,suspended", "competing-modes", 0),
        ("time,g;5,wear;6,none", "", 0),
        ("time,event,mechanism;5,1,wear;6,1,shock", "", 1),
        ("time,event,mechanism;5,1,wear;6,0,shock", "", 0),
    ],
)
def test_grouping_by_the_mode_of_failure(text, code, remarks):
    by = [text.partition(";")[0].split(",")[-1]]
    assert refusal(data, text, by=by) == code
    assert code or len(notes(data(text, by=by))) == remarks


def test_groups_come_in_order_of_appearance_with_their_own_rows():
    found = data("time,a,b;1,y,p;2,x,p;3,y,p;4,y,q", by=["a", "b"])
    assert [(g.name, g.records.lower.tolist()) for g in found.groups] == [
        ("y / p", [1, 3]),
        ("x / p", [2]),
        ("y / q", [4]),
    ]
    assert (data("time;5").groups[0].name, found.by) == ("all", ("a", "b"))
    assert notes(data("equipment,time;Fan,5;Fan,3", by=["equipment"])) == notes(data("unit,time;A,5;B,3")) == []


def test_the_time_unit_is_the_headers_or_the_declared_one():
    units = [
        data(text, time_unit=unit).time_unit
        for text, unit in (("time (days);5", None), ("time;5", "weeks"), ("time;5", None))
    ]
    assert units == ["days", "weeks", None]


def test_exposure_is_in_years_on_an_index_from_best_to_worst():
    found = data("health_index,exposure (months),failed;100,24,0;60,6,2;20,0,0", index_best=100, index_worst=20)
    exposure = found.groups[0].records
    assert (exposure.index.tolist(), exposure.years.tolist(), exposure.count.tolist()) == ([0, 0.5], [2, 0.5], [0, 2])
    assert (found.kind, found.time_unit, exposure.failures) == ("exposure", "years", 2)
    assert (aside(found.accounts[0]), len(found.groups[0].rows_of_survivors())) == ({"no exposure": [2]}, 0)
    assert data("health_index,exposure,time;0.2,3,5").kind == "lifetimes"
    assert refusal(data, "health_index,exposure;0.2,3") == "missing-column"
    assert refusal(data, "health_index,exposure,failures;-0.1,3,1") == "index-range"
    assert "both 5" in refusal(data, "health_index,exposure,failures;5,3,1", index_best=5, index_worst=5)


def test_sums_over_lifetimes():
    columns = [4, 2, 7], [4, 10, INF], [1, 0, 3], [1, 2, 3], [-1] * 3, [1, 2, 3]
    lives = Lifetimes(*map(np.array, columns))
    assert (lives.failures, lives.survivors, lives.typical.tolist()) == (3, 3, [4, 6, 7])
    assert (lives.exposure, lives.oldest, lives.exact.tolist()) == (3 + 2 * 6 + 3 * 4, 10, [True, False, False])
    assert (Lifetimes.of([3, 5], [1, 0]).upper.tolist(), Lifetimes.of([3, 5]).unit.tolist()) == ([3, INF], [1, 2])


def traits(text, **settings):
    return data(text, **settings).groups[0].background.traits


def test_unused_columns_are_traits():
    found = traits("time,maker,remark,same;1,abb,a,z;2,ABB,b,z;3,ABB,c,z;4,GE,d,z;5,,e,z")
    assert (list(found), found["maker"].levels, found["maker"].codes.tolist()) == (
        ["maker"],
        ("ABB", "GE"),
        [0, 0, 0, 1, -1],
    )
    rating = traits(numbered("time,rating", "5,1{0}", range(10)))["rating"]
    assert (rating.levels, rating.codes.tolist()) == (("up to 13", "13 to 16", "over 16"), [0] * 4 + [1] * 3 + [2] * 3)
    assert len(traits(numbered("time,rating", "5,1{0}", range(8)))["rating"].levels) == 8
    assert len(traits(numbered("time,rating", "5,1{0}", range(9)) + ";5,big;5,small")["rating"].levels) == 11
    assert len(traits(numbered("time,rating", "5,1{0}", range(70)))["rating"].levels) == 3
    assert traits(numbered("time,text", "5,word{0}", range(70))) == {}


def test_covariates_are_numbers_or_names():
    def kva(*cells):
        return traits(with_column(TIMES, "kVA", *cells), covariates=["KVA"])["kVA"]

    assert kva(70, 80, 80, "", 95).numbers == approx([70, 80, 80, np.nan, 95], nan_ok=True)
    assert [(trait.levels, trait.numbers) for trait in (kva(7, 8, 8, 7, 7), kva(*"aab78"))] == [
        (("7", "8"), None),
        (("7", "8", "a", "b"), None),
    ]
    assert '"big" is not a number' in refusal(
        data, with_column(TIMES, "kVA", 70, 80, 90, 95, "big"), covariates=["kVA"]
    )
    assert "is read as the time" in refusal(data, TIMES, covariates=["time"])
    assert 'has no column "kVA"' in refusal(data, TIMES, covariates=["kVA"])
    assert "over 60 different texts" in refusal(
        data, numbered("time,text", "5,word{0}", range(61)), covariates=["text"]
    )


def test_each_units_own_costs():
    origin = data("time,cost;5,700;6,;7,0", cost_columns=["cost"]).groups[0].origin
    assert origin.costs("cost", np.array([1, 0])) == approx([np.nan, 700], nan_ok=True)
    assert refusal(origin.costs, "cost", np.array([2])).startswith('row 2, column "cost": a cost of 0.')
    assert 'has no column "price" for the costs' in refusal(data, TIMES, cost_columns=["price"])


def test_each_month_is_a_twelfth_of_its_calendar_year():
    assert calendar_year(np.array([0.0, 31, 45, 365])) == approx([1970, 1970 + 1 / 12, 1970 + 1.5 / 12, 1971])


def test_a_count_that_is_no_whole_number_is_named():
    assert refusal(data, "time,count;5,1.5").startswith('row 0, column "count": 1.5 is not a count')
