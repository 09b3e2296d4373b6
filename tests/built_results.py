"""Results built by hand, with no fitting, and the blocks of a report read back as text.

Each default is a round number that no other field has, so a sentence shows which field it took.
Keywords override fields.
"""

from dataclasses import replace

import numpy as np

from bayestx.analyses.interval.totals import totals
from bayestx.report.wording.blocks import Context, Ranking, plain
from bayestx.results import (
    condition,
    decisions,
    documents,
    forecasts,
    gases,
    groups,
    life_cycles,
    programmes,
    systems,
    transformers,
)
from bayestx.results.bands import Band, Bands, Curve, MeanBand
from bayestx.results.inputs import Account
from bayestx.results.trust import ENOUGH, Trust
from bayestx.results.vintages import Hindcast, VintageFindings, WorseVintage

CONTEXT = Context("years", "EUR")
SOUND = Trust(verdict=ENOUGH)


def facts(card):
    return {title: plain(fact) for title, fact in card.facts}


def lines(table):
    """The title, headers, rows and notes of a Table or a Ranking, with bars between the cells."""
    rows = [map(plain, row[0]) if isinstance(table, Ranking) else row for row in table.rows]
    return [table.title, *(" | ".join(cells) for cells in [table.headers, *rows] if cells), *table.notes]


def _built(kind, changes, /, **defaults):
    return kind(**defaults | changes)


def band(median, lower=None, upper=None):
    """From half to twice the median, unless its ends are given."""
    return Band(median=median, lower=median / 2 if lower is None else lower, upper=upper or 2 * median)


def mean_band(mean, kind=MeanBand, **changes):
    """From half to twice the mean. The median is a fifth lower than the mean."""
    lower, upper = sorted([mean / 2, 2 * mean])
    return _built(kind, changes, mean=mean, median=0.8 * mean, lower=lower, upper=upper)


def curve(median=(2, 4, 6), x=(1, 2, 3), **changes):
    median = np.array(median, float)
    return _built(Curve, changes, x=np.array(x, float), median=median, lower=median / 2, upper=2 * median)


# Decisions


def saving(mean=600, **changes):
    return mean_band(mean, decisions.Saving, **{"against": "current", "share": 0.25, "probability": 0.85} | changes)


def catch_up(jobs=3, cost=7000):
    return decisions.CatchUp(jobs=jobs, cost=mean_band(cost))


def cost_sensitivity(value_of_costs=None, **changes):
    defaults = {"holds_from": 4000, "holds_to": 19_000, "within": 0.05, "value_of_costs": value_of_costs}
    return _built(decisions.CostSensitivity, changes, **defaults)


def _headline(headline):
    """The fields of advice that a check has changed. Every factory takes its `headline` through here."""
    return {"headline": headline, "explanation": "Units were retired early."} if headline else {}


def recommendation(name="all", saves=600, in_service=40, headline=None, **changes):
    """`saves` is for one unit."""
    return _built(
        decisions.Recommendation,
        _headline(headline) | changes,
        name=name,
        action=decisions.MAINTAIN,
        interval=20.0,
        saving=saving(saves) if saves else None,
        fleet_saving=saving(saves * in_service) if saves and in_service else None,
        cost_before=mean_band(2400) if saves else None,
        in_service=in_service,
        cost=mean_band(1800),
        failure_chance=mean_band(0.07),
        value_of_information=55.0,
        value_of_information_share=0.03,
        trust=SOUND,
        policy="replace",
        band=band(22, 16, 28),
        window=None,
        intervals=[20.0],
        groups=[name],
    )


def overruled(name="all", headline="Keep today's interval", **changes):
    withheld = {"action": decisions.UNDECIDED, "interval": None, "intervals": [], "cost": None, "failure_chance": None}
    return recommendation(name, saves=None, headline=headline, overruled=True, **withheld | changes)


