"""Plans and forecasts against the truth of a simulated utility, which shares no code with the package."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from advice import FLEETS, advise, price
from following import Truth
from pytest import approx
from scipy import optimize, stats
from support import warned
from utility import RECORDS, Design, Utility, _cost_rate, records

import bayestx
from bayestx.study.inputs import read_inputs
from bayestx.study.run import run_study


def fitted(utility, seed=1, **options):
    register, log = records(utility, seed)
    return bayestx.fit(log, register=register, records=RECORDS, engine="exact", draws=400, **options)


def decision(plan):
    return plan.to_dict()["decision"]


def true_saving(utility, replaced):
    """Of the best interval over running to failure, by quadrature."""
    design, slight = utility.designs[0], 1e-9
    truth = Truth(design.shape, design.scale, utility.planned, utility.failure, replaced)
    failures, service, _ = truth._run(0.0, 10 * design.scale, 0)
    return utility.failure * failures / service - slight * truth.best(slight)[1]


def test_one_misworded_replacement_moves_the_plan_by_its_share_alone():
    utility = FLEETS["replaced"].utility
    clean, misworded = (decision(bayestx.plan(fitted(replace(utility, misworded=n)), 25, 400)) for n in (0, 1))
    assert 0.95 < misworded["replaced_share"]["mean"] < 1
    assert misworded["saving"]["mean"] == approx(clean["saving"]["mean"], rel=0.15)
    assert misworded["saving"]["mean"] == approx(true_saving(utility, 1), rel=0.3)


@pytest.mark.parametrize("share", [0.2, 0.7])
def test_a_mix_of_repair_and_replacement_is_priced_as_that_mix(share):
    utility = Utility((Design(2.5, 20),), 15, 45, units=100, replaced=share, early_replacements=True)
    register, log = records(utility, 1)
    fit = bayestx.from_draws(
        {"shape": [2.5] * 50, "scale": 20}, "power-law", data=log, register=register, records=RECORDS
    )
    plan = bayestx.plan(fit, 15, 45)
    seen = decision(plan)["replaced_share"]["mean"]
    assert seen == approx((log.work[pd.to_datetime(log.date) >= RECORDS[0]] == "replacement").mean(), abs=0.01)
    simulated = _cost_rate(replace(utility, replaced=seen), utility.designs[0], plan.interval)
    assert decision(plan)["cost_rate"]["mean"] == approx(simulated, rel=0.01)
    assert decision(plan)["saving"]["mean"] == approx(true_saving(utility, seen), rel=0.04)
    assert warned(plan, "of the parts are replaced or scrapped")


def test_the_forecast_follows_that_mix():
    register, log = records(Utility((Design(2.5, 20, (1970, 2010)),), 15, 45, units=1500, replaced=0.4), 1)
    later = pd.to_datetime(log.date) >= "2017-01-01"
    fit = bayestx.fit(log[~later], register=register, records=(RECORDS[0], "2016-12-31"), engine="exact", draws=500)
    assert bayestx.forecast(fit, 8).failures["mean"] == approx(later.sum(), rel=0.08)


def test_a_unit_scrapped_soon_after_its_failure_was_not_repaired():
    register, log = records(FLEETS["transformers"].utility, 1)
    late = register.assign(retired=pd.to_datetime(register.retired) + pd.Timedelta(days=60), status=None, reason=None)
    plans = [
        decision(bayestx.plan(bayestx.fit(log, register=units, records=RECORDS, engine="exact", draws=400), 1, 5))
        for units in (register, late)
    ]
    assert plans[1]["policy"] == "replace"
    assert plans[1]["cost_rate"]["mean"] == approx(plans[0]["cost_rate"]["mean"], rel=0.03)


def test_no_saving_is_quoted_against_repairing_for_ever():
    fit = fitted(FLEETS["repaired"].utility)
    for rate in (0, 0.04):
        assert decision(bayestx.plan(fit, 15, 20, discount_rate=rate))["saving"]["mean"] is None


def test_severities_share_one_job_and_one_saving(write, tmp_path):
    utility = replace(FLEETS["severities"].utility, units=100)
    register, log = records(utility, 1)
    fits = bayestx.fit(log, register=register, records=RECORDS, by=["component", "severity"], engine="exact", draws=400)

    def failures(age):
        """As (severity, draw), under minimal repair."""
        return np.array(
            [((age / fit.draws.scale.values) ** fit.draws["shape"].values).ravel() for fit in fits.values()]
        )

    def rate(interval, severities=slice(None)):
        return (30 + 40 * failures(interval)[severities].sum(axis=0).mean()) / interval

    plans, best = bayestx.plan(fits, 30, 40), optimize.minimize_scalar(rate, bounds=(1, 60)).x
    assert [plan.interval for plan in plans.values()] == approx([best] * 3, rel=1e-3)
    medians = np.median(failures(best), axis=1)
    shares = [decision(plan)["shared"]["cost_share"] for plan in plans.values()]
    assert shares == approx(medians / medians.sum(), rel=1e-3)
    alone = optimize.minimize_scalar(rate, bounds=(1, 60), args=([0],)).x
    assert next(iter(bayestx.plan(fits, 30, 40, shared_job=False).values())).interval == approx(alone, rel=1e-3)

    for name, table in zip(("register", "log"), records(utility, 1), strict=True):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    study = write(
        f'[register]\nfile = "register.csv"\n[log]\nfile = "log.csv"\nrecords_begin = {RECORDS[0]}\n'
        f'records_end = {RECORDS[1]}\n[model]\nby = ["component", "severity"]\nengine = "exact"\ndraws = 400\n'
        "[costs]\nplanned = 30\nfailure = 40\n[plan]\ncurrent_interval = 40",
        "study.toml",
    )
    (row,) = run_study(read_inputs(study)).results.recommendations
    assert row.saving.mean == approx(rate(40) - rate(best), rel=1e-3)


KNOWN = {"shape": 3, "scale": 14, "pm_effect": 0.4}


@pytest.mark.parametrize("repair", [0.0, 0.5])
def test_partial_work_is_priced_with_its_effect(repair):
    utility = replace(FLEETS["partial job"].utility, repair_effect=repair)
    fit, design = bayestx.from_draws(KNOWN | {"repair_effect": repair}, "kijima2"), utility.designs[0]
    plan = bayestx.plan(fit, 30, 200, "minimal-repair")
    shorter, advised, longer = (_cost_rate(utility, design, plan.interval * share) for share in (0.8, 1, 1.25))
    assert advised < min(shorter, longer)
    assert decision(plan)["cost_rate"]["mean"] == approx(advised, rel=0.02)
    assert warned(plan, "removes 40% of a part's age")


def test_a_study_can_say_that_the_job_is_a_full_renewal():
    for model in ("kijima1", "kijima2"):
        fit = bayestx.from_draws(KNOWN | {"repair_effect": 0}, model)
        plan = bayestx.plan(fit, 30, 200, "minimal-repair", full_renewal=True)
        assert plan.interval == approx(14 * (30 / 400) ** (1 / 3), rel=0.01)


def test_work_that_never_settles_gets_no_interval():
    plan = bayestx.plan(bayestx.from_draws(KNOWN | {"repair_effect": 0}, "kijima1"), 30, 200, "minimal-repair")
    assert (plan.interval, decision(plan)["action"]) == (None, "undecided")
    assert "life-cycle-needed" in plan.to_dict()["trust"]["causes"]


def test_failures_that_only_the_register_shows_are_counted():
    fleet = FLEETS["failed status"]
    register, log = records(fleet.utility, 1)
    group = advise(fleet, 1)["Part"]
    assert len(log) < group["failures"] / 2
    assert group["failures"] == (register.status == "failed").sum()
    assert group["posterior"]["mtbf"]["median"] == approx(stats.weibull_min(4, scale=55).mean(), rel=0.05)
    assert price(fleet, {"Part": group}).extra < 0.02


def test_with_several_components_the_results_ask_which_failed():
    register, log = records(FLEETS["failed status"].utility, 1)
    log["component"] = np.resize(["Winding", "Bushing"], len(log))
    options = {"register": register, "records": RECORDS, "by": "component", "engine": "exact", "draws": 500}
    unsure = bayestx.fit(log, **options)["Winding"]
    assert "retirements" in unsure.to_dict()["trust"]["causes"]
    assert warned(unsure, "If their Winding was failing")
    told = bayestx.fit(log, retirements={"failed": "Winding"}, **options)
    assert sum(fit.to_dict()["failures"] for fit in told.values()) == (register.status == "failed").sum()


def test_two_defects_at_one_age_are_two_defects():
    history = pd.DataFrame(
        [(unit, age, "failure") for unit in "AB" for age in (3, 5, 5, 8, 9)] + [("A", 10, "end"), ("B", 10, "end")],
        columns=["unit", "time", "event"],
    )
    kept, dropped = (bayestx.fit(history, "power-law", engine="exact", duplicates=how) for how in (None, "drop"))
    assert (kept.to_dict()["failures"], dropped.to_dict()["failures"]) == (10, 8)
    assert kept.to_dict()["classical"]["mle"]["shape"] == approx(5 / np.log(10 / np.array([3, 5, 5, 8, 9])).sum())
    assert warned(kept, "same")


def test_with_no_failures_the_bound_is_for_the_stated_shape():
    fit = bayestx.fit([1500], event=[0], count=[20], prior={"shape": 2}, engine="exact")
    bound = fit.to_dict()["life"]["demonstrated_mtbf"]
    assert (bound["scale"], bound["lower"]) == approx((4420.8, 3917.8), abs=0.05)
    assert warned(fit, "if the shape is 2")
