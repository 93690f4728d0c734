"""Runs that are worth making again, because the results leave open what only a repeat can settle."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..models.process import Evidence, Process
from ..models.untidiness import round_contrasts
from ..study import Response

DOUBTFUL = 0.25  # the chance of a slip, or of a shift larger than the noise, at which a run is spent on it
LEAST_SHIFT = 0.25  # of the results' SD; a smaller shift changes no choice
FEWEST_FOR_AN_ANCHOR = 6  # runs in a round, for one to be spent before any shift has been suspected


@dataclass(frozen=True)
class Recheck:
    response: str
    run: int | None = None  # the position in the study of a lone peak. None: any good run, to show a shift

    def reason(self, run_id: str) -> str:
        if self.run is not None:
            return f"Repeats run {run_id}, whose {self.response} stands alone, to see whether that was real or a slip."
        return (
            f"Repeats run {run_id} as a control, so that a shift in {self.response} between rounds "
            "is not taken for progress."
        )


def rechecks(
    response: Response, process: Process, positions: np.ndarray, best: np.ndarray, runs: int
) -> Iterator[Recheck]:
    """For a round of so many runs. `positions` are those in the study of the process's runs, and `best` holds the
    point of the best recipe, if there is one."""
    evidence = process.evidence
    if response.goal in ("max", "min"):
        row = int(np.argmax(evidence.completed if response.goal == "max" else -evidence.completed))
        if evidence.slip_chances[row] > DOUBTFUL:
            yield Recheck(response.name, int(positions[row]))
    if _may_have_shifted(evidence) or (runs >= FEWEST_FOR_AN_ANCHOR and _leaves_firm_ground(process, best)):
        yield Recheck(response.name)


def _may_have_shifted(evidence: Evidence) -> bool:
    matters = max(evidence.scatter, LEAST_SHIFT * evidence.cleaned.std())
    return any(np.mean(np.abs(draws) > matters) > DOUBTFUL for draws in round_contrasts(evidence).values())


def _leaves_firm_ground(process: Process, best: np.ndarray) -> bool:
    """Whether a second round would leave a shift and progress mixed up, unless it repeats a run.

    So it is when it goes where the forecast is less sure than one result would be.
    """
    evidence = process.evidence
    return not evidence.round_offsets and 0 < evidence.scatter**2 < process.posterior(best).variance.max(initial=0)