def life_cycle_row(intervals, **changes):
    equal = len(set(intervals)) == 1
    plan = {"interval": intervals[0], "intervals": intervals, "period": sum(intervals), "equal": equal}
    return recommendation(policy=decisions.LIFE_CYCLE, **plan | changes)


def action(interval):
    return decisions.Action(action=decisions.MAINTAIN if interval else decisions.RUN_TO_FAILURE, interval=interval)


def following(interval=17.0, **changes):
    defaults = {"action": decisions.MAINTAIN, "interval": interval, "cost_rate": 1980.0, "extra_cost": 0.1}
    return _built(decisions.Following, changes, **defaults)


def decision(headline=None, **changes):
    return _built(
        decisions.Decision,
        _headline(headline) | changes,
        action=decisions.MAINTAIN,
        interval=20.0,
        policy="replace",
        band=band(22, 16, 28),
        window=None,
        cost_rate=mean_band(1800),
        run_to_failure_cost_rate=3000.0,
        current_interval=None,
        saving=saving(),
        failure_chance=mean_band(0.07),
        value_of_information=55.0,
        value_of_information_share=0.03,
        baselines={"mle": following()},
        costs=decisions.JobCosts(planned=1000, failure=9000),
        sensitivity={},
        discount=0.0,
        curve=curve(x=(10, 20, 40), mean=np.array([2600.0, 1800.0, 2200.0])),
    )


def withheld_decision(headline="Keep today's interval", **changes):
    return decision(headline, action=decisions.UNDECIDED, interval=None, withheld=action(20.0), **changes)


# Groups and their forecasts


def failures(first, in_all, budget=None):
    """Failed units are replaced, so `failures` counts each unit once."""
    once = mean_band(first, forecasts.Count, budget=budget and mean_band(budget / 2))
    again = mean_band(in_all, forecasts.Count, budget=budget and mean_band(budget))
    return forecasts.Failures(first_failures=once, with_replacement=again, failures=once)


def outlook(unit="T1", **changes):
    return _built(
        forecasts.UnitOutlook,
        changes,
        unit=unit,
        count=1,
        age=33.0,
        failure_chance=0.21,
        failure_chance_lower=0.1,
        failure_chance_upper=0.3,
        remaining_life=9.0,
        remaining_life_lower=1.5,
        remaining_life_upper=23.0,
    )


def spares(count=4, lead_time=2.0):
    return forecasts.Spares(count=count, lead_time=lead_time, service_level=0.95, probability=0.97)


def forecast(first=6, in_all=8, budget=None, **changes):
    periods = [
        forecasts.Period(start=0, end=2, counts=failures(1, 2, budget and budget / 4)),
        forecasts.Period(start=2, end=5, counts=failures(5, 6, budget and budget / 2)),
    ]
    return _built(
        forecasts.FleetForecast,
        changes,
        horizon=5.0,
        in_service=40,
        repaired=False,
        total=failures(first, in_all, budget),
        periods=periods,
        baselines={},
    )


def life(size=1, **changes):
    period = groups.AgeingPeriod(failed=[0.05, 0.6], start=band(12 * size), end=band(44 * size), length=band(32))
    useful = [groups.UsefulLife(reliability=0.8, age=band(24 * size))]
    return _built(groups.Life, changes, useful_life=useful, ageing_period=period)


def classical(label="Maximum likelihood", shape=3.6, **changes):
    return _built(groups.ClassicalFit, changes, label=label, values={"shape": shape, "scale": shape and 48.0})


def diagnostics(**changes):
    defaults = {"engine": "exact", "attempts": 1, "draws": 4000, "rhat": 1.002, "ess": 3100.0, "divergences": 0}
    return _built(groups.Diagnostics, changes, passed=True, **defaults)


def counts(failures=14, **changes):
    return _built(groups.Counts, changes, failures=failures, survivors=40, exposure=900.0)


