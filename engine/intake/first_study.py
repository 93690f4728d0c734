"""From an uploaded table to a study that can be planned for as it stands."""

import re
from math import prod

from ..errors import InputError
from ..study import Dataset, Study, as_text, fold, listed
from ..study.columns import set_role
from ..tables import Table
from ..tables.table import doubted
from .derived_columns import tied_columns
from .roles import guess_study
from .steps import suggest_steps

_CODED = re.compile(r"[xz] ?\d+|.*\bcoded\b.*")


def first_study(table: Table, name: str) -> Study:
    """Guessed roles and rounds and, where the runs allow, suggested steps."""
    study = _with_rounds(guess_study(table, name))
    try:
        study = _with_room(_without_tied(study))
        return with_suggested_steps(study)
    except InputError:  # the pages name the fault, and the user can ask for steps once it is mended
        return study


def with_suggested_steps(study: Study) -> Study:
    steps = suggest_steps(study, Dataset.of(study))
    return study.changed(factors=[it.changed(step=steps.get(it.name, it.step)) for it in study.factors])


def _with_rounds(study: Study) -> Study:
    """A block called "round" with levels 1, 2, ... or R1, R2, ... gives each run's round. So do IDs like R2-07."""
    name = next((it.name for it in study.factors if it.block and fold(it.name) == "round"), None)
    if name is not None:
        found = [re.fullmatch(r"\D*([1-9]\d?)", as_text(run.values.get(name))) for run in study.runs]
    else:
        found = [re.fullmatch(r"R([1-9]\d?)-\d+", run.id) for run in study.runs]
    numbers = [int(match[1]) if match else 1 for match in found]
    if not (all(found) if name else 4 * max(numbers, default=1) <= len(numbers)):
        return study
    runs = [run.changed(round=number) for run, number in zip(study.runs, numbers, strict=True)]
    return study.changed(runs=runs, round_factor=name)


def _without_tied(study: Study) -> Study:
    """A column that follows from others is no factor of its own. Two-level ones may only be aliased, so they stay."""
    runs, mixed = Dataset.of(study).measured, [name for mixture in study.mixtures for name in mixture.components]
    names = [it.name for it in study.factors if it.numeric and not it.block]
    names.sort(key=lambda name: (name not in mixed, bool(_CODED.fullmatch(fold(name)))))
    for name, sources in tied_columns(runs[names], [it.components for it in study.mixtures]).items():
        if name not in mixed and runs[name].nunique() > 2:
            message = f"It follows from {listed(sources)} in every run, so it is kept as a note and not as a factor."
            study = set_role(study, name, "carried").changed(findings=[*study.findings, doubted(message, None, name)])
    return study


def _with_room(study: Study) -> Study:
    """Where the runs are all but a full factorial, a next round must lie between their levels."""
    dataset = Dataset.of(study)
    varied = [it for it in dataset.factors if not it.block]
    made = len(dataset.measured[[it.name for it in varied]].drop_duplicates())
    if all(it.levels for it in varied) and prod(len(it.levels or ()) for it in varied) < made + study.plan.runs:
        for factor in (it for it in varied if it.numeric):
            study = set_role(study, factor.name, "continuous")
    return study
