"""Every tab of the prediction screens, for studies that lack something, without a browser."""

from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import reliability_core as rw
from reliability_core.tables.table import Table
from reliability_ui.kit import background, state
from reliability_ui.prediction import fit_tabs, sensitivity_tabs

SCREENS = {
    "home": ("home.tab", ["Forecast", "Light and heavy users", "Returns and cost", "Failure modes"]),
    "equivalent_cycles": (
        "cycles.tab",
        ["Worth of one cycle", "Profile table", "One owner, worked through", "All owners"],
    ),
    "bias_removal": ("bias.tab", ["Probability plot", "Densities", "Divergence"]),
    "bayesian_fit": ("fit.tab", list(fit_tabs.TABS)),
    "sensitivity": ("sensitivity.tab", [tab for tab in sensitivity_tabs.TABS if tab != "Model ranking"]),
}
BARE = Table({"cycles": [40.0, 55, 90, 90], "status": ["failed", "failed", "censored", "censored"]})
STUDIES = {
    "empty": rw.Study,
    "one bare test": lambda: rw.Study().set("tables.new_test", BARE),
    "no failures": lambda: rw.example().set("tables.new_test", Table(BARE.frame.assign(status="censored"))),
    "two modes": lambda: rw.example("tablet"),
}


@pytest.mark.parametrize("name", STUDIES)
def test_no_tab_fails(name, monkeypatch):
    study = STUDIES[name]()
    monkeypatch.setattr(state, "current", lambda: study)
    monkeypatch.setattr(background, "compute", lambda slot, key, work, label: work(lambda share: None))
    app = AppTest.from_file(str(Path(__file__).parents[2] / "app.py"), default_timeout=60).run()
    for screen, (key, tabs) in SCREENS.items():
        app.switch_page(f"pages/{screen}.py")
        for tab in tabs:
            app.session_state[key] = tab
            app.run()
            assert app.header[0].value.lower() == screen.replace("_", " ")
            assert not app.exception and not app.error, (screen, tab)
            if tab not in [each.label for each in app.tabs]:
                break
