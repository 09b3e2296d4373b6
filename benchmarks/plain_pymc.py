"""What an analyst would write to sample the cooler's model, and nothing more."""

from pathlib import Path

import numpy as np
import pymc as pm


def sample(times, **options):
    with pm.Model():
        shape = pm.LogNormal("shape", np.log(2), 0.6)
        scale = pm.LogNormal("scale", np.log(times.max()), 5)
        pm.Weibull("time", shape, scale, observed=times)
        return pm.sample(1000, chains=4, random_seed=1, progressbar=False, **options)


if __name__ == "__main__":
    sample(np.loadtxt(Path(__file__).parents[1] / "data" / "cooler_faults.csv", skiprows=1), nuts_sampler="nutpie")
