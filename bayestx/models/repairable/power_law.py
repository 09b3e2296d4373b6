"""Repairable units whose repairs change nothing: failures arrive at the Weibull hazard of the age since new."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from bayestx.errors import InputError
from bayestx.models.lifetime.weibull2 import Weibull2
from bayestx.models.lifetime_model import require_ages
from bayestx.models.model import Model
from bayestx.records.dataset import Kind, Records
from bayestx.records.kinds.histories import END, CountedFailures, Histories
from bayestx.records.kinds.lifetimes import Lifetimes
from bayestx.results.groups import Counts


class PowerLaw(Weibull2):
    """Each stretch between events is a life that enters late, so the likelihood is the Weibull's."""

    name: ClassVar[str] = "power-law"
    kind: ClassVar[Kind] = "histories"
    repairable: ClassVar[bool] = True

    def suited_to(self, records: Records) -> Model:
        from bayestx.models.repairable.counted import CountedPowerLaw  # which builds on this class

        return CountedPowerLaw() if isinstance(records, CountedFailures) and not self.rule else self

    def history(self, records: Records) -> Histories:
        require_ages(records)
        if not isinstance(records, Histories):
            super().lives(records)  # which has its own message for exposure
            raise InputError(f"The model {self.name} needs a history, with the columns unit, time and event.")
        return records

    def lives(self, records: Records, effects: Mapping[str, float] | None = None) -> Lifetimes:
        return self.history(records).stretches()

    def no_records(self) -> Records:
        return Histories.none()

    def counts(self, records: Records) -> Counts:
        history = self.history(records)
        return Counts(
            failures=history.failures,
            survivors=int((history.event == END).sum()),
            units=history.units,
            exposure=float((history.end - history.start).sum()),
        )
