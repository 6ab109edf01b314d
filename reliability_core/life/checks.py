"""What a set of units cannot tell, in words."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from reliability_core.errors import InputError
from reliability_core.inference.posterior import Posterior
from reliability_core.life.distributions import Distribution, Normal
from reliability_core.life.model import Life
from reliability_core.life.units import Units
from reliability_core.results import Caution
from reliability_core.stress.conditions import Conditions
from reliability_core.stress.laws import is_reciprocal
from reliability_core.tables.table import Table
from reliability_core.words import number, percent, plain

_FEW_CYCLES = 15


def loads_with_failures(units: Units) -> int:
    return int(np.unique(units.take(np.flatnonzero(units.failed)).rate(units.conditions.loads)).size)


def all_tied(units: Units) -> bool:
    """Whether two or more units failed, all at one time, and none outlived them."""
    low, high = units.cycles(units.low), units.high[units.failed]
    return (
        units.failures > 1
        and np.ptp(high) == 0
        and np.ptp(low[units.failed]) == 0
        and low.max() <= low[units.failed][0]
    )


def tied_message(units: Units) -> str:
    return (
        f"Every failure in {units.name} is at the same time ({plain(units.high[units.failed][0])}), so the data say "
        "nothing about how much lives vary. If that was an inspection, enter the failures as intervals (time_low, "
        "time_high) and use a Bayesian fit; otherwise record finer times or choose the exponential distribution."
    )


def table_cautions(table: Table, name: str) -> Iterator[Caution]:
    if "cycles" in table and "status" not in table:
        yield Caution(
            "all_failed_assumed", f"{name.capitalize()} has no status column, so every unit counts as failed."
        )
    for note in table.notes:
        yield Caution("import_note", f"{name.capitalize()}: {note}")


def suggest_discrete(units: Units, distribution: Distribution) -> Iterator[Caution]:
    exact = units.low == units.high
    if distribution.discrete or not exact.any() or not units.in_whole_cycles:
        return
    typical = np.quantile(units.cycles(units.low)[exact], 0.5, weights=units.count[exact], method="inverted_cdf")
    if typical <= _FEW_CYCLES:
        yield Caution(
            "few_cycles",
            f"Half the failures in {units.name} came within {plain(typical)} cycles. With lives this short a "
            "continuous distribution understates the earliest failures: choose a discrete Weibull.",
        )


def negative_life(life: Life) -> Iterator[Caution]:
    """`life` is a single, typical draw."""
    below = float(special.ndtr(-life.shape[0, 0]))
    if isinstance(life.distribution, Normal) and below > 0.01:
        yield Caution(
            "negative_life",
            f"This normal distribution has {percent(below)} of units failing before they are used. "
            "Choose the Weibull or the lognormal.",
        )


def stress_extrapolation(tested: list[Conditions], index: float, subject: str) -> Iterator[Caution]:
    """Far means beyond the data by more than half their own range of ln(stress)."""
    indices = np.concatenate([conditions.index for conditions in tested])
    low, high = indices.min(), indices.max()
    if max(np.log(low / index), np.log(index / high)) > max(np.log(high / low) / 2, 0.01):
        covered = number(low) if low == high else f"{number(low)} to {number(high)}"
        yield Caution(
            "extrapolated_stress",
            f"{subject} ({number(index)}) lies far outside the stresses in the data ({covered}). The answer rests on "
            "the stress-life law holding there, which the interval does not allow for.",
        )


def refuse_exact_ties(units: Units, distribution: Distribution, tolerated: int = 1) -> None:
    """Exact ties reward an ever larger shape faster than any reasonable prior can resist."""
    exact = distribution.has_shape and not distribution.discrete and (units.low == units.high).any()
    if exact and units.failures > tolerated and all_tied(units):
        raise InputError(tied_message(units))


def thin_evidence(units: Units) -> Iterator[Caution]:
    """For a Bayesian fit, which gives an answer even where the data alone do not."""
    if not units.failures:
        yield Caution(
            "no_failures",
            f"There are no failures in {units.name}. By itself it shows only that, with 95% confidence, under "
            f"{percent(1 - 0.05 ** (1 / units.size))} fail within its own length. Anything better comes from the "
            "priors or the other data, at both ends of the interval. Test until some units fail.",
        )
    elif all_tied(units):
        yield Caution(
            "tied_failures",
            f"Every failure in {units.name} is at the same time, so it says nothing about how much lives vary. "
            "Record finer times, or enter inspections as intervals.",
        )
    elif units.failures < 3:
        yield Caution(
            "few_failures",
            f"There {'is only 1 failure' if units.failures == 1 else 'are only 2 failures'} in {units.name}, so the "
            "answer leans on the priors. Check that you believe them, or test until more units fail.",
        )


def unidentified(posterior: Posterior) -> Iterator[Caution]:
    """Parameters whose default priors (standard deviations 10 and 1) the data have hardly narrowed."""

    def deviation(name: str) -> float:
        draws = posterior[name] if name in posterior.names else np.zeros(len(posterior.weights))
        return float(np.sqrt(posterior.mean((draws - posterior.mean(draws)) ** 2)))

    if deviation("spread") > 2:
        yield Caution(
            "exponent_unidentified",
            "The data cannot tell how much stress matters: the failures do not span enough stresses. Anything "
            "said about another stress rests on the prior. Test at a second stress, or give the exponent a range.",
        )
    if deviation("log_shape") > 0.6:
        yield Caution(
            "shape_unidentified",
            "The data cannot tell how much lives vary: that needs failures at several different times. Anything said "
            "about another age rests on the prior. Inspect more often, or give the shape a range.",
        )


def strained_law(life: Life) -> Iterator[Caution]:
    """A straight line whose one end is under a twentieth of the other reaches zero just beyond the data."""
    law = life.span.stress.law
    if is_reciprocal(law) and abs(life.spread[0, 0]) > 3:
        yield Caution(
            "law_turns_negative",
            f"To follow these data the {law} stress-life law must bring life almost to zero within the stresses in "
            "use, and below zero just beyond. Choose the inverse power or the exponential law.",
        )
