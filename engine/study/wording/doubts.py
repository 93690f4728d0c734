"""Doubts about a study, its forecasts and its recipes."""

from collections.abc import Callable, Sequence
from math import exp
from typing import Any

from ..value import as_setting, as_text, listed, with_unit

MOST_CASES = 4
NOT_ALLOWED_FOR = "This model does not allow for that; the consensus does."


def suspect_clause(run: str, given: str, expected: str) -> str:
    return f"run {run} gave {given} where the others point to {expected}"


def _suspect(
    response: str, cases: Sequence[Sequence[str]], log_would_help: bool = False, allowed_for: bool = False
) -> str:
    remedy = "Check the record before you rely on this advice."
    if allowed_for:
        remedy = f"The forecast gives {'it' if len(cases) == 1 else 'them'} less say. Check the record."
    if log_would_help:
        remedy = "Check the record; if it is right, try a log scale, which fits clearly better."
    return f"Suspect {response}: {listed((suspect_clause(*case) for case in cases), MOST_CASES)}. {remedy}"


def _change(amount: float, unit: str, log: bool) -> str:
    """How much, without its sign. `amount` is on the model's scale."""
    if log and abs(amount) > 0.5:
        return f"a factor of {as_text(float(f'{exp(abs(amount)):.2g}'))}"
    size, unit = (100 * abs(exp(amount) - 1), "%") if log else (abs(amount), unit)
    return f"about {with_unit(as_text(float(f'{size:.2g}')), unit)}"


def _round_shift(response: str, shifts: Sequence[Sequence[Any]], unit: str, log: bool, allowed_for: bool) -> str:
    cases = (f"{'high' if by > 0 else 'low'} in round {number}, by {_change(by, unit, log)}" for number, by in shifts)
    remedy = "The forecast allows for that, and is for a new round." if allowed_for else NOT_ALLOWED_FOR
    return (
        f"{response} reads {listed(cases, MOST_CASES)}, beyond what the recipes explain. "
        f"Look for a new lot or a changed assay. {remedy}"
    )


def _drift(
    factors: Sequence[str] = (),
    response: str = "",
    change: float = 0,
    unit: str = "",
    log: bool = False,
    allowed_for: bool = False,
) -> str:
    if factors:
        return (
            f"The runs were made in the order of {listed(factors)}, so a drift over time would pass for its effect. "
            "If that was the real order, repeat an early run to check."
        )
    remedy = "The forecast allows for that, and is for a batch made now." if allowed_for else NOT_ALLOWED_FOR
    return (
        f"{response} {'rose' if change > 0 else 'fell'} by {_change(change, unit, log)} from the first run to the "
        f"last, whatever the recipe. Look for something that ages or warms up. {remedy}"
    )


def _outside_bounds(response: str, cases: Sequence[Sequence[Any]]) -> str:
    named = listed((f"{value:g} in run {run}" for run, value in cases), MOST_CASES)
    return f"{response} is outside its bounds: {named}. Check the results, or the bounds."


def _failed_runs(ids: Sequence[str]) -> str:
    which = f"{'Run' if len(ids) == 1 else 'Runs'} {listed(ids, MOST_CASES)}"
    return f"{which} failed, so new recipes are steered away from such settings, however well they might score."


def _missing_setting(factors: Sequence[str], ids: Sequence[str]) -> str:
    lack = f"There is no value for {listed(factors)} in"
    if len(ids) == 1:
        return f"{lack} run {ids[0]}, so that run is left out of the fit. Fill it in, or exclude the run."
    remedy = "Fill in what it was, or exclude them."
    return f"{lack} runs {listed(ids, MOST_CASES)}, so those {len(ids)} runs are left out of the fit. {remedy}"


