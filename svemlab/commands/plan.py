"""`svemlab plan`."""

from argparse import Namespace

from engine.exports.tables import checked_workflow, plan_table
from engine.report.words import expectation_sentence, recipe_phrase
from engine.sheets import to_csv
from svemlab.commands.console import print_bytes, tell, warn
from svemlab.commands.study_options import check_sheet, chosen_study, given, write_sheet


def perform(options: Namespace) -> None:
    study = chosen_study(options)
    check_sheet(options)
    flow = checked_workflow(study.changed(plan=study.plan.changed(**given(options, "runs"))), warn)
    plan = flow.planning.round()
    write_sheet(options, study, flow.planning.recipes(), "plan", flow.doubts.general())
    tell(plan.message)
    if not plan.best.empty:
        expected = expectation_sentence(study, flow.planning.score(plan.best))
        tell(f"Today's best recipe: {recipe_phrase(study, plan.best)}. It should give {expected}")
    print_bytes(to_csv(plan_table(flow, warn)))
