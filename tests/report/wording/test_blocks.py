"""The units in which a report speaks."""

import built_results as built
from built_results import CONTEXT

from bayestx.report.wording.blocks import Context
from bayestx.results.documents import GroupsDocument


def test_the_context_of_a_document():
    assert Context.of(built.study(labels=["Simulated."], level=0.8)) == Context("years", "EUR", 0.8, ("Simulated.",))
    bare = Context.of(GroupsDocument(level=0.8, time_unit=None, groups=[], warnings=[]))
    assert (bare.times, bare.time, bare.band, bare.money("5")) == ("time units", "time unit", "80% band", "5")
    assert [context.cost(per) for context in (bare, CONTEXT) for per in ("", "day")] == [
        "Cost",
        "Cost (per day)",
        "Cost (EUR)",
        "Cost (EUR per day)",
    ]
