"""Values from a paper or a handbook, as results to set beside a fit."""

from __future__ import annotations

from bayestx.analyses.summary import Landmarks, landmarks
from bayestx.bands import LEVEL
from bayestx.laws.combined import mixture
from bayestx.laws.weibull import Weibull
from bayestx.results.groups import PublishedFit


def published_fit(
    shape: float, scale: float, location: float, random_share: float | None, wanted: Landmarks
) -> PublishedFit:
    """With a random share, also mixed with an exponential of the same scale, as in Reddy et al. (2021)."""
    law = Weibull.of(shape, scale, location)
    return PublishedFit(
        shape=shape,
        scale=scale,
        location=location,
        random_share=random_share,
        mtbf=law.mean().item(),
        b10=law.b_life(0.1).item(),
        life=landmarks(law, wanted, LEVEL),
        mixed_life=landmarks(mixture(law, 1 / scale, random_share), wanted, LEVEL) if random_share else None,
    )
