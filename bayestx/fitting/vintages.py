"""A fit of records with dates, carried on to the vintages and the drift that `models.vintages` allows."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from bayestx.bands import BoolArray, FloatArray, IntArray
from bayestx.bayes.exact import ShapeProfile, exact_draws
from bayestx.bayes.priors import Belief
from bayestx.classical.explanations import Service, blanks_follow_failure
from bayestx.classical.likelihood import Terms
from bayestx.fitting.fit import GroupFit
from bayestx.laws.averaged import Averaged
from bayestx.laws.law import Law, column
from bayestx.laws.scaled import scaled
from bayestx.laws.weibull import Weibull
from bayestx.models.vintages.cells import NEW, Cells, DatedService
from bayestx.models.vintages.effects import MOST_DRIFT_AHEAD
from bayestx.models.vintages.sampling import AgeAlone, Draws, sample
from bayestx.records.kinds.background import CALENDAR, UNKNOWN
from bayestx.units import PER_YEAR

DRAWS = 1000

_MAKERS = [
    re.compile(r"\b(maker?|manufacturer|mfr|mfg|vendor|supplier|brand|oem)\b|hersteller|fabrica|厂家", re.I),
    re.compile(r"\b(design|model|type)\b", re.I),
]
_MOST_MAKERS = 12  # the rarer ones have no effect
_YEARS_OF_DRIFT = 10  # after which it stands still: a walk without end would make long forecasts absurd
_LOG_SHAPES = 27
_REACH = (1.3, 1.7)  # how far below and above that of age alone the log shape may go


@dataclass(frozen=True)
class Vintages:
    """Under each draw, a part's hazard today is that of `law` times its cohort's risk."""

    law: Law  # of the average part in the records
    cells: Cells
    draws: Draws
    picked: IntArray  # for each draw, the one of the fit that goes with it

    @property
    def risk(self) -> FloatArray:
        """As (draw, cohort)."""
        return np.exp(self.draws.of_cohorts)

    @property
    def renewed_risk(self) -> FloatArray:
        """The same for the part that would follow: it is of today's vintage, and the unit's maker stays."""
        return np.exp(self.draws.of_cohorts[:, NEW, None] + self.draws.of_makers)

    @property
    def new_law(self) -> Law:
        """Of a part that is installed today, by a typical maker."""
        return scaled(self.law, column(self.risk[:, NEW]))

    def drift(self, rng: np.random.Generator) -> FloatArray:
        """As (draw, year from now): the random walk goes on, as a multiplier whose mean stays at 1."""
        spread = column(np.minimum(self.draws.choices.drift, MOST_DRIFT_AHEAD))
        steps = rng.standard_normal((len(spread), _YEARS_OF_DRIFT))
        return np.exp(np.cumsum(spread * steps - spread**2 / 2, axis=1))


def watched(fit: GroupFit) -> Service:
    """Every row of the records on the model's own clock of age. A row that the model leaves out counts no units."""
    history, lives = fit.history, fit.lives
    if history and not fit.model.repairable:
        lives = replace(history.stretches(), count=(history.earlier(history.failed) == 0).astype(float))
    service = Service.of(np.arange(len(lives.count)), lives)
    return replace(service, risk=fit.relative_risks()) if fit.design else service


def maker_column(fit: GroupFit) -> str | None:
    """The header of the makers or designs, unless they are a covariate already."""
    background = fit.group.background
    for pattern in _MAKERS:
        for header, trait in background.traits.items():
            if pattern.search(header.replace("_", " ")) and not trait.is_cut_in_thirds:
                return None if header in background.named(fit.settings.covariates) else header
    return None


def dated_service(fit: GroupFit) -> DatedService | None:
    """With a stretch for each row of the records. None if they have no dates."""
    year = fit.group.background.year
    if year is None or fit.given or not (fit.has_ages and fit.has_records):
        return None
    year = fit.group.background.on_clock_of_ages(year)
    service, per_year = watched(fit), PER_YEAR[fit.settings.time_unit or "years"]
    since_new = fit.history.end if fit.history else service.exit
    header = maker_column(fit)
    maker = fit.group.background.traits[header].codes if header else np.full(len(year), UNKNOWN)
    return DatedService(service, year, year - since_new / per_year, maker.astype(np.int64), per_year)


def _cells(dated: DatedService) -> Cells:
    """A maker that was lost when the part failed, or noted only then, would say nothing true of the named ones."""
    named: BoolArray = dated.maker != UNKNOWN
    commonest = np.argsort(-np.bincount(dated.maker[named], dated.service.time[named]), kind="stable")[:_MOST_MAKERS]
    usable = len(np.unique(dated.maker[named])) > 1 and not blanks_follow_failure(dated.service, ~named, True)
    maker = np.where(usable & np.isin(dated.maker, commonest), dated.maker, UNKNOWN)
    return Cells.of(replace(dated, maker=maker))


