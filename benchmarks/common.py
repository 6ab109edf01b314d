"""Timing and reporting for the benchmarks. A speed is always a ratio to a peer measured in the same run."""

import statistics
import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time of `work`, after one call to warm it up. `work` must not hit a result cache."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def report(label: str, value: float, low: float | None = None, high: float | None = None, note: str = "") -> bool:
    """Print one figure against its target, and return whether it meets it."""
    met = (low is None or value >= low) and (high is None or value <= high)
    target = " and ".join(text for text, end in ((f">= {low}", low), (f"<= {high}", high)) if end is not None)
    verdict = ("ok" if met else "MISSED") if target else ""
    print(f"{verdict:<7}{label:<66}{value:>10.4g}  {target:<22}{note}", flush=True)
    return met
