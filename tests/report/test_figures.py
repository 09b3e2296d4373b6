"""The data and labels of each figure, read from its artists."""

import math
import re
from dataclasses import replace

import built_results as built
import numpy as np
import pytest
from built_results import CONTEXT, curve, decision, gas
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from pytest import approx

from bayestx.report.figures import condition, fit, gases, plans, programme, style
from bayestx.report.wording.blocks import Context, Picture
from bayestx.results.bands import Points
from bayestx.results.groups import GroupCurves, Trace
from bayestx.results.life_cycles import CostByLimit, LifeCycleCurves, NoUnequalPlan

OBSERVED = Points(x=np.array([1.0, 2.0]), y=np.array([0.9, 0.6]))
MLE = {"mle": np.array([0.1, 0.2, math.inf])}


def drawn(drawing, data):
    ax = Figure().add_subplot()
    drawing(ax, data, CONTEXT)
    return ax


def of_fit(name, curves):
    picture = fit.picture(curves, name)
    return drawn(picture.drawing, picture.data)


def labelled(ax):
    return {line.get_label(): line for line in ax.lines if not line.get_label().startswith("_")}


def heights(ax):
    """Of each line in the key, with None for a gap."""
    rounded = {label: np.asarray(line.get_ydata(), float).round(6).tolist() for label, line in labelled(ax).items()}
    return {label: [None if math.isnan(y) else y for y in values] for label, values in rounded.items()}


def places(ax, label):
    return list(labelled(ax)[label].get_xdata())


def shade(ax):
    """The lowest and highest points of the first band."""
    y = ax.collections[0].get_paths()[0].vertices[:, 1]
    return y.min(), y.max()


def strokes(collection):
    return [segment.ravel().tolist() for segment in collection.get_segments()]


def titles(ax):
    return ax.get_xlabel(), ax.get_ylabel()


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def ticks(axis):
    return dict(zip(axis.get_majorticklocs(), (label.get_text() for label in axis.get_ticklabels()), strict=True))


@pytest.mark.parametrize(("last", "from_zero"), [(0.3, True), (1.1, False)])
def test_reliability_starts_from_zero_only_if_it_falls_below_a_half(last, from_zero):
    ax = of_fit("reliability", GroupCurves(reliability=curve((1.2, 1.2, last)), kaplan_meier=OBSERVED))
    assert heights(ax) == {"Bayesian": [1.2, 1.2, last], "Data (Kaplan-Meier)": [1, 0.9, 0.6]}
    assert (titles(ax), shade(ax)) == (("Age (years)", "Share with no failure"), (last / 2, 2.4))
    assert (ax.get_ylim()[0] == 0, ax.get_ylim()[1], key(ax)[0]) == (from_zero, 1.005, "90% band")


@pytest.mark.parametrize(
    ("name", "ours", "other"), [("hazard", "Bayesian", "Max. likelihood"), ("laws", "Average", "mle")]
)
def test_hazards(name, ours, other):
    ax = of_fit(name, GroupCurves(**{name: curve(baselines=MLE)}))
    assert heights(ax) == {ours: [2, 4, 6], other: [0.1, 0.2, None]}
    assert (titles(ax), ax.get_ylim()) == (("Age (years)", "Failures per year"), (0, 12))


def test_each_law_looks_different_from_the_average():
    ax = of_fit("laws", GroupCurves(laws=curve(baselines=dict.fromkeys("abcd", MLE["mle"]))))
    assert [line.get_color() for line in ax.lines] == list(style.PALETTE[:5])
    assert [line.get_linestyle() for line in ax.lines] == ["-", "--", "-.", ":", "--"]


def test_a_weibull_is_straight_on_weibull_paper():
    failed = 1 - np.exp(-np.exp([-3.0, -2.0, -1.0]))
    ax = of_fit("probability", GroupCurves(probability=curve(failed, observed=Points(x=[1, 2], y=failed[:2]))))
    assert heights(ax) == {"Bayesian": [-3, -2, -1], "Data": [-3, -2]}
    assert (ax.get_xscale(), ax.get_ylim()) == ("log", approx((-4.2, -1.3)))
    assert {label: place for place, label in ticks(ax.yaxis).items()}["63.2"] == approx(0, abs=1e-3)


