"""The accelerated-life model behind every fit: one life distribution and one stress-life law over several sources.

The parameters, all unconstrained:

| name                 | meaning                                                                 |
|----------------------|-------------------------------------------------------------------------|
| level                | ln(scale) at the average stress of the anchor's units                   |
| log_shape, spread    | ln(shape), and the effect of stress (see `StressSpan`)                  |
| weight_1 …           | ln(a factor's weight / the first factor's), where weights are estimated |
| log_bias             | ln ψ: owners' real cycles over the reported ones                        |
| <role>_scale, _shape, _spread | how the `new` or `survey` source departs from the old product  |

Any parameter that is not free is zero, or the value in `held`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from reliability_core.inference.model import Model
from reliability_core.inference.ops import NUMPY, Ops, Tensor
from reliability_core.inference.priors import Bell
from reliability_core.life.distributions import DISTRIBUTIONS, Distribution
from reliability_core.life.likelihood import Likelihood
from reliability_core.life.units import Units
from reliability_core.stress.conditions import Conditions, StressSpan
from reliability_core.values import Array

Role = Literal["survey", "old", "new"]
LogPrior = Callable[[Tensor, Ops], Tensor]
_DIRICHLET = 2.0
"""Concentration of the prior on estimated weights: nearly flat, but off the edges, where the mode would be lost."""


@dataclass(frozen=True, eq=False)
class Life:
    """One product's life in reference cycles. Each parameter is a column with a row for each draw."""

    distribution: Distribution
    span: StressSpan
    log_scale: Tensor
    shape: Tensor
    spread: Tensor
    factor_weights: Tensor = None

    def log_worth(self, conditions: Conditions, xp: Ops = NUMPY) -> Tensor:
        """ln of the reference cycles that one cycle at each condition counts as."""
        return self.span.log_acceleration(conditions, self.spread, self.factor_weights, xp)

    def worth(self, conditions: Conditions) -> Array:
        return np.exp(np.clip(self.log_worth(conditions), -300, 300))

    def log_survival(self, cycles: Array | float) -> Array:
        with np.errstate(all="ignore"):
            return self.distribution.survival(self.log_scale, self.shape)(np.log(cycles))

    def failure(self, cycles: Array | float) -> Array:
        return -np.expm1(self.log_survival(cycles))

    def quantile(self, share: Array | float) -> Array:
        with np.errstate(over="ignore"):
            return self.distribution.quantile(share, self.log_scale, self.shape)

    def parameters(self) -> dict[str, Array]:
        """Under their customary names, one value for each draw. `exponent` is absent where stress never varies."""
        with np.errstate(over="ignore"):
            named = self.distribution.parameters(self.log_scale[:, 0], self.shape[:, 0])
        return named | ({"exponent": self.span.exponent(self.spread[:, 0])} if self.span.width else {})

    def take(self, draws: np.ndarray) -> "Life":
        weights = None if self.factor_weights is None else self.factor_weights[draws]
        return Life(self.distribution, self.span, self.log_scale[draws], self.shape[draws], self.spread[draws], weights)


@dataclass(frozen=True, eq=False)
class Source:
    role: Role
    units: Units
    likelihood: Likelihood

    @classmethod
    def of(cls, role: Role, units: Units, distribution: Distribution) -> "Source":
        return cls(role, units, Likelihood(units, distribution))


