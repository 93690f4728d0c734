"""Options and comparisons, in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..search.comparison import CLEAR, Difference
from ..search.options import Leaning
from ..search.scoring import Scored
from ..stages.choosing import TradeOff
from ..study import Response, listed, with_unit
from ..workflow import Workflow
from .findings import about
from .words import chance

BALANCE = "A balance"
NO_TRADE_OFF = "No goals pull apart within your limits, so there is nothing to choose: keep to the recommended recipe."


@dataclass(frozen=True, eq=False)
class Options:
    trade_off: TradeOff
    names: tuple[str, ...]
    scored: Scored  # a row for each
    unsettled: tuple[str, ...]  # the goals in which the runs do not yet tell the options apart
    middle: str  # the name of the balance, or of the option nearest to it
    rival: pd.DataFrame  # what they are compared with: the benchmark, or else the middle option
    rival_name: str


def options_of(flow: Workflow) -> Options | None:
    """None unless goals pull apart."""
    found = flow.choosing.trade_off()
    if found is None or len(found.options) < 2:
        return None
    names = tuple(_name(found.aims[it.aim], it) for it in found.options)
    recipes = found.recipes.iloc[list(found.options.values())].reset_index(drop=True)
    scored = flow.planning.score(recipes)
    unsettled = _unsettled(flow, found)
    middle = BALANCE if BALANCE in names else names[len(names) // 2]
    if (benchmark := flow.choosing.benchmark()) is not None:
        return Options(found, names, scored, unsettled, middle, benchmark, "the benchmark")
    return Options(found, names, scored, unsettled, middle, recipes.iloc[[names.index(middle)]], f"“{middle}”")


def _name(aim: Response | None, leaning: Leaning) -> str:
    if leaning.kind == "balance":
        return BALANCE
    if aim is None or leaning.kind == "surest":
        return "Leaning to safety" if leaning.kind == "leaning" else "Surest to meet the specs"
    what = f"chance of {aim.name}" if aim.binomial else aim.name
    names = {
        "max": (f"Highest {what}", f"Leaning to high {what}"),
        "min": (f"Lowest {what}", f"Leaning to low {what}"),
        "target": (f"{aim.name} nearest its target", f"Leaning to the target for {aim.name}"),
    }
    return names[aim.goal][leaning.kind == "leaning"]


def _unsettled(flow: Workflow, found: TradeOff) -> tuple[str, ...]:
    """The goals in which even their own best option is not clearly better than their worst."""
    names, rows = [], list(found.options.values())
    for leaning, row in found.options.items():
        if leaning.kind == "best" and (aim := found.aims[leaning.aim]):
            worst = rows[found.merits[rows, leaning.aim].argmin()]
            chances = flow.choosing.chances_better(found.recipes.iloc[[row]], found.recipes.iloc[[worst]])
            if chances[aim.name][0] < CLEAR:
                names.append(aim.name)
    return tuple(names)


def options_sentence(options: Options) -> str:
    found = options.trade_off
    favoured = sorted({it.aim for it in found.options if it.kind == "best"})
    aims = listed(aim.name if (aim := found.aims[it]) else "the chance of meeting the specs" for it in favoured)
    every = "both" if len(favoured) == 2 else "all"
    ways = f"Here are {len(options.names)} ways to settle it."
    if options.unsettled:
        return (
            f"{aims} seem to pull apart, though the differences in {listed(options.unsettled)} are not yet sure. {ways}"
        )
    return f"{aims} cannot {every} be at their best. {ways}"


def options_note(options: Options) -> str:
    least = options.trade_off.least_chance
    safe = f"Each has a chance of at least {chance(least)} of meeting the specs. " if least else ""
    return f"{safe}Gains and costs are against {options.rival_name}, and are named only where the runs make them clear."


def comparison_sentence(differences: Sequence[Difference], *, name_unclear: bool = True) -> str:
    """Such as: Gains: Feel +0.5 points. Costs: Price +0.4 a kg. No clear difference in Gloss."""
    sentences = []
    if gains := listed(_change(it) for it in differences if it.gain):
        sentences.append(f"Gains: {gains}.")
    if losses := listed(_change(it) for it in differences if it.loss):
        sentences.append(f"Costs: {losses}.")
    if sentences and name_unclear and (unclear := [it.response.name for it in differences if not (it.gain or it.loss)]):
        sentences.append(f"No clear difference in {listed(unclear)}.")
    return " ".join(sentences) or "No clear difference."


def _change(difference: Difference) -> str:
    response, sign, size = difference.response, "+" if difference.change > 0 else "−", abs(difference.change)
    if response.binomial:
        return f"chance of {response.name} {sign}{about(100 * size)} points"
    unit = "percentage points" if response.unit == "%" else response.unit
    return f"{response.name} {sign}{with_unit(about(size), unit)}"
