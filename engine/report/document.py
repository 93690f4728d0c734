"""The report: one HTML page that opens offline and prints."""

from datetime import date
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from ..runtime.threads import portion
from ..search.planner import Plan
from ..search.scoring import Scored
from ..stages.insight import NO_SPEC, Operating
from ..study.groups import group_header
from ..study.rounds import forecast_checks
from ..version import __version__
from ..workflow import Workflow
from . import findings, fit_figures, profiler, verdicts, words
from .insight_html import matters_html, window_html
from .listings import limit_rows, method_rows, run_rows
from .maps import window_map
from .markup import WRAPPING, html_table, in_parts, source, template
from .nearest import nearest_said_once
from .overviews import picks_table, replicate_table, response_progress, score_progress, shared_doubts
from .profiler.data import home_of, place, profile
from .search_figures import forecast_against_result
from .summary import signal_html, summary


def report_html(flow: Workflow) -> str:
    study, measured = flow.study, flow.runs.dataset.measured
    with portion(0, 0.5):
        top = summary(flow)
    with portion(0.5, 0.7):
        fits = _fits(flow)
    with portion(0.7, 1):
        advice = _advice(flow)
    operating, rankings, home = flow.insight.operating(), flow.insight.rankings(), home_of(flow)
    return template("report.html").render(
        study=study,
        today=date.today().isoformat(),
        version=__version__,
        simulated=any(run.simulated for run in study.runs),
        basis=f"{words.counted(len(measured), 'run')} in "
        f"{words.counted(len({study.runs[i].round for i in measured.index}), 'round')}",
        goal=words.goal_sentence(study),
        summary=top,
        confirmation=_confirmation(flow),
        window=_window(flow, operating),
        matters=matters_html(rankings),
        matters_note=f"{findings.SHARES} {findings.what_gives_way(study)}",
        profile={"profile": profile(flow, operating.window), "place": place(flow.runs.region, home.recipe, home)},
        profiler=profiler.address(),
        style=source("parts.css") + profiler.style(),
        fits=fits,
        progress=_plots(*_progress(flow)),
        replicates=replicate_table(study),
        runs=run_rows(study),
        settings=pd.DataFrame([*limit_rows(flow), *method_rows(flow)], columns=["Setting", "Value"]),
        plotly=get_plotlyjs(),
        html_table=html_table,
        in_parts=in_parts,
        wrapping=WRAPPING,
        **advice,
    )


def _confirmation(flow: Workflow) -> dict[str, Any] | None:
    if (verdict := flow.advice.full().verdict) is None or verdict.checks.empty:
        return None
    return {
        "sentence": verdicts.verdict_sentence(flow.study, verdict),
        "table": verdicts.verdict_table(flow.study, verdict),
        "note": verdicts.verdict_note(verdict),
    }


def _advice(flow: Workflow) -> dict[str, Any]:
    """A study that cannot be planned for, as one without goals, still gets the rest of its report."""
    advice = flow.advice.full()
    if advice.round is None and flow.runs.dataset.pending.empty:
        return {"next_step": advice.no_round, "next_runs": None, "outscored": None}
    sentence, rows, reasons, table = _next_runs(flow, advice.round)
    _, nearest = nearest_said_once(flow, rows.recipes, reasons)
    notes = [nearest, *shared_doubts(flow, rows.recipes, list(table[flow.study.id_column]))]
    if advice.best:
        notes.append(words.outscored_note(rows, advice.best))
    return {"next_step": sentence, "next_runs": table, "outscored": " ".join(notes).strip()}


def _next_runs(flow: Workflow, plan: Plan | None) -> tuple[str, Scored, list[str], pd.DataFrame]:
    """The runs that are waiting, if there are any, or else the plan: a sentence, the rows, their reasons, a table."""
    pending = flow.runs.dataset.pending
    if plan and pending.empty:
        rows = flow.planning.score(plan.recipes)
        names = [f"Pick {row + 1}" for row in range(len(plan.recipes))]  # a sheet of medoids may take the next IDs
        table = picks_table(flow, rows, plan.reasons, names)
        if len(plan.groups):  # after the name, which every part of a wide table repeats
            table.insert(1, group_header(flow.study), list(plan.groups))
        return f"{plan.message} {plan.remark}".strip(), rows, list(plan.reasons), table
    held = {factor.name: factor.reference for factor in flow.runs.dataset.factors if factor.block}
    reasons = [flow.study.runs[position].purpose for position in pending.index]
    rows = flow.planning.score(pending.fillna(held))
    table = picks_table(flow, rows, reasons, flow.runs.ids(pending))
    return f"The {words.counted(len(pending), 'run')} already planned, still waiting for results:", rows, reasons, table


def _window(flow: Workflow, operating: Operating) -> dict[str, Any] | None:
    if operating.why_not == NO_SPEC:
        return None
    sentence, window = findings.window_sentence(operating), operating.window
    return {
        "sentence": sentence,
        "table": window and window_html(flow, operating),
        "note": window and findings.window_note(flow.study, operating),
        "plots": _plots(window and window_map(flow, window)),
        "caption": findings.WINDOW_MAP,
    }


def _fits(flow: Workflow) -> list[dict[str, Any]]:
    fits, signals = [], flow.signal.tests()
    for name, validation in flow.held_out.validations().items():
        response, model = flow.study.response(name), flow.fits.model(name)
        ids = flow.runs.ids(flow.runs.dataset.measured.dropna(subset=name))
        if response.binomial:
            figures = [fit_figures.roc(validation), fit_figures.calibration(validation)]
        else:
            fitted, odd = model.mean(model.training.points), list(flow.held_out.suspects(response.name))
            figures = [fit_figures.actual_against_predicted(response, validation, fitted, ids, odd)]
        sentences = [words.fit_sentence(response, validation)]
        if use := model.fit.term_use():
            figures.append(fit_figures.term_use(use, most=8, width=30))
        if name in signals:
            sentences += [words.signal_sentence(name, signals[name]), signals[name].note]
        test = signal_html(signals[name]) if name in signals else ""
        fits.append({"title": response.label, "text": " ".join(sentences), "plots": _plots(*figures), "test": test})
    return fits


def _progress(flow: Workflow) -> list[go.Figure | None]:
    if len({flow.study.runs[i].round for i in flow.runs.dataset.measured.index}) < 2:
        return []
    checks = forecast_checks(flow.study)
    figures = [score_progress(flow), *(response_progress(flow, response) for response in flow.forecasts.responses())]
    return figures + [
        forecast_against_result(flow.study.response(name), rows) for name, rows in checks.groupby("response")
    ]


def _plots(*figures: go.Figure | None) -> list[str]:
    return [figure.to_json(validate=False) for figure in figures if figure is not None]
