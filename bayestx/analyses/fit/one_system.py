"""What is asked of a single repairable system: whether it is getting worse, and how often it fails now."""

from __future__ import annotations

from bayestx.bands import FloatArray
from bayestx.classical.trend import laplace_test
from bayestx.errors import NoEstimateError
from bayestx.fitting.fit import GroupFit
from bayestx.laws.law import Law
from bayestx.records.kinds.histories import Histories
from bayestx.results.groups import Trend

_SIGNIFICANT = 0.05


def _history(fit: GroupFit) -> Histories | None:
    return fit.history if fit.has_ages and fit.model.repairable and fit.history and fit.history.units == 1 else None


def mtbf_now(fit: GroupFit, law: Law) -> FloatArray | None:
    """One over the rate of failures at the end of the records. None where repairs change the age, or for a fleet."""
    history = _history(fit)
    if history is None or fit.age_model.rule or not history.end[-1]:
        return None
    return 1 / law.hazard(history.end[-1]).clip(1e-300)


def trend(fit: GroupFit) -> Trend | None:
    if (history := _history(fit)) is None:
        return None
    try:
        statistic, p = laplace_test(history)
    except NoEstimateError as error:
        return Trend(direction=None, reason=f"The trend is not tested: {error}.")
    if p >= _SIGNIFICANT:
        return Trend(direction="unclear", statistic=statistic, p=p)
    return Trend(direction="worsening" if statistic > 0 else "improving", statistic=statistic, p=p)
