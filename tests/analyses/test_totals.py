"""The sums over a study's recommendations, against sums by hand."""

import built_results as built
from built_results import catch_up, cost_sensitivity, recommendation

from bayestx.analyses.interval.totals import totals
from bayestx.results.totals import Totals
from bayestx.results.trust import FAILED, POOR, Trust

PUMP = recommendation("pump", 600, 40, catch_up=catch_up(3, 7000), cost_sensitivity=cost_sensitivity(20))
FAN = recommendation("fan", -100, 10, catch_up=catch_up(1, 2000), value_of_information=5.0)


def test_each_component_counts_once_for_each_of_its_units():
    assert totals([PUMP, FAN, built.overruled()], None) == Totals(
        whole_fleet=True,
        saving=40 * 600 - 10 * 100,
        overdue_jobs=4,
        catch_up_cost=9000,
        value_of_information=40 * 55 + 10 * 5,
        value_of_costs=40 * 20,
    )


def test_where_one_fleet_is_unknown_each_component_counts_once():
    sums = totals([PUMP, FAN, built.overruled(in_service=0)], None)
    assert (sums.whole_fleet, sums.saving, sums.value_of_information, sums.value_of_costs) == (False, 500, 60, 20)
    assert (sums.overdue_jobs, sums.catch_up_cost) == (4, 9000)


def test_a_fit_that_cannot_be_relied_on_gives_no_value_of_information():
    rows = [recommendation(trust=Trust(verdict=bad), cost_sensitivity=cost_sensitivity(20)) for bad in (POOR, FAILED)]
    sums = totals(rows, None)
    assert (sums.saving, sums.value_of_information, sums.value_of_costs) == (48_000, None, None)


def test_exact_costs_have_no_value_and_a_range_may_have_a_value_of_nothing():
    rows = [recommendation(cost_sensitivity=cost_sensitivity(value)) for value in (None, 0.0)]
    assert [totals([row], None).value_of_costs for row in rows] == [None, 0]


def test_a_programme_leaves_components_out_and_a_refused_one_does_not():
    assert totals([PUMP, FAN], built.programme(left_out={"pump": "No ages."})) == totals([FAN], None)
    assert totals([recommendation()], built.no_programme()).saving == 24_000
