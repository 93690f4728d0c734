"""“I can make N runs”, answered by the N most worth making."""

from dataclasses import dataclass

import streamlit as st

from engine.errors import InputError
from engine.report.words import counted, expectation_sentence, goal_sentence, outscored_note, recipe_phrase
from engine.runtime.threads import portion
from engine.search.planner import Plan
from engine.search.scoring import Scored
from engine.study import Study
from engine.workflow import Workflow
from pages.candidates.picks import plot_picks, show_picks
from ui import glossary, shell
from ui.editors import Editor, Fields, button, view
from ui.jobs import computed, workflow
from ui.pickers import benchmark_editor, setting_input
from ui.proposals import take_or_accept
from ui.session import session
from ui.text import conclusion, note, say


@dataclass(frozen=True)
class _Advice:
    """A round that is refused has no plan and no rows, but still a best recipe to name."""

    plan: Plan | None
    rows: Scored | None
    refusal: str
    best: Scored
    unacceptable: str | None


def recommended_tab() -> None:
    study = session().study
    if not any(response.scored or response.spec for response in study.responses):
        shell.missing("A recommendation needs a goal. Say what you want of at least one result.", "Goals")
        return
    headline, editor = st.container(), Editor.of_settings("the next round", "plan")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        editor.whole("runs", "I can make this many runs", 1, 200, width=200)
        editor.flag("repeat_best", "Repeat the best run, as a check")
        editor.flag(
            "include_benchmark",
            "Include the benchmark",
            disabled=not study.benchmark,
            help="Set it under More options.",
        )
        options = st.popover("More options", key="plan options")
    editor.complaint()
    with headline:
        advice = computed("Planning the round", _advice)
        if advice and advice.plan:
            conclusion(advice.plan.message)
        elif advice:
            say("error", advice.refusal)
    with options:
        _options(study, advice.plan if advice else None)
    if advice is None:
        return
    if advice.unacceptable:
        say("warning", advice.unacceptable)
    if advice.plan and advice.rows:
        _round(study, advice.plan, advice.rows, advice.best)
    else:
        _best(study, advice.best)


def _advice(flow: Workflow) -> _Advice:
    with portion(0, 0.4):
        pool = flow.scores.pool(with_test=False)
    with portion(0.4, 1):
        try:
            plan, refusal = flow.planning.round(), ""
        except InputError as error:
            plan, refusal = None, str(error)
    rows = flow.planning.score(plan.recipes) if plan else None
    return _Advice(plan, rows, refusal, flow.planning.score(flow.planning.best()), pool.why_unacceptable())


def _round(study: Study, plan: Plan, scored: Scored, best: Scored) -> None:
    waiting = f" The plan allows for {counted(len(study.pending), 'run')} still waiting for results."
    note(goal_sentence(study) + waiting * bool(study.pending))
    take_or_accept(workflow().planning.recipes(), "plan")
    show_picks(scored, plan.reasons)
    _best(study, best, outscored_note(scored, best))
    plot_picks({"Recommended": plan.recipes, "Today's best": plan.best}, scored)


def _best(study: Study, best: Scored, remark: str = "") -> None:
    with st.container(border=True, gap=None):
        st.subheader("Today's best recipe", anchor=False, help=glossary.BEST)
        st.text(f"{recipe_phrase(study, best.recipes)}.\nIt should give {expectation_sentence(study, best)}")
        if remark:
            note(remark)


def _options(study: Study, plan: Plan | None) -> None:
    if plan:
        _drop(study, plan)
    if study.plan.dropped:
        label = f"Allow the {len(study.plan.dropped)} dropped again"
        button(label, "Allowed the dropped recipes again", lambda it: it.changed(plan=it.plan.changed(dropped=())))
    factors = workflow().runs.region.searched
    editor = Editor("what is held this round", {it.name: study.plan.hold.get(it.name) for it in factors}, _hold)
    st.markdown("**Hold factors fixed for this round**")
    with st.container(horizontal=True):
        for factor in factors:
            setting_input(editor, factor, "free")
    editor.complaint()
    st.markdown("**Benchmark recipe**")
    benchmark_editor()


def _drop(study: Study, plan: Plan) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rows = list(range(1, len(plan.recipes) + 1))
        row = view(st.selectbox, "A row that you cannot make", "drop", 1, options=rows, width=200)
        recipe = plan.recipes.to_dict("records")[row - 1]
        button(
            "Drop it and get another",
            f"Dropped row {row} from the recommended round",
            lambda it: it.changed(plan=it.plan.changed(dropped=[*it.plan.dropped, recipe])),
        )


def _hold(study: Study, fields: Fields) -> Study:
    held = {name: value for name, value in (study.plan.hold | fields).items() if value is not None}
    workflow().runs.region.holding(held)
    return study.changed(plan=study.plan.changed(hold=held))
