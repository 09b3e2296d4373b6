"""What a sampler is given: a model in the coordinates that suit it, and the numbers that vary between fits.

Each model has a readable PyMC form for analysts. Its twin has the same posterior, works in shares of the oldest age,
and takes every number as data, so that it is compiled once for all records of its kind.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayestx.bands import FloatArray
from bayestx.bayes.libraries import pm

Tensor = Any
Data = Mapping[str, Tensor]


@dataclass(frozen=True)
class Problem:
    structure: str  # names the twin: problems with the same structure and kinds of data share their compiled code
    twin: Callable[[Data], None]  # adds the model to the current context; its deterministics are what is reported
    data: dict[str, Any]  # single numbers and vectors
    reference: float = 1.0  # the time that the twin calls 1
    time_powers: Mapping[str, int] = field(default_factory=dict)  # in the unit of each parameter that has one
    unreported: tuple[str, ...] = ()  # deterministics that are no parameter of one group

    @property
    def signature(self) -> str:
        """The structure, and all that compiled code assumes about the data."""
        vectors = [(name, self._holds_indices(name)) for name in self._names(1)]
        return repr((self.structure, self._names(0), vectors))

    def in_data_units(self, chains: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        return {name: values * self.reference ** self.time_powers.get(name, 0) for name, values in chains.items()}

    def _names(self, dimensions: int) -> list[str]:
        return [name for name, value in self.data.items() if np.ndim(value) == dimensions]

    def _holds_indices(self, name: str) -> bool:
        return bool(self.data[name].dtype.kind == "i")

    def packed(self) -> FloatArray:
        """All the data in one array: the single numbers, then where each vector starts and ends, then the vectors."""
        numbers = [self.data[name] for name in self._names(0)]
        vectors = [self.data[name] for name in self._names(1)]
        limits = np.cumsum([len(numbers) + len(vectors) + 1, *map(len, vectors)])
        return np.concatenate([numbers, limits, *vectors], dtype=float)

    def _unpacked(self) -> Data:
        packed = pm.Data("packed", self.packed())
        data = {name: packed[i] for i, name in enumerate(self._names(0))}
        limits = packed[len(data) : len(self.data) + 1].astype("int64")
        for i, name in enumerate(self._names(1)):
            vector = packed[limits[i] : limits[i + 1]]
            data[name] = vector.astype("int64") if self._holds_indices(name) else vector
        return data

    def build(self, packed: bool = False) -> Any:
        """The twin as a PyMC model. nutpie takes a second to compile access to each `pm.Data`, so it gets one."""
        with pm.Model(check_bounds=False, model=None) as model:  # no part of a model that the caller has open
            if packed:
                self.twin(self._unpacked())
            else:
                self.twin({name: pm.Data(name, np.asarray(value)) for name, value in self.data.items()})
        return model
