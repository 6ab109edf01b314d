"""The whole plan: sample size, specification, assurance and verdict."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from reliability_core.planning.assurance import Outlook, assurance, outlook
from reliability_core.planning.clusters import METHOD_NAMES, Grouping, group
from reliability_core.planning.conditions import UseGroup, assign, lab_conditions
from reliability_core.planning.demonstration import Demonstration, share_shown, solve
from reliability_core.planning.fitted import Assumption, Fitted, assume
from reliability_core.planning.settings import GroupingMethod, PlanningSettings
from reliability_core.planning.specification import DamageLaw, Schedule, Specification, specify, warranty_damage
from reliability_core.planning.usage import Usage, usage
from reliability_core.planning.verdict import Verdict, judge
from reliability_core.prediction.settings import Requirement
from reliability_core.results import Caution, Estimate
from reliability_core.stress.model import StressModel
from reliability_core.tables.table import Table
from reliability_core.values import Array
from reliability_core.words import counted, number, percent

_LOW_COVERAGE = 0.5
_TOLERATED_SHORTFALL = 0.8


@dataclass(frozen=True, eq=False)
class Design:
    """The part of a plan that needs a survey. `schedule` is the one of the two that the user chose."""

    usage: Usage
    grouping: Grouping
    groups: tuple[UseGroup, ...]
    specification: Specification
    schedule: Schedule
    cautions: tuple[Caution, ...]


@dataclass(frozen=True, eq=False)
class Plan:
    """Without a survey there is no `design`, and one lifetime is the requirement's number of reference cycles.

    `confidence` is the level of the intervals, not that of the demonstration.
    """

    settings: PlanningSettings
    requirement: Requirement
    demonstration: Demonstration
    design: Design | None
    exponent: Assumption
    shape: Assumption
    bias: Assumption
    fitted: Fitted | None
    confidence: float
    seed: int

    def failing(self, schedule: Schedule | None = None) -> Array | None:
        """Each draw's chance that one unit fails the test as it will be run, in whole cycles."""
        if self.fitted is None:
            return None
        if self.design is None:
            cycles = np.array([self.requirement.cycles * self.demonstration.lifetimes])
            return self.fitted.failing([self.fitted.reference], cycles)
        schedule = schedule or self.design.schedule
        return self.fitted.failing([block.condition for block in schedule.blocks], schedule.whole_cycles)

    def assurance(self, schedule: Schedule | None = None) -> float | None:
        """The chance of passing; None without a fit."""
        failing = self.failing(schedule)
        if self.fitted is None or failing is None:
            return None
        return assurance(self.demonstration, self.fitted.draws, failing)

    @cached_property
    def outlook(self) -> Outlook | None:
        failing = self.failing()
        if self.fitted is None or failing is None:
            return None
        return outlook(self.demonstration, self.fitted.draws, failing, self.settings.assurance)

    @cached_property
    def equivalence(self) -> Estimate | None:
        """The stress-accelerated plan's damage over the frequency-accelerated one's, across the fit's exponents."""
        if self.design is None or self.fitted is None or self.fitted.exponent is None:
            return None
        ratio = self.design.specification.equivalence(self.fitted.exponent)
        # A draw whose life has run out at the harsher profile does unlimited damage.
        return self.fitted.draws.estimate(np.where(np.isnan(ratio), np.inf, ratio), self.confidence)

    @property
    def verdict(self) -> Verdict | None:
        return None if self.settings.observed is None else judge(self.demonstration, self.settings.observed)

    def compare_methods(self) -> list[tuple[Grouping, float]]:
        """Each method's groups, with the reference cycles that one warranty at their centroids comes to."""
        if self.design is None:
            return []
        law, share = self.design.specification.law, self.bias.value * self.requirement.months / 12
        found = [self.grouped_by(self.design, method) for method in METHOD_NAMES]
        return [(each, share * law.damage(each.stress_index, each.yearly_cycles)) for each in found]

    def grouped_by(self, design: Design, method: GroupingMethod) -> Grouping:
        return group(design.usage.points, method, self.settings.groups, self.seed)

    @cached_property
    def cautions(self) -> tuple[Caution, ...]:
        found = [*self.demonstration.cautions, *_length_cautions(self)]
        if self.design:
            found += [*self.design.cautions, *_assumed(self), *_schedule_cautions(self, self.design)]
        return tuple(found)


@lru_cache(maxsize=8)
def make_plan(
    settings: PlanningSettings,
    requirement: Requirement,
    stress: StressModel,
    survey: Table | None = None,
    fitted: Fitted | None = None,
    confidence: float = 0.9,
    seed: int = 0,
) -> Plan:
    exponent = assume(settings.exponent, "exponent", fitted, confidence)
    shape = assume(settings.shape, "shape", fitted, confidence)
    bias = assume(settings.bias, "bias", fitted, confidence) if settings.correct_bias else Assumption(1.0, "assumed")
    demonstration = solve(settings.target, shape.value)
    design = None
    if survey is not None:
        use = usage(survey, stress)
        grouping = group(use.points, settings.method, settings.groups, seed)
        groups, cautions = assign(grouping, lab_conditions(stress, settings.lab, use), settings, bias.value)
        law = DamageLaw(stress.law, _reference_index(stress, use, fitted), exponent.value)
        specification = specify(
            groups,
            law,
            warranty_damage(use, law, requirement.months, bias.value),
            requirement.months,
            demonstration.lifetimes,
            settings.percentile,
            settings.rounding == "up",
        )
        schedule = specification.stress if settings.acceleration == "stress" else specification.frequency
        notes = tuple(Caution("survey_note", note) for note in survey.notes)
        design = Design(use, grouping, groups, specification, schedule, (*notes, *grouping.cautions, *cautions))
    return Plan(settings, requirement, demonstration, design, exponent, shape, bias, fitted, confidence, seed)


