"""Simulation-based calibration of every PyMC model: python benchmarks/calibration.py [REPEATS] [MODEL ...]

Draw a truth from the prior, simulate records from it, fit them, and rank the truth among the draws. If model and
sampler are right, the ranks are uniform and the 90% band holds the truth 90% of the time.
"""

import datetime as dt
import sys
from collections import defaultdict
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import simulate
from common import machine, table
from scipy import stats
from scipy.linalg import helmert
from scipy.special import gammaln
from utility import RECORDS

from bayestx.bayes.posterior import by_sampling, independent
from bayestx.bayes.priors import Belief, Prior, beta_matching, log_normal
from bayestx.classical.explanations import Service
from bayestx.fitting.settings import Settings
from bayestx.fitting.vintages import with_shape_refitted
from bayestx.models import delay_time as delays
from bayestx.models import model_named, pooling, regression
from bayestx.models.lifetime.bathtub import Bathtub
from bayestx.models.tempered import NUMPY
from bayestx.models.vintages import effects
from bayestx.models.vintages.cells import Cells, DatedService
from bayestx.records.dataset import read_dataset
from bayestx.records.fleet.groups import read_fleet
from bayestx.records.kinds.exposure import Exposure
from bayestx.records.kinds.inspected import Inspected
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.records.kinds.statements import Statements
from bayestx.tables.reading import Reading

SHAPE, LIFE, RATE, SHARE = (1.5, 4.0), (20.0, 45.0), (0.004, 0.03), (0.1, 0.5)
STATED = {"shape": SHAPE, "mean_life": LIFE}
UNITS, UNTIL = 30, 30.0


def draw_weibull(rng):
    shape = rng.lognormal(*log_normal(SHAPE))
    return {"shape": shape, "scale": rng.lognormal(*log_normal(LIFE)) / np.exp(gammaln(1 + 1 / shape))}


def ageing(rng, truth, units=UNITS):
    return truth["scale"] * rng.weibull(truth["shape"], units)


def lives_of(life):
    return Lifetimes.of(np.minimum(life, UNTIL), life <= UNTIL)


def default_prior(rng):
    """The default prior is all but flat in the log of the failure rate. Keeping records by their count is no bias."""
    belief = Belief.of(Prior())
    while True:
        shape, log_hazard = rng.lognormal(belief.shape_mu, belief.shape_sigma), rng.uniform(-8, 4)
        truth = {"shape": shape, "scale": 100 * np.exp(-log_hazard / shape)}
        life = ageing(rng, truth, 20)
        if 3 <= (life < 100).sum() <= 10:
            return truth, model_named("weibull2").problem(Lifetimes.of(np.minimum(life, 100), life < 100), belief)


