"""The three tables behind a prediction, and the life data that they give for one failure mode."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reliability_core.errors import InputError
from reliability_core.life.checks import table_cautions
from reliability_core.life.model import Role
from reliability_core.life.units import Units, failure_modes, lab_units
from reliability_core.results import Caution
from reliability_core.stress.conditions import Conditions, StressSpan
from reliability_core.stress.model import StressModel
from reliability_core.survey.answers import Owners, read_owners, survey_modes
from reliability_core.tables.table import Table
from reliability_core.words import counted, fold, listing

SOURCE_NAMES: dict[Role, str] = {
    "survey": "the survey",
    "old": "the old product's test",
    "new": "the new product's test",
}


@dataclass(frozen=True)
class Evidence:
    """The new product's lab test and, where they exist, the old product's lab test and survey."""

    new_test: Table
    old_test: Table | None = None
    survey: Table | None = None

    @property
    def tables(self) -> dict[Role, Table]:
        every: dict[Role, Table | None] = {"survey": self.survey, "old": self.old_test, "new": self.new_test}
        return {role: table for role, table in every.items() if table is not None}

    @property
    def simulated(self) -> bool:
        return all(table.simulated for table in self.tables.values())


@dataclass(frozen=True, eq=False)
class Sample:
    """The life data of one failure mode, by source. `owners` is there even if the survey did not ask about the mode."""

    mode: str | None
    units: dict[Role, Units]
    owners: Owners | None

    def span(self, tests: tuple[Role, ...] = ("old", "new")) -> StressSpan:
        conditions = [self.units[role].conditions for role in tests if role in self.units]
        return StressSpan.covering(conditions, [self.owners.conditions] if self.owners else [])


cached_owners = lru_cache(maxsize=4)(read_owners)


@lru_cache(maxsize=8)
def read_sample(evidence: Evidence, stress: StressModel, mode: str | None) -> Sample:
    owners = cached_owners(evidence.survey, stress) if evidence.survey is not None else None
    units: dict[Role, Units] = {}
    if owners and owners.exposed.any() and any(mode is None or fold(n) == fold(mode) for n in owners.first_seen):
        units["survey"] = owners.units(mode)
    for role, table in evidence.tables.items():
        if role != "survey":
            units[role] = lab_units(table, stress, mode, SOURCE_NAMES[role])
    return Sample(mode, units, owners)


@lru_cache(maxsize=8)
def observed_modes(evidence: Evidence) -> dict[Role, dict[str, str]]:
    """For each source, the modes of its failures, by folded name. "" stands for failures that name none."""
    modes: dict[Role, dict[str, str]] = {}
    for role, table in evidence.tables.items():
        if role == "survey":
            names = tuple(mode for mode in survey_modes(table) if table.frame[f"{mode}_month"].notna().any())
        else:
            names = failure_modes(table)
        modes[role] = {fold(name): name for name in names}
    return modes


def mode_names(evidence: Evidence) -> tuple[str, ...]:
    """Every named mode with a failure in some source."""
    return tuple(
        {key: name for modes in observed_modes(evidence).values() for key, name in modes.items() if key}.values()
    )


def choose_modes(
    evidence: Evidence, mode: str | None, separately: bool, roles: tuple[Role, ...]
) -> tuple[tuple[str | None, ...], tuple[Caution, ...]]:
    """The modes to fit from the sources in `roles`; None pools every failure."""
    seen = {role: modes for role, modes in observed_modes(evidence).items() if role in roles}
    named = {key: name for modes in seen.values() for key, name in modes.items() if key}
    in_lab = {key: name for role, modes in seen.items() if role != "survey" for key, name in modes.items() if key}
    unnamed = listing(SOURCE_NAMES[role] for role, modes in seen.items() if "" in modes)
    if mode is not None:
        if fold(mode) not in named:
            others = f"Choose {listing(named.values(), 'or')}." if named else "No failure names a mode."
            raise InputError(f"No unit failed by the mode '{mode}', so there is nothing to fit. {others}")
        message = (
            f"Some failures in {unnamed} name no mode. They count as '{mode}' only if that table has no mode column."
        )
        return (named[fold(mode)],), (Caution("unnamed_modes", message),) if unnamed and len(named) > 1 else ()
    if len(named) < 2 or not separately:
        return (None,), ()
    if unnamed:
        message = f"Some failures in {unnamed} name no mode, so all modes are pooled. Name them to fit each apart."
        return (None,), (Caution("unnamed_modes", message),)
    if len(in_lab) == len(named):
        return tuple(named.values()), ()
    message = (
        f"Owners report {listing(repr(name) for key, name in named.items() if key not in in_lab)}, which no lab test "
        "produced. The new product's share for it rests on the priors for bias and similarity."
    )
    return tuple(named.values()), (Caution("mode_without_lab_failures", message),)


def evidence_cautions(evidence: Evidence, sample: Sample) -> Iterator[Caution]:
    tables = evidence.tables
    for role, table in tables.items():
        yield from table_cautions(table, SOURCE_NAMES[role])
    if not evidence.simulated and (made_up := [SOURCE_NAMES[role] for role in tables if tables[role].simulated]):
        yield Caution(
            "mixed_with_simulated",
            f"Your data are mixed with simulated data ({listing(made_up)}), so this answer describes no real "
            "product. Replace or remove the simulated tables on the Data screen.",
        )
    conditions: dict[Role, Conditions] = {role: units.conditions for role, units in sample.units.items()}
    unstated = [SOURCE_NAMES[role] for role, each in conditions.items() if not each.stated]
    if 0 < len(unstated) < len(conditions):
        message = f"No stress is given in {listing(unstated)}, so every cycle there counts as a reference cycle."
        yield Caution("reference_assumed", message)
    if sample.owners:
        unexplained = int((~sample.owners.exposed & ~np.isnan(sample.owners.failure_month(None))).sum())
        if unexplained:
            yield Caution(
                "failure_without_exposure",
                f"The fit leaves out {counted(unexplained, 'owner')} who had a failure but reported no events or no "
                "time in use. Such failures have another cause, and come on top of this answer.",
            )
