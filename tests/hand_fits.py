"""Fits whose posterior is given by hand, for models that would take long to compile."""

from unittest import mock

import numpy as np
from utility import RECORDS, Design, Utility, records

import bayestx
from bayestx.bayes.posterior import independent

SHAPE, SCALE = 2.6, 24.0


def two_makers():
    """Every draw has this shape and typical scale, and one maker's parts last longer than the other's."""
    designs = Design(SHAPE, 30, share=0.5, maker="A"), Design(SHAPE, 18, share=0.5, maker="B")
    register, log = records(Utility(designs, 30, 120, units=30), 0)

    def sample(design, *_):
        values = {"shape": SHAPE, "scale": SCALE, "coefficient_0": 0.25, "spread_0": 0.3}
        values |= {f"coefficient_{place}": 0.0 for place in range(1, design.size)}
        return independent({name: np.full((1, 8), value) for name, value in values.items()}, "nuts")

    with mock.patch("bayestx.models.regression.sample", sample):
        columns = register[["unit", "commissioned", "maker"]]
        return bayestx.fit(log, register=columns, records=RECORDS, covariates=["maker"], draws=400)
