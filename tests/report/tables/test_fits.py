"""The tables of a group's fit."""

import math
from dataclasses import replace

import built_results as built
import pytest
from built_results import CONTEXT, band, classical, decision, following, group, lines, mean_band

from bayestx.report.tables.fits import (
    checks_table,
    classical_table,
    comparison_table,
    further_tables,
    life_table,
    overview_table,
    posterior_table,
    quantity,
    records_line,
    sensitivity_table,
    why_they_differ,
)
from bayestx.report.wording.blocks import Context
from bayestx.results import decisions, groups
from bayestx.results.bands import Span
from bayestx.results.effects import CovariateEffect

LAWS = {
    "weibull": groups.RivalLaw(weight=0.3, mtbf=band(46), b10=band(18)),
    "gamma": groups.RivalLaw(weight=0.7, mtbf=band(50), b10=band(16)),
}
ONE_LAW = {"weibull": LAWS["weibull"]}
CLASSES = [decisions.UnitClass(action="maintain", interval=15.0, label="coastal", units=1200, band=band(14))]


def effect(mle, step=None):
    return CovariateEffect(column="load", step=step, life_ratio=band(2), coefficient=band(1), mle=mle, text="Load")


def published(**changes):
    values = {"shape": 2.5, "scale": 55.0, "location": 0.0, "random_share": None, "mtbf": 49.0, "b10": 22.0}
    return groups.PublishedFit(**values | changes, life=built.life(2))


@pytest.mark.parametrize(
    ("changes", "ending"),
    [
        ({}, "model weibull2"),
        ({"pooled": True}, "model weibull2, pooled"),
        ({"laws": LAWS}, "an average of 2 lifetime laws"),
        ({"laws": ONE_LAW}, "one Weibull law"),
        ({"model": "kijima1"}, "model kijima1"),
        ({"model": "power-law"}, "one Weibull law in the age since it was new"),
        ({"model": "power-law", "decision": decision()}, "replaced when it fails; one Weibull law"),
        (
            {"model": "power-law", "decision": decision(policy="minimal-repair")},
            "repaired when it fails; one Weibull law",
        ),
        (
            {"model": "power-law", "decision": decision(replaced_share=mean_band(0.3))},
            "repaired or replaced when it fails; one Weibull law",
        ),
    ],
)
def test_the_line_about_the_records_says_what_was_fitted(changes, ending):
    assert records_line(group(**changes)) == f"14 failures, 40 in service; {ending}"


def test_the_line_about_the_records_counts_survivors_where_they_are_known():
    by_mode = built.unfitted(counts=built.counts(1, in_service=30))
    assert records_line(by_mode) == "1 failure, 40 survivors of this mode, 30 in service"
    assert records_line(built.unfitted(counts=built.counts(survivors=None))) == "14 failures"


@pytest.mark.parametrize(("prior", "before"), [(1, "certain"), (0.6, "60%")])
def test_the_posterior(prior, before):
    trend = groups.Trend(direction=None, reason="No trend test.")
    fitted = group(wear_out=groups.WearOut(prior=prior, posterior=0.97), trend=trend)
    assert lines(posterior_table(fitted, CONTEXT)) == [
        "Bayesian fit",
        " | Median | 90% band",
        "Shape | 3 | 1.5 to 6",
        "Scale (years) | 50 | 25 to 100",
        "Mean life (MTBF) (years) | 46 | 23 to 92",
        "B10 life (years) | 18 | 9 to 36",
        f"Chance of wear-out: 97%; before the data, {before}.",
        "No trend test.",
    ]


def test_the_headings_of_a_repairable_model_with_no_time_unit():
    names = [quantity(name, group(model="power-law"), Context()) for name in ("mtbf", "b10", "unit_variance")]
    assert names == ["Mean time to first failure", "B10 life", "Unit variance"]


@pytest.mark.parametrize(("location", "label"), [(0.0, "As published"), (-4.0, "As published, with location -4")])
def test_classical_fits_beside_the_posterior(location, label):
    fits = {
        "mle": classical(limits={"shape": Span(lower=2.1, upper=5.2)}),
        "rry": classical("Least squares", None, reason="Too few failures."),
    }
    assert lines(classical_table(group(classical=fits, published=published(location=location)), CONTEXT)) == [
        "Bayesian beside classical",
        "Method | Shape | Scale (years) | Mean life (MTBF) (years)",
        "Bayesian | 3 (1.5 to 6) | 50 (25 to 100) | 46 (23 to 92)",
        "Maximum likelihood | 3.6 (2.1 to 5.2) | 48 | –",
        "Least squares | – | – | –",
        f"{label} | 2.5 | 55 | 49",
        "Least squares: too few failures.",
    ]


def test_only_what_a_classical_fit_gives_is_set_beside_the_posterior():
    assert classical_table(group(), CONTEXT).headers == ["Method", "Shape", "Scale (years)"]


def fits(mle, rry=None):
    return {"mle": classical(shape=mle), "rry": classical(shape=rry)}