def group(name="all", b10=18, **changes):
    return _built(
        groups.FittedGroup,
        changes,
        name=name,
        model="weibull2",
        pooled=False,
        counts=counts(),
        posterior={"shape": band(3), "scale": band(50), "mtbf": band(46), "b10": band(b10)},
        classical={"mle": classical(), "rry": classical("Least squares", None)},
        prior=["The shape is 1 to 6", "The life is 10 to 90"],
        diagnostics=diagnostics(),
        goodness_of_fit=groups.Goodness(rejected=None, reason="Too few failures."),
        sensitivity={},
        life=life(),
        trust=SOUND,
    )


def unfitted(name="relay", **changes):
    trust = Trust(verdict="could not be fitted")
    defaults = {"name": name, "counts": counts(0), "classical": {}, "reason": "No failures.", "trust": trust}
    return _built(groups.UnfittedGroup, changes, **defaults)


# Programmes


def job(unit="T1", **changes):
    defaults = {"group": "pump", "year": 1, "cost": 12_000.0, "age": 31.0, "committed": False, "cost_of_delay": 900.0}
    return _built(programmes.PlannedJob, changes, unit=unit, **defaults)


def course(size=1, backlogs=(4, 0, 0), budget=50_000.0, dates=(None, None, None), **changes):
    """One year for each backlog. The amounts of a year grow with its number, and with `size`."""
    years = [
        programmes.ProgrammeYear(
            year=year,
            date=dates[year - 1] if any(dates) else None,
            budget=budget,
            jobs=max(3 - year, 0),
            cost={1: 20_000.0, 2: 14_000.0}.get(year, 0.0),
            spend=mean_band(2000 * year * size),
            failures=mean_band(2 * year * size),
            failure_cost=mean_band(10_000 * year * size),
            total=mean_band(12_000 * year * size),
            backlog=mean_band(backlog),
            backlog_cost=mean_band(0),
            spares={"pump": year, "fan": 7, "all": 9},
        )
        for year, backlog in enumerate(backlogs, 1)
    ]
    return _built(
        programmes.CourseOfAction,
        changes,
        years=years,
        spend=mean_band(32_000 * size, upper=34_000 * size),
        failures=mean_band(12 * size),
        failure_cost=mean_band(60_000 * size),
        total=mean_band(92_000 * size),
        present_cost=500_000.0 * size,
    )


def gain(saves=80_000, within=26_000, payback_year=2, share=0.14):
    whole = saving(saves, share=share, probability=0.93)
    return programmes.Gain(saving=whole, saving_within=saving(within), payback_year=payback_year, left_for_later=5500.0)


def alternative(size=2, **changes):
    return programmes.Alternative(course=course(size, backlogs=(5 * size, 6 * size, 7 * size)), gain=gain(**changes))


def budget_point(budget, present_cost, **changes):
    """The study's own budget is 50,000, and today's practice costs 580,000."""
    return _built(
        programmes.BudgetPoint,
        changes,
        budget=budget,
        share=None if budget is None else budget / 50_000,
        cost=44_000.0 if budget is None else 0.68 * budget,
        present_cost=present_cost,
        saving=mean_band(580_000 - present_cost),
        failures=mean_band(10 if budget is None else 20 - budget / 6250),
        backlog=8.6 if budget == 0 else 0.0,
        worth_of_more=0.6 if budget else None,
    )


def programme_group(name="pump", **changes):
    defaults = {"parts": 40, "jobs": 2, "cost": 26_000.0, "failures": mean_band(8), "failures_today": mean_band(15)}
    return _built(programmes.ProgrammeGroup, changes, name=name, current_interval=30.0, failure_cost=4000.0, **defaults)


