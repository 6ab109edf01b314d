"""The dashboard's entry point: `streamlit run app.py`."""

from reliability_ui.kit.screen import navigate

navigate()
