"""The yardstick for the browser benchmark: one slider and three layered Altair charts, and nothing else."""

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

scale = st.slider("Scale", 20, 120, 60)
x = np.linspace(0, 100, 50)
for shape in (1, 1.5, 2):
    y = 1 - np.exp(-((x / scale) ** shape))
    base = alt.Chart(pd.DataFrame({"x": x, "y": y, "low": 0.9 * y, "high": 1.1 * y})).encode(x="x")
    layers = (
        base.mark_area(opacity=0.2).encode(y="low", y2="high"),
        base.mark_line().encode(y="y"),
        base.mark_point().encode(y="y"),
    )
    st.altair_chart(alt.layer(*layers, height=180))
