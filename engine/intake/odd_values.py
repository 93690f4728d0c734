"""Numbers that cannot be right, or hardly: a total that is missed, a result beyond its bounds, a tenfold slip."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from math import log10

import numpy as np

from ..study import Finding, Mixture, Response, Run, Study, as_text
from ..tables.levels import slips
from .steps import precision

_FEWEST_VALUES = 6
_MOST_STRAYS = 2  # at one end of a column; more are a pattern
_RANGES_AWAY = {"setting": 5, "result": 10}  # a stray lies so many ranges of the other values from the nearest
_TIMES_AWAY = 4  # or, for a setting, at this multiple of it


@dataclass(frozen=True)
class OddValue:
    run: str
    column: str
    value: float
    likely: float | None  # what was probably meant
    why: Finding  # in words that name neither the run nor the column


def odd_values(study: Study) -> list[OddValue]:
    """At most one for each cell, among the study's own runs that are in use."""
    runs = [run for run in study.own_runs if run.status != "excluded"]
    totals = [odd for mixture in study.mixtures for odd in _off_total(mixture, runs)]
    found = list(totals)
    for factor in (it for it in study.factors if it.numeric and not it.block):
        found += _strays(factor.name, runs, "setting") if factor.scale == "linear" else ()
        found += _tenfold(factor.name, runs)
    for response in (it for it in study.measures if not it.binomial):
        made = [run for run in runs if run.status == "ok"]
        found += [*_beyond_bounds(response, made), *_strays(response.name, made, "result")]
    first = {(it.run, it.column): it for it in reversed(found)}
    return [it for it in found if first[it.run, it.column] is it]


def unconfirmed(study: Study) -> list[OddValue]:
    """Those that the user has not said to be right."""
    kept = [(it.runs, it.column, it.args["value"]) for it in study.findings if it.code == "value_kept"]
    return [it for it in odd_values(study) if ((it.run,), it.column, it.value) not in kept]


def kept(odd: OddValue) -> Finding:
    return Finding.of("value_kept", kind="changed", column=odd.column, runs=[odd.run], value=odd.value)


def odd_questions(study: Study, rows: Sequence[int]) -> Iterator[Finding]:
    """For the command line, which cannot ask. `rows` are the file's, and are named if each is one of the runs."""
    row_of = dict(zip((run.id for run in study.runs), rows, strict=True)) if len(rows) == len(study.runs) else {}
    for it in unconfirmed(study):
        case = (it.run, it.value, it.likely, it.why.code, it.why.args)
        yield Finding.of("odd_value", kind="guessed", row=row_of.get(it.run), column=it.column, case=case)


def odd_doubts(study: Study, named: Collection[object] = ()) -> Iterator[Finding]:
    """What stands beside the advice for as long as such a value counts, whether or not it was confirmed.

    Results beyond their bounds have a doubt of their own, and so have the (run, column) pairs in `named`.
    """
    found = [it for it in odd_values(study) if it.why.code != "beyond_bounds" and (it.run, it.column) not in named]
    if found:
        cases = [(it.run, it.column, it.value, it.why.code, it.why.args) for it in found]
        yield Finding.of("odd_values", runs=dict.fromkeys(it.run for it in found), cases=cases)
    yield from odd_levels(study)


def odd_levels(study: Study) -> Iterator[Finding]:
    """A level that one run has, and that is nearly another."""
    runs = [run for run in study.own_runs if run.status != "excluded"]
    for name in (it.name for it in study.factors if not it.numeric and not it.block and not it.like):
        counts = Counter(as_text(run.values[name]) for run in runs if run.values.get(name) is not None)
        for text, usual in (pair for pair in slips(counts) if counts[pair[0]] == 1):
            ids = [run.id for run in runs if as_text(run.values.get(name)) == text]
            yield Finding.of("odd_level", column=name, runs=ids, text=text, usual=usual)


def _numbers(name: str, runs: Sequence[Run]) -> dict[str, float]:
    return {run.id: cell for run in runs if isinstance(cell := run.values.get(name), float)}


def _shifted(value: float, low: float, high: float) -> float | None:
    """The value with its decimal point or its sign moved, if that puts it between the two."""
    tries = (float(as_text(sign * value * 10.0**power)) for sign in (1, -1) for power in (0, -1, 1, -2, 2, -3, 3))
    return next((it for it in tries if low <= it <= high), None)


