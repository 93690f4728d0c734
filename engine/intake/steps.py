"""Steps that suit the precision of the data."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from math import floor, isfinite, log10

from ..errors import InputError
from ..space.region import Region
from ..study import Dataset, Factor, Study
from .vocabulary import names_count

_FEWEST_STEPS = 10  # across a range
_USUAL_STEPS = 40
_MOST_STEPS = 10_000
_MOST_LEVELS = 5


def precision(values: Iterable[float], *, whole: bool = False) -> float | None:
    """The last decimal place that the values use, with `whole` at most 1; None if they are all 0 or missing."""
    places = [_last_place(value) for value in values if value and isfinite(value)]
    return _power(min(places + [0] * whole)) if places else None


def suggest_step(values: Sequence[float], low: float, high: float) -> float | None:
    """The power of ten that nine values in ten are written to, kept to between 10 and 10,000 steps in the range."""
    if not high > low:
        return None
    places = sorted(_last_place(value) for value in values if value and isfinite(value))
    if not places:
        return _power(_place_for(high - low, _USUAL_STEPS))
    finest, coarsest = _place_for(high - low, _MOST_STEPS / 10), _place_for(high - low, _FEWEST_STEPS)
    if len(set(values)) <= min(_MOST_LEVELS, len(values) / 2):  # digits such as those of an axial point say nothing
        finest = _place_for(high - low, _USUAL_STEPS)
    return _power(min(max(places[len(places) // 10], finest), coarsest))


def suggest_steps(study: Study, dataset: Dataset) -> dict[str, float]:
    """A step for each continuous factor, shared within a mixture. Together they leave the region non-empty.

    A factor is left out only if no decimal step suits it, as with one fixed at a third.
    """
    bare = [it.changed(step=None) if it.kind == "continuous" and not it.block else it for it in dataset.factors]
    reach = Region.of(study, bare).reach()
    varied = {factor.name: factor for factor in bare if factor.kind == "continuous" and not factor.block}
    mixed = {name for mixture in study.mixtures for name in mixture.components}
    groups = [mixture.components for mixture in study.mixtures] + [(name,) for name in varied if name not in mixed]
    wanted = {name: _wanted(factor, dataset.measured[name].tolist(), *reach[name]) for name, factor in varied.items()}
    first = {name: min(wanted[other] for other in group) for group in groups for name in group}
    if _leaves_recipes(study, bare, first):
        return {name: first[name] for name in varied}
    steps: dict[str, float] = {}
    for group in groups:
        trials = (steps | dict.fromkeys(group, step) for step in _finer(first[group[0]]))
        steps = next((trial for trial in trials if _leaves_recipes(study, bare, trial)), steps)
    return {name: steps[name] for name in varied if name in steps}


def _wanted(factor: Factor, values: Sequence[float], low: float, high: float) -> float:
    if values and names_count(factor.name) and all(value % 1 == 0 for value in values):
        return 1.0
    step = suggest_step(values, low, high)
    if step is None:
        return max(precision([low]) or 1.0, _power(_place_for(abs(low) or 1, _MOST_STEPS)))
    return min(step, _power(_place_for(low, 1 if values else 10))) if factor.scale == "log" else step


def _leaves_recipes(study: Study, factors: Sequence[Factor], steps: dict[str, float]) -> bool:
    stepped = [factor.changed(step=steps[factor.name]) if factor.name in steps else factor for factor in factors]
    try:
        Region.of(study, stepped)
    except InputError:
        return False
    return True


def _finer(step: float) -> Iterator[float]:
    return (_power(round(log10(step)) - extra) for extra in range(5))


def _last_place(value: float) -> int:
    return int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)


def _place_for(span: float, steps: float) -> int:
    """The coarsest decimal place that cuts `span` into at least so many steps."""
    return floor(log10(span / steps) + 1e-9)


def _power(place: int) -> float:
    return float(f"1e{place}")


def with_suggested_steps(study: Study, names: Collection[str] | None = None) -> Study:
    """With suggested steps for these factors, or for all."""
    steps = suggest_steps(study, Dataset.of(study))
    chosen = {name: step for name, step in steps.items() if names is None or name in names}
    return study.changed(factors=[it.changed(step=chosen.get(it.name, it.step)) for it in study.factors])
