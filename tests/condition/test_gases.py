"""Gas status and Duval's triangle, against the published rules and independently computed zones."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from pytest import approx
from python_calamine import CalamineWorkbook
from scipy import stats
from support import ROOT, shared, warned

import bayestx
from bayestx import InputError
from bayestx.condition import duval
from bayestx.report.figures.gases import OUTLINES

NORMAL = {"h2": 5, "ch4": 3, "c2h6": 2, "c2h4": 1, "c2h2": 0, "co": 100, "co2": 1000}
SEALED = {"o2": 2000, "n2": 60_000}
MONTHS = pd.date_range("2022-01-01", periods=40, freq="MS")


def zone_of(ppm):
    return np.array(list(duval.ZONES))[duval.zone(ppm)].tolist()


def gases(rows, **options):
    return {unit["unit"]: unit["gas"] for unit in bayestx.health(pd.DataFrame(rows), **options).to_dict()["units"]}


def one(*samples, months=(0,), **options):
    rows = [
        NORMAL | {"unit": "T", "date": MONTHS[month]} | sample for sample, month in zip(samples, months, strict=True)
    ]
    return gases(rows, **options)["T"]


def test_the_zones_of_the_inspected_faults():
    cases, expected = (pd.read_csv(shared(f"data/iec_tc10_{name}.csv")) for name in ("cases", "expected"))
    assert zone_of(cases[list(duval.TRIANGLE_GASES)].fillna(0)) == expected.triangle.tolist()
    found = gases(cases[list(NORMAL)].assign(unit=cases.case))
    abnormal = [case for case in cases.case if found[str(case)]["fault"]]
    assert len(abnormal) > 110
    assert [found[str(case)]["fault"] for case in abnormal] == expected.set_index("case").triangle[abnormal].tolist()
    assert (expected.triangle.replace({"T2": "T1"}) == cases.fault.str[:2]).sum() == 103


# Ethylene and acetylene on an edge, the zone there, and the step across it.
EDGES = [
    (1, 1, "PD", (0.01, 0), "T1"),
    (20, 2, "T2", (-0.01, 0), "T1"),
    (50, 2, "T3", (-0.01, 0), "T2"),
    (10, 4, "DT", (0, -0.01), "T1"),
    (30, 4, "DT", (0, -0.01), "T2"),
    (50, 10, "T3", (-0.01, 0), "DT"),
    (60, 15, "DT", (0, -0.01), "T3"),
    (10, 13, "D1", (0, -0.01), "DT"),
    (23, 20, "D2", (-0.01, 0), "D1"),
    (23, 50, "D2", (-0.01, 0), "D1"),
    (30, 13, "D2", (0, -0.01), "DT"),
    (40, 20, "DT", (-0.01, 0), "D2"),
    (55, 29, "D2", (0, -0.01), "DT"),
]


@pytest.mark.parametrize(("ethylene", "acetylene", "on", "step", "across"), EDGES)
def test_both_sides_of_every_edge(ethylene, acetylene, on, step, across):
    points = [(ethylene, acetylene), np.subtract((ethylene, acetylene), step), np.add((ethylene, acetylene), step)]
    for size in (1, 0.07, 1234.5):
        assert zone_of([[size * (100 - e - a), size * e, size * a] for e, a in points]) == [on, on, across]


def test_the_figure_draws_the_zones_of_the_rules():
    points = 100 * np.random.default_rng(0).dirichlet([1, 0.6, 0.6], 3000)
    drawn = np.array([Path(corners).contains_points(points[:, 1:]) for corners, _ in OUTLINES.values()])
    assert (drawn.sum(axis=0) == 1).all() and np.array(list(OUTLINES))[drawn.argmax(axis=0)].tolist() == zone_of(points)


def test_probabilities_are_those_of_uniform_errors():
    ppm = np.array([86, 110, 317])
    found = one(dict(zip(duval.TRIANGLE_GASES, ppm, strict=True)))["probabilities"]
    zones = pd.Series(zone_of(ppm * np.random.default_rng(0).uniform(0.85, 1.15, (40_000, 3)))).value_counts(
        normalize=True
    )
    assert found == approx(dict.fromkeys(duval.ZONES, 0) | zones.to_dict(), abs=0.015) and found["D2"] > 0.1


def test_a_coarse_detection_limit_leaves_the_fault_in_doubt():
    fine, coarse = (one({"ch4": 150, "c2h4": 12, "c2h2": limit})["probabilities"] for limit in ("<1", "<20"))
    assert fine["T1"] == 1 and coarse["DT"] > 0.5


@pytest.mark.parametrize(
    ("gas", "unit", "limit", "high"),
    [
        ("h2", {}, 40, 90),
        ("h2", SEALED, 80, 200),
        ("h2", {"o2": 200, "n2": 1000, "age": 9}, 75, 200),
        ("h2", {"O2/N2": 0.21, "age": 9}, 40, 90),
        ("ch4", SEALED | {"age": 9.9}, 45, 100),
        ("ch4", SEALED | {"age": 10}, 90, 150),
        ("c2h6", SEALED | {"age": 30}, 90, 175),
        ("c2h6", SEALED | {"age": 31}, 150, 250),
        ("c2h4", {"age": 5}, 25, 80),
        ("c2h2", {}, 2, 7),
        ("c2h2", SEALED | {"age": 40}, 1, 4),
        ("co", SEALED, 900, 1100),
        ("co2", {"age": 20}, 5500, 8000),
    ],
)
def test_each_level_counts_only_above_its_limit(gas, unit, limit, high):
    levels = [limit, limit + 0.1, high, high + 0.1]
    found = gases([NORMAL | unit | {"unit": f"T{place}", gas: level} for place, level in enumerate(levels)])
    assert [(found[f"T{place}"]["status"], found[f"T{place}"]["action"]) for place in range(4)] == [
        (1, "routine"),
        (2, "resample"),
        (2, "resample"),
        (3, "investigate"),
    ]
    assert found["T0"]["fault"] is None and found["T1"]["fault"]


@pytest.mark.parametrize(
    ("gas", "levels", "months", "unit", "status"),
    [
        ("h2", (5, 30), (0, 1), {}, 1),
        ("h2", (5, 31), (0, 1), {}, 2),
        ("h2", (5, 31), (0, 1), SEALED, 1),
        ("c2h2", (0, 0.5), (0, 12), {}, 2),
        ("c2h2", (0.7, 0.7, 0.7), (0, 5, 11), {}, 1),
        ("c2h2", ("ND", "<1", "<2"), (0, 6, 12), {}, 1),
        ("c2h2", (0, 0.2, 0.4), (0, 6, 12), {}, 3),
        ("h2", (5, 11, 17), (0, 3, 6), {}, 1),  # 24 a year over under 10 months
        ("h2", (5, 12, 19), (0, 3, 6), {}, 3),
        ("h2", (5, 10, 15), (0, 6, 12), {}, 1),  # 10 a year over more
        ("h2", (5, 10, 15), (0, 5, 10), {}, 3),
        ("h2", (5, 15, 25), (0, 1, 3), {}, 1),  # too short for a rate
        ("h2", (5, 15, 25), (0, 2, 4), {}, 3),
        ("h2", (1, 20, 39), (0, 12, 24), {}, 3),
        ("h2", (1, 20, 39), (0, 13, 25), {}, 1),  # too long
        ("h2", (0, 39, 39, 39, 39, 39, 39), (0, 2, 4, 6, 8, 10, 12), {}, 1),  # the last six count
    ],
)
def test_changes_and_rates(gas, levels, months, unit, status):
    assert one(*(unit | {gas: level} for level in levels), months=months)["status"] == status


def test_a_trend_has_the_band_of_its_scatter():
    levels, months = [100, 420, 250, 700, 520, 900], range(0, 18, 3)
    line = stats.linregress(np.array(months) / 12, levels)
    rate = one(*({"h2": level} for level in levels), months=months)["readings"]["h2"]["rate"]
    assert [rate["lower"], rate["median"], rate["upper"]] == approx(
        line.slope + 1.645 * line.stderr * np.array([-1, 0, 1]), rel=1e-3
    )


def test_a_monitors_close_readings_still_give_a_rate():
    days = pd.date_range("2024-01-01", periods=300)
    found = gases(pd.DataFrame(NORMAL | {"unit": "T", "date": days, "h2": np.arange(300) / 10}))["T"]
    assert (found["status"], found["readings"]["h2"]["rate"]["median"]) == (3, approx(36.5, rel=0.02))


def random_sheet(rng, units=150):
    sheet = pd.DataFrame(
        {gas: np.maximum(usual, 0.2) * rng.lognormal(0, 0.5, 4 * units) for gas, usual in NORMAL.items()}
    )
    sheet["c2h2"] *= rng.random(4 * units) < 0.1
    sheet = sheet.mask(rng.random(sheet.shape) < 0.03)
    return sheet.assign(unit=np.arange(4 * units) // 4, date=np.tile(MONTHS[::6][:4], units))


@pytest.mark.parametrize("gas", NORMAL)
def test_more_of_a_gas_never_lowers_a_status(gas):
    rng = np.random.default_rng(0)
    sheet = random_sheet(rng)
    more = sheet.assign(
        **{gas: sheet[gas] + (sheet.date == sheet.date.max()) * rng.lognormal(0, 2, len(sheet)) * (NORMAL[gas] + 1)}
    )
    before, after = gases(sheet), gases(more)
    rises = [(after[unit]["status"] or 1.5) - (before[unit]["status"] or 1.5) for unit in before]
    assert min(rises) == 0 < max(rises)


def test_neither_the_order_of_rows_nor_the_layout_matters():
    sheet = random_sheet(np.random.default_rng(1), 30).assign(**SEALED)
    long = sheet.melt(["unit", "date"], var_name="gas", value_name="result").dropna()
    wide = gases(sheet)
    for other in (gases(sheet.sample(frac=1, random_state=0)), gases(long)):
        assert {unit: (gas["status"], gas["reasons"]) for unit, gas in other.items()} == {
            unit: (gas["status"], gas["reasons"]) for unit, gas in wide.items()
        }
    assert {gas["o2_n2"] for gas in wide.values()} == {1 / 30}


def test_missing_gases_never_count_as_healthy():
    rows = [
        NORMAL | {"unit": "sound", "age": 45},
        NORMAL | {"unit": "no acetylene", "c2h2": None, "age": 1},
        {"unit": "no gases", "age": 1},
        {"unit": "hydrogen alone", "h2": 500},
    ]
    found = gases(rows)
    assert list(found)[0::3] == ["hydrogen alone", "sound"]
    assert [(found[name]["status"], found[name]["action"]) for name in ("no acetylene", "no gases")] == [
        (None, "resample")
    ] * 2
    assert (found["hydrogen alone"]["status"], found["hydrogen alone"]["fault"]) == (3, None)
    assert one({}, {"c2h2": None}, months=(0, 6))["status"] is None
    assert one({"c2h2": 50}, {"c2h2": None}, months=(0, 6))["status"] == 3
    assert "only if the gases that were not measured are absent" in one({"ch4": 300, "c2h2": None})["finding"]
    assert warned(bayestx.health({"tdcg": [300]}), "cannot see arcing")


def test_a_tap_changers_oil_is_not_judged_by_the_tanks_limits():
    arcing = NORMAL | {"c2h2": 900}
    rows = [NORMAL | {"unit": "T1", "compartment": "Main tank"}, arcing | {"unit": "T1", "compartment": "OLTC"}]
    assert gases(rows)["T1"]["status"] == 1
    assert gases(rows, where={"compartment": "OLTC"})["T1"]["status"] is None
    named = gases([NORMAL | {"unit": "T1"}, arcing | {"unit": "T1 OLTC"}])["T1 OLTC"]
    assert (named["status"], named["fault"]) == (None, None) and "tap changer" in named["reasons"][0]


def test_a_column_that_only_the_status_reads_never_stops_a_run():
    result = bayestx.health(pd.DataFrame([NORMAL | {"unit": "T", "co2": "see note", "O2 (%)": 0.2, "N2 (%)": 6}]))
    gas = result.to_dict()["units"][0]["gas"]
    assert (gas["o2_n2"], "co2" in gas["readings"]) == (approx(1 / 30), False) and warned(
        result, '"see note" is not a number'
    )


def test_the_status_outranks_an_index_of_your_own():
    rows = [NORMAL | {"unit": "old", "health_index": 20}, NORMAL | {"unit": "arcing", "c2h2": 120, "health_index": 99}]
    assert list(gases(rows, index_best=100, index_worst=0)) == ["arcing", "old"]


def test_limits_can_be_overridden():
    assert one({"c2h2": 5}, gas_limits={"c2h2": {"level": 10, "high_level": 20}})["status"] == 1
    for wrong, message in (
        ({"c2h2": {"level": 10}}, "State both"),
        ({"c2h2": {"rate": [1, 2]}}, "a list of 4"),
        ({"c3": {}}, "no gas"),
    ):
        with pytest.raises(InputError, match=message):
            one({}, gas_limits=wrong)


def test_arcing_comes_first_in_the_terminal_and_has_no_chance_of_failure(cli, write):
    write("unit,H2,CH4,C2H6,C2H4,C2H2\nA,5,3,2,1,0\nB,3000,9000,2000,15000,7\nC,30,5,3,20,400\n")
    units = cli("health", "data.csv", "--json").json["units"]
    assert [(unit["unit"], unit["gas"]["status"], unit["health_index"]) for unit in units] == [
        ("C", 3, 0),
        ("B", 3, 1),
        ("A", 1, 0),
    ]
    assert cli("health", "data.csv").out.count("does not apply") == 3


def test_the_shared_sheets():
    ranked = gases(pd.read_csv(shared("cases/tables/arcing.csv")))
    assert [(unit, gas["status"]) for unit, gas in ranked.items()] == [("T1", 3), ("T2", 3), ("T3", 1)]
    statuses = bayestx.health(shared("data/oil_tests_470.csv")).summary().gas_status.value_counts(normalize=True)
    manual = " ".join((ROOT / "docs" / "gases.md").read_text("utf-8").split())
    assert "{:.0%} have status 1, {:.0%} status 2 and {:.0%} status 3".format(*statuses[[1, 2, 3]]) in manual


def test_a_study_takes_ages_from_the_register_and_sets_the_status_beside_the_plan(write, tmp_path, monkeypatch):
    monkeypatch.setattr("bayestx.report.writers.outputs.render", lambda *_: "")
    rows = [NORMAL | {"unit": "t-002", "c2h2": 120, "age": 3}, NORMAL | {"unit": "T-001"}, NORMAL | {"unit": "T-999"}]
    register = pd.read_csv(ROOT / "data" / "simulated_register.csv")
    rows.append(NORMAL | {"unit": register.unit[register.retired > "2020-07-01"].iloc[0], "h2": 9000})
    write(pd.DataFrame(rows).assign(date="2020-06-29").to_csv(index=False))
    study = f"""health.file = "data.csv"\nregister.file = '{ROOT}/data/simulated_register.csv'
        model = {{engine = "exact", draws = 400}}\ncosts = {{planned = 25, failure = 400}}
        forecast.horizon = 5\nprogramme.years = 6\n[log]\nfile = '{ROOT}/data/simulated_log.csv'
        records_begin = 2005-01-01\nrecords_end = 2024-12-31\nwhere.component = "Bushing"
        """
    results = bayestx.run(write(study, "s.toml"), tmp_path / "out")
    first, *_, retired = results["health"]["units"]
    assert (first["unit"], first["values"]["age"], retired["gas"]["action"]) == ("t-002", approx(16, abs=0.01), None)
    assert warned(results, "T-999: not in the register") and warned(results["programme"], "active fault in T-002")
    forecast = results["groups"][0]["forecast"]["units"]
    rank = 1 + [unit["unit"] for unit in forecast].index("T-002")
    job = next(job for job in results["programme"]["jobs"] if job["unit"] == "T-002")
    assert (forecast[rank - 1]["gas_status"], job["gas_status"]) == (3, 3)
    assert first["places"] == [{"group": "all", "rank": rank, "of": len(forecast), "job_year": job["year"]}]
    header, row, *_ = (
        CalamineWorkbook.from_path(tmp_path / "out" / "results.xlsx").get_sheet_by_name("Health").to_python()
    )
    assert (header[2], row[2]) == ("gas status", 3) and "do not apply" in str(row)


@pytest.mark.parametrize(
    ("samples", "months", "doubt"),
    [
        (({"c2h2": 120}, {}), (0, 30), "high acetylene (120 ppm)"),
        (({"c2h2": 120}, {}, {}), (0, 1, 2), "high acetylene (120 ppm)"),
        (({"c2h2": "<10"},), (0,), "could not have detected"),
        ((dict.fromkeys(NORMAL, 0),), (0,), "every gas is 0"),
    ],
)
def test_a_sample_that_proves_little_is_not_routine(samples, months, doubt):
    found = one(*samples, months=months)
    assert (found["status"], found["action"]) == (1, "resample") and doubt in found["finding"]


def test_an_old_or_unread_latest_sample_is_not_routine():
    rows = [NORMAL | {"unit": unit, "date": "2023-01-01"} for unit in ("sound", "total", "bad")]
    rows += [NORMAL | {"unit": "old", "date": "2006-01-01"}, {"unit": "total", "date": "2024-01-01", "tdcg": 9000}]
    found = gases([*rows, NORMAL | {"unit": "bad", "date": "2024-01-01", "h2": "800 H"}], skip_bad_rows=True)
    assert {unit: (gas["status"], gas["action"]) for unit, gas in found.items()} == {
        "total": (None, "resample"),
        "bad": (None, "resample"),
        "old": (1, "resample"),
        "sound": (1, "routine"),
    }


def test_limits_of_detection_are_read_for_what_they_say():
    assert one({"c2h2": ">2"})["status"] == 2
    assert one({"c2h2": "<1"}, {"c2h2": "<1"}, {"c2h2": 0.2}, months=(0, 6, 12))["status"] == 1


def test_a_monitor_shows_a_rise_that_is_too_recent_for_a_rate():
    rising = {"unit": "T", "date": pd.date_range("2024-01-01", periods=60), "c2h4": np.linspace(3, 48, 60)}
    assert gases(pd.DataFrame(NORMAL | rising))["T"]["status"] == 2


@pytest.mark.parametrize(
    ("column", "words", "remedy"),
    [
        ("Phase", ["A", "B"], {"columns": {"unit": ["unit", "Phase"]}}),
        ("Serial no", ["77-A", "78-B"], {"columns": {"unit": ["unit", "Serial no"]}}),
        ("Remarks", [None, "OLTC sample"], {"exclude": {"Remarks": "OLTC sample"}}),
        ("Sample type", ["Routine", "Field blank"], {"exclude": {"Sample type": "Field blank"}}),
        ("Source", ["MT", "TC"], None),
        ("Component", ["Main tank (with OLTC)", "Cable box"], None),
    ],
)
def test_other_oil_never_clears_an_arcing_tank(column, words, remedy):
    rows = pd.DataFrame([NORMAL | {"c2h2": 80}, NORMAL]).assign(unit="Bank 12", date=MONTHS[:2], **{column: words})
    if remedy:
        with pytest.raises(InputError, match=column):
            gases(rows)
    assert next(iter(gases(rows, **remedy or {}).values()))["status"] == 3


def test_which_names_are_a_tanks():
    tanks, others = (
        ["T4 non-LTC", "T2 (with OLTC)", "T3 main tank (LTC type)"],
        ["T1LTC", "OLTC1", "T1/TC", "T1 HV bushing"],
    )
    found = gases([NORMAL | {"unit": name, "c2h2": 80} for name in tanks + others])
    assert {name: gas["status"] for name, gas in found.items()} == dict.fromkeys(tanks, 3) | dict.fromkeys(others)


def test_headers_and_units_as_laboratories_write_them():
    others = {gas: level for gas, level in NORMAL.items() if gas != "c2h2"}
    for header in ("Acetylene (C2H2) ppm", "Acetylene (C2H2) [ppm]", "С2Н2"):
        assert gases([others | {"unit": "T", header: 80}])["T"]["status"] == 3
    with pytest.raises(InputError, match="the acetylene"):
        gases([others | {"Acetelyne": 80}])
    with pytest.raises(InputError, match="units"):
        gases([NORMAL | {"Units": "vol %"}])


def test_a_finding_claims_no_more_than_the_triangle_can():
    assert "different samples" in one({"c2h2": 80}, {"c2h2": None}, months=(0, 6))["finding"]
    assert "arcing" not in one({"h2": 5000, "ch4": 1, "c2h4": 1, "c2h2": 1})["finding"]
    severe, trace = (
        NORMAL | {"unit": "severe", "c2h4": 20_000, "c2h2": 900},
        NORMAL | SEALED | {"unit": "trace", "c2h2": 2.5},
    )
    assert list(gases([trace, severe])) == ["severe", "trace"]


@pytest.mark.parametrize(("methane", "named"), [(23, False), (80, True)])
def test_no_fault_is_named_from_gases_that_are_only_a_little_raised(methane, named):
    (gas,) = gases(pd.DataFrame([NORMAL | {"unit": "T", "ch4": methane, "c2h4": 3}])).values()
    assert gas["status"] > 1 and ("overheating" in gas["finding"], "%" in gas["finding"]) == (named, named)
    assert gas.get("too_low", False) != named
