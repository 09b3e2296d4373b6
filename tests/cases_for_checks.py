"""Small records without chance, results changed by hand, and the one way to read what a check says."""

import copy
import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from types import SimpleNamespace

import numpy as np
import pandas as pd
from pytest import approx
from scipy import integrate, optimize

import bayestx
from bayestx.bayes.posterior import independent
from bayestx.checks.case import Case
from bayestx.checks.caution import trust_of
from bayestx.checks.evidence import Evidence
from bayestx.report.wording.reasons import say
from bayestx.results.bands import Band, MeanBand
from bayestx.results.base import to_json
from bayestx.results.decisions import MAINTAIN, RUN_TO_FAILURE, ReliabilityLimit
from bayestx.results.trust import ENOUGH, LEANS
from bayestx.study.schema import Study

STUDY = {
    "data": {"file": "data.csv"},
    "register": {"file": "register.csv"},
    "log": {"file": "log.csv", "records_begin": "2005-01-01", "records_end": "2024-12-31"},
}

# Reading what a check says.


def text(caution):
    return str(caution.text)


def headline(advice):
    """Of an `Advice`, or of the decision that took it."""
    return say(advice.headline)


def _numbers(words, phrase):
    found = re.search(re.escape(phrase).replace(r"\#", r"(-?\d+(?:,\d{3})*(?:\.\d+)?)"), words)
    assert found, f"{phrase!r} is not in {words!r}"
    return [float(number.replace(",", "")) for number in found.groups()]


def figures(caution, phrase):
    """The numbers that stand in its text where the phrase has #."""
    return _numbers(text(caution), phrase)


def near(*numbers):
    """What two significant digits allow."""
    return approx(list(numbers), rel=0.05)


def assert_headline(advice, phrase, *intervals):
    assert _numbers(headline(advice), phrase) == near(*intervals), f"{headline(advice)!r} should have {intervals}"


def assert_keeps_today(advice, interval, because):
    """It overrules the fit, in favour of today's interval or, with None, of whatever is done today."""
    assert (advice.overrules, advice.interval) == (True, interval and approx(interval)), advice
    if interval:
        assert_headline(advice, f"Keep today's interval of # years: {because}", interval)
    else:
        assert_headline(advice, f"Do not change today's practice yet: {because}")


def remedies(caution):
    return [remedy.settings for remedy in getattr(caution.text, "remedies", ())]


def offers(caution, setting):
    """Whether a remedy names this setting, or this value of one."""
    return any(setting in settings or setting in settings.values() for settings in remedies(caution))


def suggested(caution, setting):
    """The value that the first remedy gives this setting, or None."""
    return next(iter(remedies(caution)), {}).get(setting)


def case_of(fit, group=None, **findings):
    """`findings` stand in for those of the `Evidence`."""
    evidence = Evidence(fit)
    vars(evidence).update(findings)
    return Case(fit, group or results(fit), evidence)


def found_by(check, fit, group=None, **findings):
    """What a check says. A module with one check stands for it."""
    cautions = list(getattr(check, "check", check)(case_of(fit, group, **findings)))
    for change in trust_of(cautions).remedies:  # so every branch of every check offers only what a study takes
        assert Study.model_validate(with_remedy(STUDY, to_json(change))), change
    return cautions


def with_remedy(study, change):
    """A study's keys after one of `trust.remedies`."""
    study = copy.deepcopy(study)
    for setting, value in {change["setting"]: change["value"], **change.get("also", {})}.items():
        *sections, key = (part.strip('"') for part in setting.split("."))
        table = reduce(lambda outer, name: outer.setdefault(name, {}), sections, study)
        table[key] = table.get(key, {}) | value if isinstance(value, dict) else value
        if value is None:
            del table[key]
    return study


def causes(cautions):
    """With "" for a remark."""
    return [caution.cause for caution in cautions]


def only(cautions, cause, verdict=None):
    """The one caution. With the cause "" it is a remark, and any other lowers the verdict."""
    assert causes(cautions) == [cause], [text(caution) for caution in cautions]
    assert cautions[0].verdict == (verdict or (LEANS if cause else ENOUGH)), cautions[0]
    return cautions[0]


