"""What following each method costs over the best interval, under age replacement.

python benchmarks/regret.py            the default prior against the classical fits
python benchmarks/regret.py --priors   the candidates for the default prior
python benchmarks/regret.py --laws     one Weibull against the average of laws
"""

import itertools
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
from common import table

from bayestx.bands import quantiles
from bayestx.bayes.posterior import by_quadrature
from bayestx.bayes.priors import DEFAULT_SHAPE, Belief, Prior
from bayestx.classical.mle import weibull_mle
from bayestx.classical.ranks import rank_regression
from bayestx.decisions.interval import optimum
from bayestx.decisions.job import Job
from bayestx.decisions.policy import Costs
from bayestx.laws.combined import bathtub, two_kinds
from bayestx.laws.weibull import Weibull
from bayestx.models import model_named
from bayestx.records.kinds.lifetimes import Lifetimes

CANDIDATES = [(2.0, 0.6), (2.0, 0.8), (1.7, 0.6), (1.7, 0.8), (1.4, 0.8), (1.0, 1.0)]
SHAPES = {"1.5, 2.5, 4": (1.5, 2.5, 4.0), "6": (6.0,), "1": (1.0,), "0.8": (0.8,)}
WEAR_OUT = "1.5, 2.5, 4"
SAMPLES = 120  # for each shape and cost ratio


# With the age of the oldest unit. Each is the first of a Weibull and a random life, or a mixture of two Weibulls.
OTHER_TRUTHS = [
    ("W(3, 50)", Weibull.of(3, 50), 50),
    ("The first of W(6, 55) and an exponential of mean 150", bathtub(Weibull.of(6, 55), 1 / 150), 50),
    ("The first of W(7, 48) and an exponential of mean 100", bathtub(Weibull.of(7, 48), 1 / 100), 35),
    ("12% W(3, 20), the rest W(2, 400)", two_kinds(Weibull.of(3, 20), Weibull.of(2, 400), 0.12), 45),
    ("The same", two_kinds(Weibull.of(3, 20), Weibull.of(2, 400), 0.12), 25),
    ("Exponential of mean 200", Weibull.of(1, 200), 40),
]
FLEETS, UNITS = 24, 500
AVERAGED_SAMPLES = 20  # for each shape and cost ratio


def average(lives, seed):
    """With rough draws of each law, which are enough for a mean over many samples."""
    auto = model_named("auto")
    return auto.law(auto.sample(lives, Belief.of(Prior()), "smc", 400, seed, False).chains)


def both_regrets(law, costs, samples):
    """The mean regret of one Weibull and of the average."""
    truth, regrets = optimum(Job.of(law, "replace", costs)), []
    for seed, lives in enumerate(samples):
        drawn = by_quadrature(lives, Belief.of(Prior()), 400, seed)
        fits = Weibull.of(drawn["shape"], drawn["scale"]), average(lives, seed)
        regrets.append([truth.expected(optimum(Job.of(fit, "replace", costs)).interval) for fit in fits])
    return np.mean(regrets, axis=0) / truth.draw_cost[0] - 1


def other_truth(row):
    (title, law, oldest), rng, samples = OTHER_TRUTHS[row], np.random.default_rng(row), []
    for _ in range(FLEETS):
        life, watched = law.age_at(rng.exponential(size=UNITS))[0], rng.uniform(0, oldest, UNITS)
        samples.append(Lifetimes.of(np.minimum(life, watched), life <= watched))
    return title, oldest, *(f"{regret:.1%}" for regret in both_regrets(law, Costs(1, 8), samples))


def sample_of(rng, shape, failures, units):
    life = np.sort(rng.weibull(shape, units))
    return Lifetimes.of(np.minimum(life, life[failures - 1]), np.arange(units) < failures)


def weibull_truth(setting):
    (label, times, failures), regrets = setting, []
    for shape, ratio in itertools.product(SHAPES[label], (5, 20)):
        rng = np.random.default_rng([int(10 * shape), ratio, failures, failures * times])
        samples = [sample_of(rng, shape, failures, failures * times) for _ in range(AVERAGED_SAMPLES)]
        regrets.append(both_regrets(Weibull.of(shape, 1), Costs(1, ratio), samples))
    return label, "90%" if times > 1 else "none", failures, *(f"{regret:.1%}" for regret in np.mean(regrets, axis=0))


