"""The planned work that records show."""

from dataclasses import replace

import numpy as np
import pytest
from cases_for_checks import events, lifetimes, with_background
from pytest import approx

from bayestx.checks.records.upkeep import Upkeep


def runs(planned=(), in_service=(), failed=(), inherited=()):
    """By their lengths. The inherited ones end in planned work too."""
    end = np.array([*planned, *in_service, *failed, *inherited], dtype=float)
    kind = np.repeat(np.arange(4), [len(planned), len(in_service), len(failed), len(inherited)])
    everywhere = np.ones(len(end), dtype=bool)
    return Upkeep(0 * end, end, everywhere, np.isin(kind, (0, 3)), kind == 3, kind == 1, np.ones(len(end)))


def test_a_run_goes_from_one_job_to_the_next_through_any_repairs():
    from_new = [(2, "failure"), (5, "pm"), (7, "failure"), (11, "overhaul"), (14, "end")]
    late = [(10, "start"), (12, "pm"), (13, "end")]
    fit = events([("A", *row) for row in from_new] + [("B", *row) for row in late])
    upkeep = Upkeep.of(fit)
    assert upkeep.start.tolist() == [0, 2, 0, 2, 0, 10, 0]
    assert upkeep.end.tolist() == [2, 5, 2, 6, 3, 12, 1]
    assert upkeep.closes.tolist() == [0, 1, 0, 1, 1, 1, 1]
    assert upkeep.planned.tolist() == [0, 1, 0, 1, 0, 1, 0]
    assert upkeep.inherited.tolist() == [0, 0, 0, 0, 0, 1, 0]
    assert upkeep.in_service.tolist() == [0, 0, 0, 0, 1, 0, 1]
    renewed_for_another_defect = with_background(fit, incidental=np.arange(7) == 3)
    assert Upkeep.of(renewed_for_another_defect).planned.tolist() == [0, 1, 0, 0, 0, 1, 0]


def test_each_lifetime_is_one_run_with_no_planned_work():
    upkeep = Upkeep.of(lifetimes([4, 9], [7], entry=[0, 3, 0], count=[1, 2, 5]))
    assert (upkeep.start.tolist(), upkeep.end.tolist(), upkeep.count.tolist()) == ([0, 3, 0], [4, 9, 7], [1, 2, 5])
    assert (upkeep.inherited.tolist(), upkeep.in_service.tolist()) == ([0, 1, 0], [0, 0, 1])
    assert (upkeep.closes.all(), upkeep.planned.any()) == (True, False)


@pytest.mark.parametrize(
    ("upkeep", "usual"),
    [
        (runs(range(1, 12)), 6),
        (runs(range(1, 8)), None),  # only four reach the median
        (runs([6] * 5), 6),
        (runs([6] * 4, in_service=[6]), None),
        (runs([6] * 5, in_service=[20] * 4), 6),
        (runs([6] * 5, in_service=[20] * 6), None),
        (runs([6] * 5, in_service=[2] * 20), 6),
        (runs([6] * 5, inherited=[30] * 9), 6),
        (runs([6] * 5 + [0] * 9), 6),
    ],
)
def test_the_usual_run_is_the_median_to_planned_work(upkeep, usual):
    assert upkeep.usual == usual


@pytest.mark.parametrize(
    ("upkeep", "single"),
    [
        (runs([5, 6, 6, 7, 7, 12, 12, 12, 18]), 6),
        (runs([5, 5, 7.9, 7.9, 7.9]), 7.9),
        (runs([5, 5, 8.1, 8.1, 8.1]), 5),
        (runs([6] * 4 + [0], in_service=[6], inherited=[6]), None),
    ],
)
def test_a_single_run_leaves_out_those_that_may_hide_a_job(upkeep, single):
    assert upkeep.single_run == single


@pytest.mark.parametrize(
    ("upkeep", "reach"),
    [
        (runs([6] * 50, in_service=[30]), 6),
        (runs([6] * 50, in_service=[30] * 3), None),
        (runs([6] * 5), 6),
        (runs([6] * 4), None),
        (runs([6] * 5, in_service=[4.3] * 7), 6),
        (runs([6] * 5, in_service=[4.3] * 8), None),
        (runs([6] * 5, in_service=[4.1] * 8), 6),
    ],
)
def test_the_reach_is_the_run_at_which_planned_work_stops_parts(upkeep, reach):
    assert upkeep.reach == reach


@pytest.mark.parametrize(
    ("upkeep", "share"),
    [
        (runs(in_service=[3, 8.9, 8.9, 9.1], failed=[20] * 4), 1 / 4),
        (replace(runs(in_service=[3, 10]), count=np.array([1, 4])), 4 / 5),
        (runs(in_service=[3], failed=[20] * 8), 0),
        (runs(in_service=[3], failed=[20] * 11), 11 / 12),
        (runs([20], in_service=[3], failed=[20] * 11), 0),
        (runs([20], failed=[20]), 0),
    ],
)
def test_a_part_is_overdue_after_one_and_a_half_intervals(upkeep, share):
    assert upkeep.overdue_share(6) == approx(share)