def test_a_certain_failure_stays_on_weibull_paper():
    ax = of_fit("probability", GroupCurves(probability=curve((0, 0.5, 1), observed=OBSERVED)))
    assert heights(ax)["Bayesian"][::2] == approx([math.log(1e-12), math.log(math.log(1e12))], abs=1e-3)


def test_the_checks_of_a_fit():
    ax = of_fit("qq", GroupCurves(quantiles=curve()))
    assert (heights(ax), ax.get_ylim()) == ({"Failures": [2, 4, 6], "Perfect fit": [0, 3]}, approx((0, 8.4)))
    ax = of_fit("predictive", GroupCurves(predictive=curve(), kaplan_meier=OBSERVED))
    assert heights(ax) == {"Simulated samples": [2, 4, 6], "Data": [1, 0.9, 0.6]}
    ax = of_fit("mean-defects", GroupCurves(mean_defects=curve(observed=OBSERVED)))
    assert heights(ax) == {"Bayesian": [2, 4, 6], "Data (Nelson-Aalen)": [0, 0.9, 0.6]}
    ax = of_fit("rate", GroupCurves(rate=curve(baselines={"brown": [1, 2, 3]}, observed=OBSERVED)))
    assert heights(ax) == {"Bayesian": [2, 4, 6], "Brown": [1, 2, 3], "Data": [0.9, 0.6]}


def test_the_checks_of_sampling():
    curves = GroupCurves(trace={"pm_effect": Trace(draw=[0, 9], chains=[[1, 2], [3, 4]], autocorrelation=[1, 0.2])})
    ax = of_fit("trace", curves)
    assert (heights(ax), titles(ax)) == ({"Chain 1": [1, 2], "Chain 2": [3, 4]}, ("Draw", "Pm effect"))
    assert heights(of_fit("autocorrelation", curves)) == {"Pm effect": [1, 0.2]}
    assert fit.possible(curves) == ["trace", "autocorrelation"]


def test_cost_against_the_interval():
    ax = drawn(plans.cost, decision(current_interval=30.0))
    assert heights(ax) == {
        "Expected cost": [2600, 1800, 2200],
        "Recommended": [1800],
        "Today": [0, 1],
        "Run to failure": [3000, 3000],
    }
    assert (places(ax, "Recommended"), places(ax, "Today"), ax.lines[1].get_marker()) == ([20], [30, 30], "o")
    assert (titles(ax), ax.get_ylim()) == (("Interval (years)", "Cost (EUR per year)"), (0, 2.4 * 1800))
    ax = drawn(plans.cost, built.withheld_decision(policy="minimal-repair"))
    assert (list(labelled(ax))[1:], ax.lines[1].get_marker()) == (["Overruled by a check"], "x")


@pytest.mark.parametrize(
    ("changes", "top"),
    [
        ({"run_to_failure_cost_rate": 6000.0}, 6900),
        ({"run_to_failure_cost_rate": 60_000.0}, 18_000),
        ({"current_interval": 30.0, "curve": curve(x=(10, 20, 40), mean=np.array([2600.0, 1800, 8200]))}, 5750),
    ],
)
def test_the_cost_axis_reaches_today_and_running_to_failure_within_reason(changes, top):
    assert drawn(plans.cost, decision(**changes)).get_ylim() == approx((0, top))


@pytest.mark.parametrize(("against", "before"), [("current", "Today"), ("run-to-failure", "Run to failure")])
def test_before_and_after(against, before):
    ax = drawn(plans.before_and_after, built.recommendation(saving=built.saving(against=against)))
    assert ([bar.get_width() for bar in ax.patches], ticks(ax.yaxis)) == ([2400, 1800], {0: before, 1: "Recommended"})
    assert strokes(ax.collections[0]) == [[1200, 0, 4800, 0], [900, 1, 3600, 1]]
    assert ax.get_xlabel() == "Cost (EUR) a year for each unit"


