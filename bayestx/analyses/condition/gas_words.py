"""A unit's gases in an engineer's words: why it has its status, what the fault may be, and what to do."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bayestx.condition.duval import LEAST_LEVELS, TRIANGLE_GASES, ZONES, greatest_error
from bayestx.condition.gas_limits import FAULT_GASES, OF_THE_OIL
from bayestx.condition.gas_status import HIGH, NORMAL, RAISED
from bayestx.results.bands import Band
from bayestx.words import chance, listed, number, sentence_case, span

SAME_SAMPLE = 0.04  # months: about a day
_STALE = 3  # years
_MOSTLY_HYDROGEN = 4  # times all the hydrocarbons

METHOD = (
    "The fault's probability covers laboratory error only. Duval's triangle itself named 103 of 117 inspected faults "
    "rightly among the cases on which it was drawn, but only 51 to 63% in other collections. "
    "The limits are those of IEEE "
    "C57.104-2019 as public implementations give them, for mineral oil in a main tank."
)
TAP_CHANGER = (
    "This is the oil of a tap changer or of other equipment, to which a main tank's limits and triangle do not apply."
)


def other_liquid(liquid: str) -> str:
    return f"The unit holds {liquid}, to which the limits and the triangle for mineral oil do not apply."


class Gas(NamedTuple):
    """One gas of one unit."""

    name: str
    status: int
    level: float
    months_old: float
    highest: float
    change: float
    span: float
    limit: float
    high_limit: float
    change_limit: float
    rate_limit: float
    changed: bool
    rising: bool
    detection_limit: float
    rate: Band | None

    @property
    def is_current(self) -> bool:
        return self.months_old <= SAME_SAMPLE


def _allowed(limit: float) -> str:
    return f"the limit is {number(limit, 5)}" if limit else "any rise counts"


def _breaches(gas: Gas, lab_error: float) -> Iterator[str]:
    name = FAULT_GASES[gas.name].capitalize()
    if gas.level > gas.limit:
        which = (
            f"high limit of {number(gas.high_limit, 5)}"
            if gas.level > gas.high_limit
            else f"limit of {number(gas.limit, 5)}"
        )
        yield (
            f"{name} {'is' if gas.is_current else 'was last measured at'} {number(gas.level, 5)} ppm, "
            f"above the {which}."
        )
    if gas.changed:
        doubt = " That is within laboratory error." if gas.change < greatest_error(gas.level, lab_error) else ""
        yield f"{name} rose by {number(gas.change)} ppm since the sample before; {_allowed(gas.change_limit)}.{doubt}"
    if gas.rising and gas.rate:
        doubt = " Laboratory error alone could give that." if gas.rate.lower <= 0 else ""
        yield (
            f"{name} is rising by {number(gas.rate.median, 2)} ppm a year (probably {span(gas.rate, 2)}) over "
            f"{gas.span:.0f} months; {_allowed(gas.rate_limit)}.{doubt}"
        )


def doubts(gases: list[Gas], years_old: float) -> list[str]:
    """Why gases within their limits may not show a sound unit."""
    texts = []
    if fallen := [gas for gas in gases if gas.highest > gas.high_limit and gas.status < HIGH]:
        earlier = listed([f"{FAULT_GASES[gas.name]} ({number(gas.highest, 5)} ppm)" for gas in fallen])
        texts.append(f"a recent sample had high {earlier}, and degassing would not mend the fault")
    if coarse := [FAULT_GASES[gas.name] for gas in gases if gas.level == 0 and gas.detection_limit > gas.high_limit]:
        texts.append(f"the laboratory could not have detected a high level of {listed(coarse)}")
    if any(gas.status for gas in gases) and not any(gas.level > 0 for gas in gases):
        texts.append("every gas is 0, as if none had been measured")
    if years_old > _STALE:
        texts.append(f"its latest sample is {years_old:.0f} years older than the sheet's")
    return texts


def reasons(gases: list[Gas], status: int | None, doubted: list[str], lab_error: float) -> list[str]:
    """The worst gas first, and then what could not be judged."""
    abnormal = sorted(
        (gas for gas in gases if gas.status > NORMAL),
        key=lambda gas: (-gas.status, -gas.level / max(gas.high_limit, 1e-9)),
    )
    texts = [text for gas in abnormal for text in _breaches(gas, lab_error)]
    if status == NORMAL:
        texts.append("Every gas that was measured is within its limits.")
    texts += [f"{sentence_case(text)}." for text in doubted]
    if missing := [FAULT_GASES[gas.name] for gas in gases if not gas.is_current]:
        texts.append(f"Not measured in the latest sample, and so not known to be normal: {listed(missing)}.")
    if status and all(math.isnan(gas.change) for gas in gases):
        texts.append("With one sample, or no dates, no change or rate can be judged.")
    elif status and not any(gas.rate for gas in gases):
        texts.append("No rate can be judged: that needs three samples over 4 to 24 months.")
    return texts


def too_low(gases: list[Gas]) -> bool:
    return not any(gas.level >= LEAST_LEVELS[gas.name] for gas in gases if gas.status and gas.name in LEAST_LEVELS)


def finding(gases: list[Gas], fault: str | None, probabilities: Mapping[str, float], one_sample: bool) -> str:
    """For abnormal gases. `one_sample` is false where they are the worst values of several."""
    of_the_oil = [gas.name for gas in gases if gas.status > NORMAL and gas.name in OF_THE_OIL]
    in_triangle = [gas for gas in gases if gas.name in TRIANGLE_GASES]
    raised = listed([FAULT_GASES[name] for name in of_the_oil])
    if not of_the_oil:
        return "carbon oxides alone, which come from hot or aged paper and which the triangle cannot judge"
    hydrogen, hydrocarbons = gases[0].level, sum(gas.level for gas in gases[1 : len(OF_THE_OIL)] if gas.status)
    mostly_hydrogen = "h2" in of_the_oil and hydrogen > _MOSTLY_HYDROGEN * hydrocarbons
    if fault is None or not set(of_the_oil) & set(TRIANGLE_GASES):
        hint = ", as in partial discharge or stray gassing" if mostly_hydrogen and hydrocarbons else ""
        return f"raised {raised}{hint}; the triangle's own gases are too few to name a fault"
    if too_low(gases):
        return f"slightly raised {raised}, at levels too low to name a fault"
    if not all(gas.status for gas in in_triangle):
        return f"{ZONES[fault]}, but only if the gases that were not measured are absent"
    if not one_sample or np.ptp([gas.months_old for gas in in_triangle]) > SAME_SAMPLE:
        return f"perhaps {ZONES[fault]}, but from the gases of different samples"
    likeliest = sorted(probabilities, key=probabilities.__getitem__, reverse=True)
    named = [zone for zone in likeliest if zone == fault or (zone in likeliest[:2] and probabilities[zone] >= 0.15)]
    text = "; or ".join(f"{ZONES[zone]}, {chance(probabilities[zone])}" for zone in named)
    if fault.startswith("T") and mostly_hydrogen:
        return f"by the triangle {text}; but it ignores hydrogen, which dominates here, as it does in partial discharge"
    return text


def advice(status: int | None, arcing: bool, doubted: bool) -> str:
    if status == HIGH and arcing:
        return (
            "Investigate at once: confirm with a new sample, and have an expert judge whether it may stay in service."
        )
    if status == HIGH:
        return "Investigate: confirm with a new sample now, and have an expert look for the cause."
    if status == RAISED:
        return "Resample soon, and more often until the gases are steady."
    if status and doubted:
        return "Resample, to be sure."
    return "Routine sampling." if status else "Resample, and measure all the gases."
