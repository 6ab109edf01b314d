"""From survey answers to exposure."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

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

    def failure_month(self, modes: Collection[str] | None = None) -> Array:
        """The month of the first failure of any of `modes`, or of any mode at all; NaN where there was none."""
        wanted = None if modes is None else set(map(fold, modes))
        months = [seen for name, seen in self.first_seen.items() if wanted is None or fold(name) in wanted]
        return np.fmin.reduce([np.full(len(self.names), np.nan), *months])

    def counterpart(self, lab_modes: Collection[str]) -> Collection[str]:
        """The survey's modes that count the same failures as a lab's; none if it did not ask about them all.

        A lab's unnamed failures ("") may be of any mode, and one mode on each side is the same whatever it is called.
        """
        lab = set(map(fold, lab_modes))
        if not lab or "" in lab or len(lab) == len(self.first_seen) == 1:
            return tuple(self.first_seen)
        return lab_modes if lab <= set(map(fold, self.first_seen)) else ()

    @property
    def exposed(self) -> np.ndarray:
        return (self.pace.sum(axis=1) > 0) & (self.months_used > 0)

    def units(self, modes: Collection[str]) -> Units:
        """The exposed owners as life data. A whole-number month m is a rounded answer: between m − ½ and m + ½."""
        month = self.failure_month(modes)
        margin = np.where(month == month.round(), 0.5, 0.0)
        low = np.where(np.isnan(month), self.months_used, np.maximum(month - margin, 0))
        high = np.where(np.isnan(month), np.inf, np.minimum(month + margin, self.months_used))
        everyone = Units("the survey", self.conditions, low, high, np.ones(len(low)), pace=self.pace)
        return everyone.take(np.flatnonzero(self.exposed))


@lru_cache(maxsize=4)
def _respondents(table: Table) -> tuple[np.ndarray, np.ndarray, Table]:
    """Each row's owner, the owners' names, and the rows that report events. No score changes these."""
    owner, names = pd.factorize(table.column("respondent"))
    return owner, np.asarray(names), Table(table.frame[table.column("per_month") > 0])


def read_owners(table: Table, stress: StressModel) -> Owners:
    owner, names, active = _respondents(table)
    if not len(active):
        raise InputError("No owner in the survey reports any events. Check its per_month column.")
    conditions, which = read_conditions(active, stress, "The survey")
    cells = (owner[table.column("per_month") > 0], which)
    pace = sparse.csr_array((active.column("per_month"), cells), shape=(len(names), len(conditions.loads)))
    first = np.unique(owner, return_index=True)[1]
    seen = {mode: table.column(mode + _SUFFIX)[first] for mode in survey_modes(table)}
    return Owners(names, conditions, pace, table.column("months_used")[first], seen)
