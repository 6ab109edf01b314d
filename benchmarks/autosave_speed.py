"""What autosave adds to a moved slider, with a small table and with 100,000 rows."""

import itertools
import os
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.common import report, seconds
from reliability_core.study.examples import phone
from reliability_core.study.file import save_study
from reliability_core.study.store import LOCAL, Autosave
from reliability_core.study.study import Study
from reliability_core.tables.table import Table


def _with_survey(rows: int) -> Study:
    frame = phone().tables.survey.frame
    picked = np.random.default_rng(0).integers(len(frame), size=rows)
    return phone().set("tables.survey", Table(frame.iloc[picked]))


def _one_change(study: Study) -> float:
    autosave, seeds = Autosave(LOCAL), itertools.count()
    return seconds(lambda: autosave.save(study.replace(seed=next(seeds))), repeats=101)


def main() -> bool:
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, RELIABILITY_WORKBENCH_DATA=folder):
        large = _with_survey(100_000)
        few, many = _one_change(_with_survey(100)), _one_change(large)
        whole = seconds(lambda: save_study(large, Path(folder) / "study.json"), repeats=3)
    flat = report(
        "Autosave of a setting: 100,000 rows over 100 rows", many / few, high=1.5, note=f"{1e3 * many:.1f} ms"
    )
    return (
        report("Saving the whole file over that autosave", whole / many, low=20, note=f"{1e3 * whole:.0f} ms") and flat
    )


if __name__ == "__main__":
    raise SystemExit(not main())