def test_schedules():
    ax = drawn(plans.schedule, built.plans())
    assert (ticks(ax.yaxis), ax.get_ylim()) == ({0: "Today", 1: "Equal", 2: "Unequal"}, (2.5, -0.5))
    assert strokes(ax.collections[2]) == [approx([7, 1.78, 7, 2.22]), approx([12, 1.78, 12, 2.22])]
    assert [to_hex(own.get_color()[0]).upper() for own in ax.collections] == [style.GREY, style.GREY, style.BLUE]
    assert (places(ax, "Overhaul"), heights(ax)["Overhaul"], ax.collections[0].get_linewidth()[0]) == ([15], [0], 2)
    alone = built.plans(current=None, unequal=NoUnequalPlan(reason="No.", baselines={}))
    assert ticks(drawn(plans.schedule, alone).yaxis) == {0: "Equal"}


def test_the_curves_of_a_life_cycle():
    ax = drawn(plans.saw_tooth, built.plans())
    assert (heights(ax), ax.get_xlim(), ax.get_ylim()) == ({"Recommended plan": [50, 4, 5]}, (0, 15), approx((0, 11)))
    ax = drawn(plans.cost_by_cycles, built.plans())
    parts = {"Preventive": [0, 1, 2], "Corrective": [9, 6, 4], "Overhaul": [3, 3, 3]}
    assert heights(ax) == {"Total": [12_000, 10_000, 9000], **parts}
    assert (ax.lines[-1].get_xydata().tolist(), ax.get_ylim()) == ([[3, 9000]], approx((0, 25_200)))
    assert (ax.patches[0].get_label(), across(ax.patches[0])[0]) == ("Breaks a limit", (1, 2.5))


def across(patch):
    """The extent of a shaded span along each axis."""
    corners = patch.get_patch_transform().transform(patch.get_path().vertices)
    return [(min(values), max(values)) for values in corners.T]


@pytest.mark.parametrize(
    ("severity", "limit", "which", "extension"),
    [("all", 0.05, "", []), ("major", 0.2, " (major)", [[[10, 10], [20, 10]]])],
)
def test_cost_against_the_limit_in_per_cent(severity, limit, which, extension):
    usual = built.plans().curves
    by_limit = CostByLimit(cost=usual.by_limit.cost, severity=severity, limit=limit)
    curves = LifeCycleCurves(hazard=usual.hazard, by_cycles=usual.by_cycles, by_limit=by_limit)
    ax = drawn(plans.cost_by_limit, built.plans(curves=curves))
    assert (places(ax, "Cheapest equal plan"), places(ax, f"Limit, {limit:.0%}")) == ([1, 5, 10], [100 * limit] * 2)
    assert [line.get_xydata().tolist() for line in ax.lines[2:-1]] == extension
    assert ax.get_xlabel() == f"Allowed chance of a defect in a cycle{which}, %"


def bars(ax):
    return [approx((bar.get_center()[0], bar.get_width(), bar.get_y(), bar.get_height())) for bar in ax.patches]


def test_a_forecast():
    ax = drawn(plans.forecast, built.forecast())
    assert bars(ax) == [(1, 1.4, 0, 2), (3.5, 2.1, 0, 6)]
    assert strokes(ax.collections[0]) == [[1, 1, 1, 4], [3.5, 3, 3.5, 12]]
    assert heights(ax) == {"First failures only": [1, 5]}


def test_a_series():
    assert heights(drawn(plans.series, built.series())) == {"All modes": [2, 4, 6]}
    ax = drawn(plans.series, built.series(visits=[built.visit(), built.visit(19.0)]))
    assert (key(ax), places(ax, "Joint visit")) == (["90% band", "With no visits", "Joint visit"], [12, 12])


