import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize
from support import ROOT, shared, warned

import bayestx
from bayestx.analyses.condition.thermal import ThermalRequest, thermal_results
from bayestx.condition.ageing import ageing_factor, furan_trend, kraft_ageing_factor
from bayestx.condition.health_index import INDICATORS, load_factor
from bayestx.condition.thermal import Design, steady_hot_spot_rise, steady_oil_rise, temperatures
from bayestx.decisions import schemes
from bayestx.laws.health_rate import BROWN_RATES, HealthRate
from bayestx.records.loads import read_loads
from bayestx.results.condition import Gap
from bayestx.study.inputs import read_inputs
from bayestx.study.run import run_study

IEC = Design(45, 35, 8, 150 / 60, 7 / 60, 0.8, 1.3, 0.5, 2, 2)
BROWN = HealthRate.through(*BROWN_RATES)
COURSE = schemes.Course(
    43_800,
    350_400,
    np.array([0, 7e4, 1.3e5, 2.1e5]),
    np.array([320, 720, 1920, 5000]),
    np.array([3.0]),
    INDICATORS,
    2e4,
)


@pytest.mark.parametrize("method", ["duran", "iec", "iec-forward"])
@pytest.mark.parametrize(
    ("load", "expected"),
    [(0.5, (45.048, 52.800, 0.00103229)), (1.0, (68.300, 91.800, 0.141716)), (1.2, (81.142, 112.602, 1.30244))],
)
def test_steady_temperatures(method, load, expected):
    oil, hot = temperatures(Design(), np.arange(60), [0.8] + [load] * 59, 30, method)
    assert (oil[-1], hot[-1], ageing_factor(hot[-1])) == approx(expected, rel=2e-5)


@pytest.mark.parametrize(("method", "minutes"), [("iec-forward", 8851), ("iec", 7914)])
def test_the_iec_worked_example(method, minutes):
    path = shared("data/iec_60076_7_example.csv")
    loads = read_loads(path)
    found = thermal_results(ThermalRequest(method, stated=vars(IEC)), loads)
    assert found.loss_of_life_hours * 60 == approx(minutes, rel=5e-4)
    if method == "iec-forward":
        hot = temperatures(IEC, loads.hours, loads.load, loads.ambient, method)[1]
        assert hot == approx(pd.read_csv(path).hot_spot_c.to_numpy(), abs=0.06)
        assert found.peak_hot_spot == approx(176.1, abs=0.05)


def run_thermal(write, series, **keys):
    write(pd.DataFrame(series).to_csv(index=False))
    settings = "".join(f"{key} = {value!r}\n" for key, value in keys.items())
    return run_study(read_inputs(write(f"[thermal]\nfile = 'data.csv'\n{settings}", "s.toml"))).results.thermal


def test_the_class_onaf_gives_the_standards_worked_example(write):
    loads = read_loads(shared("data/iec_60076_7_example.csv"))
    series = {"hour": loads.hours, "load": loads.load, "ambient": loads.ambient}
    found = run_thermal(
        write, series, method="iec-forward", cooling="onaf", oil_rise=45, hot_spot_rise=35, loss_ratio=8
    )
    assert found.peak_hot_spot == approx(176.1, abs=0.05)
    assert (found.constants, found.trust.verdict) == ("IEC 60076-7, ONAF", "enough data")


def test_the_class_of_gives_the_standards_half_hour_overload(write):
    """IEC 60076-7:2005, Annex E, as a public transcription has it."""
    series = {"minute": np.arange(31), "load": [0.8] + [1.4] * 30, "ambient": 20}
    found = run_thermal(write, series, cooling="OFAF", oil_rise=56, hot_spot_rise=22, loss_ratio=6)
    assert (found.peak_top_oil, found.peak_hot_spot) == approx((76.7, 114.2), abs=0.06)


