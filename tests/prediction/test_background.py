import threading

from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from reliability_ui.kit import background

    key, gate, stopped = (st.session_state[name] for name in ("key", "gate", "stopped"))

    def work(progress):
        gate.wait(30)
        try:
            progress(0.5)
        except Exception:
            stopped.append(key)
            raise
        return 10 * key

    st.text(background.compute("slot", key, work, "Working", patience=0))


def test_a_slow_job_leaves_the_page_usable_and_never_answers_an_old_question():
    app, gate, stopped = AppTest.from_function(page, default_timeout=60), threading.Event(), []
    app.session_state["gate"], app.session_state["stopped"] = gate, stopped
    jobs = []
    for key in (1, 2):
        app.session_state["key"] = key
        assert app.run().text[0].value == "None"
        jobs.append(app.session_state["jobs"]["slot"])
    gate.set()
    for job in jobs:
        job.thread.join()
    assert (app.run().text[0].value, stopped) == ("20", [1])
