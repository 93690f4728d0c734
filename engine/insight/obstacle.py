"""Why there is no operating window."""

from collections.abc import Sequence
from math import floor

from ..search.scoring import Scored
from ..study import Response, listed


def obstacle(responses: Sequence[Response], surest: Scored, pool: Scored, level: float, recommended: float) -> str:
    """`responses` have specs. `surest` is the recipe likeliest to meet them; today's best has `recommended`."""
    chances = {it.name: float(surest.p_pass[it.name][0]) for it in responses}
    worst = min(responses, key=lambda it: chances[it.name])
    others = [it.name for it in responses if it is not worst and 1 - chances[it.name] > (1 - chances[worst.name]) / 2]
    assert worst.spec is not None
    if worst.binomial:
        cause = "no recipe is sure enough to pass yet"
    elif not worst.spec.holds(pool.means[worst.name]).any() and not worst.spec.holds(surest.means[worst.name]).any():
        cause = "no recipe is predicted to meet it. Loosen it, or widen the factor ranges"
    elif len(responses) > 1 and pool.p_pass[worst.name].max() >= (1 + level) / 2:
        cause = "it can be met, but not surely together with the other specs"
    else:
        cause = "a batch could still fall outside it. More runs, less noise or a looser spec would help"
    top = min(round(100 * float(surest.overall["p_pass"][0])), floor(100 * level - 1e-9))
    other = ", for one that scores lower than the recommended recipe" * (top > round(100 * recommended))
    return (
        f"No recipe has {'an' if 0.8 <= level < 0.9 else 'a'} {100 * level:g}% chance of meeting all specs; "
        f"the most is {f'{top}%' if top > 0 else 'under 1%'}{other}. The spec of {worst.name} stands in the way"
        f"{f' most, then {listed(others)}' * bool(others)}: {cause}."
    )
