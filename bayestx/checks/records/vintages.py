"""The dates show parts that differ by vintage, a rate that has risen, or earlier forecasts that missed.

The forecast and the programme allow for the first two. The interval and the lives are those of one population.
"""

from __future__ import annotations

from collections.abc import Iterator

from bayestx.checks.case import Case, rounded
from bayestx.checks.caution import Caution, leans
from bayestx.models.vintages.effects import DRIFT_SPREADS, FAR_WORSE
from bayestx.results.vintages import VintageFindings, WorseVintage
from bayestx.words import counted, number, span

# Sound fleets with some twenty failures pass all of these about nine times in ten.
_AS_WELL, _BETTER, _MAY_HAVE_RISEN = 0.8, 3.0, 0.22
_FEWEST_FAILURES = 10  # fewer fit anything, and the verdict says so already
_LARGE_RATIO = 2.0
_FEWEST_DRAWS = 50


def _stands_out(case: Case, found: VintageFindings, worse: WorseVintage) -> Caution:
    fail = "fail" if worse.ratio.lower > 1 else "seem to fail"
    finding = f"installed {worse.years} {fail} {number(worse.ratio.median, 2)} times as often at the same age"
    text = (
        f"Parts {finding} (probably {span(worse.ratio, 2)}). They have had {counted(worse.failures, 'failure')}, and "
        f"{worse.in_service:,} {'is' if worse.in_service == 1 else 'are'} in service. "
        "The forecast and the programme allow for that, but the lives and the "
        "interval are for all parts together."
    )
    if case.decision and worse.interval:
        text += f" Their own best interval is {case.time_text(rounded(worse.interval))}."
    if worse.ratio.median < _LARGE_RATIO:
        return Caution(text)
    text += " Find out what they have in common, such as a design or a supplier."
    # A batch that wears out also lifts the rate of some years. Then there is no drift left to explain.
    explained = ("calendar-trend",) if found.chance_of_drift <= 1 - DRIFT_SPREADS[0.0] else ()
    return leans("vintage", f"those {finding}", text, symptoms=explained)


def _newer_parts(found: VintageFindings) -> Caution:
    well = "better" if found.newer_worse > _BETTER else "about as well"
    text = (
        f"The records fit {well} if the newer parts fail {FAR_WORSE} times as often as the older ones did at the same "
        "age. There would then be more failures than expected, and a shorter interval would be better. Find out "
        "whether the design or the supplier has changed."
    )
    return leans("vintage", "newer parts may be worse than the old", text)


def vintages(case: Case) -> Iterator[Caution]:
    if not (found := case.group.vintages):
        return
    if found.worse:
        yield _stands_out(case, found, found.worse)
    elif found.newer_worse > _AS_WELL and case.group.counts.failures >= _FEWEST_FAILURES:
        yield _newer_parts(found)
    if found.effective_draws < _FEWEST_DRAWS:
        text = "The allowance for vintages and drift rests on few independent draws, so the forecast's band is rough."
        yield leans("sampling", "the forecast is rough", text)


def recent_rise(case: Case) -> Iterator[Caution]:
    if (found := case.group.vintages) and found.chance_of_rise > _MAY_HAVE_RISEN:
        has_risen = "has risen" if found.rate_today.lower > 1.05 else "may have risen"
        text = (
            f"The failure rate {has_risen} lately: at the same age it is probably {span(found.rate_today, 2)} times "
            "its average over the records. The forecast and the programme allow for that, but the lives and the "
            "interval rest on the average. Find out whether the duty or the logging has changed."
        )
        yield leans("recent-rise", f"the failure rate {has_risen} lately", text)


def hindcasts(case: Case) -> Iterator[Caution]:
    if missed := [hindcast for hindcast in case.group.hindcasts or () if hindcast.clear_miss]:
        last = missed[-1]
        text = (
            f"From the records as they stood on {last.cut}, this method would have forecast {span(last.forecast, 4)} "
            f"failures by {last.until}, and there were {last.actual:,}. Something changed that the records had not "
            "shown, and it could again. Keep a margin beyond the forecast's band."
        )
        yield leans("hindcast", "an earlier forecast from these records would have missed", text)
