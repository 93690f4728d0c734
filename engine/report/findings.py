"""What matters and the operating window, in words and tables."""

from math import floor, log10

import pandas as pd

from ..insight.importance import Effect
from ..insight.window import Range, Window
from ..stages.insight import Operating, Ranking
from ..study import Response, Study, as_text, listed, with_unit
from .words import chance, setting

SHARES = "A share is the factor's part in how far the predictions move, over all possible recipes."
IN_A_MIXTURE = " When a component of a mixture rises, the others give way in proportion, and its effect includes that."
WINDOW_MAP = "The two factors that must be held most tightly; the others are at the middle of the window."


def about(value: float, figures: int = 2) -> str:
    return setting(round(value, figures - 1 - floor(log10(abs(value)))) if value else 0)


def effect_phrase(response: Response, effect: Effect) -> str:
    """What a factor does to a response over its range; it follows the factor's name."""
    factor, size = effect.factor, with_unit(about(effect.size), response.unit)
    if response.binomial or response.unit == "%":
        size = f"{about(effect.size * (100 if response.binomial else 1))} percentage points"
    if effect.direction == "none":
        return "little or no effect"
    if isinstance(effect.highest, str) or isinstance(effect.lowest, str):
        return f"{effect.highest} gives about {size} more than {effect.lowest}"
    if effect.direction == "mixed":
        return "its effect depends on the other settings"
    if effect.direction in ("up", "down"):
        return f"more {'raises' if effect.direction == 'up' else 'lowers'} it by about {size}"
    turn, end = (effect.highest, "highest") if effect.direction == "peak" else (effect.lowest, "lowest")
    span = (factor.high or 0) - (factor.low or 0)
    place = about(turn) if factor.scale == "log" else setting(round(turn, 1 - floor(log10(span or 1))))
    return f"{end} near {with_unit(setting(turn) if factor.levels else place, factor.unit)}, by about {size}"


def ranking_sentence(ranking: Ranking) -> str:
    response, first = ranking.response, ranking.effects[0]
    if not ranking.clear or first.direction == "none":
        return f"No factor has a clear effect on {response.name} so far."
    return f"{first.factor.name} matters most for {response.name}: {effect_phrase(response, first)}."


def tangle_sentences(rankings: list[Ranking]) -> list[str]:
    pairs = list(dict.fromkeys(pair for it in rankings for pair in it.tangled))
    if not pairs:
        return []
    names = listed((f"{one} from {other}" for one, other in pairs), 4)
    return [f"The runs cannot tell {names}: they changed together, so an effect of one may belong to the other."]


def window_sentence(operating: Operating) -> str:
    if (window := operating.window) is None:
        return f"There is no operating window yet. {operating.why_not}"
    outside = " The recommended recipe lies outside them: it is picked for its score too, and has less room for error."
    inside = f"Within these ranges, a batch's chance of meeting all specs is {chance(window.chance)}."
    return inside if operating.holds_best else inside + outside


def window_note(study: Study, operating: Operating) -> str:
    share, free = operating.share, [it.name for it in study.responses if it.scored and not it.spec]
    return (
        f"The window holds {f'{about(100 * share)}%' if share >= 0.001 else 'under 0.1%'} of all possible recipes. "
        + f"It takes no account of {listed(free)}, for want of a spec. " * bool(free)
        + "Its chance is the mean over batches made anywhere within it, and is lower at the edges. "
        "It is a forecast, so confirm the edges at the bench before you hand them over."
    )


def range_phrase(span: Range) -> str:
    if span.levels and (span.low is None or len(span.levels) <= 5):
        return " or ".join(filter(None, [", ".join(map(setting, span.levels[:-1])), setting(span.levels[-1])]))
    return " to ".join(dict.fromkeys([setting(span.low), setting(span.high)]))


def window_rows(window: Window | None) -> pd.DataFrame:
    """As `svemlab window` prints it."""
    rows = [
        (it.factor.name, it.low, it.high, "|".join(map(as_text, it.levels)), window.chance)
        for it in window.ranges
    ] if window else []  # fmt: skip
    return pd.DataFrame(rows, columns=["factor", "low", "high", "levels", "p_pass"])
