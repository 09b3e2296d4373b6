"""The rows of the log, beside each unit's plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from bayestx.records.dataset import Dataset
from bayestx.records.fleet.job_notes import FAILURES
from bayestx.results.programmes import Programme
from bayestx.results.transformers import PastJob
from bayestx.tables import dates

MOST_SHEETS = 200  # units
_MOST_JOBS, _MOST_VISITS = 12, 4  # of one unit: its latest failures and renewals, and its latest other jobs


def with_histories(programme: Programme, dataset: Dataset) -> Programme:
    if not (dataset.log and dataset.register and programme.units):
        return programme
    log, visits, units = dataset.log, dataset.log.visits, list(programme.units)
    work = np.where(np.isin(log.work, FAILURES), "failure", log.work)
    component = log.labels.get("component", np.full(len(work), ""))
    sources = [(log.unit, log.day, work, component, _MOST_JOBS)]
    sources.append((visits.unit, visits.day, visits.work, visits.component, _MOST_VISITS))
    rows = dataset.register.rows_named(np.array([unit.unit for unit in units[:MOST_SHEETS]], dtype=object))
    for place, row in enumerate(rows):
        history = []
        for unit, day, kind, part, most in sources:
            own = np.flatnonzero(unit == row)
            latest = own[np.argsort(day[own], kind="stable")][-most:]
            history += [PastJob(date=dates.to_text(day[i]), work=str(kind[i]), component=str(part[i])) for i in latest]
        units[place] = replace(units[place], history=sorted(history, key=lambda job: job.date))
    return replace(programme, units=units)