def test_a_programmes_spend():
    ax = drawn(programme.spend, built.programme())
    assert bars(ax)[::3] == [(1, 0.7, 0, 2000), (1, 0.7, 2000, 10_000)]
    assert strokes(ax.collections[0])[2] == [3, 18_000, 3, 72_000]
    assert heights(ax) == {"Both, as today": [24_000, 48_000, 72_000]}
    assert places(ax, "Both, as today") == approx([1.15, 2.15, 3.15])
    assert (titles(ax), ticks(ax.xaxis)) == (("Year", "Cost (EUR) a year"), {1: "1", 2: "2", 3: "3"})
    assert ax.get_xlim() == (0.4, 3.6)


def test_a_programmes_failures_and_backlog():
    ax = drawn(programme.failures, built.programme(course=built.course(dates=["2025-04-01"] * 3)))
    assert (heights(ax), shade(ax)) == ({"This programme": [2, 4, 6], "Today's practice": [4, 8, 12]}, (1, 12))
    assert (titles(ax), ticks(ax.xaxis)[1]) == (("", "Failures a year"), "2025/26")
    assert heights(drawn(programme.backlog, built.programme())) == {
        "This programme": [4, 0, 0],
        "Today's practice": [10, 12, 14],
        "Oldest first": [7.5, 9, 10.5],
    }


def test_at_most_five_years_are_named():
    course = built.course(backlogs=[0] * 11)
    long = built.programme(course=course, alternatives={"today": replace(built.alternative(), course=course)})
    assert list(ticks(drawn(programme.failures, long).xaxis)) == [1, 4, 7, 10]


def test_other_budgets():
    ax = drawn(programme.budget, built.programme())
    savings = {"Best programme": [-60_000, 50_000, 80_000], "As much as pays": [87_000] * 2, "This budget": [80_000]}
    assert (heights(ax), titles(ax)) == (savings, ("Budget (EUR) a year", "Saving (EUR)"))
    assert (places(ax, "Best programme"), places(ax, "This budget")) == ([0, 25_000, 50_000], [50_000])
    assert key(ax) == list(savings)
    ax = drawn(programme.budget_failures, built.programme())
    assert (heights(ax)["Best programme"], ax.get_ylim()[0]) == ([20, 16, 12], 0)


@pytest.mark.parametrize(("daily", "hours"), [(False, "Hours"), (True, "Hour of the day, in the last year")])
def test_temperatures(daily, hours):
    ax = drawn(condition.temperatures, built.thermal(daily=daily))
    assert (heights(ax), ax.get_xlabel()) == ({"Hot spot": [100, 101], "Top oil": [80, 81], "Ambient": [20, 21]}, hours)


def test_schemes():
    ax = drawn(condition.health, built.schemes())
    tops = {layer.get_label(): layer.get_paths()[0].vertices[:, 1].max() for layer in ax.collections}
    assert tops == approx({"Load history": 0.1, "Age": 0.3, "Furans": 0.6, "Gases": 0.75})
    listed = [built.scheme(), built.scheme("_" + "x" * 30, 2)]
    ax = drawn(condition.scheme_rates, listed)
    assert (heights(ax), ax.get_ylim()) == ({"None": [2, 4, 6], " _" + "x" * 22 + "…": [1.5, 4, 6]}, (0, 9))
    ax = drawn(condition.interruptions, listed)
    assert (heights(ax)["None"], ax.get_xlim()) == ([50, 25, 24, 1], (-0.2, 3.2))


def test_duvals_triangle_places_each_unit_by_its_shares():
    chart = built.gas_chart()
    diagnoses = gas(chart=chart), gas(chart=chart, action=None), gas(chart=built.gas_chart(shares=None)), gas(), None
    ax = drawn(gases.triangle, built.health(*diagnoses).units)
    assert (key(ax), places(ax, "T1"), heights(ax)["T1"]) == (["T1"], [60], approx([20 * math.sin(math.pi / 3)]))
    assert ax.lines[0].get_xydata().tolist() == [[100, 0]]  # pure ethylene
    fills = dict(zip(gases.OUTLINES, (to_hex(zone.get_facecolor()) for zone in ax.patches), strict=True))
    assert fills["T1"] == fills["T3"] != fills["D1"] == fills["D2"] != fills["DT"]


