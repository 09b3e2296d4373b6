"""The results as one ranked list of what to do, in money a year."""

from __future__ import annotations

import numpy as np

from bayestx.bands import Json
from bayestx.classical.repairable import EFFECTS
from bayestx.units import PER_YEAR

_AMOUNTS = ("mean", "median", "lower", "upper")


def _yearly(amounts: Json | None, factor: float) -> Json | None:
    if not amounts or amounts["mean"] is None or not np.isfinite(amounts["mean"]):
        return None
    others = {name: value for name, value in amounts.items() if name != "before"}
    return others | {name: amounts[name] * factor for name in _AMOUNTS}


def _row(source: Json, plan: Json, judged: Json, in_service: int, factor: float) -> Json:
    saving = _yearly(plan.get("saving"), factor)
    return {
        "name": source["name"],
        "saving": saving,
        "fleet_saving": _yearly(saving, in_service) if in_service else None,
        "cost_before": _yearly(plan["saving"]["before"], factor) if saving else None,
        "in_service": in_service,
        "cost": _yearly(plan["cost_rate"], factor),
        "failure_chance": plan["failure_chance"],
        "value_of_information": judged["value_of_information"] * factor,
        "value_of_information_share": judged["value_of_information_share"],
        "trust": source["trust"],
    }


def recommendations(groups: list[Json], life_cycles: list[Json], time_unit: str | None) -> list[Json]:
    """Largest saving first. Amounts are for one unit and a year, or for one unit of time where that is unknown."""
    factor = PER_YEAR.get(time_unit or "", 1.0)
    rows = []
    for group in groups:
        if (decision := group.get("decision")) and not life_cycles:
            chosen = {name: decision[name] for name in ("action", "policy", "interval", "band", "window")}
            chosen["intervals"] = [decision["interval"]] if decision["interval"] else []
            rows.append(
                _row(group, decision, decision, group["survivors"], factor) | chosen | {"groups": [group["name"]]}
            )
    for component in life_cycles:
        plan, equal = component[component["recommended"]], component["equal"]
        # Lifetimes lose sight of a unit at its first defect, though it is repaired and serves on.
        members = [group for group in groups if group["name"] in component["groups"]]
        in_service = min(group["survivors"] * (group["model"] in EFFECTS) for group in members)
        chosen = {"action": "maintain", "policy": "life-cycle", "groups": component["groups"], "window": None}
        if component["recommended"] == "equal":
            chosen |= {"interval": equal["interval"], "band": equal["band"]}
        else:
            chosen |= {
                "interval": plan["intervals"][0],
                "band": {name: ends[0] for name, ends in plan["bands"].items()},
            }
        chosen |= {
            "intervals": plan["intervals"],
            "period": component["period"],
            "equal": component["recommended"] == "equal",
        }
        rows.append(_row(component, plan, component, in_service, factor) | chosen)

    def stake(row: Json) -> tuple[float, float]:
        saving = row["fleet_saving"] if all_known else row["saving"]
        return (saving or {"mean": 0.0})["mean"], (row["cost"] or {"mean": 0.0})["mean"]

    all_known = all(row["in_service"] for row in rows)
    return sorted(rows, key=stake, reverse=True)
