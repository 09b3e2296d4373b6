"""The best unequal cycles within a period, by SLSQP."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import optimize

from bayestx.bands import FloatArray, IntArray
from bayestx.bayes.libraries import quietly
from bayestx.decisions.life_cycle import Component, evaluate, held_strain

MOST_CYCLES = 60
_STRATA = 48
_STEP = 1e-6
_MARGIN = 1e-6  # inside each limit, so that the solver's tolerance never breaks one


def _solve(component: Component, start: FloatArray, weights: FloatArray, bound: list[IntArray]) -> FloatArray | None:
    """Minimise the weighted cost while each limit holds for its `bound` draws. None unless SLSQP converged."""
    cycles, mean = len(start), start.mean()
    size = weights @ evaluate(component, start[None]).by_kind()[1][:, 0] + component.planned

    @lru_cache(maxsize=1)
    def values(point: bytes) -> tuple[FloatArray, FloatArray]:
        outcome = evaluate(component, mean * (np.frombuffer(point) + _STEP * np.eye(cycles + 1, cycles, -1)))
        room = [
            -np.log(strain[draws].max(axis=0)) - _MARGIN for strain, draws in zip(outcome.strain, bound, strict=True)
        ]
        table = np.column_stack([weights @ outcome.cost() * cycles / size, *room])
        return table[0], np.ascontiguousarray((table[1:] - table[0]).T / _STEP)

    constraints = [{"type": "eq", "fun": lambda x: x.sum() - cycles, "jac": np.ones_like}]
    if bound:
        constraints.append(
            {"type": "ineq", "fun": lambda x: values(x.tobytes())[0][1:], "jac": lambda x: values(x.tobytes())[1][1:]}
        )
    with quietly():  # older SciPy remarks on each step that it clips to the bounds
        solution = optimize.minimize(
            lambda x: values(x.tobytes())[0][0],
            start / mean,
            jac=lambda x: values(x.tobytes())[1][0].copy(),
            method="SLSQP",
            bounds=[(0.01, cycles)] * cycles,
            constraints=constraints,
            options={"maxiter": 80, "ftol": 1e-8},
        )
    return solution.x * start.sum() / solution.x.sum() if solution.success else None


def _representatives(corrective: FloatArray) -> tuple[IntArray, FloatArray]:
    """A few draws that stand for all: the middle one of each stratum of cost, weighted to give its stratum's cost."""
    strata = np.array_split(np.argsort(corrective), min(_STRATA, len(corrective)))
    middles = np.array([stratum[len(stratum) // 2] for stratum in strata])
    weights = np.array([corrective[stratum].sum() for stratum in strata]) / corrective[middles] / len(corrective)
    return middles, weights


def for_cycles(component: Component, start: FloatArray) -> tuple[FloatArray, float] | None:
    """The best plan with as many cycles as `start`, and its expected cost; None if none was found within the limits.

    A limit must hold in all cycles for the stated share of draws. Those are the draws that strain it least, and only
    the worst of them in each cycle can bind. So solve for these few, check on all, and repeat with the new worst.
    """
    plan, best = start, None
    outcome = evaluate(component, plan[None])
    few, weights = _representatives(outcome.by_kind()[1][:, 0])
    bound: list[IntArray] = [np.empty(0, dtype=np.int64)] * len(outcome.strain)
    for _ in range(8):
        for i, strain in enumerate(outcome.strain[:, :, 0]):
            kept = np.argsort(strain.max(axis=1))[: component.needed()]
            bound[i] = np.union1d(np.intersect1d(bound[i], kept), kept[strain[kept].argmax(axis=0)])
        draws, places = np.unique(np.concatenate([few, *bound]), return_inverse=True)
        rows = [np.searchsorted(draws, binding) for binding in bound]
        own_weights = np.bincount(places[: len(few)], weights, len(draws))
        solved = plan if len(plan) == 1 else _solve(component.take(draws), plan, own_weights, rows)
        if solved is None:
            break
        plan, outcome = solved, evaluate(component, solved[None])
        if held_strain(component, outcome.strain[:, :, 0].max(axis=2)) <= 1:
            cost = float(outcome.cost().mean())
            settled = best is not None and cost > best[1] * (1 - 1e-5)
            best = min(best or (plan, cost), (plan, cost), key=lambda candidate: candidate[1])
            if settled or not bound or component.draws == 1:
                break
    return best


def _stretched(plan: FloatArray, cycles: int) -> FloatArray:
    lengths = np.interp(np.linspace(0, 1, cycles), np.linspace(0, 1, len(plan)), plan)
    return lengths * plan.sum() / lengths.sum()


def best_unequal(component: Component, period: float, equal_cycles: int, most: int) -> FloatArray | None:
    """Search outwards from the best number of equal cycles. Limits often hold with far fewer unequal ones."""
    plans = {equal_cycles: for_cycles(component, np.full(equal_cycles, period / equal_cycles))}

    def cost(cycles: int) -> float:
        plan = plans[cycles]
        return plan[1] if plan else np.inf

    step = max(1, equal_cycles // 4)
    while step:
        best = min(plans, key=cost)
        plan = plans[best]
        for cycles in (best - step, best + step):
            if 1 <= cycles <= min(most, MOST_CYCLES) and cycles not in plans:
                plans[cycles] = for_cycles(component, _stretched(plan[0] if plan else np.array([period]), cycles))
                if cost(cycles) < cost(best):
                    break
        else:
            step //= 2
    plan = plans[min(plans, key=cost)]
    return plan[0] if plan else None


def plans_by_draw(component: Component, plan: FloatArray, most: int = 41) -> FloatArray:
    """For a spread of draws, the intervals that each would choose for this number of cycles.

    A draw that cannot keep its limits with so few cycles gives its cheapest intervals.
    """
    corrective = evaluate(component, plan[None]).by_kind()[1][:, 0]
    ranks = ((np.arange(min(most, component.draws)) + 0.5) / min(most, component.draws) * component.draws).astype(int)
    plans = []
    for draw in np.argsort(corrective)[ranks]:
        single = component.at_costs_of(draw).take(np.array([draw]))
        best = for_cycles(single, plan) or for_cycles(single.unlimited(), plan)
        plans.append(best[0] if best else plan)
    return np.array(plans)
