"""A group's results as tables of text, for the page and the terminal alike."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bayestx.bands import Json
from bayestx.classical.repairable import EFFECTS
from bayestx.report.context import Context
from bayestx.words import NOT_THERE, banded, chance, counted, number, percent, span

_NAMES = {
    "mtbf": "Mean life (MTBF)",
    "b10": "B10 life",
    "pm_effect": "Effect of a preventive action",
    "repair_effect": "Effect of a repair",
    "rate_good": "Rate in good condition",
    "rate_average": "Rate in average condition",
    "rate_bad": "Rate in bad condition",
}
_TIMES = ("scale", "location", "mtbf", "b10", "early_scale")


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()


def quantity(name: str, context: Context, repairable: bool = False) -> str:
    label = (
        "Mean time to first failure"
        if repairable and name == "mtbf"
        else _NAMES.get(name, name.replace("_", " ").capitalize())
    )
    return f"{label} ({context.times})" if name in _TIMES and context.time_unit else label


def interval_text(found: Json) -> str:
    return number(found["interval"], 4) if found["interval"] else "run to failure"


def records_line(group: Json) -> str:
    survivors = f", {group['survivors']:,} in service" if "survivors" in group else ""
    model = f"; model {group['model']}{', pooled' * group['pooled']}" if "model" in group else ""
    return f"{counted(group['failures'], 'failure')}{survivors}{model}"


def posterior_table(group: Json, context: Context) -> Table:
    repairable = group["model"] in EFFECTS
    rows = [
        [quantity(name, context, repairable), number(b["median"], 4), span(b, 4)]
        for name, b in group["posterior"].items()
    ]
    notes = []
    if wear_out := group.get("wear_out"):
        prior = "certain" if wear_out["prior"] == 1 else chance(wear_out["prior"])
        notes.append(f"Chance of wear-out: {chance(wear_out['posterior'])}; before the data, {prior}.")
    return Table("Bayesian fit", ["", "Median", context.band], rows, notes)


def classical_table(group: Json, context: Context) -> Table:
    fits = dict(group["classical"])
    if published := group.get("published"):
        location = f", with location {number(published['location'])}" * bool(published["location"])
        fits["published"] = published | {"label": f"As published{location}"}
    names = [
        name for name in group["posterior"] if name not in ("b10", "bend") and any(name in fit for fit in fits.values())
    ]
    rows = [["Bayesian", *(banded(group["posterior"][name], 4) for name in names)]]
    for fit in fits.values():
        limits = fit.get("limits", {})
        rows.append(
            [
                fit["label"],
                *(number(fit.get(n), 4) + (f" ({span(limits[n], 4)})" if n in limits else "") for n in names),
            ]
        )
    notes = [
        f"{fit['label']}: {fit['reason'][0].lower()}{fit['reason'][1:]}" for fit in fits.values() if "reason" in fit
    ]
    return Table("Bayesian beside classical", ["Method", *(quantity(name, context) for name in names)], rows, notes)


def why_they_differ(group: Json) -> str:
    mle, posterior = group["classical"]["mle"], group["posterior"]
    if "shape" not in posterior:
        return (
            "The classical curves follow these records alone, and Brown's ignores them; "
            "the Bayesian curve weighs the two."
        )
    if mle["shape"] is None:
        return (
            "These records give no classical answer. The Bayesian one exists because the prior supplies what they lack."
        )
    if "random_rate" in posterior:
        return (
            "The classical fits put one Weibull through all failures; "
            "the Bayesian shape and scale describe the ageing cause alone."
        )
    gap = mle["shape"] / posterior["shape"]["median"] - 1
    regression = " Least squares gives the earliest failures more weight than they deserve." * bool(
        group["classical"]["rry"]["shape"]
    )
    if abs(gap) < 0.05:
        return (
            f"Maximum likelihood agrees with the Bayesian shape to {percent(abs(gap))}. "
            f"Only the Bayesian fit carries its uncertainty into the decision.{regression}"
        )
    source = "the other groups" if group["pooled"] else "the prior"
    return (
        f"Maximum likelihood puts the shape {percent(abs(gap))} {'higher' if gap > 0 else 'lower'}: "
        "it takes the single best fit to "
        f"{counted(group['failures'], 'failure')}, "
        f"while the Bayesian answer weighs every plausible fit and draws on {source}.{regression}"
    )


def _landmarks(life: Json) -> Iterator[tuple[str, Json]]:
    for level in life["useful_life"]:
        yield f"Useful life, to reliability {percent(level['reliability'])}", level
    period = life["ageing_period"]
    yield f"Ageing period starts ({percent(period['failed'][0])} failed)", period["start"]
    yield f"Ageing period ends ({percent(period['failed'][1])} failed)", period["end"]
    if limit := life.get("hazard_limit"):
        yield f"Hazard reaches {number(limit['limit'])}", limit


def life_table(group: Json, context: Context) -> Table:
    published = group.get("published", {})
    others = {
        title: published[key]
        for key, title in (("life", "Published Weibull"), ("mixed_life", "Published, mixed"))
        if key in published
    }
    columns = [[number(found["median"], 4) for _, found in _landmarks(life)] for life in others.values()]
    rows = [
        [name, banded(found), *own] for (name, found), *own in zip(_landmarks(group["life"]), *columns, strict=True)
    ]
    return Table(f"Ages ({context.times})", ["", f"Median ({context.band})", *others], rows)


def decision_table(decision: Json, context: Context) -> Table:
    saving, per = decision["saving"], f"per {context.time}"
    rows = [
        [f"Recommended interval ({context.times})", interval_text(decision)],
        [f"{context.band} of the best interval", span(decision["band"], 4)],
        [context.cost(context.time), banded(decision["cost_rate"])],
    ]
    if window := decision["window"]:
        rows.insert(2, [f"Within {percent(window['within'])} of the least cost", span(window)])
    if saving["mean"] is not None:
        against = "today's interval" if saving["against"] == "current" else "running to failure"
        rows.append([f"Saving over {against}, {per}", f"{banded(saving)}, or {percent(saving['share'])}"])
        rows.append(["Chance that it saves", chance(saving["probability"])])
    if decision["failure_chance"]:
        rows.append(["Chance of a failure within an interval", chance(decision["failure_chance"]["mean"])])
    if limit := decision.get("limit"):
        rows.append(
            [f"Chance that reliability stays above {percent(limit['min_reliability'])}", chance(limit["probability"])]
        )
    information = (
        f"{number(decision['value_of_information'], 2)}, "
        f"or {percent(decision['value_of_information_share'])} of the cost"
    )
    rows.append([f"Value of perfect information, {per}", information])
    rows += [
        [f"Interval under a {name} prior", interval_text(found)] for name, found in decision["sensitivity"].items()
    ]
    return Table(
        f"Decision: {decision['policy']}", ["", "Value"], rows, [saving["reason"]] if saving["mean"] is None else []
    )


def following_table(group: Json, context: Context) -> Table:
    decision = group["decision"]
    limited = "limit" in decision
    rows = [["Bayesian", interval_text(decision), number(decision["cost_rate"]["mean"], 4), NOT_THERE]]
    rows[0] += [chance(1 - decision["limit"]["probability"])] if limited else []
    for name, found in decision["baselines"].items():
        extra = (
            "unbounded"
            if found["cost_rate"] is None
            else percent(found["extra_cost"] and round(found["extra_cost"], 4))
        )
        rows.append([group["classical"][name]["label"], interval_text(found), number(found["cost_rate"], 4), extra])
        rows[-1] += [chance(found["break_probability"])] if limited else []
    headers = ["Method", f"Interval ({context.times})", context.cost(context.time), "Extra cost"]
    return Table("What following each method would cost", headers + ["Breaks the limit"] * limited, rows)


def checks_table(group: Json, context: Context) -> Table:
    test = group["goodness_of_fit"]
    names = {"ks": "Kolmogorov-Smirnov", "ad": "Anderson-Darling"}
    rows = [
        [title, number(test[key]["distance"]), number(test[key]["p"], 2)] for key, title in names.items() if key in test
    ]
    note = (
        test.get("reason")
        or f"By {test['method']}, from {test['samples']:,} samples. A p of 0.02 or less rejects the model."
    )
    return Table("Does the model fit?", ["Test", "Distance", "p"], rows, [note])


def sensitivity_table(group: Json, context: Context) -> Table:
    names = [
        name for name in ("shape", "mtbf", "b10", "rate_good", "rate_average", "rate_bad") if name in group["posterior"]
    ]
    priors = {"As stated": group["posterior"]} | {
        name.capitalize(): found for name, found in group["sensitivity"].items()
    }
    rows = [[prior, *(banded(found[name]) for name in names)] for prior, found in priors.items()]
    notes = [
        f"Sampling under the {name} prior failed its checks."
        for name, found in group["sensitivity"].items()
        if not found["sampling_passed"]
    ]
    return Table("Under other priors", ["Prior", *(quantity(name, context) for name in names)], rows, notes)


def comparison_table(group: Json, context: Context) -> Table:
    rows = []
    for row in group["model_comparison"]:
        remarks = ["clearly worse"] * row["clearly_worse"] + ["sampling failed"] * (not row["sampling_passed"])
        remarks += [f"unreliable for {counted(row['unreliable_records'], 'record')}"] * bool(row["unreliable_records"])
        behind = f"{number(row['behind'], 2)} ± {number(row['behind_error'], 2)}" if row["behind"] else "best"
        rows.append([row["model"], number(row["elpd"], 5), behind, ", ".join(remarks)])
    return Table("Models compared by leave-one-out prediction", ["Model", "Score (elpd)", "Behind the best", ""], rows)


def forecast_tables(forecast: Json, context: Context, most_units: int = 10) -> list[Table]:
    again = "With repeats" if forecast["repaired"] else "With replacement"
    budget = "budget" in forecast["failures"]

    def row(title: str, found: Json) -> list[str]:
        counts = [banded(found["first_failures"]), banded(found["with_replacement"])]
        return [title, *counts, *([banded(found["with_replacement"]["budget"])] if budget else [])]

    rows = [row(f"{number(period['start'])} to {number(period['end'])}", period) for period in forecast["periods"]]
    notes = [
        f"{counted(forecast['in_service'], 'unit')} in service. Bands hold both uncertainty and chance. "
        "Planned work is not counted."
    ]
    if spares := forecast.get("spares"):
        notes.append(
            f"Hold {counted(spares['count'], 'spare')} to cover a lead time of {number(spares['lead_time'])} "
            f"{context.time if spares['lead_time'] == 1 else context.times} with probability "
            f"{percent(spares['service_level'])}."
        )
    if "mle" in forecast["baselines"]:
        notes.append(f"Maximum likelihood expects {number(forecast['baselines']['mle'])} first failures.")
    headers = [context.times.capitalize(), "First failures", again] + [
        context.cost().replace("Cost", "Budget")
    ] * budget
    tables = [Table("Failures to expect", headers, [*rows, row("In all", forecast)], notes)]
    if units := forecast["units"][:most_units]:
        due = next((key for key in ("due_date", "due_in") if key in units[0]), None)
        rows = [
            [
                f"{unit['unit']}{' ×' + str(unit['count']) if unit['count'] > 1 else ''}",
                number(unit["age"]),
                chance(unit["failure_chance"]),
                banded(
                    {
                        "median": unit["remaining_life"],
                        "lower": unit["remaining_life_lower"],
                        "upper": unit["remaining_life_upper"],
                    },
                    2,
                ),
                *(
                    []
                    if not due
                    else [
                        "overdue" if unit["overdue"] else unit[due] if due == "due_date" else f"in {number(unit[due])}"
                    ]
                ),
            ]
            for unit in units
        ]
        headers = ["Unit or row", "Age", "Chance of failing", f"Time to next failure ({context.times})"] + [
            "Due"
        ] * bool(due)
        tables.append(Table("Units most at risk", headers, rows))
    return tables


def overview_table(groups: Sequence[Json], context: Context) -> Table:
    names = [
        name
        for name in ("shape", "mtbf", "b10", "rate_average")
        if any(name in (group["posterior"] or {}) for group in groups)
    ]
    decided = any("saving" in group.get("decision", {}) for group in groups)
    forecast = any("forecast" in group for group in groups)
    rows = [
        [
            group["name"],
            f"{group['failures']:,}",
            *(banded((group["posterior"] or {}).get(name)) for name in names),
            *([interval_text(group["decision"]) if "decision" in group else NOT_THERE] if decided else []),
            *([banded(group.get("forecast", {}).get("failures"))] if forecast else []),
            group["trust"]["verdict"],
        ]
        for group in groups
    ]
    headers = ["Group", "Failures", *(quantity(name, context) for name in names)]
    return Table("All groups", headers + ["Interval"] * decided + ["Failures to expect"] * forecast + ["Verdict"], rows)


def account_tables(accounts: Sequence[Json]) -> list[Table]:
    tables = []
    for account in accounts:
        rows = [["Rows read", f"{account['rows_read']:,}"], ["Rows used", f"{account['rows_used']:,}"]]
        for aside in account["set_aside"]:
            named = ", ".join(map(str, aside["rows"][:12])) + (", …" if aside["count"] > 12 else "")
            rows.append(
                [
                    f"Set aside: {aside['reason']}",
                    f"{aside['count']:,} ({'rows' if aside['count'] > 1 else 'row'} {named})",
                ]
            )
        rows += [[f'Column "{header}"', f"read as {name}"] for name, header in account["columns"].items()]
        rows += [[f'Column "{header}"', "not used"] for header in account["ignored_columns"]]
        tables.append(Table(account["source"], [], rows))
    return tables
