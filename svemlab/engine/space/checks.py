"""What the user should know about how the runs sit in the region."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from svemlab.engine.space.steps import precision
from svemlab.engine.study import (
    Constraint,
    Dataset,
    Factor,
    Forbidden,
    Linear,
    Mixture,
    Study,
    as_text,
    fold,
    listed,
    place_of,
)

_MOST_NAMED = 5


def run_warnings(study: Study, dataset: Dataset) -> list[str]:
    runs = dataset.measured
    if runs.empty:
        return []
    searched = [factor for factor in dataset.factors if not factor.block]
    return [
        *(line for mixture in study.mixtures for line in _off_total(study, mixture, runs)),
        *_outside(study, searched, runs),
        *_unlisted(searched, runs),
        *_untried(searched, runs),
        *_idle_bans(study, searched, runs),
    ]


def _off_total(study: Study, mixture: Mixture, runs: pd.DataFrame) -> Iterator[str]:
    """Rounding explains half a last digit for each component, and never more than 2% of the total."""
    parts = runs[list(mixture.components)]
    rounding = sum(precision(parts[name]) or 0 for name in parts) / 2
    allowed = np.clip(rounding, 0.002 * mixture.total, 0.02 * mixture.total) * (1 + 1e-9)
    sums = parts.sum(axis=1)
    off = sums[(sums - mixture.total).abs() > allowed]
    names, total = listed(mixture.components), as_text(mixture.total)
    if len(off) > _MOST_NAMED:
        places = listed((place_of(study, i) for i in off.index), _MOST_NAMED)
        yield (
            f"{names} do not add up to {total} in {len(off)} runs: {places}. "
            "They still count in the fit. Check the mixture's total and its components."
        )
        return
    for i, found in off.items():
        yield (
            f"{names} add up to {found:.6g} in {place_of(study, i)}, not to {total}. "
            "The run still counts in the fit. Check it for a typing error, or exclude it."
        )


def _outside(study: Study, factors: Sequence[Factor], runs: pd.DataFrame) -> Iterator[str]:
    broken = [(it.name, _beyond(runs[it.name], it.low, it.high, runs[it.name].abs())) for it in factors if it.numeric]
    broken += [(" with ".join(rule.names), _breaks(rule, runs)) for rule in study.constraints]
    outside = runs.index[np.any([marks for _, marks in broken], axis=0)] if broken else []
    if count := len(outside):
        names = listed(dict.fromkeys(name for name, marks in broken if marks.any()))
        places = listed((place_of(study, i) for i in outside), 3)
        subject, verdict = (
            ("1 run lies", "It still counts") if count == 1 else (f"{count} runs lie", "They still count")
        )
        yield f"{subject} outside today's limits on {names}: {places}. {verdict} in the fit."


def _breaks(rule: Constraint, runs: pd.DataFrame) -> np.ndarray:
    if isinstance(rule, Forbidden):
        hits = [runs[name].map(_spelling).isin(map(_spelling, levels)) for name, levels in rule.forbid.items()]
        return np.all(hits, axis=0)
    if isinstance(rule, Linear):
        terms = runs[list(rule.terms)] * pd.Series(rule.terms)
        size = terms.abs().sum(axis=1) * (2e6 if rule.min == rule.max else 1)  # an equality may be off by rounding
        return _beyond(terms.sum(axis=1), rule.min, rule.max, size)
    ratios = runs[rule.ratio[0]] / runs[rule.ratio[1]]
    return _beyond(ratios, rule.min, rule.max, (rule.max or rule.min or 0) * (2e6 if rule.min == rule.max else 1))


def _beyond(values: pd.Series, low: float | None, high: float | None, size: pd.Series | float) -> np.ndarray:
    slack = 1e-9 * size
    below, above = (
        values + slack < (-np.inf if low is None else low),
        values - slack > (np.inf if high is None else high),
    )
    return (below | above).to_numpy()


def _unlisted(factors: Sequence[Factor], runs: pd.DataFrame) -> Iterator[str]:
    found = {it.name: _missing(runs[it.name].unique(), it.levels) for it in factors if it.levels}
    if words := _by_factor(found):
        yield f"Some runs have levels that are not listed: {words}. They count in the fit, but are never proposed."


def _untried(factors: Sequence[Factor], runs: pd.DataFrame) -> Iterator[str]:
    found = {it.name: _missing(it.levels, runs[it.name].unique()) for it in factors if it.levels}
    if words := _by_factor(found):
        yield f"No run has tried {words}. Predictions there are guesses until one does."


def _idle_bans(study: Study, factors: Sequence[Factor], runs: pd.DataFrame) -> Iterator[str]:
    known = {factor.name: [*factor.levels, *runs[factor.name].unique()] for factor in factors if factor.levels}
    for rule in (rule for rule in study.constraints if isinstance(rule, Forbidden)):
        if words := _by_factor({name: _missing(levels, known[name]) for name, levels in rule.forbid.items()}):
            yield f"A constraint forbids {words}, which is neither listed nor in any run. Check the spelling."


def _spelling(level: float | str) -> str:
    return fold(as_text(level))


def _missing(levels: Sequence[float | str], among: Sequence[float | str]) -> list[str]:
    known = set(map(_spelling, among))
    return [as_text(level) for level in levels if _spelling(level) not in known]


def _by_factor(levels: dict[str, list[str]]) -> str:
    return "; ".join(f"{name} {listed(found)}" for name, found in levels.items() if found)
