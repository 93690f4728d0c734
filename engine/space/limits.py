"""A study's ranges, steps, totals and constraints as a flat list of limits, each with its wording.

A category is represented by its position among the factor's levels.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf

from ..errors import InputError
from ..study import AtMost, Constraint, Factor, Forbidden, Linear, Mixture, Ratio, Recipe, as_text, listed
from .levels import forbidden_values, value_of


@dataclass(frozen=True)
class Limit:
    text: str
    names: tuple[str, ...]


@dataclass(frozen=True)
class Sum(Limit):
    """low <= sum of weight * factor <= high. With one name it is a bound."""

    weights: tuple[float, ...]
    low: float = -inf
    high: float = inf


@dataclass(frozen=True)
class Step(Limit):
    step: float


@dataclass(frozen=True)
class Levels(Limit):
    values: tuple[float, ...]


@dataclass(frozen=True)
class Ban(Limit):
    values: tuple[tuple[float, ...], ...]  # for each name


def limits_of(factors: Sequence[Factor], mixtures: Sequence[Mixture], constraints: Sequence[Constraint]) -> list[Limit]:
    by_name = {factor.name: factor for factor in factors}
    found = [limit for factor in factors for limit in _of_factor(factor)]
    for mixture in mixtures:
        names, total = mixture.components, mixture.total
        found.append(Sum(f"{listed(names)} add up to {as_text(total)}", names, (1.0,) * len(names), total, total))
    for rule in constraints:
        if isinstance(rule, Linear):
            found.extend(_of_linear(rule))
        elif isinstance(rule, Ratio):
            found.extend(_of_ratio(rule, by_name))
        elif isinstance(rule, Forbidden):
            found.extend(_of_forbidden(rule, by_name))
    return found


def holds_of(factors: Sequence[Factor], held: Recipe) -> list[Limit]:
    values = {factor.name: value_of(factor, held[factor.name]) for factor in factors if factor.name in held}
    return [Sum(f"{name} is held at {as_text(held[name])}", (name,), (1.0,), at, at) for name, at in values.items()]


def describe(rule: Constraint) -> str:
    """A constraint in the words that a conflict would use for it."""
    if isinstance(rule, AtMost):
        return f"at most {rule.at_most} of {listed(rule.of, 60)} {'is' if rule.at_most == 1 else 'are'} present"
    if isinstance(rule, Forbidden):
        return " with ".join(f"{name} {_either(levels)}" for name, levels in rule.forbid.items()) + " is forbidden"
    subject = f"the ratio {':'.join(rule.ratio)}" if isinstance(rule, Ratio) else _formula(rule.terms)
    return f"{subject} {' and '.join(words for words, _, _ in _sides(rule.min, rule.max))}"


def _of_factor(factor: Factor) -> Iterator[Limit]:
    name = factor.name
    if factor.levels is not None:
        values = tuple(map(float, factor.levels if factor.numeric else range(len(factor.levels))))
        yield Levels(f"{name} can only be {_either(factor.levels)}", (name,), values)
    else:
        for words, low, high in _sides(factor.low, factor.high):
            yield Sum(f"{name} {words}", (name,), (1.0,), low, high)
    if factor.step:
        yield Step(f"{name} has a step of {as_text(factor.step)}", (name,), factor.step)


def _of_linear(rule: Linear) -> Iterator[Limit]:
    terms = {name: weight for name, weight in rule.terms.items() if weight}
    if not terms:
        raise InputError(f"The limit on {listed(rule.terms)} has only weights of 0. Give a weight, or remove it.")
    for words, low, high in _sides(rule.min, rule.max):
        yield Sum(f"{_formula(terms)} {words}", tuple(terms), tuple(terms.values()), low, high)


def _of_ratio(rule: Ratio, factors: Mapping[str, Factor]) -> Iterator[Limit]:
    label = ":".join(rule.ratio)
    for name in rule.ratio:
        if (factors[name].low or 0) < 0:
            raise InputError(f"The ratio {label} needs {name} never to be negative. Raise its low to 0 or more.")
    for words, low, high in _sides(rule.min, rule.max):
        weights = (1.0, -(high if low == -inf else low))
        sides = (low if low == -inf else 0.0, high if high == inf else 0.0)
        yield Sum(f"the ratio {label} {words}", rule.ratio, weights, *sides)


def _of_forbidden(rule: Forbidden, factors: Mapping[str, Factor]) -> Iterator[Limit]:
    values = tuple(forbidden_values(factors[name], levels) for name, levels in rule.forbid.items())
    if all(values):
        yield Ban(describe(rule), rule.names, values)


def _sides(low: float | None, high: float | None) -> Iterator[tuple[str, float, float]]:
    """The two ends of a range are separate limits, so that a conflict names only the one at fault."""
    if low is not None and low == high:
        yield f"is fixed at {as_text(low)}", low, low
        return
    if low is not None:
        yield f"is at least {as_text(low)}", low, inf
    if high is not None:
        yield f"is at most {as_text(high)}", -inf, high


def _formula(terms: Mapping[str, float]) -> str:
    signed = [
        ("− " if weight < 0 else "+ ") + (name if abs(weight) == 1 else f"{as_text(abs(weight))} × {name}")
        for name, weight in terms.items()
    ]
    return " ".join(signed).removeprefix("+ ")


def _either(levels: Sequence[float | str]) -> str:
    texts = [as_text(level) for level in levels]
    return " or ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))
