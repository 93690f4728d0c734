"""What came of a confirming round, in words and as a table."""

import pandas as pd

from ..stages.advice import FullAdvice
from ..stages.confirmation import REPEATS, Verdict
from ..study import Study, listed, with_unit
from .overviews import forecast_table
from .words import chance, counted, setting, spec_phrase


def verdict_sentence(study: Study, verdict: Verdict) -> str:
    """Whether the study is done and on what evidence, or what failed."""
    made = _made(verdict)
    if verdict.state == "waiting":
        return f"Round {verdict.round} is to confirm the recipe, with {made}. Some results are still to come."
    if verdict.state == "out_of_spec":
        return f"The recipe is not confirmed: {_failures(study, verdict)}."
    if verdict.state == "off_forecast":
        names = listed(verdict.checks.response[verdict.checks.missed != 0].unique())
        return f"The recipe is not confirmed: {names} came out otherwise than forecast. Only {_inside(verdict)}."
    if verdict.state == "unsure":
        return (
            f"All {made} met the specs, but a new batch's chance is still only {chance(verdict.chance)}, "
            f"where {study.window_chance:.0%} is asked for."
        )
    if verdict.state == "no_corners":
        return f"The recipe did as forecast in {made}, but the ends of its tolerances have not been tried."
    evidence = [f"all {made} met the specs"] if any(it.spec for it in study.responses) else [f"there were {made}"]
    if verdict.checks.lower.notna().any():
        evidence.append(_inside(verdict))
    return f"The study is done. In round {verdict.round}, {', and '.join(evidence)}."


def verdict_remedy(verdict: Verdict) -> str:
    """What to do next; empty if that is only to wait, or to hand over."""
    if verdict.state == "out_of_spec":
        missed = {*verdict.failed, *verdict.checks.run[~verdict.checks.in_spec]}
        if missed.isdisjoint(verdict.repeats):
            return "Only corners failed. Hold the settings more tightly, or confirm the set point as it now stands."
    return {
        "out_of_spec": "The forecast has learned from these runs, and the advice has moved with it.",
        "off_forecast": "The forecast has learned from these runs. Confirm it again before you rely on it.",
        "unsure": "More batches may settle it. Or accept a lower chance, under Operating window on the Explore page.",
        "no_corners": "Confirm the set point with its riskiest corners.",
    }.get(verdict.state, "")


def verdict_note(verdict: Verdict) -> str:
    if verdict.recorded:
        return "The forecasts are those that were kept when the round was accepted."
    return "No forecasts were kept for these runs, so they were worked out from the earlier rounds alone."


def verdict_table(study: Study, verdict: Verdict) -> pd.DataFrame:
    """A row for each confirming run that has results: what it was, each result over its forecast, and the specs."""
    if verdict.checks.empty:
        return pd.DataFrame()
    table, ids = forecast_table(study, verdict.checks), list(verdict.checks.run.unique())
    table.insert(1, "Made at", ["the set point" if it in verdict.repeats else "a corner" for it in ids])
    if any(it.spec for it in study.responses):
        missed = verdict.checks[~verdict.checks.in_spec].groupby("run").response.agg(listed)
        table["Specs"] = [f"missed {missed[it]}" if it in missed else "met" for it in ids]
    return table


def _made(verdict: Verdict) -> str:
    batches = f"{len(verdict.repeats)} batches of the recipe"
    return f"{batches} and {counted(len(verdict.corners), 'corner')}" if verdict.corners else batches


def _inside(verdict: Verdict) -> str:
    ranged = verdict.checks.dropna(subset="lower")
    return f"{(ranged.missed == 0).sum()} of {counted(len(ranged), 'result')} fell within the range forecast beforehand"


def _failures(study: Study, verdict: Verdict) -> str:
    def run(name: str) -> str:
        return f"corner {name}" if name in verdict.corners else f"run {name}"

    clauses = [f"{run(name)} gave no result" for name in verdict.failed]
    for row in verdict.checks[~verdict.checks.in_spec].itertuples():
        response = study.response(row.response)
        if response.binomial:
            clauses.append(f"{run(row.run)} {'passed' if row.measured else 'failed'} {response.name}")
        else:
            rounded = float(f"{row.measured:.5g}")
            looks_met = response.spec is not None and response.spec.ends[0] <= rounded <= response.spec.ends[1]
            amount = with_unit(setting(row.measured if looks_met else rounded), response.unit)
            clauses.append(f"{run(row.run)} gave {response.name} {amount} (spec: {spec_phrase(response)})")
    return listed(clauses, 3)


def confirming_sentence(advice: FullAdvice) -> str:
    """Where the study stands on the way to a confirmed recipe."""
    if verdict := advice.verdict:
        return f"{verdict_sentence(advice.study, verdict)} {verdict_remedy(verdict)}".strip()
    if advice.no_best:
        return f"There is no recipe to confirm yet. {advice.no_best.message}"
    if advice.ready:
        return "The recipe looks good enough. Confirm it at the bench, and the study is done."
    final, level = advice.final or advice.best, advice.study.window_chance
    if final and final.p_pass and (its := final.overall["p_pass"][0]) < level:
        asked = f"and you ask for {level:.0%}"
        return f"It is early to confirm: a batch's chance of meeting the specs is {chance(its)}, {asked}."
    return "You can confirm this recipe now, though another round is likely to find a better one."


def confirming_note(advice: FullAdvice) -> str:
    corners = len(advice.set_point.corners) if advice.set_point else 0
    runs = f"{REPEATS} fresh batches of the set point"
    if corners:
        return (
            f"That is {runs}, and one at each of its {corners} riskiest corners."
            if corners > 1
            else f"That is {runs}, and its riskiest corner."
        )
    return f"That is {runs}. Say below how closely each setting can be held, and the riskiest corners are tried too."
