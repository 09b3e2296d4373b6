"""Where the records have dates, the parts in service follow their vintages' laws, and the next ones today's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayestx.analyses.interval.in_service import InService
from bayestx.analyses.interval.jobs import JobRequest, parameters_at
from bayestx.analyses.interval.review import ReviewedJob
from bayestx.bands import FloatArray, IntArray
from bayestx.decisions.interval import optimum, within
from bayestx.decisions.job import Job
from bayestx.decisions.programme.waiting import Batch
from bayestx.fitting.vintages import DRAWS
from bayestx.laws.law import Law, column
from bayestx.laws.scaled import scaled
from bayestx.models.vintages.cells import NEW

_ALIKE, _MOST_CLASSES = 0.3, 6  # parts whose log risks lie within so much share a law
_PRICED_DRAWS = 400


@dataclass(frozen=True)
class _Mode:
    """Its risks are tables of (draw, cohort)."""

    law: Law
    picked: IntArray  # of the fit's draws
    serving: FloatArray
    renewed: FloatArray
    cohort: IntArray  # of each part in service

    @classmethod
    def of(cls, mode: InService, followed: InService) -> _Mode:
        """`followed` is the mode that says which parts are in service."""
        fit, names = mode.fit, followed.fleet.unit
        if not (vintages := mode.vintages):
            picked, alike = np.arange(DRAWS) * len(fit.law) // DRAWS, np.ones((DRAWS, 1))
            return cls(fit.law.take(picked), picked, alike, alike, np.full(len(names), NEW))
        cohort = vintages.cells.cohort[mode.rows]
        if not np.array_equal(mode.fleet.unit, names):
            cohort = pd.Series(cohort, mode.fleet.unit).reindex(names, fill_value=NEW).to_numpy()
        return cls(vintages.law, vintages.picked, vintages.risk, vintages.renewed_risk, cohort)

    def of_maker(self) -> FloatArray:
        return self.renewed.mean(axis=0) / self.renewed[:, NEW].mean()

    def mean_risk(self, parts: IntArray) -> FloatArray:
        cohorts, counts = np.unique(self.cohort[parts], return_counts=True)
        return self.serving[:, cohorts] @ counts / len(parts)


@dataclass(frozen=True)
class DatedJob:
    asked: JobRequest
    modes: Sequence[_Mode]
    shares: FloatArray  # of the modes, in the cost of failures
    drift: FloatArray
    oldest: float

    @classmethod
    def of(cls, reviewed: ReviewedJob, followed: InService) -> DatedJob | None:
        """None unless some mode has vintages. The drift is that of the costliest such mode."""
        modes, oldest = list(reviewed.in_service.values()), followed.fit.oldest
        if not reviewed.asked or followed.ages is not None or not any(mode.vintages for mode in modes):
            return None
        shares = reviewed.asked.posterior.cost_shares(oldest) + 1e-9
        main = modes[int(np.argmax(shares * [bool(mode.vintages) for mode in modes]))]
        assert main.vintages
        drift = main.vintages.drift(main.fit.rng("drift"))
        return cls(reviewed.asked, [_Mode.of(mode, followed) for mode in modes], shares / shares.sum(), drift, oldest)

    def _job(self, risks: Sequence[FloatArray], of_class: tuple[Law, IntArray] | None) -> Job:
        laws = [of_class] if of_class else [(mode.law, mode.picked) for mode in self.modes]
        return self.asked.under(
            [
                (scaled(law, column(risk[: len(law)])), parameters_at(fit, draws))
                for (law, draws), risk, fit in zip(laws, risks, self.asked.fits, strict=True)
            ]
        )

    def split(self, batch: Batch, parts: IntArray, of_class: tuple[Law, IntArray] | None = None) -> list[Batch]:
        """Into batches of like risk. `of_class` holds a law and the fit's draws, for a class of the covariates.

        A maker's effect outlasts a renewal, so it goes into each part's own lasting risk.
        """
        new = self._job([mode.renewed[:, NEW] for mode in self.modes], of_class)
        best = optimum(new.at_expected_costs().thinned(_PRICED_DRAWS), self.oldest)
        interval = within(best, batch.shortest * batch.per_year, batch.longest * batch.per_year) / batch.per_year
        lasting = self.shares @ [mode.of_maker()[mode.cohort[parts]] for mode in self.modes]
        today = self.shares @ [mode.serving.mean(axis=0)[mode.cohort[parts]] for mode in self.modes]
        log_risk = np.log(today / lasting)
        steps = (log_risk - log_risk.min()) // max(_ALIKE, np.ptp(log_risk) / (_MOST_CLASSES - 0.5))
        batch = replace(batch, job=new, interval=interval, risk=batch.risk * lasting, drift=self.drift)
        batches = []
        for step in np.unique(steps):
            own = np.flatnonzero(steps == step)
            risks = [mode.mean_risk(parts[own]) / lasting[own].mean() for mode in self.modes]
            batches.append(replace(batch.take(own), serving=self._job(risks, of_class)))
        return batches
