"""What owners are asked, beyond the stress factors."""

from typing import Self

from pydantic import Field, model_validator

from reliability_core.stress.model import require_distinct
from reliability_core.values import Frozen


class FailureMode(Frozen):
    """A problem that an owner can see. Its survey column is `<name>_month`."""

    name: str
    description: str = ""


class FrequencyRange(Frozen):
    """An answer to "how often?", and the number of events a month that it stands for."""

    label: str
    per_month: float = Field(ge=0)
    low: float | None = None
    high: float | None = None


FREQUENCY_RANGES = (
    FrequencyRange(label="less than once a month", per_month=0.5, low=0, high=1),
    FrequencyRange(label="1-3 times a month", per_month=2, low=1, high=4),
    FrequencyRange(label="1-6 times a week", per_month=15, low=4, high=28),
    FrequencyRange(label="once a day", per_month=30, low=28, high=45),
    FrequencyRange(label="more than once a day", per_month=60, low=45),
)


class Questionnaire(Frozen):
    """`event` is the noun for one cycle of stress, and `events` its plural."""

    product: str = "phone"
    event: str = "drop"
    events: str = "drops"
    modes: tuple[FailureMode, ...] = (FailureMode(name="crack", description="a crack in the screen or the case"),)
    frequencies: tuple[FrequencyRange, ...] = FREQUENCY_RANGES

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct([mode.name for mode in self.modes], "failure modes")
        require_distinct([answer.label for answer in self.frequencies], "frequency ranges")
        return self