@dataclass(frozen=True, eq=False)
class LifeModel:
    """`extras` names the free parameters beyond the old product's own."""

    distribution: Distribution
    span: StressSpan
    anchor: Units
    sources: tuple[Source, ...]
    extras: tuple[str, ...] = ()
    held: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def single(cls, units: Units, distribution: Distribution, span: StressSpan | None = None) -> "LifeModel":
        span = span or StressSpan.covering([units.conditions])
        return cls(distribution, span, units, (Source.of("old", units, distribution),))

    @cached_property
    def weight_names(self) -> tuple[str, ...]:
        stress = self.span.stress
        estimated = stress.estimate_weights and stress.index_model != "multiplicative" and self.span.width
        return tuple(f"weight_{at}" for at in range(1, len(stress.factors))) if estimated else ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        absent = ("shape",) * (not self.distribution.has_shape) + ("spread",) * (not self.span.width)
        names = ("level", "log_shape", "spread", *self.weight_names, *self.extras)
        return tuple(name for name in names if not name.endswith(absent) and name not in self.held)

    @cached_property
    def _anchor_shares(self) -> Array:
        return self.anchor.condition_shares()[:, None]

    def holding(self, **values: float) -> "LifeModel":
        return replace(self, held={**self.held, **values})

    def column(self, theta: Tensor, name: str) -> Tensor:
        if name not in self.names:
            return self.held.get(name, 0.0)
        at = self.names.index(name)
        return theta[:, at : at + 1]

    def _log_weights(self, theta: Tensor, xp: Ops) -> Tensor:
        ratios = xp.concatenate(
            [xp.zeros_like(theta[:, :1]), *(self.column(theta, n) for n in self.weight_names)], axis=1
        )
        return ratios - xp.logsumexp(ratios, axis=1)[:, None]

    def life(self, theta: Tensor, role: Role = "old", xp: Ops = NUMPY) -> Life:
        return self._departure(self._old_life(theta, xp), theta, role, xp)

    def _old_life(self, theta: Tensor, xp: Ops) -> Life:
        zero = xp.zeros_like(theta[:, :1])
        spread, level = zero + self.column(theta, "spread"), self.column(theta, "level")
        weights = xp.exp(self._log_weights(theta, xp)) if self.weight_names else None
        if self.span.width:
            level = (
                level + self.span.log_acceleration(self.anchor.conditions, spread, weights, xp) @ self._anchor_shares
            )
        shape = xp.exp(zero + self.column(theta, "log_shape"))
        return Life(self.distribution, self.span, level, shape, spread, weights)

    def _departure(self, old: Life, theta: Tensor, role: Role, xp: Ops) -> Life:
        if not any(name.startswith(role) for name in self.extras):
            return old
        scale, shape, spread = (self.column(theta, f"{role}_{part}") for part in ("scale", "shape", "spread"))
        shape = old.shape * xp.exp(shape)
        return Life(old.distribution, old.span, old.log_scale + scale, shape, old.spread + spread, old.factor_weights)

    def log_likelihood(self, theta: Tensor, xp: Ops = NUMPY) -> Tensor:
        old = self._old_life(theta, xp)
        total: Tensor = 0.0
        for source in self.sources:
            life = self._departure(old, theta, source.role, xp)
            log_worth = life.log_worth(source.units.conditions, xp)
            if source.role == "survey":
                log_worth = log_worth + self.column(theta, "log_bias")
            total = total + source.likelihood(log_worth, life.log_scale, life.shape, xp)
        return total

    def log_prior(self, priors: Mapping[str, Bell], theta: Tensor, xp: Ops) -> Tensor:
        """`priors` is by parameter; `log_scale` (at the reference) may stand in for `level`, of which it is a shear."""
        total: Tensor = 0.0
        for name, prior in priors.items():
            if name == "log_scale":
                total = total + prior.log_density(self._old_life(theta, xp).log_scale[:, 0], xp)
            elif name in self.names:
                total = total + prior.log_density(theta[:, self.names.index(name)], xp)
        if self.weight_names:
            total = total + _DIRICHLET * xp.sum(self._log_weights(theta, xp), axis=1)
        return total

    def model(self, prior: Mapping[str, Bell] | LogPrior, start: Mapping[str, float] | None = None) -> Model:
        """The posterior for an engine. With no priors it is the likelihood, apart from any estimated weights."""

        def log_density(theta: Tensor, xp: Ops) -> Tensor:
            before = prior(theta, xp) if callable(prior) else self.log_prior(prior, theta, xp)
            return before + self.log_likelihood(theta, xp)

        guesses = {**self._first_guess, **(start or {})}
        rows = max((source.likelihood.rows for source in self.sources), default=1)
        point = np.array([guesses.get(name, 0.0) for name in self.names])
        # A discrete hazard bends at each whole number, and the exponent or the bias slides the data across the bends.
        rippled = self.distribution.discrete and ("spread" in self.names or "log_bias" in self.names)
        return Model(self.names, point, log_density, rows, self.smoothed().model(prior, start) if rippled else None)

    def smoothed(self) -> "LifeModel":
        """The same data under a continuous Weibull life."""
        weibull = DISTRIBUTIONS["weibull"]
        sources = tuple(replace(source, likelihood=source.likelihood.under(weibull)) for source in self.sources)
        return replace(self, distribution=weibull, sources=sources)

    @cached_property
    def _first_guess(self) -> dict[str, float]:
        """Exponential lives with no effect of stress: crude, but no unit is wildly improbable under them."""
        levels = {source.role: _log_mean_life([source.units]) for source in self.sources}
        apart = {"survey": "log_bias", "new": "new_scale"}
        pooled = [source.units for source in self.sources if apart.get(source.role) not in self.names]
        level = _log_mean_life(pooled or [self.anchor])
        return {
            "level": level,
            "log_bias": level - levels.get("survey", level),
            "new_scale": levels.get("new", level) - level,
        }


def _log_mean_life(sources: Sequence[Units]) -> float:
    exposure = sum(float(units.count @ units.cycles(units.time)) for units in sources)
    return float(np.log(exposure / max(1, sum(units.failures for units in sources))))
