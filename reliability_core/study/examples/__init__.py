"""The example studies, by name. Their data are simulated, and marked as such."""

from collections.abc import Callable
from functools import cache

from reliability_core.study.examples import degradation, drops, early, growth, planning
from reliability_core.study.study import Study


@cache
def phone() -> Study:
    """The default example. It holds a table for every screen, so that none starts empty."""
    return early.add(degradation.add(growth.add(planning.add(drops.phone_drops()))))


EXAMPLES: dict[str, Callable[[], Study]] = {
    "phone": phone,
    "laptop": drops.laptop,
    "tablet": drops.tablet,
    **growth.EXAMPLES,
    **degradation.EXAMPLES,
    **early.EXAMPLES,
}
