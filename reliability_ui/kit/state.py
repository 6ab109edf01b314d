"""The open study of this browser window. It, not any widget, is the source of truth."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from reliability_core.errors import InputError
from reliability_core.study.examples import phone
from reliability_core.study.study import Study

_UNDO_DEPTH = 50


def current() -> Study:
    if "study" not in st.session_state:
        st.session_state["study"] = phone()
    return st.session_state["study"]


def update(study: Study) -> None:
    """Make `study` the open one, as a step that can be undone."""
    if study != current():
        st.session_state["history"] = [*st.session_state.get("history", [])[1 - _UNDO_DEPTH :], current()]
        st.session_state["study"] = study


def edit(change: Callable[[Study], Study]) -> None:
    """Apply a change from a widget's callback. A refused change leaves the study as it was and says why."""
    try:
        update(change(current()))
    except InputError as error:
        st.session_state["refusal"] = str(error)


def assign(path: str, value: Any) -> None:
    edit(lambda study: study.set(path, value))


def take_refusal() -> str | None:
    return st.session_state.pop("refusal", None)


def can_undo() -> bool:
    return bool(st.session_state.get("history"))


def undo() -> None:
    if can_undo():
        st.session_state["study"] = st.session_state["history"].pop()
