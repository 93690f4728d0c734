"""From an uploaded table to a study that can be planned for as it stands."""

import re
from contextlib import suppress

from ..errors import InputError
from ..study import Study, as_text
from ..tables import Table
from .mending import without_bad_cells
from .roles import guess_study
from .steps import with_suggested_steps
from .vocabulary import names_round

__all__ = ["first_study", "with_suggested_steps"]


def first_study(table: Table, name: str) -> Study:
    """Guessed roles and rounds and, where the runs allow, suggested steps."""
    study = _with_rounds(guess_study(table, name))
    with suppress(InputError):  # the pages name the fault, and the user can ask for steps once it is mended
        return study.changed(factors=with_suggested_steps(without_bad_cells(study)).factors)
    return study


def _with_rounds(study: Study) -> Study:
    """A block called "round" with levels 1, 2, ... or R1, R2, ... gives each run's round. So do IDs like R2-07."""
    name = next((it.name for it in study.factors if it.block and names_round(it.name)), None)
    if name is not None:
        found = [re.fullmatch(r"\D*([1-9]\d?)", as_text(run.values.get(name))) for run in study.runs]
    else:
        found = [re.fullmatch(r"R([1-9]\d?)-\d+", run.id) for run in study.runs]
    numbers = [int(match[1]) if match else 1 for match in found]
    if not (all(found) if name else 4 * max(numbers, default=1) <= len(numbers)):
        return study
    runs = [run.changed(round=number) for run, number in zip(study.runs, numbers, strict=True)]
    return study.changed(runs=runs, round_factor=name)
