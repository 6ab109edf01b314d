"""The example studies, by name. Their data are simulated, and marked as such."""

from collections.abc import Callable
from functools import cache

from reliability_core.study.examples import degradation, early, growth
from reliability_core.study.study import Study


@cache
def phone() -> Study:
    """The default example. It holds a table for every screen, so that none starts empty."""
    return early.add(degradation.add(growth.add(Study(name="Phone drops (simulated example)"))))


EXAMPLES: dict[str, Callable[[], Study]] = {"phone": phone, **growth.EXAMPLES, **degradation.EXAMPLES, **early.EXAMPLES}