def test_a_gas_is_drawn_against_its_two_limits_and_by_powers_of_ten_above():
    diagnosis = gas(chart=built.gas_chart(), readings={"h2": built.reading(3, 20_000)})
    ax = drawn(gases.over_time, built.unit_health(gas=diagnosis))
    assert heights(ax) == {"H₂ 20,000": [0.5, 1.5, 4]}
    assert ticks(ax.yaxis) == {0: "0", 1: "Limit", 2: "High limit", 3: "10 × that", 4: "100 × that"}
    assert [across(span)[1] for span in ax.patches] == [(1, 2), approx((2, 4.2))]
    assert (ax.lines[0].get_linewidth(), ax.lines[0].get_markersize()) == (1.8, 3.5)


@pytest.mark.parametrize(
    ("years", "months"),
    [
        ((2020.0, 2021.0, 2022.0), ["2020-01", "2020-07", "2021-01", "2021-07", "2022-01"]),
        ((2020.25, 2020.3, 2020.5), ["2020-04", "2020-07"]),
        ((2020.25, 2020.26, 2020.27), ["2020-04"]),
        ((0, 0, 0), ["No dates"]),
    ],
)
def test_samples_are_dated_by_the_month(years, months):
    ax = drawn(gases.over_time, built.unit_health(gas=gas(chart=built.gas_chart(years, (50, math.nan, 60)))))
    assert (list(ticks(ax.xaxis).values()), heights(ax)) == (months, {"H₂ 50": [0.5, 0.6]})


@pytest.mark.parametrize(
    ("top", "label"), [(9e4, "45,000"), (2e5, "100k"), (3e6, "1.5M"), (3e9, "1.5bn"), (4e12, "2e+12")]
)
def test_large_numbers_are_shortened_alike_along_an_axis(top, label):
    ax = Figure().add_subplot(ylim=(0, top), xlim=(1, top))
    ax.plot([1, top], [0, top], label="line")
    style.axes(ax, "", "", log_x=True)
    assert [ax.yaxis.get_major_formatter()(value) for value in (0, top / 2)] == ["0", label]
    assert ax.xaxis.get_major_formatter()(500) == "500"


@pytest.mark.parametrize(("high", "marked"), [(100, [10, 15, 20, 30, 50, 70]), (1000, [10, 20, 50]), (1e5, [10])])
def test_a_log_axis_has_fewer_marks_the_more_decades_it_spans(high, marked):
    ax = Figure().add_subplot()
    ax.plot([10, high], [0, 1], label="line")
    style.axes(ax, "", "", log_x=True)
    assert [tick for tick in ax.get_xticks().round(6) if 10 <= tick < 100] == marked


def test_a_picture_is_drawn_once_and_each_use_has_ids_of_its_own():
    calls = []

    def drawing(ax, label, context):
        calls.append(ax)
        ax.plot([0, 1], [0, 1], "o")
        ax.set_ylabel(label)
        ax.set_xticks([])
        ax.set_yticks([0], ["abcdef"])

    pictures, picture = style.Pictures(Context(labels=("Simulated.",))), Picture(drawing, "$x$\x01", "")
    first, file = pictures.inline(picture), pictures.file(picture)
    [ax] = calls
    assert first.startswith('<svg viewBox="0 0 360 237.6" aria-hidden="true">\n') and ">Simulated.<" in first
    assert file.startswith('<svg xmlns="http://www.w3.org/2000/svg"') and ">$x$<" in file
    ids = [set(re.findall(r' id="(\w+)"', text)) for text in (first, file)]
    assert ids[0] and not ids[0] & ids[1]
    assert set(re.findall(r'(?:href="|url\()#(\w+)', file)) == ids[1]
    assert ax.get_position().bounds == approx((0.18, 0.19, 0.79, 0.66))  # room for a label and six letters
