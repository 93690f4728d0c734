"""The report: one HTML page that opens offline and prints."""

from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from jinja2 import Environment, StrictUndefined, Template
from plotly.offline import get_plotlyjs

from ..errors import InputError
from ..runtime.threads import portion
from ..search.scoring import Scored
from ..space.limits import describe
from ..study import Factor, Study, as_text, listed, runs_table
from ..study.rounds import forecast_checks
from ..version import __version__
from ..workflow import Workflow
from . import fit_figures, words
from .markup import html_table
from .overviews import below_zero, picks_table, replicate_table, response_progress, score_progress
from .search_figures import forecast_against_result


def report_html(flow: Workflow) -> str:
    study = flow.study
    with portion(0, 0.6):
        fits = _fits(flow)
    with portion(0.6, 1):
        advice = _advice(flow)
    return _template().render(
        study=study,
        today=date.today().isoformat(),
        version=__version__,
        simulated=any(run.simulated for run in study.runs),
        basis=f"{words.counted(len(flow.runs.dataset.measured), 'run')} in "
        f"{words.counted(len({study.runs[i].round for i in flow.runs.dataset.measured.index}), 'round')}",
        goal=words.goal_sentence(study),
        trust=words.fit_summary(flow.held_out.validations()),
        warnings=[*flow.fits.run_warnings(), *flow.fits.warnings()],
        fits=fits,
        progress=_plots(*_progress(flow)),
        replicates=replicate_table(study),
        runs=_runs(study),
        settings=_settings(flow),
        plotly=get_plotlyjs(),
        html_table=html_table,
        **advice,
    )


@cache
def _template() -> Template:
    source = files(__package__).joinpath("report.html").read_text("utf-8")
    return Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True).from_string(source)


def _advice(flow: Workflow) -> dict[str, Any]:
    """A study that cannot be planned for, as one without goals, still gets the rest of its report."""
    advice: dict[str, Any] = dict.fromkeys(["recipe", "expected", "caution", "next_runs", "outscored"])
    try:
        best = flow.planning.best()
        scored = flow.planning.score(best)
        far = "This recipe is far from every run so far, so confirm it first." * bool(flow.runs.extrapolates(best)[0])
        advice["recipe"], advice["expected"] = words.settings_table(flow.study, best), _expected(flow, scored)
        advice["caution"] = flow.scores.pool().why_unacceptable() or below_zero(flow, scored) or far
        advice["next_step"], rows, advice["next_runs"] = _next_runs(flow)
        advice["outscored"] = words.outscored_note(rows, scored)
    except InputError as error:
        advice["next_step"] = str(error)
    return advice


def _next_runs(flow: Workflow) -> tuple[str, Scored, pd.DataFrame]:
    """The runs that are waiting, if there are any; else a new plan."""
    pending = flow.runs.dataset.pending
    if pending.empty:
        plan = flow.planning.round()
        rows = flow.planning.score(plan.recipes)
        return plan.message, rows, picks_table(flow, rows, plan.reasons)
    held = {factor.name: factor.reference for factor in flow.runs.dataset.factors if factor.block}
    reasons = [flow.study.runs[position].purpose for position in pending.index]
    rows = flow.planning.score(pending.fillna(held))
    table = picks_table(flow, rows, reasons, flow.runs.ids(pending))
    return f"The {words.counted(len(pending), 'run')} already planned, still waiting for results:", rows, table


def _expected(flow: Workflow, best: Scored) -> pd.DataFrame:
    rows = []
    for name, prediction in best.predictions.items():
        response, validation = flow.study.response(name), flow.held_out.validation(name)
        spec = f"{words.chance(best.in_spec[name][0])} ({words.spec_phrase(response)})" if response.spec else ""
        trust = f"Predicted {words.quality(validation)} (R² {validation.r2:.2f})"
        label = f"Chance of {name}" if response.binomial else response.label
        rows.append((label, *words.expectation(response, prediction, 0), spec, trust))
    columns = [
        "Result",
        "Expected",
        f"Likely range ({flow.study.search.level:.0%})",
        "Chance that its average is in spec",
        "On unseen runs",
    ]
    return pd.DataFrame(rows, columns=columns).loc[:, lambda table: (table != "").any()]