def test_without_a_cooling_class_the_constants_are_durans_and_say_so(write):
    series, rises = {"hour": [0, 1], "load": 1.3, "ambient": 30}, {"oil_rise": 38.3, "hot_spot_rise": 23.5}
    losses = (1.69 * 6.2 + 1) / 7.2
    default, onaf = run_thermal(write, series, **rises), run_thermal(write, series, cooling="ONAF", **rises)
    assert default.peak_hot_spot == approx(30 + 38.3 * losses**0.9 + 23.5 * 1.3**1.6)
    assert onaf.peak_hot_spot == approx(30 + 38.3 * losses**0.8 + 23.5 * 1.3**1.3)
    assert (warned(default, "Durán"), warned(onaf, "Durán")) == (True, False)
    with pytest.raises(bayestx.InputError, match='Did you mean "ONAF"'):
        run_thermal(write, series, cooling="ONAFF")


def test_forward_differences_stay_stable_on_hourly_data():
    load = np.random.default_rng(0).uniform(0.3, 1.4, 200)
    forward, exact = (temperatures(IEC, np.arange(200), load, 20, method)[1] for method in ("iec-forward", "iec"))
    assert forward == approx(exact, abs=8)


def test_durans_equations_agree_with_an_ode_solver_on_uneven_steps():
    rng, design = np.random.default_rng(1), Design()
    hours, load, ambient = rng.uniform(0.1, 2.5, 25).cumsum(), rng.uniform(0.3, 1.4, 25), rng.uniform(20, 26, 25)

    def change(_, state, i):
        oil = steady_oil_rise(design, load[i]) ** (1 / 0.9) - (state[0] - ambient[i]) ** (1 / 0.9)
        hot = steady_hot_spot_rise(design, load[i]) ** (1 / 0.8) - max(state[1] - state[0], 0) ** (1 / 0.8)
        return oil / 1.9, hot / 0.117

    states = [ambient[0] + steady_oil_rise(design, load[0]) + np.array([0, steady_hot_spot_rise(design, load[0])])]
    for i in range(1, 25):
        states.append(integrate.solve_ivp(change, hours[i - 1 : i + 1], states[-1], args=(i,), rtol=1e-8).y[:, -1])
    oil, hot = temperatures(design, hours, load, ambient, "duran")
    assert oil == approx(np.array(states)[:, 0], abs=0.02)
    assert hot == approx(np.array(states)[:, 1], abs=1.0)


def test_a_long_series_equals_stepping_through_it():
    load = np.random.default_rng(0).uniform(0.3, 1.4, 25_000)
    target, kept = 20 + steady_oil_rise(IEC, load), np.exp(-0.1 / 1.25)
    expected = list(itertools.accumulate(target, lambda oil, goal: kept * oil + (1 - kept) * goal))
    assert np.allclose(temperatures(IEC, np.arange(25_000) / 10, load, 20)[0], expected)


def test_gaps_are_reported_and_age_nothing():
    loads = read_loads(
        {
            "timestamp": pd.date_range("2024-01-01", periods=100, freq="h").delete(range(40, 70)),
            "load": 1.0,
            "ambient": 30,
        }
    )
    found = thermal_results(ThermalRequest(), loads)
    assert found.gaps == [Gap(before_row=40, hours=approx(31))]
    assert found.loss_of_life_hours == approx(68 * 0.141716, rel=1e-5)
    assert "1 gap" in found.warnings[0]


def test_a_daily_profile_grows_with_demand():
    found = thermal_results(
        ThermalRequest(daily=True, years=2, growth=0.2), read_loads({"hour": [0, 12], "load": 1.0, "ambient": 30})
    )
    assert found.loss_of_life_hours == approx(8760 * (0.141716 + 1.30244), rel=1e-5)


@pytest.mark.parametrize("table", [{"load": [80, 95]}, {"load": [410, 390]}, {"Load (%)": [0.5, 2]}])
def test_a_load_that_is_not_per_unit_is_refused(table):
    with pytest.raises(bayestx.InputError, match="rated_load"):
        read_loads({"hour": [0, 1], "ambient": 20} | table)
    assert read_loads({"hour": [0, 1], "ambient": 20} | table, rated_load=500).load.max() < 1


def test_paper_ageing():
    hours = [8760 * optimize.brentq(lambda years, ppm=ppm: furan_trend(years) - ppm, 0, 60) for ppm in (0.1, 0.5)]
    assert hours == approx([125_914, 231_847], abs=1)
    assert kraft_ageing_factor([98, 110]) == approx([1, 4])


