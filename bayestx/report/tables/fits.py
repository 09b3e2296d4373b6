"""A group's fit as tables of text, with the laws that it averages and the units that it tells apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from bayestx.decisions.job import POLICIES
from bayestx.models import model_named
from bayestx.models.lifetime_model import LifetimeModel
from bayestx.report.wording.blocks import Context, Table
from bayestx.report.wording.phrases import extra_cost_text, interval_text, trend_text
from bayestx.results.bands import Band
from bayestx.results.decisions import (
    Decision,
)
from bayestx.results.groups import (
    ClassicalFit,
    FittedGroup,
    GroupResult,
    Life,
    ModelScore,
    PublishedFit,
)
from bayestx.results.totals import mle_life_ratio
from bayestx.words import (
    NOT_THERE,
    banded,
    chance,
    counted,
    number,
    percent,
    span,
)

_OF_ANY_LAW = {"mtbf": "Mean life (MTBF)", "mtbf_now": "MTBF now", "b10": "B10 life"}


def quantity(name: str, group: FittedGroup, context: Context) -> str:
    """A parameter, or a quantity that follows from them, as a heading."""
    model = model_named(group.model)
    label, is_age = _OF_ANY_LAW.get(name, name.replace("_", " ").capitalize()), name in _OF_ANY_LAW
    if parameter := model.parameters.get(name):
        label, is_age = parameter.label, parameter.time_power == 1
    elif name == "mtbf" and model.repairable:
        label = "Mean time to first failure"
    return f"{label} ({context.times})" if is_age and context.time_unit else label


def _fitted_as(group: FittedGroup) -> str:
    """What happens to a failed part, where the model is one for histories; the model's name is in the appendix."""
    model, decision, pooled = model_named(group.model), group.decision, ", pooled" if group.pooled else ""
    if group.laws and len(group.laws) > 1:
        return f"an average of {len(group.laws)} lifetime laws"
    if group.laws:
        return "one Weibull law"
    if not (isinstance(model, LifetimeModel) and model.repairable and not model.effects):
        return f"model {group.model}{pooled}"
    if isinstance(decision, Decision):
        after = "repaired or replaced" if decision.replaced_share else POLICIES[decision.policy].after_failure
        return f"{after} when it fails; one Weibull law{pooled}"
    return f"one Weibull law in the age since it was new{pooled}"


def records_line(group: GroupResult) -> str:
    line = counted(group.counts.failures, "failure")
    if group.counts.in_service is not None:
        line += f", {group.counts.survivors:,} survivors of this mode, {group.counts.in_service:,} in service"
    elif group.counts.survivors is not None:
        line += f", {group.counts.survivors:,} in service"
    if isinstance(group, FittedGroup):
        line += f"; {_fitted_as(group)}"
    return line


def posterior_table(group: FittedGroup, context: Context) -> Table:
    rows = [
        [quantity(name, group, context), number(band.median, 4), span(band, 4)]
        for name, band in group.posterior.items()
    ]
    notes = []
    if wear_out := group.wear_out:
        prior = "certain" if wear_out.prior == 1 else chance(wear_out.prior)
        notes.append(f"Chance of wear-out: {chance(wear_out.posterior)}; before the data, {prior}.")
    if group.trend:
        notes.append(trend_text(group.trend))
    return Table("Bayesian fit", ["", "Median", context.band], rows, notes)


def classical_table(group: FittedGroup, context: Context) -> Table:
    fits = list(group.classical.values())
    if published := group.published:
        label = f"As published, with location {number(published.location)}" if published.location else "As published"
        values = {name: getattr(published, name) for name in ("shape", "scale", "location", "random_share", "mtbf")}
        fits.append(ClassicalFit(label=label, values=values))
    names = [
        name for name in group.posterior if name not in ("b10", "bend") and any(name in fit.values for fit in fits)
    ]

    def cell(fit: ClassicalFit, name: str) -> str:
        value = number(fit.values.get(name), 4)
        return f"{value} ({span(fit.limits[name], 4)})" if fit.limits and name in fit.limits else value

    rows = [["Bayesian", *(banded(group.posterior[name], 4) for name in names)]]
    rows += [[fit.label, *(cell(fit, name) for name in names)] for fit in fits]
    notes = [f"{fit.label}: {fit.reason[0].lower()}{fit.reason[1:]}" for fit in fits if fit.reason]
    return Table(
        "Bayesian beside classical", ["Method", *(quantity(name, group, context) for name in names)], rows, notes
    )