def _fits(flow: Workflow) -> list[dict[str, Any]]:
    fits, signals = [], flow.signal.tests()
    for name, validation in flow.held_out.validations().items():
        response, model = flow.study.response(name), flow.fits.model(name)
        ids = flow.runs.ids(flow.runs.dataset.measured.dropna(subset=name))
        if response.binomial:
            figures = [fit_figures.roc(validation), fit_figures.calibration(validation)]
        else:
            figures = [
                fit_figures.actual_against_predicted(response, validation, model.mean(model.training.points), ids)
            ]
        sentences = [words.fit_sentence(response, validation)]
        if use := model.fit.term_use():
            figures.append(fit_figures.term_use(use, most=8, width=30))
        if name in signals:
            figures.append(fit_figures.signal_distances(signals[name]))
            sentences += [words.signal_sentence(name, signals[name]), signals[name].note]
        fits.append({"title": response.label, "text": " ".join(sentences), "plots": _plots(*figures)})
    return fits


def _progress(flow: Workflow) -> list[go.Figure | None]:
    if len({flow.study.runs[i].round for i in flow.runs.dataset.measured.index}) < 2:
        return []
    checks = forecast_checks(flow.study)
    figures = [score_progress(flow), *(response_progress(flow, response) for response in flow.fits.responses())]
    return figures + [
        forecast_against_result(flow.study.response(name), rows) for name, rows in checks.groupby("response")
    ]


def _plots(*figures: go.Figure | None) -> list[str]:
    return [figure.to_json(validate=False) for figure in figures if figure is not None]


def _runs(study: Study) -> pd.DataFrame:
    cells, pending = runs_table(study), {run.id for run in study.pending}
    states = [
        "pending"
        if run.id in pending
        else "simulated" * run.simulated
        if run.status == "ok"
        else f"{run.status} {run.reason}"
        for run in study.runs
    ]
    start = pd.DataFrame({study.id_column: cells[study.id_column], "Round ": [run.round for run in study.runs]})
    values = pd.DataFrame({it.label: [words.setting(cell) for cell in cells[it.name]] for it in study.variables})
    return pd.concat([start, values, pd.DataFrame({"": states})], axis=1)


def _settings(flow: Workflow) -> pd.DataFrame:
    study, model = flow.study, flow.study.model
    rows = [(factor.label, _limits(factor)) for factor in flow.runs.dataset.factors]
    rows += [("Mixture", f"{listed(it.components, 60)} add up to {as_text(it.total)}") for it in study.mixtures]
    rows += [("Constraint", describe(rule)) for rule in study.constraints]
    for goal in flow.scores.pool().goals:
        shapes = listed(dict.fromkeys(map(as_text, goal.response.shapes)))
        anchors = f"anchors {goal.low:.4g} and {goal.high:.4g}, shape {shapes}"
        rows.append(("Goal", f"{words.goal_phrase(goal.response)}; weight {as_text(goal.response.weight)}, {anchors}"))
    rows += [("Log scale", it.name) for it in study.responses if it.transform == "log"]
    details = ", ".join(
        f"{name.replace('_', ' ')} {value}" for name, value in model if name != "kind" and value is not None
    )
    rows.append(
        ("Model", words.MODEL_NAMES[model.kind] + f"; {flow.runs.columns} columns; {details}" * (model.kind != "gp"))
    )
    if study.test:
        rows.append(("Whole-model test", f"{study.test.permutations} shuffles, {study.test.refits} refits"))
    rows += [
        ("Recipes scored", f"{len(flow.sampled.recipes()):,}"),
        ("Seed", str(study.seed)),
        ("Version", f"SVEM Lab {__version__}"),
    ]
    return pd.DataFrame(rows, columns=["Setting", "Value"])


def _limits(factor: Factor) -> str:
    if factor.block:
        return f"block; predictions are for {as_text(factor.reference)}"
    if factor.levels is not None:
        return listed(map(as_text, factor.levels), 40)
    step = f", in steps of {as_text(factor.step)}" if factor.step else ""
    return f"{as_text(factor.low)} to {as_text(factor.high)}{step}" + ", on a log scale" * (factor.scale == "log")
