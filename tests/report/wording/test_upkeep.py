"""Inspections and spares on the first page."""

from dataclasses import replace

import built_results as built
import pytest

import bayestx
from bayestx.report.wording.blocks import Context, plain
from bayestx.report.wording.upkeep import how_often, upkeep_facts


@pytest.mark.parametrize(
    ("days", "words"),
    [
        (14, "every 14 days"),
        (31, "every month"),
        (46, "every 1.5 months"),
        (190, "every 6 months"),
        (1500, "every 4 years"),
        (None, "never"),
    ],
)
def test_an_interval_is_in_the_unit_that_suits_it(days, words):
    assert how_often(days, Context("days")) == words


@pytest.fixture(scope="module")
def fit():
    return bayestx.fit([20, 20], event=[1, 0], count=[8, 40], engine="exact", draws=400, time_unit="years")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {},
            "Inspect fan every 6 months, to save EUR 900 a year against today's 12 months (chance 85%); "
            "40% of today's failures give no warning.",
        ),
        ({"saving": built.saving(share=0.001)}, "every 6 months, which costs about the same as today's 12 months;"),
        (
            {"saving": built.saving(share=-0.1), "set_by_limit": True},
            "the longest allowed, though today's 12 months would cost less;",
        ),
        ({"interval": None}, "No routine inspection of fan pays, to save EUR 900"),
    ],
)
def test_the_sentence_on_inspections(fit, changes, words):
    usual = {"interval": 0.5, "saving": built.saving(), "fleet_saving": built.mean_band(900), "trust": built.SOUND}
    usual |= {"unpreventable": built.mean_band(2), "failures_today": built.mean_band(5)}
    plan = replace(bayestx.inspection(fit, 1, 20, 300, current_interval=1)._result, **usual | changes)
    assert words in plain(
        upkeep_facts(built.study(groups=[built.group("fan", inspection=plan)]), built.CONTEXT)["Inspections"]
    )


def test_the_sentence_on_spares(fit):
    stock = replace(bayestx.spares(fit, 1, 30, 1)._result, cost=built.mean_band(100), cost_as_held=400.0)
    stocks = [
        replace(stock, name=name, stock=hold, held=held, buy=max(hold - held, 0))
        for name, hold, held in (("a", 0, 0), ("b", 1, 2), ("c", 3, 1))
    ]
    assert plain(upkeep_facts(built.study(spares=stocks), built.CONTEXT)["Spares"]) == (
        "Hold 3 for c (buy 2), 1 for b (2 held) and none for a, to save EUR 300 a year. "
        "No budget here holds their price. Leans on assumptions: only 8 failures."
    )