def programme(**changes):
    budgets = {0.0: 640_000, 25_000.0: 530_000, 50_000.0: 500_000, None: 493_000}
    return _built(
        programmes.Programme,
        changes,
        course=course(),
        gain=gain(),
        cost=34_000.0,
        first_year_peak=41_000.0,
        worth_of_more=0.12,
        held_back_by=[],
        optimal=True,
        bound=496_000.0,
        gap=0.008,
        discount_rate=0.04,
        lead_time=1.0,
        service_level=0.95,
        groups=[programme_group("fan", jobs=1, cost=8000.0), programme_group()],
        alternatives={programmes.TODAY: alternative(), programmes.OLDEST_FIRST: alternative(1.5, saves=9000)},
        budget_curve=[budget_point(budget, cost) for budget, cost in budgets.items()],
        jobs=[
            job(),
            job("T2", group="fan", cost=8000.0, age=27.0, cost_of_delay=-5.0),
            job("T3", year=2, cost=14_000.0, age=24.0, cost_of_delay=300.0),
        ],
        left_out={},
        trust=SOUND,
    )


def unit_plan(unit="T1", action="single jobs", year=1, **changes):
    parts = [transformers.PartOfUnit(group="pump", age=31.0, risk=700.0)]
    defaults = {"cost": 12_000.0, "age": 31.4, "risk": mean_band(700), "reasons": [], "parts": parts}
    return _built(transformers.UnitPlan, changes, unit=unit, action=action, year=year, **defaults)


def no_programme(**changes):
    return _built(programmes.NoProgramme, changes, reason="No part can be planned.", left_out={"all": "No ages."})


# Life cycles


def schedule(intervals=(5.0, 5.0, 5.0), cost=9000, **changes):
    return _built(
        life_cycles.Schedule,
        changes,
        cycles=len(intervals),
        period=sum(intervals),
        intervals=list(intervals),
        cost=mean_band(cost),
        cost_rate=mean_band(cost / 15),
        cost_by_kind=life_cycles.CostByKind(preventive=1, corrective=2, overhaul=3),
        defects=mean_band(2),
        failure_chance=mean_band(0.3),
        limits=[],
        limits_met=True,
        break_probability=0.04,
    )


def equal_plan(**changes):
    defaults = {"optimum": True, "interval": 5.0, "band": band(5, 4, 7), "period_band": None, "baselines": {}}
    return _built(life_cycles.EqualPlan, changes, schedule=schedule(), **defaults)


def unequal_plan(**changes):
    bands = Bands(median=np.array([7, 5, 3]), lower=np.array([6, 4, 2]), upper=np.array([9, 8, 3.5]))
    shrinking = schedule((7.0, 5.0, 3.0), 8000, saving=saving(share=0.2))
    return _built(life_cycles.UnequalPlan, changes, schedule=shrinking, optimum=True, bands=bands, baselines={})


def plans(**changes):
    by_cycles = life_cycles.CostByCycles(
        total=curve((12_000, 10_000, 9000)),
        preventive=np.array([0, 1, 2]),
        corrective=np.array([9, 6, 4]),
        overhaul=np.array([3, 3, 3]),
        within_limits=[False, False, True],
    )
    limits = curve(x=(0.01, 0.05, 0.1), mean=np.array([30.0, 20.0, 10.0]))
    by_limit = life_cycles.CostByLimit(cost=limits, severity="all", limit=None)
    return _built(
        life_cycles.Plans,
        changes,
        equal=equal_plan(),
        unequal=unequal_plan(),
        recommended="unequal",
        period=15.0,
        confidence=0.9,
        current=schedule((7.5, 7.5), 10_000),
        value_of_information=5.0,
        value_of_information_share=0.02,
        curves=life_cycles.LifeCycleCurves(hazard=curve((50, 4, 5)), by_cycles=by_cycles, by_limit=by_limit),
    )


def life_cycle(name="all", headline=None, **changes):
    return _built(
        life_cycles.LifeCyclePlan,
        _headline(headline) | changes,
        name=name,
        groups=[name],
        plans=plans(),
        absent_baselines={},
        effects=[life_cycles.ActionEffect(severity="minor", rule="age", assumed=True, factor=band(0.4))],
        sensitivity={"wider": life_cycles.OtherPlan(cycles=4, interval=3.75, cost_rate=1.0)},
        trust=SOUND,
    )


