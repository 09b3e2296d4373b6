"""Tables for the analyses that span groups, or have none."""

from __future__ import annotations

from bayestx.bands import Json
from bayestx.report.context import Context
from bayestx.report.tables import Table
from bayestx.words import NOT_THERE, banded, chance, listed, number, percent, span

_METHODS = {"mle": "Maximum likelihood", "rry": "Least squares"}
RULES = {
    "reset": "an action resets the gases to new",
    "step-back": "an action improves the gases by one state, for a while",
}


def life_cycle_tables(component: Json, context: Context) -> list[Table]:
    def row(title: str, plan: Json) -> list[str]:
        lengths = plan["intervals"]
        shown = (
            number(lengths[0])
            if max(lengths) < 1.001 * min(lengths)
            else f"{number(lengths[0])} to {number(lengths[-1])}"
        )
        saving = percent(plan["saving"]["share"]) if "saving" in plan else NOT_THERE
        breaks = chance(plan["break_probability"]) if plan["limits"] else NOT_THERE
        return [title, str(plan["cycles"]), shown, banded(plan["cost"], 4), saving, breaks]

    rows = [row("Today", component["current"])] if component["current"] else []
    notes = [
        "Costs are for one unit and one overhaul period. "
        f"Each limit must hold with probability {percent(component['confidence'])}."
    ]
    for kind in ("equal", "unequal"):
        plan = component[kind]
        if plan["intervals"]:
            status = ", recommended" * (kind == component["recommended"]) + ", not an optimum" * (not plan["optimum"])
            rows.append(row(f"Bayesian, {kind}{status}", plan))
        rows += [row(f"{_METHODS[name]}, {kind}", other) for name, other in plan["baselines"].items()]
        notes += [f"{kind.capitalize()} intervals: {plan['reason']}"] if "reason" in plan else []
    equal = component["equal"]
    notes.append(f"The best equal interval has a {context.band} of {span(equal['band'])} {context.times}.")
    if equal["period_band"]:
        notes.append(
            f"The best overhaul period is {number(component['period'])} {context.times} ({span(equal['period_band'])})."
        )
    notes += [
        f"{_METHODS[name]}: {reason[0].lower()}{reason[1:]}" for name, reason in component["absent_baselines"].items()
    ]
    if any(other["break_probability"] > 1 - component["confidence"] for other in equal["baselines"].values()):
        notes.append(
            "A classical plan can look cheaper because it spends the whole limit on one estimate, "
            "and so is likelier to break it."
        )
    headers = ["Plan", "Cycles", f"Interval ({context.times})", context.cost(), "Saving", "Breaks a limit"]
    tables = [Table("Plans compared", headers, rows, notes)]
    if lengths := component["unequal"]["intervals"]:
        bands = component["unequal"]["bands"]
        rows = [
            [
                str(i + 1),
                number(length),
                span({"lower": bands["lower"][i], "upper": bands["upper"][i]}),
                number(sum(lengths[: i + 1]), 4),
            ]
            for i, length in enumerate(lengths)
        ]
        note = (
            "The band is of the lengths that would be best if the truth were known. "
            "The plan must keep its limits without knowing it, so a length may lie outside."
        )
        tables.append(
            Table(f"Unequal intervals ({context.times})", ["Cycle", "Length", context.band, "Ends at"], rows, [note])
        )
    effects = {effect["severity"]: effect for effect in component["effects"]}
    rows = [[name, e["rule"], banded(e), "assumed" if e["assumed"] else "learned"] for name, e in effects.items()]
    others = [f"{found['cycles']} under a {name} prior" for name, found in component["sensitivity"].items()]
    note = f"The best number of equal cycles is {equal['cycles']}; it would be {listed(others)}."
    return [*tables, Table("What a preventive action achieves", ["Severity", "Rule", "Factor", "Basis"], rows, [note])]


def series_tables(series: Json, context: Context) -> list[Table]:
    rows = [
        [
            part["name"],
            banded(part["mtbf"]),
            f"{percent(part['share']['median'])} ({percent(part['share']['lower'])} to "
            f"{percent(part['share']['upper'])})",
        ]
        for part in series["components"]
    ]
    at = f"at {number(series['age'])} {context.times}"
    note = f"The total hazard {at} is {banded(series['hazard'])} per {context.time}."
    visits = [
        [
            listed(visit["components"], 20),
            banded(visit["time_band"]),
            banded(visit["rate_before"]),
            banded(visit["rate_after"]),
        ]
        for visit in series["visits"]
    ]
    return [
        Table(
            "Components",
            ["Component", f"MTBF ({context.times})", f"Share of the hazard {at}"],
            [*rows, ["Whole unit", banded(series["mtbf"]), "100%"]],
            [note],
        ),
        Table("Joint visits", ["Components", f"When ({context.times})", "Failure rate before", "After"], visits),
    ]