def index_of(**columns):
    return bayestx.health({name: [value] for name, value in columns.items()})


def test_the_worked_health_index():
    unit = index_of(tdcg=2000, furans=0.3, load_factor=3.0, age=27).to_dict()["units"][0]
    assert unit["health_index"] == approx(0.442727, abs=1e-6)
    assert unit["contributions"] == approx(
        {"tdcg": 1.32 / 11, "furans": 2 / 11, "load_factor": 0.75 / 11, "age": 0.8 / 11}
    )
    assert unit["rate"]["median"] == approx(0.0341838, rel=0.06)
    assert unit["rate"]["upper"] > 3 * unit["rate"]["median"]


def test_the_edges_of_each_step():
    assert INDICATORS["age"].score([0.9, 1, 10.9, 11, 25.9, 26, 29, 32, 36, 40, 40.1]) == approx(
        [0, 0.05, 0.05, 0.1, 0.25, 0.4, 0.5, 0.6, 0.8, 0.8, 1]
    )
    assert INDICATORS["tdcg"].score([720, 721, 1920, 4630]) == approx([0, 0.33, 0.66, 1])
    assert INDICATORS["load_factor"].score([0.5, 1.5, 3.5]) == approx([1, 0.5, 0.05])
    assert load_factor([0.6, 0.9, 1.0, 1.3, 1.5]) == approx(2)


def test_a_missing_indicator_never_counts_as_healthy():
    found = index_of(tdcg=5000)
    assert found.summary().health_index.item() == 1
    assert warned(found, "No value for furans")
    assert warned(found, "prior alone")
    assert warned(index_of(h2=800), "understated")


def test_weights_thresholds_and_the_furan_trend_can_be_set():
    changes = {"age": {"weight": 6, "edges": [50], "scores": [0.2, 1]}}
    found = bayestx.health({"tdcg": [5000], "age": [30]}, indicators=changes, furan_trend=True)
    assert found.summary().health_index.item() == approx((2 * 1 + 4 * 0.75 + 6 * 0.2) / 12)


def test_lab_sheets_as_they_come(write):
    sheet = (
        "Lab report\n\nTransformer;Sample date;Hydrogen (ppm);CH4;C₂H₂;2-FAL "
        "(ppb)\nA;13.01.2020;900;ND;<1;300\nB;01.02.2021;5;1,5;nd;\nA;02.03.2021;100;20;<2;\n"
    )
    units = bayestx.health(write(sheet)).to_dict()["units"]
    assert [(unit["unit"], unit["samples"], unit["sampled"]) for unit in units] == [
        ("A", 2, "2021-03-02"),
        ("B", 1, "2021-02-01"),
    ]
    assert [(unit["values"]["tdcg"], unit["values"]["furans"]) for unit in units] == [(121, approx(0.3)), (6.5, None)]


def test_a_utilitys_own_index_needs_its_range_and_direction():
    table = {"unit": ["a", "b"], "health index": [90, 25]}
    assert bayestx.health(table, index_best=100, index_worst=0).summary().health_index.to_dict() == {
        "b": 0.75,
        "a": approx(0.1),
    }
    with pytest.raises(bayestx.InputError, match="index_best"):
        bayestx.health(table)
    with pytest.raises(bayestx.InputError, match=r"row 0.*outside the range"):
        bayestx.health(table, index_best=50, index_worst=0)
    with pytest.raises(bayestx.InputError, match=r"outside the range.*index_best"):
        bayestx.fit({"health_index": [55], "exposure": [10], "failures": [1]})


@pytest.mark.parametrize(
    ("columns", "words"), [({"h2": -3}, "negative. Correct"), ({"load_factor": 85}, "per cent"), ({"H2 (%)": 1}, "ppm")]
)
def test_bad_lab_values_are_refused(columns, words):
    with pytest.raises(bayestx.InputError, match=words):
        index_of(**columns)