# Systems


def visit(time=12.0, components=("pump", "fan")):
    rates = {"rate_before": band(0.4), "rate_after": band(0.1)}
    return systems.Visit(components=components, time=time, time_band=band(14), **rates)


def series(**changes):
    parts = [systems.SeriesPart(name="pump", mtbf=band(46), share=band(0.3))]
    bands = {"mtbf": band(26), "b10": band(8), "hazard": band(0.06)}
    return _built(systems.InSeries, changes, age=25.0, components=parts, visits=[], curve=curve(), trust=SOUND, **bands)


def outage_rates(hours, **changes):
    bands = {"rate": band(0.2), "duration": band(30), "unavailability": band(0.0004)}
    return _built(systems.OutageRates, changes, count=11, hours=hours, hours_a_year=band(hours / 100), **bands)


def outages(**changes):
    causes = [("Birds", False, 100), ("Oil leak", False, 500), ("Painting", True, 400)]
    return _built(
        systems.OutageResults,
        changes,
        unit_years=120.0,
        causes=[systems.OutageCause(cause=name, planned=kind, rates=outage_rates(h)) for name, kind, h in causes],
        failures=outage_rates(600, count=22),
        planned=outage_rates(400, unavailability=None),
        trust=SOUND,
    )


# Condition


def thermal(**changes):
    hours = np.array([0, 1])
    return _built(
        condition.ThermalResults,
        changes,
        hours=8760.0,
        loss_of_life_hours=1234.0,
        peak_top_oil=81.24,
        peak_hot_spot=104.46,
        load_factor_by_year=[4.0, 3.5],
        gaps=[condition.Gap(before_row=17, hours=6.0)],
        curve=condition.Temperatures(x=hours, top_oil=hours + 80, hot_spot=hours + 100, ambient=hours + 20),
        method="IEC 60076-7",
        constants="ONAF",
        daily=False,
        ageing_factor=0.141,
        trust=SOUND,
    )


def reading(status=1, level=50.0):
    return gases.GasReading(status=status, level=level, limit=100.0, high_limit=200.0)


def gas_chart(years=(2020.0, 2021.0, 2022.0), h2=(50, 150, 20_000), **changes):
    shares = {"shares": np.array([20.0, 50.0, 30.0]), "cloud": np.array([[0.0, 100.0, 0.0]])}
    return _built(gases.GasChart, changes, years=np.array(years), levels={"h2": np.array(h2, float)}, **shares)


def gas(status=3, **changes):
    action, finding, advice = {
        3: (gases.INVESTIGATE, "arcing (90%)", "Test it now."),
        2: (gases.RESAMPLE, "a hot spot (70%)", "Sample it in a month."),
        1: (gases.ROUTINE, "normal", "Sample it as usual."),
        None: (gases.RESAMPLE, "incomplete", "Measure all the gases."),
    }[status]
    return _built(
        gases.GasDiagnosis,
        changes,
        status=status,
        fault="D2" if status in (2, 3) else None,
        probabilities={},
        reasons=["Acetylene is high.", "Hydrogen is rising."],
        finding=finding,
        action=action,
        advice=advice,
        active_fault=status == 3,
        o2_n2=None,
        readings={"h2": reading()},
    )


def unit_health(unit="T1", gas=None, **changes):
    return _built(
        condition.UnitHealth,
        changes,
        unit=unit,
        rank=1,
        gas=gas,
        health_index=0.42,
        rate=mean_band(0.05),
        failure_chance=mean_band(0.03),
        values={},
        contributions={"age": 0.12, "furans": 0.0, "load_factor": 0.3},
        gas_condition=None,
        samples=2,
        sampled=None,
        warnings=[],
    )


def health(*diagnoses, **changes):
    """One unit for each diagnosis, named T1, T2 and so on. None stands for a sheet with no single gases."""
    units = [unit_health(f"T{rank}", own, rank=rank) for rank, own in enumerate(diagnoses, 1)]
    return _built(condition.HealthRanking, changes, units=units, trust=SOUND)


