"""The two kinds of table that follow the study's own definition of its factors and questionnaire."""

from reliability_core.tables.life_kind import life_test
from reliability_core.tables.survey_kind import survey

__all__ = ["life_test", "survey"]