def why_they_differ(group: FittedGroup) -> str:
    if not group.life:
        return (
            "The classical curves follow these records alone, and Brown's ignores them; "
            "the Bayesian curve weighs the two."
        )
    if group.laws and len(group.laws) > 1:
        return (
            "The classical fits put one Weibull through the records, as the Bayesian shape and scale do. The Bayesian "
            "mean life, like every other answer, is an average over the laws that are weighed above."
        )
    if group.effects or "unit_variance" in group.posterior:
        return "The Bayesian fit and the first classical one tell the units apart, and describe a typical unit."
    if "weibull2" in group.classical and "location" not in group.posterior:
        return (
            f"The Bayesian fit and the first of the classical ones are of the law {group.model}. "
            "The others are Weibulls."
        )
    shape = group.classical["mle"].values["shape"]
    if shape is None:
        return (
            "These records give no classical answer. The Bayesian one exists because the prior supplies what they lack."
        )
    if model_named(group.model).several_causes:
        return (
            "The classical fits put one Weibull through all failures; "
            "the Bayesian shape and scale describe the ageing cause alone."
        )
    gap = shape / group.posterior["shape"].median - 1
    if abs(gap) < 0.05:
        text = (
            f"Maximum likelihood agrees with the Bayesian shape to {percent(abs(gap))}. "
            "Only the Bayesian fit carries its uncertainty into the decision."
        )
    else:
        text = (
            f"Maximum likelihood puts the shape {percent(abs(gap))} {'higher' if gap > 0 else 'lower'}: "
            f"it takes the single best fit to {counted(group.counts.failures, 'failure')}, while the Bayesian answer "
            f"weighs every plausible fit and draws on {'the other groups' if group.pooled else 'the prior'}."
        )
    if "rry" in group.classical and group.classical["rry"].values["shape"]:
        text += " Least squares gives the earliest failures more weight than they deserve."
    return text


def _landmarks(life: Life) -> Iterator[tuple[str, Band]]:
    for level in life.useful_life:
        yield f"Useful life, to reliability {percent(level.reliability)}", level.age
    period = life.ageing_period
    yield f"Ageing period starts ({percent(period.failed[0])} failed)", period.start
    yield f"Ageing period ends ({percent(period.failed[1])} failed)", period.end
    if limit := life.hazard_limit:
        yield f"Hazard reaches {number(limit.limit)}", limit.age


def life_table(life: Life, published: PublishedFit | None, context: Context) -> Table:
    others = {"Published Weibull": published.life} if published else {}
    if published and published.mixed_life:
        others["Published, mixed"] = published.mixed_life
    columns = [[number(age.median, 4) for _, age in _landmarks(other)] for other in others.values()]
    rows = [[name, banded(age), *printed] for (name, age), *printed in zip(_landmarks(life), *columns, strict=True)]
    return Table(f"Ages ({context.times})", ["", f"Median ({context.band})", *others], rows)


def checks_table(group: FittedGroup) -> Table:
    test = group.goodness_of_fit
    distances = {"Kolmogorov-Smirnov": test.ks, "Anderson-Darling": test.ad}
    rows = [[title, number(far.distance), number(far.p, 2)] for title, far in distances.items() if far]
    note = test.reason or f"By {test.method}, from {test.samples:,} samples. A p of 0.02 or less rejects the model."
    return Table("Does the model fit?", ["Test", "Distance", "p"], rows, [note])