def scheme(name="None", actions=0, **changes):
    rate = condition.SchemeRate(rate=curve((2 - actions / 4, 4, 6)), health=np.zeros(3))
    return _built(
        condition.SchemeOutcome,
        changes,
        name=name,
        kind="periodic",
        actions=actions,
        action_hours=np.zeros(actions),
        interruptions=mean_band(6),
        expected_interruptions=mean_band(5 - actions),
        saifi=mean_band(0.2),
        saidi=mean_band(16),
        downtime=mean_band(400),
        cost=mean_band(70_000),
        life_extension=mean_band(3000),
        life_extension_per_action=mean_band(1000) if actions else None,
        probability_best={"downtime": 0.35, "cost": 0.45},
        limits_broken=[],
        curves=condition.SchemeCurves(rate=rate, interruptions=np.array([0.5, 0.25, 0.24, 0.01])),
    )


def best_scheme(actions=3, saves=9000, **changes):
    return _built(
        condition.BestScheme,
        changes,
        start=40_000.0,
        interval=25_000.0,
        actions=actions,
        value=mean_band(50_000),
        expected_interruptions=mean_band(1.4),
        saving=mean_band(saves, condition.SchemeSaving, probability=0.8),
        limits_broken=[],
    )


def schemes(objective="cost", best=None, listed=None, **changes):
    best = best or {"downtime": best_scheme(1, 120), "cost": best_scheme()}
    under = condition.UnderRule(schemes=listed or [scheme(), scheme("Yearly", 3)], best=best)
    parts = {"age": 0.2, "furans": 0.3, "load_factor": 0.1, "tdcg": 0.15}
    over_time = condition.HealthCourse(x=np.array([10, 90]), contributions={k: np.full(2, v) for k, v in parts.items()})
    return _built(
        condition.SchemeResults,
        changes,
        years=25.0,
        rule="step-back",
        objective=objective,
        rules={"reset": replace(under, best={name: best_scheme(0) for name in best}), "step-back": under},
        health_curve=over_time,
        trust=SOUND,
    )


# Documents


def account(**changes):
    read = {"columns": {"time": "Age"}, "ignored_columns": [], "rows_read": 1200, "rows_used": 1200}
    return _built(Account, changes, source="lives.csv", sha256="f00d", set_aside=[], notes=[], **read)


def audit(files=()):
    versions = {"numpy": "2.0"}
    return documents.Audit(
        date="2025-03-01", study="s.toml", study_sha256="beef", seed=7, versions=versions, files=files
    )


def study(*recommendations, **changes):
    return _built(
        documents.StudyResults,
        changes,
        level=0.9,
        time_unit="years",
        title="North",
        currency="EUR",
        labels=[],
        caveats=[],
        recommendations=list(recommendations),
        totals=totals(recommendations, changes.get("programme")),
        groups=[],
        warnings=[],
        inputs=[account()],
        sources=[],
        audit=audit(),
    )


def worse_vintage(**changes):
    usual = {"first_year": 2014, "last_year": 2019, "failures": 4, "in_service": 21, "ratio": band(6, 3, 12)}
    return WorseVintage(**usual | {"interval": 7.26} | changes)


def vintages(**changes):
    chances = {"chance_of_vintages": 0.4, "chance_of_drift": 0.6, "chance_of_rise": 0.05, "newer_worse": 0.3}
    return VintageFindings(**chances | {"rate_today": band(1.1, 0.7, 1.4), "effective_draws": 900} | changes)


def hindcast(**changes):
    usual = {"cut": "2018-12-31", "until": "2021-12-31", "in_service": 140, "actual": 5, "held": True}
    forecast = MeanBand(mean=4.2, median=4, lower=1, upper=8)
    return Hindcast(**usual | {"forecast": forecast, "clear_miss": False} | changes)
