"""The published copula study: two signals, 25 readings, 3 units a condition, Clayton with Kendall's tau 0.5.

The model is chosen as it is for a user, and the priors are the default ones, which know nothing of the truth.
"""

from collections.abc import Sequence

import numpy as np

from benchmarks.common import report
from reliability_core.degradation import synthetic
from reliability_core.degradation.copulas import Family, draw_scores
from reliability_core.degradation.fit import ProcessFit, fit_degradation
from reliability_core.degradation.forecast import forecast
from reliability_core.degradation.settings import DegradationSettings, SignalSettings
from reliability_core.degradation.special import quick_wear_quantile
from reliability_core.errors import InputError
from reliability_core.results import Estimate
from reliability_core.values import Array

TAU, TIME = 0.5, 500.0
SIGNALS = tuple(SignalSettings(name=s.name, threshold=synthetic.THRESHOLD) for s in synthetic.TWO_SIGNALS)


def true_lives(
    stage: int = 1,
    family: Family = "clayton",
    signals: Sequence[synthetic.TrueSignal] = synthetic.TWO_SIGNALS,
    units: int = 100_000,
    interval: float = 4.0,
) -> Array:
    """Each signal's life at the use condition, a column a signal, from paths followed reading by reading."""
    rng = np.random.default_rng(0)
    drawn = [signal.units(stage, 0, units, rng) for signal in signals]
    slowness, precision = (np.column_stack(part) for part in zip(*drawn, strict=True))
    exponents = np.array([signal.eta for signal in signals])
    wear, lives, time = np.zeros((units, 2)), np.full((units, 2), np.inf), 0.0
    while len(running := np.flatnonzero(np.isinf(lives).any(axis=1))):
        clock = (time + interval) ** exponents - time**exponents
        scores = draw_scores(family, np.array([[1, TAU], [TAU, 1]]), len(running), rng)
        rise = clock / slowness[running] * quick_wear_quantile(scores, precision[running] * slowness[running] * clock)
        share = (synthetic.THRESHOLD - wear[running]) / rise
        lives[running] = np.where((share > 0) & (share <= 1), time + interval * share, lives[running])
        wear[running] += rise
        time += interval
    return lives


def holds(estimate: Estimate, truth: float) -> bool:
    return estimate.lower <= truth <= estimate.upper


def main(replications: int = 200, first_seed: int = 5000) -> bool:
    before, after = (true_lives(stage).min(axis=1) for stage in (0, 1))
    b10, met = float(np.quantile(after, 0.1)), True
    report("True B10 after the fix, hours", b10)
    for method, name, target in (("bayes", "Bayesian", 0.95), ("ml", "Maximum likelihood", 0.85)):
        settings, rows, refused = DegradationSettings.create(method=method, signals=SIGNALS, time=TIME), [], 0
        for seed in range(replications):
            try:
                fit = fit_degradation(synthetic.growth_test(first_seed + seed), settings)
            except InputError:
                refused += 1
                continue
            assert isinstance(fit, ProcessFit) and fit.dependence
            result, tau = forecast(fit, settings), fit.dependence.chosen.kendall_tau(0.9)
            assert result.reliability
            rows.append(
                (
                    fit.dependence.chosen.family == "clayton",
                    holds(result.latest.b10, b10),
                    tau.value - TAU,
                    holds(tau, TAU),
                    result.latest.b10.value / b10 - 1,
                    holds(result.latest.mean, after.mean()),
                    holds(result.reliability, (after > TIME).mean()),
                    holds(result.gains[0].median, np.median(after) / np.median(before)),
                    any(caution.code == "unreliable_fit" for caution in result.cautions),
                )
            )
        # A refused fit counts as a miss.
        right, covered = np.sum(rows, axis=0)[:2] / replications
        met &= report(f"{name}: right family", right, low=target, note=f"{replications} tests, {refused} refused")
        met &= report(f"{name}: 90% B10 interval holds the truth", covered, low=0.85)
        labels = (
            "bias in Kendall's tau",
            "90% tau interval holds the truth",
            "relative bias in B10",
            "90% mean-life interval holds the truth",
            f"90% R({TIME:g}) interval holds the truth",
            "90% fix-effect interval holds the truth",
            "marked unreliable",
        )
        for label, value in zip(labels, np.mean(rows, axis=0)[2:], strict=True):
            report(f"{name}: {label}", value)
    return met


if __name__ == "__main__":
    raise SystemExit(not main())