def _reference_index(stress: StressModel, use: Usage, fitted: Fitted | None) -> float:
    """The fit's, since its exponent belongs to that reference. A profile's index means nothing to a numeric stress."""
    if fitted:
        return fitted.reference.stress_index
    if use.numeric and stress.reference_stress is None:
        return float(use.points.stress.max())
    return stress.reference_index


def _length_cautions(plan: Plan) -> list[Caution]:
    test, shape = plan.demonstration, plan.shape
    if test.lifetimes == 1:
        return []
    if shape.source == "assumed":
        doubt = "early failures" if test.lifetimes > 1 else "wear-out"
        message = (
            "No Weibull shape was given or fitted, so a shape of 1 (a constant failure rate) was assumed to trade "
            f"units against test length. With {doubt}, the test shows less than it claims. Type in the shape."
        )
        return [Caution("shape_assumed", message)]
    if shape.fit is None or not test.sufficient:
        return []
    worst = shape.fit.lower if test.lifetimes > 1 else shape.fit.upper
    shown = replace(test, shape=worst).evidence(test.failures or 0).lower_bound(test.confidence)
    if shown >= test.reliability:
        return []
    message = (
        f"The test length is credited with a Weibull shape of {number(shape.value)}. At {number(worst)}, the end of "
        f"the fit's interval, passing would show only {share_shown(shown)} reliability."
    )
    return [Caution("shape_uncertain", message)]


def _assumed(plan: Plan) -> list[Caution]:
    found = []
    if plan.exponent.source == "assumed":
        stressed = plan.settings.acceleration == "stress"
        relied_on = (
            "These blocks' cycles depend"
            if stressed or plan.settings.percentile
            else "The share of owners covered and the stress-accelerated plan depend"
        )
        message = (
            "No fit gives a stress-life exponent, so an exponent of 1 was assumed. "
            f"{relied_on} on it. Type in the exponent, or add lab tests at two or more stresses."
        )
        found.append(Caution("exponent_assumed", message))
    if plan.settings.correct_bias and plan.bias.source == "assumed":
        message = (
            "The survey was not corrected for bias, because no fit estimates it. Type in the bias, or add the old "
            "product's lab test."
        )
        found.append(Caution("bias_unknown", message))
    return found


def _schedule_cautions(plan: Plan, design: Design) -> list[Caution]:
    schedule, law, lab, found = design.schedule, design.specification.law, plan.settings.lab, []
    if schedule.coverage < _LOW_COVERAGE and plan.settings.percentile is None:
        message = (
            f"{percent(1 - schedule.coverage)} of owners do more damage in the warranty than this test does, so "
            "passing it says little about them. Scale the plan to cover more owners."
        )
        found.append(Caution("low_coverage", message))
    if (kept := schedule.damage / law.damage(schedule.stress_indices, schedule.exact_cycles)) < 0.995:
        message = f"Rounding to the nearest cycle leaves {percent(kept)} of the intended damage. Round up to be safe."
        found.append(Caution("rounded_down", message))
    effort = schedule.cycles * plan.demonstration.units
    if lab.capacity and effort > lab.capacity * lab.days:
        message = (
            f"The lab cannot run {counted(effort, 'cycle')} in {counted(lab.days, 'day')}. To make it possible, allow "
            f"{counted(math.ceil(effort / lab.capacity), 'day')} or run {math.ceil(effort / lab.days):,} cycles a day"
        )
        quicker = design.specification.stress.cycles * plan.demonstration.units <= lab.capacity * lab.days
        found.append(Caution("over_capacity", message + (", or use the stress-accelerated plan." if quicker else ".")))
    return found + (_stress_cautions(plan, schedule) if schedule.acceleration == "stress" else [])


def _stress_cautions(plan: Plan, schedule: Schedule) -> list[Caution]:
    found = []
    if plan.exponent.value <= 0:
        message = (
            f"The fitted exponent is {number(plan.exponent.value)}, so harsher profiles do no more damage and save "
            "nothing. Use the frequency-accelerated plan."
        )
        found.append(Caution("no_acceleration", message))
    if plan.equivalence and plan.equivalence.lower < _TOLERATED_SHORTFALL:
        message = (
            f"Given the fit's exponent, the stress-accelerated plan may do only {percent(plan.equivalence.lower)} of "
            "the intended damage. Choose milder profiles or the frequency-accelerated plan."
        )
        found.append(Caution("equivalence_uncertain", message))
    if plan.fitted and schedule.stress_indices.max() > plan.fitted.highest_tested * (1 + 1e-9):
        message = (
            "The stress-accelerated plan is harsher than any lab test so far. Check that it breaks the product in the "
            "same way that owners do."
        )
        found.append(Caution("beyond_tested_stress", message))
    return found
