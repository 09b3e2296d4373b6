"""A fit as PyMC and ArviZ want it: the readable model, and the draws of all its variables."""

from __future__ import annotations

from typing import Any

import numpy as np

from bayestx.bayes.arviz_compat import inference_data
from bayestx.bayes.libraries import pm
from bayestx.errors import InputError
from bayestx.fitting import store
from bayestx.fitting.fit import GroupFit
from bayestx.fitting.vintages import Vintages, is_plain
from bayestx.models import pooling, regression
from bayestx.models.readable import LIFE, weibull_cumulative
from bayestx.models.vintages import readable

_MOST_LOGLIKS = 40_000_000  # draws times records: 320 MB


class _Observed(list[Any]):
    """PyMC 5's predictive sampling adds to a model's list of observed variables in place, which breaks the model."""

    def __iadd__(self, more: Any) -> Any:  # type: ignore[misc]
        return list(dict.fromkeys([*self, *more]))


def pymc_model(fit: GroupFit) -> Any:
    if fit.given:
        raise InputError("These draws were given, so bayestx has no PyMC model of them. Use the one that made them.")
    if fit.settings.pool and not fit.pooled_with:
        raise InputError("A saved pooled fit holds one group's records only. Fit again to reach the PyMC model.")
    belief = fit.settings.belief()
    with pm.Model() as model:
        if fit.design:
            regression.add_variables(fit.design, belief)
        elif fit.settings.pool:
            groups = {group.name: fit.age_model.lives(group.records) for group in fit.pooled_with}
            pooling.add_variables(groups, fit.name, belief)
        else:
            fit.model.add_variables(fit.group.records, belief)
    model.observed_RVs = _Observed(model.observed_RVs)
    return model


def dated_model(fit: GroupFit, vintages: Vintages | None, dispersion: float) -> Any:
    if not (vintages and is_plain(fit)):
        raise InputError(
            "This needs records with dates and a failure, fitted by weibull2 or power-law without covariates."
        )
    with pymc_model(fit) as model:
        cumulative = weibull_cumulative({"shape": model["shape"], "scale": model["scale"]}, vintages.cells.ages)
        readable.add_variables(vintages.cells, cumulative, dispersion)
    return model


def arviz_data(fit: GroupFit) -> Any:
    """What a saved fit holds, with the observed variable, its log-likelihood, and the model's further variables."""
    import xarray

    groups = {name: dataset.copy(deep=True) for name, dataset in store.datasets(fit).items()}
    posterior, further = groups["posterior"], fit.model.model_draws(fit.posterior)
    if fit.pooled_with and fit.posterior.joint:
        further |= pooling.model_draws(fit.posterior, len(fit.pooled_with))
        posterior.coords["group"] = [group.name for group in fit.pooled_with]
    for name, values in further.items():
        posterior[name] = ("chain", "draw", "group")[: values.ndim], values.copy()
    if fit.has_records:
        name, observed = (LIFE, fit.design.lives.typical) if fit.design else fit.model.observed(fit.group.records)
        coords = {"chain": posterior["chain"], "draw": posterior["draw"], "record": np.arange(len(observed))}
        groups["observed_data"][name] = xarray.DataArray(observed.copy(), {"record": coords["record"]})
        # With unit effects the likelihood is no product over the records.
        if fit.posterior.diagnostics.draws * len(observed) <= _MOST_LOGLIKS and not fit.settings.unit_effects:
            if fit.design:
                loglik = fit.regression.pointwise(fit.design)
            else:
                loglik = fit.model.pointwise_loglik(fit.group.records, fit.posterior)
            by_chain = loglik.reshape(posterior.sizes["chain"], posterior.sizes["draw"], -1)
            groups["log_likelihood"] = xarray.Dataset({name: (tuple(coords), by_chain)}, coords)
    return inference_data(groups)
