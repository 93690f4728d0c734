"""How many runs: what a design will tell, what it cannot, and what more runs would buy."""

from ..space.designs.assessment import Assessment, Needs
from ..stages.designs import Designs
from ..study import Response, as_text, listed, with_unit
from .words import chance, counted

_HALF_WIDTH = 1.96  # of a 95% interval, in standard errors
_FEWEST_SPARE = 2  # degrees of freedom; with fewer, a test finds only enormous effects


def size_sentence(designs: Designs) -> str:
    """What the design as it stands buys, for whoever pays for it. Empty if it cannot fit even the trends."""
    found, sought = designs.assessment(), designs.effect_to_find()
    if found.trend_precision is None:
        return ""
    known = sought[0] if sought else next((it for it in designs.study.measures if it.noise and not it.binomial), None)
    if known:
        opening = f"predictions of {known.name} will typically be good to {_error(found.trend_precision, known)} (95%)"
    else:
        opening = f"a prediction will typically be off by {_error(found.trend_precision)} the scatter of repeat batches"
    curved = f", or {_error(found.precision, known)} allowing for curves and interactions" if found.precision else ""
    sentences = [f"With {_runs(found)}, {opening} if results follow straight trends{curved}."]
    if sought and found.tests:
        response, effect = sought
        weakest = min(found.tests, key=lambda it: it.power(effect))
        sentences.append(
            f"If a factor changes {response.name} by {with_unit(as_text(response.difference), response.unit)} "
            f"across its range, the chance of finding that is {chance(weakest.power(effect))} "
            f"for the hardest to see, {weakest.factor}."
        )
        if weakest.factor in designs.needs().hard:
            sentences.append("More groups would raise it most.")
    return " ".join(filter(None, [*sentences, "" if found.precision else _for_a_quadratic(found, designs.needs())]))


def _error(precision: float, known: Response | None = None) -> str:
    if known is None or known.noise is None:
        return f"{precision:.2g} times"
    return "±" + with_unit(as_text(float(f"{_HALF_WIDTH * precision * known.noise:.2g}")), known.unit)


def _for_a_quadratic(found: Assessment, needs: Needs) -> str:
    if needs.hard and found.settings < needs.hard_quadratic:
        needed = f"{needs.hard_quadratic} different hard settings"
    elif needs.quadratic and found.recipes < needs.quadratic:
        needed = f"{needs.quadratic} different recipes"
    else:
        return ""
    return f"Mapping every curve and interaction would take {needed}; later rounds look into those that matter."


def budget_sentence(designs: Designs) -> str:
    """How to split a budget, as `benchmarks.starts` found. Empty once there are earlier runs."""
    if (found := designs.assessment()).earlier:
        return ""
    return (
        "Keep at least half of your budget for later rounds: in simulated studies, that ended closer to the best "
        f"recipe. So this first round suits a budget of {2 * found.runs} runs or more."
    )


def too_few_warning(designs: Designs) -> str:
    """The first thing that the design as it stands cannot show, with the remedy. Empty if there is none."""
    found, needs, runs = designs.assessment(), designs.needs(), _runs(designs.assessment())
    suggested, hard = designs.suggested()[0], listed(needs.hard)
    more_runs = f"{suggested} runs are suggested." if suggested > found.runs else "Ask for more runs."
    more_groups = "Ask for more groups."
    untested = list(dict.fromkeys(it.factor for it in found.tests if it.freedom < _FEWEST_SPARE))
    if found.recipes < needs.trends:
        lack = f"tell the factors' effects apart: that takes at least {needs.trends} different recipes"
        remedy = more_runs
    elif needs.hard and found.settings < needs.hard_trends:
        lack = f"tell what {hard} can do: that takes at least {needs.hard_trends} different settings"
        remedy = more_groups
    elif not found.tests and needs.trends > 1:
        lack, remedy = "tell every factor's effect from the others' and from the blocks", more_runs
    elif untested:
        lack = f"tell an effect of {listed(untested)} from chance: too little is left over to judge the noise by"
        remedy = more_groups if set(untested) <= set(needs.hard) else more_runs
    elif found.recipes < needs.bends:
        lack = f"show for every factor whether it is best inside its range: that takes {needs.bends} different recipes"
        remedy = more_runs
    elif needs.hard and found.settings < needs.hard_bends:
        lack = (
            "show for every hard factor whether it is best inside its range: "
            f"that takes {needs.hard_bends} different settings, and these have {found.settings}"
        )
        remedy = "Ask for more groups, or leave that to later rounds."
    else:
        return ""
    return f"{runs} cannot {lack}. {remedy}"


def _runs(found: Assessment) -> str:
    runs = counted(found.runs, "more run" if found.earlier else "run")
    return f"{runs} in {counted(found.groups, 'group')}" if found.groups else runs
