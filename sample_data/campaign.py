"""A round played through: the planner's recipes, measured by the simulated lab."""

from engine.study import Study
from engine.study.rounds import open_round
from engine.workflow import Workflow
from sample_data import simulate_lab


def played_round(flow: Workflow) -> Study:
    """Runs that are waiting are that round. The planner knows the results so far, and nothing of the truth."""
    study = flow.study
    return simulate_lab(
        study if study.pending else open_round(study, flow.planning.recipes(), "plan", study.model.kind)
    )
