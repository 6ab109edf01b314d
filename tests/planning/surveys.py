"""Small made-up surveys."""

import numpy as np
import pandas as pd

from reliability_core.stress.model import DROP_MODEL
from reliability_core.tables.table import Table


def survey_of(*rows):
    """Each row is (respondent, "height surface activity" or "", cycles a year)."""
    records = [(str(who), 12, *(profile.split() or [""] * 3), yearly / 12) for who, profile, yearly in rows]
    return Table(pd.DataFrame(records, columns=["respondent", "months_used", *DROP_MODEL.factor_names, "per_month"]))


def numeric_survey(stress, yearly):
    owners = np.arange(len(stress)).astype(str)
    return Table({"respondent": owners, "months_used": 12, "stress": stress, "per_month": np.divide(yearly, 12)})


def random_survey(rows, seed=0):
    """Two rows an owner, with rates that are all different and fall as the stress rises."""
    random = np.random.default_rng(seed)
    profiles = DROP_MODEL.profiles()
    picks = random.integers(len(profiles), size=rows)
    frame = pd.DataFrame(np.array(profiles)[picks], columns=DROP_MODEL.factor_names)
    rate = random.lognormal(0, 0.8, rows) * (1e5 / DROP_MODEL.index(profiles)[picks]) ** 0.5
    return Table(frame.assign(respondent=(np.arange(rows) // 2).astype(str), months_used=12, per_month=rate))
