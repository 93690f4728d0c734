"""Factors: roles, ranges, mixtures and constraints; the region they leave; and a first round inside it."""

import streamlit as st

from engine.report.words import counted
from engine.study import Study, as_text, listed
from pages.factors.design import design_tab
from pages.factors.limits import limits_tab
from pages.factors.ranges import ranges_tab
from pages.factors.roles import roles_tab
from ui import shell
from ui.editors import tabs
from ui.jobs import computed
from ui.session import session
from ui.text import conclusion


def page() -> None:
    study = session().study
    conclusion(_summary(study))
    with st.container():
        varied = not all(factor.block for factor in study.factors)
        reach = computed("Checking the limits", lambda flow: flow.runs.region.reach()) if varied else None
    tabs(
        "factors",
        {
            "Roles": roles_tab,
            "Ranges and steps": lambda: ranges_tab(reach),
            "Mixtures and constraints": lambda: limits_tab(reach is not None),
            "Design runs": lambda: design_tab(reach is not None),
        },
    )
    if any(map(study.has_result, study.runs)):
        shell.onward("Fit", "these are right, fit the model")
    elif study.runs:
        shell.onward("Rounds", "enter the results")


def _summary(study: Study) -> str:
    varied = [factor.name for factor in study.factors if not factor.block]
    if not varied:
        return "Name the factors that you can vary and the results that you will measure, then design the runs."
    measured = listed(response.name for response in study.responses) or "nothing yet"
    parts = [f"You vary {counted(len(varied), 'factor')} and measure {measured}."]
    parts += [f"In the mixture, {listed(it.components)} add up to {as_text(it.total)}." for it in study.mixtures]
    if blocks := [factor.name for factor in study.factors if factor.block]:
        parts.append(f"Shifts due to {listed(blocks)} are allowed for.")
    return " ".join(parts)
