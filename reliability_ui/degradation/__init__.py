"""The Degradation screen's summaries, charts, widgets and report sections."""
