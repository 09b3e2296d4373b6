"""One interval, under minimal repair with shape 2, where the cost rate is planned / T + failure · T / scale²."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from bayestx import InputError
from bayestx.decisions import interval
from bayestx.decisions.costs import Cost, CostParts, cost_sensitivity, multiples
from bayestx.decisions.interval import (
    ClassOfUnits,
    Optimum,
    Rules,
    by_class,
    decide,
    longest_allowed,
    optimum,
    recommend,
)
from bayestx.decisions.job import POLICIES, Job, usual_policy
from bayestx.decisions.policy import Costs, Mode, annuity
from bayestx.decisions.series import in_series
from bayestx.laws.weibull import Weibull
from bayestx.report.wording.reasons import SENTENCES, say
from bayestx.results.base import to_json
from bayestx.results.decisions import NoSaving
from bayestx.results.reasons import Reason


def job(scale=10.0, shape=2.0, policy="minimal-repair", **costs):
    return Job.of(Weibull.of(shape, scale), policy, Costs(**{"planned": 1, "failure": 4} | costs))


def rate(length, scale=10.0):
    return 1 / length + 4 * length / scale**2


def test_every_figure_of_a_decision_under_two_draws():
    scales = np.array([8.0, 12.0])
    slope = np.mean(4 / scales**2)
    best, least = slope**-0.5, 2 * slope**0.5
    found = decide(job(scales), Rules(current=10), {"mle": job(20.0)}, {"vague": job(6.0)}, laws={"other": job(14.0)})
    assert (found.interval, found.cost_rate.mean) == approx((best, least), rel=1e-4)
    assert (found.band.lower, found.band.upper) == approx((4, 6), rel=2e-3)
    assert [found.window.lower, found.window.upper] == approx(sorted(np.roots([slope, -1.01 * least, 1])), rel=1e-3)
    today = rate(10, scales).mean()
    assert (found.saving.mean, found.saving.share) == approx((today - least, 1 - least / today), rel=1e-5)
    assert (found.saving.against, found.saving.probability, found.saving.before.mean) == ("current", 1, approx(today))
    assert found.failure_chance.mean == approx(np.mean(1 - np.exp(-((best / scales) ** 2))), rel=1e-3)
    information = least - np.mean(4 / scales)
    assert (found.value_of_information, found.value_of_information_share) == approx(
        (information, information / least), rel=1e-3
    )
    mle = found.baselines["mle"]
    assert (mle.interval, mle.extra_cost) == approx((10, today / least - 1), rel=1e-3) and not mle.break_probability
    assert (found.sensitivity["vague"].interval, found.laws["other"].interval) == approx((3, 7), rel=1e-4)
    assert found.curve.x[[0, -1]] == approx([best / 6, best * 4], rel=1e-4)


@pytest.mark.parametrize(
    ("advised", "current", "ends"),
    [(6, 0.5, (0.4, 24)), (6, 1e-3, (0.03, 24)), (6, 50, (1, 55)), (12, None, (2, 48))],
)
def test_the_cost_curve_holds_todays_interval(advised, current, ends):
    assert interval.cost_curve(optimum(job()), advised, current, 0.9).x[[0, -1]] == approx(ends)


def test_a_reliability_limit_is_kept_by_the_stated_share_of_draws():
    scales, rules = np.arange(10.0, 20), Rules(min_reliability=math.exp(-0.04), confidence=0.75)
    assert longest_allowed(job(scales), rules)[0] == approx(0.2 * 12)
    assert longest_allowed(job(scales), replace(rules, confidence=0.5))[0] == approx(0.2 * 14)
    found = decide(job(scales), rules, {"mle": job(16.5)})
    assert (found.interval, found.limit.probability, found.limit.met, found.limit.binding) == (approx(2.4), 0.8, 1, 1)
    assert found.window.upper == approx(2.4) and found.baselines["mle"].break_probability == approx(0.7)
    loose = decide(job(), Rules(min_reliability=0.5, confidence=1 - 1e-12))
    assert (loose.interval, loose.limit.met, loose.limit.binding) == (approx(5), True, False)


@pytest.mark.parametrize(
    ("subject", "rules", "expected"),
    [
        (job(), Rules(shortest=7), 7),
        (job(), Rules(shortest=3), 5),
        (job(), Rules(shortest=3, min_reliability=math.exp(-0.16)), 4),
        (job(), Rules(shortest=7, min_reliability=math.exp(-0.81)), 7),
        (job(), Rules(shortest=6, min_reliability=math.exp(-0.16)), 6),
        (job(policy="replace"), Rules(shortest=500), np.inf),
        (job(shape=1), Rules(), np.inf),
        (job(policy="replace", failure=1.3), Rules(), np.inf),  # it would save under a thousandth
    ],
)
def test_the_interval_keeps_the_rules(subject, rules, expected):
    assert recommend(subject, rules) == approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("wearing", "oldest", "plans"), [(6, 1, True), (3, 1, False), (3, 1e6, True), (0.3, 1e6, False)]
)
def test_unlikely_wear_out_gives_no_plan_beyond_the_ages_seen(wearing, oldest, plans):
    shapes = np.where(np.arange(100) < 10 * wearing, 2.0, 1.0)
    assert np.isfinite(optimum(job(shape=shapes), oldest).interval) == plans


def test_the_least_expected_cost_is_found_among_several_minima():
    def cost(ages):
        return np.minimum(np.log(ages / 2) ** 2 + 1, 3 * np.log(ages / 300) ** 2)

    assert interval._least_expected(cost, 1, 1e4) == approx(300, rel=1e-3)
    assert interval._least_expected(cost, 3, 7) == 3


def test_running_to_failure_has_a_window_with_no_upper_end():
    found = decide(job(shape=1), Rules())
    assert (found.window.lower, found.window.upper) == approx((1 / (0.01 * 0.4), np.inf), rel=1e-3)
    assert (found.reason, found.saving.reason) == (Reason.NO_INTERVAL_PAYS, Reason.NOTHING_TO_COMPARE)
    assert optimum(job(shape=0.8, policy="replace")).draw_interval.tolist() == [np.inf]
    assert (found.failure_chance, found.laws) == (None, None)
    assert found.curve.x[-1] == approx(4 * 10 * math.log(2))


def test_when_no_saving_is_quoted():
    def saving(before, current, subject=None):
        best = Optimum(
            lambda age: np.array(before if age == 9 else [1.0] * len(before)), np.array(before), None, None, 5
        )
        return interval._saving(subject or job(), best, 5, current, 30, 0.9)

    assert saving([2.0], None).reason == Reason.ENDLESS_REPAIR_AND_NO_CURRENT_INTERVAL
    assert saving([np.inf], None, job(policy="replace")).reason == Reason.ENDLESS_REPAIR_AND_NO_CURRENT_INTERVAL
    assert saving([np.inf], 9).reason == saving([0.0], 9).reason == Reason.ENDLESS_REPAIR
    assert saving([2.0] * 99 + [300], 9).reason == Reason.EXTREME_LAWS
    assert saving([2.0] * 99 + [100], 9).mean == approx(1.98)
    replaced = saving([3.0, 0.5, 4.0], None, job(policy="replace"))
    assert (replaced.against, replaced.mean, replaced.probability) == ("run-to-failure", 1.5, approx(2 / 3))


def test_every_reason_has_a_sentence_which_is_what_json_holds():
    assert set(SENTENCES) == set(Reason)
    assert to_json(NoSaving(reason=Reason.ENDLESS_REPAIR_AND_NO_CURRENT_INTERVAL), say)["reason"] == (
        "No saving is quoted against repairing for ever, which has no long-run cost to compare. Give today's interval."
    )
    assert say("Plain words.") == "Plain words."


def test_classes_are_weighed_by_their_units():
    classes = [ClassOfUnits("weak", 1, job(8.0)), ClassOfUnits("strong", 3, job(12.0))]

    def decided(rules, kinds=classes):
        return by_class(decide(kinds[0].job, rules), kinds, rules, 30, 0.9)

    found = decided(Rules(current=10))
    assert [(kind.interval, kind.band.median) for kind in found.classes] == [approx((4, 4)), approx((6, 6))]
    assert found.cost_rate.mean == approx((4 / 8 + 3 * 4 / 12) / 4)
    assert found.saving.mean == approx((rate(10, 8) + 3 * rate(10, 12)) / 4 - found.cost_rate.mean)
    assert found.saving.against == "current"
    for discount in (0, 0.05):
        repaired = [replace(kind, job=replace(kind.job, discount=discount)) for kind in classes]
        assert isinstance(decided(Rules(), repaired).saving, NoSaving)
    replaced = [replace(kind, job=replace(kind.job, policy=POLICIES["replace"])) for kind in classes]
    found = decided(Rules(), replaced)
    assert found.saving.before.mean == approx((4 / 8 + 3 * 4 / 12) / 4 / math.gamma(1.5))
    assert found.saving.against == "run-to-failure"
    ranged = [ClassOfUnits("all", 1, job(np.full(50, 8.0), failure_spread=0.5))]
    assert decided(Rules(current=10), ranged).classes[0].interval == approx(4, rel=1e-4)


def test_a_range_is_the_middle_of_a_log_normal_belief():
    spread = math.log(4) / 2 / stats.norm.ppf(0.95)
    assert vars(Cost.of("cost", (2, 8))) == approx({"mean": 4 * math.exp(spread**2 / 2), "spread": spread})
    assert Cost.of("cost", (3, 3)) == Cost(3)
    for wrong in ((), (1, 2, 3), (1, None), (2, 1), (2, 2001)):
        with pytest.raises(InputError):
            Cost.of("cost", wrong)
    values = np.exp(0.5 * stats.norm.ppf([1 / 8, 3 / 8, 5 / 8, 7 / 8]))
    assert np.sort(multiples("failure", 0.5, 4).ravel()) == approx(values / values.mean())


def test_the_costs_for_which_one_of_three_rivals_stays_near_the_best():
    parts = CostParts(np.array([10.0, 4, 1]), np.array([1.0, 4, 10]), 2.0)
    found = cost_sensitivity(parts, 1, Cost(50), 0, 0.9)
    ends = (6 - 1.05 * 3) / (10.5 - 4), (1.05 * 12 - 6) / (4 - 1.05)
    assert ends[0] <= found.holds_from / 50 < 1.024 * ends[0] and ends[1] / 1.024 < found.holds_to / 50 <= ends[1]
    assert (found.failure, found.value_of_costs) == (None, None)
    assert cost_sensitivity(parts, 0, Cost(50), 0, 0.9) is None
    near = CostParts(np.array([4.0, 4.2]), np.array([4.0, 4.0]))
    assert cost_sensitivity(near, 1, Cost(50), 0.3, 0.9).value_of_costs == approx(0, abs=1e-12)
    totals = multiples("planned", 0.8, 400) * parts.work + parts.failures
    lost = np.mean(totals[:, 1] - totals.min(axis=1))
    assert cost_sensitivity(parts, 1, Cost(50), 0.8, 0.9).value_of_costs == approx(lost)


def test_a_job_of_two_modes():
    modes = Mode(Weibull.of(2, 10), 4), Mode(Weibull.of(1, [20, 20]), 6, spread=0.3)
    shared = Job(modes, 1, 0, POLICIES["minimal-repair"]).thinned(5)
    assert shared.cost_shares(5) == approx([1 / 2.5, 1.5 / 2.5]) and shared.dearest.cost == 6
    assert shared.first.cumulative_hazard(5).item() == approx(0.5)
    parts = shared.cost_parts(np.array([2.0, 5.0]))
    assert np.array([parts.work, parts.failures, parts.fixed]) == approx(np.array([[0.5, 0.2], [0.38, 0.5], [0, 0]]))
    assert (len(shared), len(shared.with_draws_for_ranges()), len(job().with_draws_for_ranges())) == (1, 400, 1)
    assert (usual_policy(0.5).name, usual_policy(0.49).name) == ("replace", "minimal-repair")
    assert annuity(10, 0.05) == approx((1 - math.exp(-0.5)) / 0.05)


def test_a_visit_renews_its_components_for_the_next():
    found = in_series({"a": Weibull.of(2, 10), "b": Weibull.of(2, 20)}, age=4)
    first, second = 10 * math.gamma(1.5), 20 * math.gamma(1.5)
    assert [visit.time for visit in found.visits] == approx([first, second])
    later = found.visits[1]
    assert (later.rate_before.median, later.rate_after.median) == approx((first / 50 + second / 200, first / 50))
    assert (found.age, found.curve.x[-1], found.components[0].share.median) == approx((4, 1.1 * second, 0.8))


def test_the_search_covers_draws_that_agree_and_reaches_past_those_that_wear_out():
    assert optimum(job(np.full(2, 10.0))).interval == approx(5, rel=1e-4)
    assert optimum(job(shape=np.array([2.0, 2, 2, 1]))).interval == approx(5 / math.sqrt(0.75), rel=1e-3)


def test_a_baseline_with_draws_gives_no_plan_beyond_the_ages_seen():
    doubtful = job(shape=np.array([2.0, 1, 1]))
    assert decide(job(), Rules(), {"other": doubtful}, oldest=1).baselines["other"].interval is None


def test_costs_are_linear_in_any_unit_of_money():
    parts = job(planned=1.1e9, failure=4.3e9).cost_parts(np.linspace(1, 9, 20))
    assert parts.work == approx(1.1e9 / np.linspace(1, 9, 20))


def test_a_rare_replacement_ends_a_part_at_its_own_scale_of_life():
    _, idle = POLICIES["minimal-repair"].price([Mode(Weibull.of(2, 10), 4, np.full((1, 1), 1e-6))], 1, 0)
    assert idle.item() == approx(4e6 / (1e4 * math.gamma(1.5)), rel=1e-5)
