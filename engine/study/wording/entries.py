"""What is doubted or asked about the runs as they were entered, in a table or on a sheet that has come back."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..value import as_text, listed
from .spelling import quoted

_MOST_CASES = 4
_LIKELY_MEANINGS = {
    "results": "The page has runs and the name of a result. Are those the results? If it is a filled copy of the "
    "whole table, choose it as the sheet to read.",
    "materials": "That is probably a remark on a material, such as its lot or how much was used. It changes no recipe: "
    "type what went into a run in its row, or on its card.",
    "study": "That page only records the study. To change a range, a limit or a goal, use the Factors or the Goals "
    "page, or the study file.",
    "notes": "That is probably a remark on the runs.",
}
_WHY_ODD = {
    "off_total": "the mixture then adds up to {found}, not to {total}",
    "beyond_bounds": "that is {side} its bound of {limit}",
    "far_from_plan": "the plan had {planned}",
    "stray": "the other runs have {low} to {high}",
}


def _why_odd(code: str, arguments: Mapping[str, Any]) -> str:
    return _WHY_ODD[code].format(**{name: as_text(value) for name, value in arguments.items()})


def _odd_value(case: Sequence[Any]) -> str:
    run, value, likely, *why = case
    guess = "Is that right?" if likely is None else f"Was {as_text(likely)} meant?"
    return f"It is {as_text(value)} in run {run}, but {_why_odd(*why)}. {guess}"


def _odd_values(cases: Sequence[Sequence[Any]]) -> str:
    named = [f"{column} is {as_text(value)} in run {run}, but {_why_odd(*why)}" for run, column, value, *why in cases]
    more = f"; and {len(named) - _MOST_CASES} more" if len(named) > _MOST_CASES else ""
    return f"{'; '.join(named[:_MOST_CASES])}{more}. The fit takes that as it stands. If it is a typing error, mend it."


def _outside_limits(factors: Sequence[str], ids: Sequence[str], waiting: bool) -> str:
    subject = "1 run lies" if len(ids) == 1 else f"{len(ids)} runs lie"
    verdict = "Exclude any that can no longer be made." if waiting else "Such runs still count in the fit."
    return f"{subject} outside today's limits on {listed(factors)}: {listed((f'run {it}' for it in ids), 3)}. {verdict}"


def _by_factor(template: str) -> Callable[..., str]:
    def worded(levels: Mapping[str, Sequence[str]]) -> str:
        return template.format("; ".join(f"{name} {listed(found)}" for name, found in levels.items()))

    return worded


def _amounts_changed(cases: Sequence[Sequence[str]]) -> str:
    named = listed((f"{name} {given}{old and f' for {old}'} in row {row}" for row, name, given, old in cases), 3)
    return f"The sheet has other amounts than were planned: {named}. Is that what was made?"


def _page_edited(page: str, cases: Sequence[Sequence[str]], count: int, likely: str = "") -> str:
    named = [
        f"{quoted(text)} in {cell}"
        + f", beside {quoted(label)}" * bool(label)
        + f", on the card of {card}" * bool(card)
        for cell, card, label, text in cases
    ]
    named += [f"and {count - len(cases)} more"] * (count > len(cases))
    meaning = _LIKELY_MEANINGS.get(likely, "Only the table of runs is read.")
    return f"Typed on the page {quoted(page)}: {'; '.join(named)}. {meaning}"


def _emptied(page: str, places: Sequence[str]) -> str:
    return (
        f"Deleted from the page {quoted(page)}: {listed(places, 5)}. That changes nothing in the study. "
        "For an ingredient that was left out, type 0; for a run that could not be made, write “failed” under Notes."
    )


WORDINGS: dict[str, str | Callable[..., str]] = {
    **_WHY_ODD,
    "odd_value": _odd_value,
    "odd_values": _odd_values,
    "odd_level": "{column} is “{text}” in run {runs} alone, and counts as another level than “{usual}”. "
    "If it is a typing error, mend it.",
    "value_kept": "{value} in run {runs} was asked about, and kept.",
    "range_kept": "New recipes keep to the range of the other runs while a value far outside it is in doubt.",
    # The runs and the limits
    "outside_limits": _outside_limits,
    "tied": "{factor} follows from {sources} in every run, so their effects cannot be told apart, yet new recipes "
    "set it freely. If it is not free, make it a note, or add the mixture or constraint that ties it.",
    "unlisted_levels": _by_factor(
        "Some runs have levels that are not listed: {}. They count in the fit, but are never proposed."
    ),
    "untried_levels": _by_factor("No run has tried {}. Predictions there are guesses until one does."),
    "idle_ban": _by_factor("A constraint forbids {}, which is neither listed nor in any run. Check the spelling."),
    # A sheet that comes back
    "amounts_changed": _amounts_changed,
    "note_of_failure": "Row {row} ({run}) says “{text}”. "
    "Did the recipe fail, so that new ones should keep away from it?",
    "over_prediction": "Numbers were typed over the predictions of {column} in {where}. Are they the results?",
    "card_differs": "{run} has {column} {sheet} on the page “Runs”, and {card} on its card. Which is right?",
    "from_cards": "{count} taken from the page “Cards”.",
    "page_edited": _page_edited,
    "page_meaning": _page_edited,
    "emptied": _emptied,
    "left_open": "Nobody was asked, so the runs count as the table has them. "
    "Mend the table, or upload the sheet on the app's Rounds page and answer there.",
}
