"""What one cycle of each profile is worth, and what that makes of an owner's answers."""

from dataclasses import dataclass

import numpy as np

from reliability_core.inference.posterior import Weighted
from reliability_core.prediction.predict import ModeFit
from reliability_core.results import Band
from reliability_core.stress.conditions import Conditions
from reliability_core.survey.answers import Owners
from reliability_core.values import Array

_DESTRUCTIVE = 1e20
_MANY_PROFILES = 200


@dataclass(frozen=True, eq=False)
class Worth:
    """Reference cycles for one cycle of each condition, against its stress index. NaN where life is zero."""

    conditions: Conditions
    band: Band


def profile_worth(fit: ModeFit, confidence: float) -> Worth:
    """For the old product, whose survey it converts: every profile, or the tables' own stresses if they are numbers."""
    life = fit.life("old")
    stress = life.span.stress
    numbers = [units.conditions.numbers for units in fit.sample.units.values() if units.conditions.numbers is not None]
    conditions = (
        Conditions(stress, numbers=np.unique(np.concatenate(numbers)))
        if numbers
        else Conditions(stress, stress.profiles())
    )
    draws: Weighted = fit.posterior
    if len(conditions.index) > _MANY_PROFILES:
        life, draws = life.take(draws.resample(256, seed=0)), Weighted(np.full(256, 1 / 256))
    band = draws.band(conditions.index, life.worth(conditions), confidence)
    ends = (np.where(values < _DESTRUCTIVE, values, np.nan) for values in (band.value, band.lower, band.upper))
    return Worth(conditions, Band(band.x, *ends))


@dataclass(frozen=True, eq=False)
class Usage:
    """The survey in reference cycles, as reported, at the posterior mean. `worth` is by the survey's conditions."""

    owners: Owners
    worth: Array
    failure_month: Array

    @classmethod
    def of(cls, fit: ModeFit) -> "Usage | None":
        owners = fit.sample.owners
        if owners is None:
            return None
        return cls(
            owners,
            fit.typical("old").worth(owners.conditions)[0],
            owners.failure_month([fit.sample.mode] if fit.sample.mode else None),
        )

    @property
    def rates(self) -> Array:
        """Each owner's reference cycles a month."""
        return self.owners.pace @ self.worth

    @property
    def months(self) -> Array:
        """Each owner's month of failure, or months used if there was none."""
        return np.where(np.isnan(self.failure_month), self.owners.months_used, self.failure_month)

    def answers(self, owner: int) -> list[tuple[str, float, float]]:
        """One owner's profiles: label, cycles a month, and the worth of each cycle."""
        row, labels = self.owners.pace[[owner]], self.owners.conditions.labels()
        return [
            (labels[at], float(pace), float(self.worth[at])) for at, pace in zip(row.indices, row.data, strict=True)
        ]
