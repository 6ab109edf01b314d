"""Simulated wear tests."""

from collections.abc import Callable
from functools import cache

from reliability_core.degradation import synthetic
from reliability_core.degradation.settings import DegradationSettings, SignalSettings
from reliability_core.study.study import Study
from reliability_core.tables.table import Table


def _with(study: Study, table: Table, model: str = "process") -> Study:
    names = table.frame["signal"].unique()
    signals = tuple(SignalSettings(name=name, threshold=synthetic.THRESHOLD) for name in names)
    settings = DegradationSettings.create(model=model, signals=signals, time_unit="hours", example=True)
    return study.replace(tables=study.tables.replace(degradation=table), degradation=settings)


def add(study: Study) -> Study:
    """`study` with two dependent signals, read on 20 units for 300 hours, before and after a fix."""
    return _with(study, synthetic.growth_test(seed=1, units=5, interval=12))


@cache
def short_wear_test() -> Study:
    """The published design: 12 units read for 100 hours, a fraction of their life."""
    return _with(Study(name="Two wear signals, short test (simulated example)"), synthetic.growth_test(seed=1))


@cache
def wear_to_failure() -> Study:
    return _with(Study(name="Wear run to failure (simulated example)"), synthetic.run_to_failure(1), "spline")


@cache
def noisy_wear() -> Study:
    table = synthetic.run_to_failure(1, noisy=True, units=10)
    return _with(Study(name="Noisy drift run to failure (simulated example)"), table, "spline")


EXAMPLES: dict[str, Callable[[], Study]] = {
    "wear": short_wear_test,
    "wear-to-failure": wear_to_failure,
    "noisy-wear": noisy_wear,
}
