"""What the planner takes from a fit, and what it assumes when there is none."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from reliability_core.inference.posterior import Weighted
from reliability_core.planning.conditions import Condition
from reliability_core.results import Caution, Estimate
from reliability_core.values import Array


@dataclass(frozen=True, eq=False)
class Fitted:
    """Draws for the new product. A quantity that the fit does not estimate is None.

    `failing` gives each draw's chance that a unit fails when it runs the given cycles at the given conditions.
    `reference` is the condition of one reference cycle, and `highest_tested` the harshest stress index in the lab data.
    """

    draws: Weighted
    exponent: Array | None
    shape: Array | None
    bias: Array | None
    reference: Condition
    highest_tested: float
    failing: Callable[[Sequence[Condition], Array], Array]
    cautions: tuple[Caution, ...] = ()


@dataclass(frozen=True)
class Assumption:
    """A number that the plan relies on. `fit` is the fit's estimate of it, also when the user typed another."""

    value: float
    source: Literal["typed in", "from the fit", "assumed"]
    fit: Estimate | None = None


def assume(typed: float | None, name: str, fitted: Fitted | None, confidence: float) -> Assumption:
    """The typed value, or else the posterior median of the fit's `name`, or else 1."""
    draws = getattr(fitted, name) if fitted else None
    estimate = fitted.draws.estimate(draws, confidence) if fitted and draws is not None else None
    if typed is not None:
        return Assumption(typed, "typed in", estimate)
    return Assumption(estimate.value, "from the fit", estimate) if estimate else Assumption(1.0, "assumed")