WEIGHS = (
    "it takes the single best fit to 14 failures, while the Bayesian answer weighs every plausible fit and draws on"
)
APART = "The Bayesian fit and the first classical one tell the units apart, and describe a typical unit."


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"laws": ONE_LAW}, f"Maximum likelihood puts the shape 20% higher: {WEIGHS} the prior."),
        (
            {"classical": fits(2.7, 2.0), "pooled": True},
            f"Maximum likelihood puts the shape 10% lower: {WEIGHS} the other groups. "
            "Least squares gives the earliest failures more weight than they deserve.",
        ),
        (
            {"classical": fits(2.88)},
            "Maximum likelihood agrees with the Bayesian shape to 4%. "
            "Only the Bayesian fit carries its uncertainty into the decision.",
        ),
        (
            {"classical": fits(None)},
            "These records give no classical answer. "
            "The Bayesian one exists because the prior supplies what they lack.",
        ),
        (
            {"life": None},
            "The classical curves follow these records alone, and Brown's ignores them; "
            "the Bayesian curve weighs the two.",
        ),
        (
            {"laws": LAWS},
            "The classical fits put one Weibull through the records, as the Bayesian shape and scale do. The Bayesian "
            "mean life, like every other answer, is an average over the laws that are weighed above.",
        ),
        ({"effects": [effect(0.1)]}, APART),
        ({"posterior": {"unit_variance": band(1)}}, APART),
        (
            {"model": "gamma", "classical": {"weibull2": classical()}},
            "The Bayesian fit and the first of the classical ones are of the law gamma. The others are Weibulls.",
        ),
        (
            {"model": "bathtub"},
            "The classical fits put one Weibull through all failures; "
            "the Bayesian shape and scale describe the ageing cause alone.",
        ),
    ],
)
def test_why_the_fits_differ(changes, sentence):
    assert why_they_differ(group(**changes)) == sentence


def test_ages_beside_the_published_ones():
    limited = built.life(hazard_limit=groups.HazardLimit(limit=0.02, age=band(30)))
    assert lines(life_table(limited, None, CONTEXT))[::5] == [
        "Ages (years)",
        "Hazard reaches 0.02 | 30 (15 to 60)",
    ]
    assert lines(life_table(built.life(), published(mixed_life=built.life(3)), CONTEXT))[1:] == [
        " | Median (90% band) | Published Weibull | Published, mixed",
        "Useful life, to reliability 80% | 24 (12 to 48) | 48 | 72",
        "Ageing period starts (5% failed) | 12 (6 to 24) | 24 | 36",
        "Ageing period ends (60% failed) | 44 (22 to 88) | 88 | 132",
    ]
    assert len(life_table(built.life(), published(), CONTEXT).headers) == 3


def test_the_tests_of_fit():
    test = groups.Goodness(method="simulation", samples=2000, rejected=False, ad=groups.Distance(distance=0.7, p=0.31))
    assert lines(checks_table(group(goodness_of_fit=test)))[2:] == [
        "Anderson-Darling | 0.7 | 0.31",
        "By simulation, from 2,000 samples. A p of 0.02 or less rejects the model.",
    ]
    assert lines(checks_table(group()))[2:] == ["Too few failures."]


def test_other_priors():
    others = {
        name: groups.OtherPosterior(posterior={"shape": band(shape)}, sampling_passed=shape == 2)
        for name, shape in (("wider", 2), ("flat", 4))
    }
    assert lines(sensitivity_table(group(posterior={"shape": band(3)}, sensitivity=others), CONTEXT))[1:] == [
        "Prior | Shape",
        "As stated | 3 (1.5 to 6)",
        "Wider | 2 (1 to 4)",
        "Flat | 4 (2 to 8)",
        "Sampling under the flat prior failed its checks.",
    ]


def test_models_compared():
    best = groups.ModelScore(model="a", elpd=-70.5, behind=0, behind_error=0, clearly_worse=False, unreliable_records=0)
    worse = replace(best, behind=6, behind_error=2, clearly_worse=True, unreliable_records=1, sampling_passed=False)
    assert lines(comparison_table([best, worse]))[2:] == [
        "a | -70.5 | best | ",
        "a | -70.5 | 6 ± 2 | clearly worse, sampling failed, unreliable for 1 record",
    ]


def test_the_overview():
    shape = {"shape": band(3)}
    pump = group("pump", posterior=shape, decision=built.withheld_decision(), forecast=built.forecast())
    assert lines(overview_table([pump, group("fan"), built.unfitted()], CONTEXT))[1:] == [
        "Group | Failures | Shape | Interval | Failures to expect | Verdict",
        "pump | 14 | 3 (1.5 to 6) | none can be advised | 6 (3 to 12) | enough data",
        "fan | 14 | 3 (1.5 to 6) | – | – | enough data",
        "relay | 0 | – | – | – | could not be fitted",
    ]


def test_the_laws_that_are_averaged_with_the_heaviest_first():
    assert lines(*further_tables(group(laws=LAWS, decision=decision(laws={"gamma": following()})), CONTEXT))[1:4] == [
        "Law | Weight | Mean life (MTBF) (years) | B10 life (years) | Its own interval (years) | Extra cost",
        "gamma | 70% | 50 (25 to 100) | 16 (8 to 32) | 17 | 10%",
        "weibull | 30% | 46 (23 to 92) | 18 (9 to 36) | – | –",
    ]
    [undecided] = further_tables(group(laws=LAWS), CONTEXT)
    assert (len(undecided.headers), len(undecided.rows[0])) == (4, 4)
    assert further_tables(group(laws=ONE_LAW, decision=decision()), CONTEXT) == []


def test_units_that_are_told_apart():
    effects = [effect(math.log(0.5)), effect(math.log(2), step=3), effect(None)]
    classes, told_apart = further_tables(group(effects=effects, decision=decision(classes=CLASSES)), CONTEXT)
    assert lines(classes)[1:3] == ["Kind | Units | Interval (years) | 90% band", "coastal | 1,200 | 15 | 7 to 28"]
    assert lines(told_apart)[2:] == ["Load | 0.5", "Load | 8", "Load | –"]
    assert further_tables(group(decision=built.withheld_decision(classes=CLASSES)), CONTEXT) == []
