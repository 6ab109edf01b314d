import streamlit as st

from reliability_core.tables import kinds
from reliability_ui.kit import show
from reliability_ui.kit.screen import screen
from reliability_ui.kit.table_input import table_input
from reliability_ui.planning import sidebar, tabs
from reliability_ui.planning.analysis import headline, plan_of, with_example_survey

HOW_IT_WORKS = """
**Sample size.** *m* units with at most *l* failures show reliability *R* at confidence *C* when a product of exactly
that reliability would pass no more than 1 − *C* of the time. A test of *k* lifetimes replaces *R* by *R* to the power
*k*^shape. Units must be independent and typical of production.

**Specification.** Each survey row is a point: its stress index and its cycles a year. The points are grouped, each
group's centre takes the next harsher profile, and every unit runs a warranty's worth of every group. The
stress-accelerated plan does the same damage in fewer, harsher cycles. That holds if damage adds up, the stress-life law
is right, and the harsher profile breaks the product in the same way.

**Will we pass?** The chance of passing, averaged over the fit of the new product. It is also called assurance.

**Try this.** Solve for units, then lengthen the test to two lifetimes: see how few units it needs, and how much that
now rests on the Weibull shape.
"""

with screen("Test planner") as study:
    with st.sidebar:
        sidebar.inputs(study)
    plan = plan_of(study)
    show.answer(headline(study, plan))
    design = plan.design
    first = (
        ("Specification", "Use conditions", "Profiles", "Sample size") if design else ("Sample size", "Specification")
    )
    for tab in show.tabs("planner_tab", *first, "Will we pass?", "Verdict", "Export"):
        with show.refusals():
            if tab == "Sample size":
                tabs.sample_size(plan)
            elif tab == "Will we pass?":
                tabs.will_we_pass(plan)
            elif tab == "Verdict":
                tabs.verdict(plan)
            elif tab == "Export":
                tabs.export(study, plan)
            elif design is None:
                show.text("The blocks of cycles come from a survey of how owners use a similar product.")
                kind = kinds.survey(study.stress, study.questionnaire)
                table_input("tables.survey", kind, with_example_survey)
            elif tab == "Specification":
                tabs.specification(plan, design)
            elif tab == "Use conditions":
                tabs.use_conditions(plan, design)
            else:
                tabs.profiles(plan, design)
    show.how_it_works(HOW_IT_WORKS)