def outage_table(outages: Json) -> Table:
    rows = []
    for planned, key, title in ((False, "failures", "All failures"), (True, "planned", "All planned outages")):
        own = [(cause["cause"], cause) for cause in outages["causes"] if cause["planned"] == planned]
        for name, found in [*own, (title, outages[key])] if own else []:
            share = found["unavailability"] and {
                end: 1e6 * found["unavailability"][end] for end in ("median", "lower", "upper")
            }
            rows.append([name, f"{found['count']:,}", banded(found["rate"]), banded(found["duration"]), banded(share)])
    headers = ["Cause", "Outages", "Rate a unit-year", "Mean hours", "Unavailability (per million)"]
    return Table("Outages by cause", headers, rows, [f"From {number(outages['unit_years'], 5)} unit-years."])


def health_table(units: list[Json], most: int) -> Table:
    def driver(unit: Json) -> str:
        parts = {name: part for name, part in unit["contributions"].items() if part}
        return ", ".join(
            f"{name.replace('_', ' ')} {part:.2f}" for name, part in sorted(parts.items(), key=lambda item: -item[1])
        )

    rows = [
        [
            str(u["rank"]),
            str(u["unit"]),
            f"{u['health_index']:.2f}",
            banded(u["rate"] | {"mean": u["rate"]["median"]}, 2),
            chance(u["failure_chance"]["mean"]),
            driver(u),
        ]
        for u in units[:most]
    ]
    notes = ["The index runs from 0, best, to 1, worst."] + [f"The worst {most} of {len(units):,} units."] * (
        len(units) > most
    )
    return Table(
        "Units by health", ["Rank", "Unit", "Index", "Failures a year", "Chance next year", "Made up of"], rows, notes
    )


def thermal_table(thermal: Json) -> Table:
    rows = [
        ["Method", thermal["method"]],
        ["Hours of service", number(thermal["hours"], 6)],
        ["Peak top oil (°C)", f"{thermal['peak_top_oil']:.1f}"],
        ["Peak hot spot (°C)", f"{thermal['peak_hot_spot']:.1f}"],
        ["Mean ageing factor", number(thermal["ageing_factor"])],
        ["Paper life used (hours)", number(thermal["loss_of_life_hours"])],
        ["Load history score (4 is lightest)", number(thermal["load_factor_by_year"][-1])],
    ]
    rows += [[f"Gap before row {gap['before_row']} (hours)", number(gap["hours"])] for gap in thermal["gaps"][:10]]
    return Table("Temperatures and paper ageing", [], rows)


def best_scheme(best: Json) -> str:
    if not best["actions"]:
        return "no maintenance"
    if best["actions"] == 1:
        return f"one action, at {number(best['start'])} hours"
    return f"{best['actions']} actions, every {number(best['interval'])} hours from {number(best['start'])} hours"


def scheme_tables(found: Json, rule: str, context: Context) -> list[Table]:
    own, costed = found["rules"][rule], found["objective"] == "cost"
    reliability = [
        [
            s["name"],
            str(s["actions"]),
            banded(s["interruptions"]),
            banded(s["downtime"]),
            banded(s["saifi"], 2),
            banded(s["saidi"]),
        ]
        for s in own["schemes"]
    ]
    worth = [
        [
            s["name"],
            *([banded(s["cost"])] if costed else []),
            banded(s["life_extension"], 2),
            banded(s["life_extension_per_action"], 2),
            *(chance(value) for value in s["probability_best"].values()),
        ]
        for s in own["schemes"]
    ]
    notes = [
        f"The search's best by {objective}: {best_scheme(best)}, at {banded(best['value'])}."
        + (f" It breaks these limits: {listed(best['limits_broken'])}." if best["limits_broken"] else "")
        for objective, best in own["best"].items()
    ]
    breaking: dict[str, list[str]] = {}
    for scheme in own["schemes"]:
        for limit in scheme["limits_broken"]:
            breaking.setdefault(limit, []).append(scheme["name"])
    limits = [f'The limit "{limit}" is not met by: {listed(names)}.' for limit, names in breaking.items()]
    best = ["Chance best by downtime", *(["By cost"] if costed else [])]
    return [
        Table(
            f"Over {number(found['years'])} years, if {RULES[rule]}",
            ["Scheme", "Actions", "Interruptions", "Downtime (h)", "SAIFI", "SAIDI (h a year)"],
            reliability,
            limits,
        ),
        Table(
            "What each scheme is worth",
            ["Scheme", *([context.cost()] if costed else []), "Life gained (h)", "Per action (h)", *best],
            worth,
            notes,
        ),
    ]