def compare_laws():
    """With fewer than ten failures the average is the Weibull."""
    methods = ["`weibull2`", "`auto`"]
    with ProcessPoolExecutor() as pool:
        table(["Truth", "Oldest unit", *methods], pool.map(other_truth, range(len(OTHER_TRUTHS))))
        rows = pool.map(weibull_truth, itertools.product(SHAPES, (1, 10), (10, 30)))
        table(["True shape", "Censoring", "Failures", *methods], rows)


def cell(setting):
    label, shape, ratio, failures, units, priors = setting
    rng, costs = np.random.default_rng([int(10 * shape), ratio, failures, units]), Costs(1, ratio)
    truth = optimum(Job.of(Weibull.of(shape, 1), "replace", costs))
    rows = []
    for sample in range(SAMPLES):
        lives = sample_of(rng, shape, failures, units)
        laws = {"MLE": weibull_mle(lives).weibull, "rry": rank_regression(lives, "rry").weibull}
        for median, sigma in priors:
            belief = replace(Belief.of(Prior()), shape_mu=np.log(median), shape_sigma=sigma)
            drawn = by_quadrature(lives, belief, 1000, sample)
            laws[median, sigma] = Weibull.of(drawn["shape"], drawn["scale"])
        for method, law in laws.items():
            chosen = optimum(Job.of(law, "replace", costs))
            lower, _, upper = quantiles(chosen.draw_interval)
            regret = truth.expected(chosen.interval) / truth.draw_cost[0] - 1
            rows.append(
                (label, units > failures, failures, str(method), regret, lower <= truth.draw_interval[0] <= upper)
            )
    return rows


def main():
    if "--laws" in sys.argv:
        return compare_laws()
    priors = CANDIDATES if "--priors" in sys.argv else [DEFAULT_SHAPE]
    settings = [
        (label, shape, ratio, failures, failures * times, priors)
        for label, shapes in SHAPES.items()
        for shape, ratio, failures, times in itertools.product(shapes, (5, 20), (3, 5, 10, 30), (1, 10))
    ]
    with ProcessPoolExecutor() as pool:
        rows = list(itertools.chain(*pool.map(cell, settings)))
    found = pd.DataFrame(rows, columns=["shapes", "censored", "failures", "method", "regret", "held"])
    mean = found.groupby(["shapes", "censored", "failures", "method"], sort=False).mean().unstack()
    default = str(DEFAULT_SHAPE)
    rows = []
    for shapes, censored, failures in itertools.product(SHAPES, (False, True), (3, 5, 10, 30)):
        row = mean.loc[shapes, censored, failures]
        regret = row["regret"][[default, "MLE", "rry"]]
        cells = [f"**{value:.1%}**" if value == regret.min() else f"{value:.1%}" for value in regret]
        rows.append([shapes, "90%" if censored else "none", failures, *cells, f"{row['held'][default]:.0%}"])
    table(["True shape", "Censoring", "Failures", "Bayes", "MLE", "rry", "Band holds the optimum"], rows)
    if "--priors" in sys.argv:
        regret, rows = mean["regret"], []
        for method in [*map(str, priors), "MLE"]:
            own = regret[method]
            flat = pd.concat([own["1"], own["0.8"]]).mean()
            values = [
                own[WEAR_OUT, False, 3],
                own[WEAR_OUT, True, 3],
                own[WEAR_OUT, False, 30],
                own[WEAR_OUT, True, 30],
            ]
            values += [own["6"].mean(), flat, found.regret[found.method == method].mean()]
            rows.append([method.strip("()"), *(f"{value:.2%}" if value < 0.03 else f"{value:.1%}" for value in values)])
        headers = ["Median, sigma", "Wear-out, 3 failures", "The same, censored", "Wear-out, 30", "The same, censored"]
        table([*headers, "Shape 6", "No wear-out", "All samples"], rows)


if __name__ == "__main__":
    main()
