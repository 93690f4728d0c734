"""What is physically possible for a response, as far as its unit and its results suggest. The user confirms it."""

import re

import pandas as pd

from ..study import Response, Spec, fold

_PERCENT = re.compile(r"%|\bper ?cent|\bpct\b|\bprozent")
_OF_A_WHOLE = re.compile(
    r"\b(?:yield|recovery|conversion|purity|viability|ausbeute|rendement|rendimiento)\b(?! stress)"
)
_FRACTION = re.compile(r"fraction|proportion|probability|\bshare\b|\bpdi\b|anteil")


def proposed_bounds(response: Response, results: pd.Series) -> Spec | None:
    """None if it has bounds, needs none, or has had a negative result."""
    results, words = results.dropna(), fold(f"{response.name} {response.unit}".replace("_", " "))
    if response.bounds or response.binomial or results.empty or results.min() < 0:
        return None
    aims = [response.high, response.target, *(response.spec.ends if response.spec else ())]
    most = max([results.max(), *(it for it in aims if it is not None and it < float("inf"))])
    for pattern, upper in [(_PERCENT, 100), (_FRACTION, 1)]:
        if pattern.search(words) and most <= upper:
            return Spec(lower=0, upper=upper)
    if _OF_A_WHOLE.search(words) and not response.unit and 50 < most <= 100:
        return Spec(lower=0, upper=100)
    return None if response.transform == "log" else Spec(lower=0)