def sensitivity_table(group: FittedGroup, context: Context) -> Table:
    names = [
        name for name in ("shape", "mtbf", "b10", "rate_good", "rate_average", "rate_bad") if name in group.posterior
    ]
    priors = {"As stated": group.posterior} | {
        name.capitalize(): other.posterior for name, other in group.sensitivity.items()
    }
    rows = [[prior, *(banded(bands[name]) for name in names)] for prior, bands in priors.items()]
    notes = [
        f"Sampling under the {name} prior failed its checks."
        for name, other in group.sensitivity.items()
        if not other.sampling_passed
    ]
    return Table("Under other priors", ["Prior", *(quantity(name, group, context) for name in names)], rows, notes)


def comparison_table(scores: Sequence[ModelScore]) -> Table:
    rows = []
    for score in scores:
        remarks = {
            "clearly worse": score.clearly_worse,
            "sampling failed": not score.sampling_passed,
            f"unreliable for {counted(score.unreliable_records, 'record')}": score.unreliable_records > 0,
        }
        behind = f"{number(score.behind, 2)} ± {number(score.behind_error, 2)}" if score.behind else "best"
        rows.append(
            [score.model, number(score.elpd, 5), behind, ", ".join(text for text, true in remarks.items() if true)]
        )
    return Table("Models compared by leave-one-out prediction", ["Model", "Score (elpd)", "Behind the best", ""], rows)


def overview_table(groups: Sequence[GroupResult], context: Context) -> Table:
    fitted = [group for group in groups if isinstance(group, FittedGroup)]
    names = [name for name in ("shape", "mtbf", "b10", "rate_average") if name in fitted[0].posterior]
    columns = {
        quantity(name, fitted[0], context): {g.name: banded(g.posterior[name]) for g in fitted} for name in names
    }
    if any(isinstance(group.decision, Decision) for group in fitted):
        columns["Interval"] = {group.name: interval_text(group.decision) for group in fitted if group.decision}
    if any(group.forecast for group in fitted):
        columns["Failures to expect"] = {g.name: banded(g.forecast.total.failures) for g in fitted if g.forecast}
    rows = [
        [
            group.name,
            f"{group.counts.failures:,}",
            *(cells.get(group.name, NOT_THERE) for cells in columns.values()),
            group.trust.verdict,
        ]
        for group in groups
    ]
    return Table("All groups", ["Group", "Failures", *columns, "Verdict"], rows)


def laws_table(group: FittedGroup, context: Context) -> Table | None:
    if not group.laws or len(group.laws) < 2:
        return None
    advice = group.decision.laws if isinstance(group.decision, Decision) else None
    headers = ["Law", "Weight", *(quantity(name, group, context) for name in ("mtbf", "b10"))]
    headers += [f"Its own interval ({context.times})", "Extra cost"] if advice else []
    rows = []
    for name, law in sorted(group.laws.items(), key=lambda item: -item[1].weight):
        rows.append([name, chance(law.weight), banded(law.mtbf), banded(law.b10)])
        if advice:
            own = advice.get(name)
            rows[-1] += [interval_text(own), extra_cost_text(own)] if own else [NOT_THERE, NOT_THERE]
    notes = ["A law's weight is its share of the draws, and follows from how well it predicts the records."]
    return Table("The laws that are averaged", headers, rows, notes)


def effects_table(group: FittedGroup, context: Context) -> Table | None:
    if not group.effects:
        return None
    rows = [[effect.text, number(mle_life_ratio(effect), 2)] for effect in group.effects]
    return Table("What tells the units apart", [f"Effect on life ({context.band})", "Maximum likelihood"], rows)


def classes_table(group: FittedGroup, context: Context) -> Table | None:
    decision = group.decision
    if not (isinstance(decision, Decision) and decision.classes) or decision.withheld:
        return None
    rows = [[kind.label, f"{kind.units:,}", interval_text(kind), span(kind.band)] for kind in decision.classes]
    notes = [
        "The decision's interval is a typical unit's. Its cost and saving are the means of all at their own intervals."
    ]
    return Table(
        "An interval for each kind of unit", ["Kind", "Units", f"Interval ({context.times})", context.band], rows, notes
    )


def further_tables(group: FittedGroup, context: Context) -> list[Table]:
    """Those that only some fits have."""
    tables = [classes_table(group, context), effects_table(group, context), laws_table(group, context)]
    return [table for table in tables if table]