# Records. Failures fall at exact quantiles, so a fit gives back the law that made them.

BEGIN, END = 2005, 2025  # of a register and a log


def quantiles(count, shape, scale, entry=0.0):
    """Of the lives of a Weibull that have reached the age of entry."""
    return scale * ((entry / scale) ** shape - np.log1p(-(np.arange(count) + 0.5) / count)) ** (1 / shape)


def steady(rate):
    return lambda age: np.full_like(age, rate)


def wearing(shape, scale, renewed_at=()):
    """The hazard of a Weibull, which starts afresh at each of these ages."""
    renewals = np.array([0.0, *renewed_at])
    return lambda age: shape / scale * ((age - renewals[np.searchsorted(renewals, age) - 1]) / scale) ** (shape - 1)


@dataclass(frozen=True)
class Units:
    """Repaired units that are alike. Together they have just the failures that their hazard leads one to expect."""

    count: int
    hazard: Callable  # against the years since they were commissioned
    end: float
    start: float = 0.0
    jobs: Sequence[float] = ()  # those that are logged
    work: str = "overhaul"
    name: str = ""
    columns: dict = field(default_factory=dict)
    also_fail_at: Sequence[float] = ()

    def failures(self):
        ages = np.linspace(self.start, self.end, 2401)
        expected = np.append(0, np.cumsum(self.hazard((ages[1:] + ages[:-1]) / 2) * np.diff(ages)))
        return [
            [*np.interp(np.arange((i + 0.5) / self.count, expected[-1]), expected, ages), *self.also_fail_at]
            for i in range(self.count)
        ]


def _each_unit(kinds):
    for place, kind in enumerate(kinds):
        for i, failures in enumerate(kind.failures()):
            yield kind.name or f"T{place}-{i:03}", kind, failures


def fitted(data, model=None, **options):
    options = {"time_unit": "years"} | options
    return bayestx.fit(data, model, engine="exact", draws=400, **options)._fit


def lifetimes(failures, survivors=(), **columns):
    times = [*failures, *survivors]
    return fitted({"time": times, "event": [1] * len(failures) + [0] * len(survivors)} | columns)


def events(rows, model="power-law", **options):
    """From rows of (unit, time, event)."""
    return fitted(pd.DataFrame(rows, columns=["unit", "time", "event"]), model, **options)


def histories(*kinds, model="power-law", **options):
    rows = []
    for name, kind, failures in _each_unit(kinds):
        own = [(age, "failure") for age in failures] + [(age, kind.work) for age in kind.jobs]
        own = [(kind.start, "start")] * (kind.start > 0) + sorted(own) + [(kind.end, "end")]
        rows += [{"unit": name, "time": age, "event": event} | kind.columns for age, event in own]
    return fitted(pd.DataFrame(rows), model, **options)


def built_in(year, count, rate, **more):
    """Units for `fleet`, whose rate goes by the year of the calendar."""
    return Units(count, lambda age: rate(year + age), END - year, max(BEGIN - year, 0), **more)


def _date(year):
    first = dt.date(int(year), 1, 1)
    return first + (first.replace(year=first.year + 1) - first) * (year % 1)


def fleet(*kinds, dated=lambda year: year, **options):
    """As a register and a log of repairs."""
    register, log = [], []
    for name, kind, failures in _each_unit(kinds):
        built = END - kind.end
        register.append({"unit": name, "commissioned": _date(built)} | kind.columns)
        log += [{"unit": name, "date": _date(dated(built + age)), "work": "repair"} for age in failures]
    window = f"{BEGIN}-01-01", f"{END - 1}-12-31"
    return fitted(pd.DataFrame(log), "power-law", register=pd.DataFrame(register), records=window, **options)


@cache
def worn_lives():
    """Forty lives of a Weibull with shape 3 and scale 20, and survivors up to the age of 40."""
    return lifetimes(quantiles(40, 3, 20), [2, 40])