def test_the_real_lab_files_are_read_as_they_stand(cli):
    units = cli("health", shared("data/oil_tests_470.csv"), "--json").json["units"]
    assert np.bincount([unit["gas_condition"] for unit in units]).tolist() == [0, 404, 34, 10, 22]
    statuses = [unit["gas"]["status"] for unit in units]
    normal = [unit["health_index"] for unit in units if unit["gas"]["status"] == 1]
    assert (statuses, normal) == (sorted(statuses, reverse=True), sorted(normal, reverse=True))
    (monitor,) = cli("health", shared("data/gas_monitor_export.csv"), "--json").json["units"]
    assert (monitor["samples"], monitor["sampled"], monitor["values"]["tdcg"]) == (3, "2015-07-09", approx(360.8))
    assert "Chance next year" in cli("health", shared("data/gas_monitor_export.csv")).out


def test_the_papers_downtime_figures():
    saidi = schemes.Stakes().downtime(np.array([324, 293, 308]), np.array([0, 21, 11])) / 35
    assert saidi == approx([1555.2, 1449.6, 1501.0], abs=0.05)
    worst = schemes.expected_interruptions(
        HealthRate.through(0.14 - 2e-9, 0.14 - 1e-9, 0.14), COURSE, [np.empty(0)], "reset"
    )
    assert worst.item() == approx(4.9)


def test_the_shipped_cases():
    found = run_study(read_inputs(ROOT / "models" / "schemes.toml")).results.schemes
    for rule in found.rules.values():
        assert [scheme.actions for scheme in rule.schemes] == [0, 9, 11, 6, 21, 8, 3]
        assert [scheme.kind for scheme in rule.schemes][4:] == ["time-based", "hybrid", "condition-based"]
        assert rule.schemes[4].action_hours[-1] == 260_000
        assert sum(scheme.probability_best["cost"] for scheme in rule.schemes) == approx(1)
        assert rule.best["cost"].value.mean <= min(scheme.cost.mean for scheme in rule.schemes)
        for scheme in rule.schemes:
            assert scheme.interruptions.mean == approx(scheme.expected_interruptions.mean, rel=0.02)
    assert warned(found, "no scheme beats doing nothing")


@pytest.mark.parametrize("rule", schemes.RULES)
def test_interruptions_are_the_integral_of_the_rate(rule):
    actions, rng = np.array([1e5, 2e5, 2.5e5]), np.random.default_rng(0)
    rate = BROWN(COURSE.health(actions, rule))[0]
    expected = schemes.expected_interruptions(BROWN, COURSE, [actions], rule)
    assert expected.item() == approx(rate.mean() * 35, rel=1e-4)
    counts = schemes.simulate_interruptions(np.repeat(expected, 4000, axis=0), rng)
    assert (counts.mean(), counts.var(), (counts == 0).mean()) == approx(
        (expected.item(), expected.item(), np.exp(-expected.item())), rel=0.04
    )


@given(st.lists(st.floats(43_800, 350_000), max_size=8), st.floats(43_800, 350_000), st.sampled_from(schemes.RULES))
def test_another_action_never_adds_interruptions_and_none_improves_age_or_furans(times, extra, rule):
    fewer, more = np.array(times), np.array([*times, extra])
    expected = schemes.expected_interruptions(BROWN, COURSE, [fewer, more], rule)[0]
    assert expected[1] <= expected[0] + 1e-12
    scores = COURSE.scores(more, rule)
    assert scores["furans"] == approx(INDICATORS["furans"].score(furan_trend(COURSE.hours / 8760)))
    assert scores["age"] == approx(INDICATORS["age"].score(COURSE.hours / 8760))


def test_what_an_action_does_under_each_rule():
    def gas(rule, hours):
        return np.interp(hours, COURSE.hours, COURSE.scores(np.array([2.2e5]), rule)["tdcg"])

    assert gas("reset", [2.19e5, 2.21e5, 3e5]) == approx([1, 0, 0.33])
    assert gas("step-back", [2.19e5, 2.2005e5, 2.3e5, 2.41e5]) == approx([1, 0.66, 0.83, 1], abs=0.002)


def test_the_search_keeps_the_limits_or_names_them():
    cheap = schemes.search(BROWN, COURSE, schemes.Stakes(action_hours=1, max_actions=3), "reset")["downtime"]
    assert (cheap.actions, cheap.limits_broken) == (3, [])
    assert "SAIFI" in schemes.search(BROWN, COURSE, schemes.Stakes(max_saifi=1e-4), "reset")["downtime"].limits_broken