def age_alone_draws(terms: Terms, belief: Belief, draws: int, rng: np.random.Generator) -> Weibull:
    drawn = exact_draws(terms, belief, draws, rng)
    return Weibull.of(drawn["shape"], drawn["scale"] * terms.reference)


def with_shape_refitted(
    dated: DatedService, belief: Belief, draws: int, rng: np.random.Generator, dispersion: float = 1.0
) -> Vintages:
    """For a plain Weibull. Vintages that differ also bend the curve of age, so its shape is fitted along with them."""
    cells, terms = _cells(dated), dated.terms
    plain, every = age_alone_draws(terms, belief, draws, rng), np.arange(draws)
    if not belief.shape_sigma:
        return _beside(plain, cells, every, rng, dispersion)
    centre, spread = np.log(plain.shape).mean(), np.log(plain.shape).std()
    below, above = (min(max(reach, 4.5 * spread), 7 * belief.shape_sigma) for reach in _REACH)
    log_shape = np.linspace(centre - below, centre + above, _LOG_SHAPES)
    profile, scores = ShapeProfile(terms, belief, log_shape), (log_shape - belief.shape_mu) / belief.shape_sigma
    shares = cells.shares(Weibull.of(np.exp(log_shape), cells.ages[-1]))
    drawn = sample(cells, AgeAlone(log_shape, profile.loglik - scores**2 / 2, shares), draws, rng, dispersion)
    return Vintages(Weibull.of(np.exp(drawn.log_shape), profile.scales(drawn.log_shape, rng)), cells, drawn, every)


def _beside(law: Law, cells: Cells, picked: IntArray, rng: np.random.Generator, dispersion: float) -> Vintages:
    """The law stays as it was fitted, and the effects explain what it leaves."""
    age_alone = AgeAlone.fixed(cells.shares(law.repeating.thinned(40)).mean(axis=0))
    return Vintages(law.take(picked), cells, sample(cells, age_alone, len(picked), rng, dispersion), picked)


def _can_be_refitted(fit: GroupFit) -> bool:
    """Whether the fit has a Weibull for this group's records alone, whose failures have known ages."""
    return fit.model.starts_from_a_weibull and not (fit.design or fit.settings.pool or fit.lives.interval.any())


def is_plain(fit: GroupFit) -> bool:
    return _can_be_refitted(fit) and fit.model.is_one_weibull(fit.counts.failures)


def _with_other_laws(weibull: Vintages, fit: GroupFit, rng: np.random.Generator, dispersion: float) -> Vintages:
    """The laws that `auto` weighs are weighed again, since vintages can explain what passed for another law.

    Each side gains by how much its vintages improve on none, which the chance that is left for none shows.
    """
    others = np.flatnonzero(fit.age_model.of_other_laws(fit.posterior.chains))
    if not len(others):
        return weibull
    picked = others[np.arange(DRAWS) * len(others) // DRAWS]
    beside = _beside(fit.law.take(others), weibull.cells, np.searchsorted(others, picked), rng, dispersion)
    shares = (len(fit.law) - len(others), weibull), (len(others), beside)
    ours, theirs = (draws / max(1 - own.draws.chance_of_vintages, 1 / DRAWS) for draws, own in shares)
    rows = np.diff(np.floor(np.arange(DRAWS + 1) * theirs / (ours + theirs) + 0.5)) > 0
    if rows.all() or not rows.any():
        return replace(beside, picked=picked) if rows.any() else weibull
    law = Averaged(rows.astype(np.int64), (weibull.law.take(~rows), beside.law.take(rows)))
    return Vintages(
        law, weibull.cells, weibull.draws.with_rows_of(beside.draws, rows), np.where(rows, picked, weibull.picked)
    )


def vintages_of(fit: GroupFit, dated: DatedService | None, dispersion: float) -> Vintages | None:
    """None where the model is turned off, or has no dates or no failure to go by."""
    settings = fit.settings
    if not (dated and settings.vintages and fit.counts.failures) or CALENDAR in map(str.lower, settings.covariates):
        return None
    rng, picked = fit.rng("vintages"), np.arange(DRAWS) * len(fit.law) // DRAWS
    if _can_be_refitted(fit):
        weibull = replace(with_shape_refitted(dated, settings.belief(), DRAWS, rng, dispersion), picked=picked)
        return _with_other_laws(weibull, fit, rng, dispersion)
    return _beside(fit.law, _cells(dated), picked, rng, dispersion)