@cache
def worn_histories():
    """Twenty repaired units with shape 2 and scale 10, each with four failures in twenty years."""
    return histories(Units(20, wearing(2, 10), 20))


# Fits changed by hand, where the real one would need a sampler.


def posterior(engine="nuts", **draws):
    chains = np.broadcast_arrays(*(np.array(values, dtype=float, ndmin=2) for values in draws.values()))
    return independent(dict(zip(draws, chains, strict=True)), engine)


def with_settings(fit, **settings):
    return replace(fit, settings=replace(fit.settings, engine="nuts", **settings))


def with_draws(fit, model=None, engine="nuts", **draws):
    return replace(with_settings(fit, model=model or fit.settings.model), posterior=posterior(engine, **draws))


def as_given(fit):
    return replace(fit, posterior=independent(fit.posterior.chains, "given"))


def as_kijima(fit, **draws):
    return with_draws(fit, "kijima2", **{"shape": 2, "scale": 10, "repair_effect": 0.0, "pm_effect": 0.5} | draws)


def with_unit_effects(fit):
    return with_settings(with_draws(fit, shape=2, scale=10, unit_variance=1e-9), unit_effects=True)


def with_background(fit, **background):
    return replace(fit, group=replace(fit.group, background=replace(fit.group.background, **background)))


@cache
def handbook():
    """A law with no records."""
    return bayestx.from_draws({"shape": 2, "scale": 10}, time_unit="years")


# Results changed by hand.


@cache
def _planned():
    return bayestx.plan(handbook(), 1, 4, "minimal-repair")._result


def results(fit, **changes):
    """The results of a fit against which nothing can be said, but for these changes."""
    of_fit = {"name": fit.name, "model": fit.model.name, "counts": fit.counts, "decision": None}
    return replace(_planned(), **of_fit | changes)


def decision(interval=5.0, today=None, policy="minimal-repair", planned=1.0, failure=4.0, **changes):
    """Five years is best, at these costs, for repaired parts with shape 2 and scale 10."""
    usual = _planned().decision
    return replace(
        usual,
        action=MAINTAIN if interval else RUN_TO_FAILURE,
        interval=interval,
        current_interval=today,
        policy=policy,
        costs=replace(usual.costs, planned=planned, failure=failure),
        **changes,
    )


def planned(fit, *arguments, **changes):
    """Its results with such a `decision`."""
    return results(fit, decision=decision(*arguments, **changes))


def forecast(in_service=10):
    return SimpleNamespace(in_service=in_service)


def band(lower, median, upper):
    return Band(lower=lower, median=median, upper=upper)


def mean_band(lower, mean, upper):
    return MeanBand(lower=lower, mean=mean, median=mean, upper=upper)


def limit(met=True, binding=True):
    return ReliabilityLimit(
        min_reliability=0.95, confidence=0.9, probability=0.6, met=met, binding=binding, unlimited_interval=9.0
    )


def explanation(shape, *scales, error=0.01):
    """As the tests of the records give it: one shape, the error of its logarithm, and a scale for each stratum."""
    levels = np.array(scales or [10.0], dtype=float) ** -shape
    return replace(_age_alone(), shape=shape, shape_error=error, levels=levels, reference=1.0)


@cache
def _age_alone():
    return Evidence(worn_lives()).age_alone


def rival(story, law=None, score=0.0, model="weibull2"):
    """As `Evidence.rival_laws` gives them."""
    return SimpleNamespace(story=story, law=law, score=score, model=model)


def rivals(*laws):
    return lambda thorough=False: list(laws)


# Costs, worked out without the package.


def replacement_cost(age, shape, scale, planned, failure):
    def reliability(time):
        return np.exp(-((time / scale) ** shape))

    return (failure - (failure - planned) * reliability(age)) / integrate.quad(reliability, 0, age)[0]


def best_replacement(shape, scale, planned, failure):
    costs = shape, scale, planned, failure
    return optimize.minimize_scalar(replacement_cost, bounds=(scale / 100, 2 * scale), args=costs).x
