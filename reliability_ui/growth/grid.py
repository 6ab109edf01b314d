"""A small editable table whose rows are settings in the study."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from reliability_core.study.study import Study
from reliability_ui.kit import state

Row = dict[str, Any]


def edit_rows(
    name: str,
    rows: pd.DataFrame,
    columns: Mapping[str, Any],
    store: Callable[[Study, list[Row]], Study],
    **options: Any,
) -> None:
    """Show `rows`; after each edit `store` gets all of them, with None for an empty cell.

    The editor is replaced after every edit, so that it always shows the study: after an undo or a refusal too.
    """
    key = f"{name}.{st.session_state.get(name, 0)}"

    def write() -> None:
        edits = st.session_state[key]
        st.session_state[name] = st.session_state.get(name, 0) + 1
        kept = [
            {**row, **edits["edited_rows"].get(at, {})}
            for at, row in enumerate(rows.to_dict("records"))
            if at not in edits["deleted_rows"]
        ]
        changed = [
            {str(column): None if pd.isna(row.get(column)) else row[column] for column in rows.columns}
            for row in (*kept, *edits["added_rows"])
        ]
        state.edit(lambda study: store(study, changed))

    st.data_editor(
        rows, key=key, on_change=write, column_config=dict(columns), hide_index=True, placeholder="", **options
    )


def as_percent(share: float | None) -> float:
    return float("nan") if share is None or share != share else round(100 * share, 8)


def as_share(percent: float | None) -> float | None:
    return None if percent is None else round(percent / 100, 10)
