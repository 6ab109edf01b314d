"""The report as one HTML file that needs no network and runs no script."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from reliability_core.words import number, percent
from reliability_ui.printable import render
from reliability_ui.report import svg
from reliability_ui.report.content import Report, shares

PRINTED_ROWS = 60
_SIZE = {"width": 900, "autosize": {"type": "fit-x", "contains": "padding"}}


@dataclass(frozen=True)
class _Grid:
    """A table as text. `numeric` is true for each column of numbers."""

    headers: list[str]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    total: int


def report_page(report: Report) -> bytes:
    charts = [chart for section in report.sections for chart in section.charts.values()]
    drawings = dict(zip(charts, svg.draw([chart.standalone() | _SIZE for chart in charts]), strict=True))
    return render("report.html", report.title, report=report, drawings=drawings, grid=_grid).encode(errors="replace")


def _grid(rows: pd.DataFrame) -> _Grid:
    fractions = shares(rows)
    columns = [
        [_cell(value, label in fractions) for value in cells.tolist()]
        for label, cells in rows.head(PRINTED_ROWS).items()
    ]
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in rows.dtypes]
    return _Grid([str(label) for label in rows.columns], numeric, list(zip(*columns, strict=True)), len(rows))


def _cell(value: Any, share: bool) -> str:
    """As the screens show it."""
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) or (share and isinstance(value, int)):
        return percent(value) if share else number(value)
    return f"{value:,}" if isinstance(value, int) else str(value)
