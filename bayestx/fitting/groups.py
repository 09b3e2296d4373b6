"""Groups of records to fits."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import cast

import numpy as np

from bayestx._version import __version__
from bayestx.bayes.posterior import Posterior, by_quadrature, by_sampling
from bayestx.bayes.priors import Belief, Prior
from bayestx.classical.covariates import Design
from bayestx.classical.likelihood import NO_EXPOSURE
from bayestx.errors import InputError, NoEstimateError
from bayestx.fitting.fit import GroupFit, Unfitted
from bayestx.fitting.settings import Settings
from bayestx.fitting.shared_shapes import shared_shapes
from bayestx.models import pooling, regression
from bayestx.models.lifetime_model import LifetimeModel
from bayestx.models.regression_at_scale import Proposals
from bayestx.questions import Blank, Message, remedy
from bayestx.records.dataset import Group
from bayestx.records.kinds.lifetimes import Lifetimes

Progress = Callable[[str], None]
Store = Callable[[Group, str], GroupFit | None]  # finds a saved fit by its key


def fit_key(groups: Sequence[Group], settings: Settings, design: Design | None = None) -> str:
    """Changes with the records, the prior, the model, the sampling and the release, and with nothing else."""
    digest = hashlib.sha256(f"{__version__} {settings!r}".encode())
    for group in groups:
        digest.update(repr(group.labels).encode())
        for part in fields(group.records):
            values = getattr(group.records, part.name)
            digest.update(repr(values.tolist()).encode() if values.dtype == object else values.tobytes())
    if design:
        digest.update(design.matrix.tobytes())
    return digest.hexdigest()


def _sample(groups: Sequence[Group], settings: Settings, design: Design | None, key: str) -> list[GroupFit]:
    model = settings.chosen_model() if settings.pool else settings.chosen_model().suited_to(groups[0].records)
    seed = settings.stream("pooled" if settings.pool else groups[0].name)

    proposals = Proposals.of(design, settings.draws, seed) if design else None

    def lives(group: Group) -> Lifetimes:
        return cast(LifetimeModel, model).lives(group.records)  # the settings allow no other model to get here

    def draw(belief: Belief, draws: int, retry: bool = True) -> list[Posterior]:
        if proposals and (quickly := proposals.posterior(belief)):
            return [quickly]
        if design:
            return [regression.sample(design, belief, settings.engine, draws, seed, retry)]
        if settings.engine == "exact" and model.plain_weibull:
            return [by_quadrature(lives(groups[0]), belief, draws, seed)]
        if not settings.pool:
            return [model.sample(groups[0].records, belief, settings.engine, draws, seed, retry)]
        problem = pooling.problem([lives(group) for group in groups], belief)
        return by_sampling(problem, settings.engine, draws, seed, len(groups), retry)

    main = draw(settings.belief(), settings.draws)
    # The fits under other priors only show how far the answer moves, so they get fewer draws and less care.
    # Those of one plain Weibull are left to `GroupFit.alternatives`.
    needed = settings.other_beliefs() if settings.pool or design or not model.plain_weibull else {}
    retry = any(posterior.diagnostics.passed for posterior in main) and (model.compiles or design is not None)
    fewer = min(settings.draws, 2000 if design else 3000 if model.compiles else 800)
    others = {name: draw(belief, fewer, retry) for name, belief in needed.items()}
    return [
        GroupFit(group, settings, main[i], {name: posteriors[i] for name, posteriors in others.items()}, key)
        for i, group in enumerate(groups)
    ]


def _fit_together(
    groups: Sequence[Group], settings: Settings, store: Store | None, announce: Callable[[], None]
) -> Sequence[GroupFit | Unfitted]:
    try:
        design = settings.design(groups[0])  # groups that are pooled have none
        key = fit_key(groups, settings, design)
        fits = [replace(saved, group=group) for group in groups if store and (saved := store(group, key))]
        if len(fits) < len(groups):
            announce()
            fits = _sample(groups, settings, design, key)
    except (NoEstimateError, InputError) as error:
        return [Unfitted(group, str(error).rstrip(".")) for group in groups]
    except (RuntimeError, FloatingPointError, np.linalg.LinAlgError) as error:
        return [Unfitted(group, f"the sampler stopped ({str(error).splitlines()[0]})") for group in groups]
    return [replace(fit, pooled_with=groups if settings.pool else (), built_design=design) for fit in fits]


def fit_groups(
    groups: Sequence[Group],
    settings: Settings,
    progress: Progress = lambda _: None,
    store: Store | None = None,
    priors: Mapping[str, Prior] | None = None,
) -> list[GroupFit | Unfitted]:
    """A group that cannot be fitted is reported and the others go on; it is an error only if none can."""
    model = settings.chosen_model() if settings.pool else settings.chosen_model().suited_to(groups[0].records)
    model.counts(groups[0].records)  # the wrong kind of table is one error, not one for each group
    quick = settings.engine == "exact" or not (model.compiles or settings.tells_units_apart)
    slow = "" if quick else "; compiling a model for its first use takes up to a minute"
    fits: list[GroupFit | Unfitted] = []
    if settings.pool:
        if len(groups) < 2:
            groups_by = remedy("Name the column that tells them apart", by=[Blank("COLUMN")])
            raise InputError(Message("Pooling needs two or more groups.", [groups_by]))
        usable = [group for group in groups if model.counts(group.records).exposure > 0]
        announce = partial(progress, f"Fitting {len(groups)} groups together{slow}")
        together = _fit_together(usable, settings, store, announce) if usable else []
        pooled = {fit.group.labels: fit for fit in together}
        fits = [pooled.get(group.labels) or Unfitted(group, NO_EXPOSURE) for group in groups]
    else:
        own = {group.name: settings for group in groups}
        own |= {name: replace(settings, prior=prior) for name, prior in (priors or {}).items() if name in own}
        own |= {name: replace(own[name], shared_shape=shape) for name, shape in shared_shapes(groups, own).items()}
        for i, group in enumerate(groups, 1):
            announce = partial(progress, f"Fitting {group.name} ({i} of {len(groups)}){slow if i == 1 else ''}")
            fits += _fit_together([group], own[group.name], store, announce)
    if not any(isinstance(fit, GroupFit) for fit in fits):
        reasons = (f'"{fit.name}" cannot be fitted: {fit.reason}.' for fit in fits[:20] if isinstance(fit, Unfitted))
        raise InputError(*reasons)
    return fits
