"""A vaguer or a more sceptical prior would change the answer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from bayestx.checks.caution import Caution, prior_decides
from bayestx.checks.evidence import Evidence
from bayestx.results.decisions import Decision
from bayestx.results.groups import FittedGroup
from bayestx.words import listed, number, percent

LARGE_MOVE = 0.25  # of the answer


def moves(base: float | None, others: Iterable[float | None]) -> bool:
    return any(
        (other is None) != (base is None) or (base and other and abs(other / base - 1) > LARGE_MOVE) for other in others
    )


def check(evidence: Evidence, group: FittedGroup) -> Iterator[Caution]:
    if isinstance(decision := group.decision, Decision):
        others = {name: other.interval for name, other in decision.sensitivity.items()}
        if moves(decision.interval, others.values()):
            answers = [
                f"{number(value) if value else 'run to failure'} under a {name} one"
                for name, value in others.items()
                if value or decision.interval
            ]
            yield prior_decides(f"The prior decides the recommendation: it becomes {listed(answers)}.")
    elif moves(
        group.posterior["mtbf"].median, [other.posterior["mtbf"].median for other in group.sensitivity.values()]
    ):
        yield prior_decides(
            f"The prior decides the mean life: a vaguer or a more sceptical one moves it by over {percent(LARGE_MOVE)}."
        )
