"""The report as one HTML file that needs no network and runs no script."""

from functools import partial

from reliability_ui.printable import render
from reliability_ui.report import svg
from reliability_ui.report.content import Report
from reliability_ui.text_table import text_table

PRINTED_ROWS = 60
_SIZE = {"width": 900, "autosize": {"type": "fit-x", "contains": "padding"}}


def report_page(report: Report) -> bytes:
    charts = [chart for section in report.sections for chart in section.charts.values()]
    drawings = dict(zip(charts, svg.draw([chart.standalone() | _SIZE for chart in charts]), strict=True))
    grid = partial(text_table, limit=PRINTED_ROWS)
    return render("report.html", report.title, report=report, drawings=drawings, grid=grid).encode(errors="replace")
