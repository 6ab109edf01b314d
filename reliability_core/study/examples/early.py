from collections.abc import Callable

from reliability_core.study.study import Study


def add(study: Study) -> Study:
    """`study` with this area's default example in it."""
    return study


EXAMPLES: dict[str, Callable[[], Study]] = {}