def every_record(rng):
    """Late entry, survivors, and half the failures known only to five years."""
    truth = draw_weibull(rng)
    entry = rng.uniform(0, 15, UNITS)
    life = entry + [simulate.wait(rng, truth["shape"], truth["scale"], age) for age in entry]
    vague = np.arange(UNITS) % 2 == 0
    lower = np.where(vague, np.maximum(life // 5 * 5, entry), life)
    upper = np.where(life > UNTIL, np.inf, np.where(vague, life // 5 * 5 + 5, life))
    lives = read_dataset({"lower": np.minimum(lower, UNTIL), "upper": upper, "entry": entry}).groups[0].records
    return truth, model_named("weibull2").problem(lives, Belief.of(Prior(**STATED)))


def weibull3(rng):
    (mu, sigma), location, shape = log_normal(LIFE), rng.uniform(0, 10), rng.lognormal(*log_normal(SHAPE))
    rest = np.exp(mu) - location
    scale = rng.lognormal(np.log(rest) - gammaln(1 + 1 / shape), sigma * np.exp(mu) / rest)
    truth = {"shape": shape, "scale": scale, "location": location}
    return truth, model_named("weibull3").problem(
        lives_of(location + ageing(rng, truth)), Belief.of(Prior(**STATED, location=(0, 10)))
    )


def bathtub(rng, early):
    truth = draw_weibull(rng) | {"random_rate": rng.lognormal(*log_normal(RATE))}
    life = np.minimum(ageing(rng, truth), rng.exponential(1 / truth["random_rate"], UNITS))
    if early:
        truth["early_shape"], level = rng.beta(3, 3), rng.normal(-2.5, 1.5)
        life = np.minimum(life, UNTIL * (rng.exponential(size=UNITS) / np.exp(level)) ** (1 / truth["early_shape"]))
    problem = Bathtub(early).problem(lives_of(life), Belief.of(Prior(**STATED, random_rate=RATE), True))
    if early:  # by default this prior is centred on the records, which a calibration cannot allow
        problem.data["early_mu"] = -2.5 + 0.5 * np.log(problem.reference / UNTIL)
    return truth, problem


def mixture(rng):
    truth = draw_weibull(rng) | {
        "random_rate": rng.lognormal(*log_normal(RATE)),
        "random_share": rng.beta(*beta_matching(SHARE)),
    }
    life = np.where(
        rng.random(UNITS) < truth["random_share"], rng.exponential(1 / truth["random_rate"], UNITS), ageing(rng, truth)
    )
    belief = Belief.of(Prior(**STATED, random_rate=RATE, random_share=SHARE), True)
    return truth, model_named("mixture").problem(lives_of(life), belief)


def pooled(rng):
    typical, level = draw_weibull(rng), -1.0
    spreads = {"shape_spread": rng.lognormal(np.log(0.25), 0.5), "life_spread": rng.lognormal(np.log(0.4), 0.8)}
    shapes = typical["shape"] * rng.lognormal(0, spreads["shape_spread"], 8)
    scales = (
        typical["scale"]
        * np.exp(level / typical["shape"] - level / shapes)
        * rng.lognormal(0, spreads["life_spread"], 8)
    )
    groups = [lives_of(scale * rng.weibull(shape, 8)) for shape, scale in zip(shapes, scales, strict=True)]
    problem = pooling.problem(groups, Belief.of(Prior(**STATED)))
    problem.data["level"] = level  # by default the share that failed
    return spreads | {"shape": shapes[0], "scale": scales[0]}, problem


def repairable(rng, model):
    truth, (repair, pm) = draw_weibull(rng), rng.random(2)
    repair, pm = repair * model.startswith("kijima"), pm * (model != "power-law")
    rule = "kijima1" if model == "power-law" else model
    events = simulate.histories(rng, **truth, units=12, until=50, pm_every=15, rule=rule, repair=repair, pm=pm)
    history, belief = read_dataset(events).groups[0].records, Belief.of(Prior(**STATED))
    if model == "power-law":
        return truth, model_named("weibull2").problem(history.stretches(), belief)
    of_work = {"decay": pm} if model == "decaying" else {"repair_effect": repair, "pm_effect": pm}
    return truth | of_work, model_named(model).problem(history, belief)


def health_rate(rng):
    belief = Belief.of(Prior())
    truth = {
        name: draws.flat[0]
        for name, draws in model_named("health-rate").prior_alone(belief, 4, int(rng.integers(1e9))).chains.items()
    }
    index, years = np.linspace(0.05, 0.95, 10), np.full(10, 80.0)
    rate = truth["rate_good"] + (truth["rate_bad"] - truth["rate_good"]) * np.expm1(truth["bend"] * index) / np.expm1(
        truth["bend"]
    )
    return truth, model_named("health-rate").problem(
        Exposure(index, years, rng.poisson(rate * years).astype(float)), belief
    )


def delay_time(rng):
    """The rate of defects has no proper prior, and is drawn from a wide one."""
    from upkeep import inspected_fleet

    prior = delays.DelayPrior()
    warning, sudden = prior.at(rng.normal(), rng.normal())
    truth = {"defect_rate": rng.lognormal(-3, 0.5), "warning_time": warning, "sudden_share": sudden}
    register, log = inspected_fleet(rng, truth.values(), 45, [0.5, 1, 2])
    records = tuple(map(dt.date.fromisoformat, RECORDS))
    (group,) = read_fleet((register, Reading()), (log, Reading(merge_within=0)), records).groups
    inspected = Inspected.of(group.records, group.background.on_clock_of_ages(group.background.year), 1.0, group.looks)

    def posterior(seed):
        law = delays.posterior(inspected, prior, 2000, np.random.default_rng(seed))
        return Drawn({name: draws.ravel() for name, draws in vars(law).items()})

    return truth, posterior


class Drawn(dict):
    """Independent draws, which have no chains to check."""

    diagnostics = SimpleNamespace(passed=True)


def tempered(rng, name):
    """The truth comes from the model's own prior, and the lives from SciPy."""
    model = model_named(name)
    belief = model.belief(Prior(mean_life=LIFE) if name == "exponential" else Prior(**STATED))
    free = {key: prior.at(rng.normal(size=1)) for key, prior in model.priors(belief).items()}
    free["mean_life"] = rng.lognormal(*log_normal(LIFE), 1)
    every = free | model.derived(free, NUMPY)
    truth = {key: every[key].item() for key in model.parameters}
    if name == "two-weibull":
        second = truth["second_scale"] * rng.weibull(truth["second_shape"], UNITS)
        life = np.where(rng.random(UNITS) < truth["share"], ageing(rng, truth), second)
    elif name == "lognormal":
        life = rng.lognormal(np.log(truth["median"]), truth["sigma"], UNITS)
    else:
        life = rng.gamma(truth.get("shape", 1.0), truth["scale"], UNITS)
    return truth, lambda seed: model.sample(lives_of(life), belief, "smc", 1000, seed, True)


def covariates(rng, unit_effects):
    """Three makers and a load, on repaired units that are all watched for as long."""
    truth, units = draw_weibull(rng), 18
    maker, load = np.arange(units) % 3, rng.normal(size=units)
    spreads = rng.lognormal(np.log(0.25), 0.8, 2)
    coefficients = rng.normal(0, spreads[[0, 0, 1]])
    truth |= {f"coefficient_{i}": value for i, value in enumerate(coefficients)}
    log_life = np.column_stack([helmert(3).T[maker], (load - load.mean()) / load.std()]) @ coefficients
    risk = np.exp(-truth["shape"] * log_life)
    if unit_effects:
        variance = truth["unit_variance"] = rng.lognormal(np.log(0.5), 1.3)
        risk *= rng.gamma(1 / variance, variance, units)
    counts = rng.poisson(risk * (UNTIL / truth["scale"]) ** truth["shape"])
    if counts.sum() > 1500:  # a choice by the records alone leaves the calibration valid
        return covariates(rng, unit_effects)
    rows = [(unit, UNTIL, "end") for unit in range(units)]
    rows += [
        (unit, UNTIL * rng.random() ** (1 / truth["shape"]), "failure") for unit in np.arange(units).repeat(counts)
    ]
    events = pd.DataFrame(rows, columns=["unit", "time", "event"])
    events = events.assign(maker=np.array(list("ABC"))[maker[events.unit]], load=load[events.unit])
    group = read_dataset(events, kind="histories", statements=Statements(covariates=["maker", "load"])).groups[0]
    design = Settings("power-law", covariates=("maker", "load"), unit_effects=unit_effects).design(group)
    return truth, lambda seed: regression.sample(design, Belief.of(Prior(**STATED)), "nuts", 2000, seed, True)


def _dated_parts(failures):
    """Sixty repaired parts of three makers, watched from 2005 to 2025, with failures at these dates of these parts."""
    installed, (part, date) = np.linspace(1970.5, 2020.5, 60), failures
    watched = np.maximum(installed, 2005.0)
    part, ends = np.append(part, np.arange(60)), np.append(date, np.full(60, 2025.0))
    failed = np.arange(len(part)) < len(date)
    age = ends - installed[part]
    service = Service.of(
        np.arange(len(part)), Lifetimes.of(age, failed, np.where(failed, age, (watched - installed)[part]))
    )
    return DatedService(service, ends, installed[part], part % 3, 1.0)


def vintages(rng):
    """Given 25 failures, which fall on parts and dates in proportion to the hazard."""
    cells = Cells.of(anyhow := _dated_parts((np.zeros(25, int), np.full(25, 2010.0))))
    spans, shape = effects.Spans.of(cells), rng.lognormal(np.log(2), 0.6)

    def normal(columns, spreads):
        return rng.choice(list(spreads), p=list(spreads.values())) * columns @ rng.normal(size=columns.shape[1])

    chances = np.append(spans.probability, list(effects.VINTAGE_SPREADS.values()))
    if (choice := rng.choice(len(chances), p=chances / chances.sum())) < len(spans.mean):
        of_cohorts = spans.covers[choice] * rng.normal(spans.mean[choice], spans.spread[choice])
    else:
        spread = list(effects.VINTAGE_SPREADS)[choice - len(spans.mean)]
        of_cohorts = normal(effects.vintage_columns(cells), {spread: 1.0})
    of_cohorts = of_cohorts + normal(effects.maker_columns(cells), effects.MAKER_SPREADS)
    of_periods = normal(effects.drift_columns(cells), effects.DRIFT_SPREADS)
    cohort, installed, dates = cells.cohort[25:], anyhow.installed[25:], np.linspace(2005, 2025, 2001)

    def coming_year(shape, log_scale, of_cohorts):
        """The log of the failures expected in 2025, of the older half of the parts and of the newer."""
        worn = ((2026 - installed) ** shape - (2025 - installed) ** shape) * np.exp(of_cohorts[..., cohort] + log_scale)
        return {"older_parts": np.log(worn[..., :30].sum(axis=-1)), "newer_parts": np.log(worn[..., 30:].sum(axis=-1))}

    hazard = np.diff(np.clip(dates - installed[:, None], 0, None) ** shape)
    hazard *= np.exp(of_cohorts[cohort, None] + of_periods[np.searchsorted(cells.edges[1:-1], dates[1:] - 0.005)])
    part, step = np.divmod(rng.choice(hazard.size, 25, p=hazard.ravel() / hazard.sum()), hazard.shape[1])
    # Under the vague prior on the rate, the failures expected in the records are a gamma variable, given their number.
    truth = {"shape": shape} | coming_year(shape, np.log(rng.gamma(25) / hazard.sum()), of_cohorts)

    def fit(seed):
        dated = _dated_parts((part, dates[step + 1] - 1e-6))
        found = with_shape_refitted(dated, Belief.of(Prior()), 1000, np.random.default_rng(seed))
        law = found.law
        drawn = {"shape": law.shape} | coming_year(law.shape, -law.shape * np.log(law.scale), found.draws.of_cohorts)
        return independent(drawn, "laplace")

    return truth, fit


MODELS = {
    "weibull2, default prior": default_prior,
    "weibull2, every kind of record": every_record,
    "weibull3": weibull3,
    "bathtub": partial(bathtub, early=False),
    "bathtub with early failures": partial(bathtub, early=True),
    "mixture": mixture,
    "weibull2, pooled": pooled,
    **{model: partial(repairable, model=model) for model in ("power-law", "kijima1", "kijima2", "decaying")},
    "health-rate": health_rate,
    **{model: partial(tempered, name=model) for model in ("exponential", "lognormal", "gamma", "two-weibull")},
    "covariates": partial(covariates, unit_effects=False),
    "covariates and unit effects": partial(covariates, unit_effects=True),
    "vintages and drift": vintages,
    "delay time": delay_time,
}


def calibrate(name, repeats):
    rng, ranks, failed = np.random.default_rng(list(name.encode())), defaultdict(list), 0
    for repeat in range(repeats):
        truth, problem = MODELS[name](rng)
        posterior = problem(repeat) if callable(problem) else by_sampling(problem, "nuts", 2000, repeat)[0]
        failed += not posterior.diagnostics.passed
        for parameter, value in truth.items():
            ranks[parameter].append((posterior[parameter] < value).mean())
    ranks = pd.DataFrame(ranks)
    held = ", ".join(f"{parameter} {share:.0%}" for parameter, share in ((ranks - 0.5).abs() <= 0.45).mean().items())
    return name, held, f"{min(stats.kstest(ranks[parameter], 'uniform').pvalue for parameter in ranks):.3f}", failed


if __name__ == "__main__":
    machine()
    repeats = int(sys.argv[1]) if sys.argv[1:] else 300
    headers = ["Model", "90% band holds the truth", "Least p of uniform ranks", f"Failed checks, of {repeats}"]
    table(headers, (calibrate(name, repeats) for name in sys.argv[2:] or MODELS))
