"""From survey answers to exposure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from reliability_core.errors import InputError
from reliability_core.life.units import Units
from reliability_core.stress.conditions import Conditions, read_conditions
from reliability_core.stress.model import StressModel
from reliability_core.tables.table import Table
from reliability_core.values import Array
from reliability_core.words import fold

_SUFFIX = "_month"


def survey_modes(table: Table) -> tuple[str, ...]:
    """The failure modes that a survey asked about."""
    columns = (column for column in table.frame.columns if column != "per_month")
    return tuple(column.removesuffix(_SUFFIX) for column in columns if column.endswith(_SUFFIX))


@dataclass(frozen=True, eq=False)
class Owners:
    """A row for each respondent. `pace` holds their cycles a month at each condition, as reported."""

    names: np.ndarray
    conditions: Conditions
    pace: sparse.csr_array
    months_used: Array
    first_seen: dict[str, Array]

    def failure_month(self, mode: str | None) -> Array:
        """The month of the first failure of `mode`, or of any mode; NaN where there was none."""
        months = [seen for name, seen in self.first_seen.items() if mode is None or fold(name) == fold(mode)]
        return np.fmin.reduce([np.full(len(self.names), np.nan), *months])

    @property
    def exposed(self) -> np.ndarray:
        return (self.pace.sum(axis=1) > 0) & (self.months_used > 0)

    def units(self, mode: str | None) -> Units:
        """The exposed owners as life data. A whole-number month m is a rounded answer: between m − ½ and m + ½."""
        month = self.failure_month(mode)
        margin = np.where(month == month.round(), 0.5, 0.0)
        low = np.where(np.isnan(month), self.months_used, np.maximum(month - margin, 0))
        high = np.where(np.isnan(month), np.inf, np.minimum(month + margin, self.months_used))
        everyone = Units("the survey", self.conditions, low, high, np.ones(len(low)), pace=self.pace)
        return everyone.take(np.flatnonzero(self.exposed))


def read_owners(table: Table, stress: StressModel) -> Owners:
    rows = table.frame
    owner, names = pd.factorize(rows["respondent"])
    per_month = rows["per_month"].to_numpy()
    active = per_month > 0
    if not active.any():
        raise InputError("No owner in the survey reports any events. Check its per_month column.")
    conditions, which = read_conditions(rows[active], stress, "The survey")
    pace = sparse.csr_array((per_month[active], (owner[active], which)), shape=(len(names), len(conditions.loads)))
    first = np.unique(owner, return_index=True)[1]
    seen = {mode: rows[mode + _SUFFIX].to_numpy(dtype=float)[first] for mode in survey_modes(table)}
    return Owners(np.asarray(names), conditions, pace, rows["months_used"].to_numpy()[first], seen)