def _unacceptable(out_of_reach: Sequence[Sequence[Any]], clashing: Sequence[str]) -> str:
    causes = [
        f"{name} must be {side} {limit:.4g}, and the nearest prediction is {nearest:.4g}"
        for name, side, limit, nearest in out_of_reach
    ]
    why = "; ".join(causes) or f"the goals for {listed(clashing)} are never met together"
    return (
        f"No recipe is acceptable: {why}. "
        "The ranking only shows the least bad. Loosen the anchors, or widen the factor ranges."
    )


def _target_outside_spec(response: str, target: float, limit: float) -> str:
    side = "below the lower" if target < limit else "above the upper"
    return (
        f"The target for {response}, {as_text(target)}, is {side} limit of its own spec, {as_text(limit)}, "
        "so no recipe can satisfy both. Change one of them, on the Goals page."
    )


def _aliased(responses: Sequence[str], cases: Sequence[Sequence[str]], curves: Sequence[str]) -> str:
    """Each case is a term and then its aliases. `curves` are factors of which only their joint curve was seen."""
    sentences = []
    if cases:
        pairs = [f"{term} from {' or '.join(others[:2])}" for term, *others in cases[:3]]
        sentences.append(
            f"The runs cannot tell {', nor '.join(pairs)}. They changed together, so the effect on {listed(responses)} "
            "may belong to either."
        )
    if curves:
        sentences.append(
            f"There is a curve in {listed(responses)}, but the runs cannot tell which of {listed(curves)} causes it: "
            "they were only at their middles together."
        )
    return " ".join([*sentences, "Runs that change them separately would settle it."])


def _range_binds(ends: Sequence[dict[str, Any]]) -> str:
    """Each end has its `factor`, `side` and `value`, the `wider` value to propose, and the `response` that gains."""
    named = (f"the {it['side']}est {it['factor']} allowed ({as_setting(it['value'])})" for it in ends)
    gaining = list(dict.fromkeys(it["response"] for it in ends))
    return (
        f"The recommended recipe has {listed(named)}, and {listed(gaining)} {'is' if len(gaining) == 1 else 'are'} "
        f"still improving there. Widen {'that range' if len(ends) == 1 else 'those ranges'}, if you can."
    )


WORDINGS: dict[str, str | Callable[..., str]] = {
    # About the study
    "no_signal": "The results so far cannot be told from noise, so there is no best recipe yet, "
    "and forecasts cannot be relied on.",
    "aliased": _aliased,
    "range_binds": _range_binds,
    "weak_model": "The model predicts {responses} little or no better than the average does, "
    "so do not rank recipes by that.",
    "separated": "The model separates every pass of {response} from every fail, "
    "so its chances look surer than they are.",
    "svem_alone": "With few runs, SVEM alone is often too hopeful about the recipes it picks. "
    "The consensus is less so.",
    "suspect": _suspect,
    "round_shift": _round_shift,
    "drift": _drift,
    "repeats_as_batches": "What is said of {responses} holds only if the repeated rows are separate batches. "
    "If they are readings of one batch each, the results cannot be told from noise.",
    "outside_bounds": _outside_bounds,
    "failed_runs": _failed_runs,
    "unacceptable": _unacceptable,
    "target_outside_spec": _target_outside_spec,
    "spec_beyond_bounds": "The spec for {response} lies beyond what its bounds say is possible, so no recipe can meet "
    "it. Change one of them, on the Goals page.",
    "goal_against_spec": "The goal for {response} seeks the outcome that its spec forbids. "
    "Change one of them, on the Goals page.",
    # About the runs
    "missing_setting": _missing_setting,
    "never_varied": "{factor} is the same in every run, so its effect cannot be learned. Vary it in the next round.",
    "rare_outcome": "Only {count} of {total} runs {outcome} {response}, so its chances are rough guesses.",
    "not_fitted": "{why}",
    # About one recipe
    "far": "Far outside the runs made, so the predictions are less sure than they look.",
    "risky": "Similar runs have failed, so there may be no result.",
    "may_be_impossible": "The predicted {response} may be impossible; give {response} bounds (on the Goals page).",
}