def _off_total(mixture: Mixture, runs: Sequence[Run]) -> Iterator[OddValue]:
    """Rounding explains half a last digit for each component, and never more than 2% of the total."""
    runs = [run for run in runs if all(isinstance(run.values.get(name), float) for name in mixture.components)]
    if not runs:
        return
    parts = np.array([[run.values[name] for name in mixture.components] for run in runs], dtype=float)
    rounding = sum(precision(np.unique(column)) or 0 for column in parts.T) / 2
    allowed = np.clip(rounding, 0.002 * mixture.total, 0.02 * mixture.total) * (1 + 1e-9)
    gaps = mixture.total - parts.sum(axis=1)
    sound = parts[np.abs(gaps) <= allowed] if np.any(np.abs(gaps) <= allowed) else parts
    for at in np.flatnonzero(np.abs(gaps) > allowed):
        given, mended = parts[at], parts[at] + gaps[at]
        # The part to blame left its plan, or has a slipped decimal point, or is furthest outside what is usual for it.
        left_plan = [runs[at].planned.get(name, it) != it for name, it in zip(mixture.components, given, strict=True)]
        slipped = [_shifted(it, new - allowed, new + allowed) for it, new in zip(given, mended, strict=True)]
        beyond = np.maximum(given - sound.max(axis=0), sound.min(axis=0) - given) / (np.ptp(sound, axis=0) + allowed)
        part = max(range(len(given)), key=lambda j: (left_plan[j], mended[j] >= 0, slipped[j] is not None, beyond[j]))
        planned = runs[at].planned.get(mixture.components[part])
        as_planned = _shifted(given[part], planned, planned) if left_plan[part] and isinstance(planned, float) else None
        likely = slipped[part] or as_planned or (float(f"{mended[part]:.10g}") if mended[part] >= 0 else None)
        why = Finding.of("off_total", found=float(f"{given.sum():.6g}"), total=mixture.total)
        yield OddValue(runs[at].id, mixture.components[part], float(given[part]), likely, why)


def _beyond_bounds(response: Response, runs: Sequence[Run]) -> Iterator[OddValue]:
    low, high = response.bounds.ends if response.bounds else (-np.inf, np.inf)
    values = _numbers(response.name, runs)
    for run, value in ((run, it) for run, it in values.items() if not low <= it <= high):
        why = Finding.of(
            "beyond_bounds", side="above" if value > high else "below", limit=high if value > high else low
        )
        usual = [it for it in values.values() if low <= it <= high]
        likely = _shifted(value, max(low, min(usual) / 2), min(high, 2 * max(usual))) if usual else None
        yield OddValue(run, response.name, value, likely, why)


def _tenfold(name: str, runs: Sequence[Run]) -> Iterator[OddValue]:
    for run in runs:
        made, planned = run.values.get(name), run.planned.get(name)
        if (
            isinstance(made, float)
            and isinstance(planned, float)
            and made * planned > 0
            and not 1 / 8 < made / planned < 8
        ):
            yield OddValue(run.id, name, made, planned, Finding.of("far_from_plan", planned=planned))


def _strays(name: str, runs: Sequence[Run], kind: str) -> Iterator[OddValue]:
    """A 0 means none of it, and a value that was planned was meant."""
    values = {run: it for run, it in _numbers(name, runs).items() if it != 0}
    if len(values) < _FEWEST_VALUES:
        return
    planned = {run.id: run.planned.get(name) for run in runs}
    ordered = sorted(values, key=values.__getitem__)
    for order in (ordered, ordered[::-1]):
        for count in range(min(_MOST_STRAYS, len(order) // _FEWEST_VALUES), 0, -1):
            rest = np.array([values[run] for run in order[count:]])
            if _is_stray(values[order[count - 1]], rest, kind):
                low, high = float(rest.min()), float(rest.max())
                why = Finding.of("stray", low=low, high=high)
                for run in (it for it in order[:count] if values[it] != planned[it]):
                    yield OddValue(run, name, values[run], _shifted(values[run], low / 1.5, high * 1.5), why)
                break


def _is_stray(value: float, rest: np.ndarray, kind: str) -> bool:
    """`rest` starts with the nearest value. The last step of a series such as 1, 10, 100, 1000 is no stray."""
    if kind == "result" and len(set(rest)) < _FEWEST_VALUES:
        return False
    far = 0 < _RANGES_AWAY[kind] * np.ptp(rest) < abs(value - rest[0])
    if min(value, rest.min()) <= 0:
        return bool(far)
    times = abs(log10(value / rest[0]))
    return bool(times > np.ptp(np.log10(rest)) and (far or (kind == "setting" and times >= log10(_TIMES_AWAY))))
