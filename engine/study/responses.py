"""What is measured, and what is wanted of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..errors import InputError
from .formulas.parsing import parse, renamed
from .references import NUMERIC, Dependent, Refers, Role, RoleChange
from .value import Cell, Name, Number, Value, as_text, fold, refuse_repeats

_OUTCOMES = {
    **dict.fromkeys(["1", "pass", "yes", "y", "true", "+"], 1.0),
    **dict.fromkeys(["0", "fail", "no", "n", "false", "-", "−", "–"], 0.0),
}


def outcome(cell: Cell) -> float | None:
    """1 or 0 for a pass/fail result in any accepted spelling; None for anything else."""
    return _OUTCOMES.get(fold(as_text(cell)))


_BEYOND = re.compile(r"\s*([<≤>≥])=?\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*")


def censored(cell: Cell) -> tuple[int, float] | None:
    """For a result such as <0.10 or >5000: the side that it lies on, -1 or 1, and the limit."""
    found = _BEYOND.fullmatch(cell) if isinstance(cell, str) else None
    return (-1 if found[1] in "<≤" else 1, float(found[2])) if found else None


def result_value(cell: Cell) -> float | None:
    """A measured result as a number; one beyond a limit stands at that limit."""
    if beyond := censored(cell):
        return beyond[1]
    return None if isinstance(cell, str) else cell


def _names_unit(name: str, unit: str) -> bool:
    return re.search(rf"(?<![^\W_]){re.escape(unit)}(?![^\W_])", name) is not None


class Spec(Value):
    """Limits: a response's spec, or its bounds."""

    lower: Number | None = None
    upper: Number | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.lower is None and self.upper is None:
            raise ValueError("Give a lower limit, an upper limit or both.")
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise ValueError(f"The lower limit ({self.lower:g}) is above the upper ({self.upper:g}). Swap them.")
        return self

    @property
    def ends(self) -> tuple[float, float]:
        return (-inf if self.lower is None else self.lower, inf if self.upper is None else self.upper)

    def holds(self, values: np.ndarray) -> np.ndarray:
        return (values >= self.ends[0]) & (values <= self.ends[1])


@dataclass(frozen=True)
class InFormula(Refers):
    """Marks the text of a formula."""

    roles: tuple[Role, ...] = (*NUMERIC, "response")

    def renamed(self, held: str | None, old: str, new: str) -> str | None:
        return held and renamed(held, {old: new})

    def after(self, held: str | None, change: RoleChange) -> str | None:
        named = held and fold(change.column) in map(fold, parse(held).columns)
        return None if named and change.role not in self.roles else held


class Response(Dependent):
    name: Annotated[Name, Refers()]
    family: Literal["gaussian", "binomial"] = "gaussian"
    transform: Literal["none", "log", "auto"] = "none"  # auto: the scale that the runs clearly favour
    goal: Literal["max", "min", "target", "none"] = "none"
    weight: Number = Field(1.0, ge=0)
    low: Number | None = None
    high: Number | None = None
    target: Number | None = None
    shape: Number | tuple[Number, Number] = 1.0
    spec: Spec | None = None
    bounds: Spec | None = None  # what is physically possible
    # A weighted sum of factors, such as a cost
    terms: Annotated[dict[Name, Number] | None, Refers(NUMERIC)] = Field(None, min_length=1)
    formula: Annotated[Name | None, InFormula()] = None  # arithmetic on factors, results and curves
    noise: Number | None = Field(None, gt=0)  # the SD of batches, if it is known beforehand
    difference: Number | None = Field(None, gt=0)  # the least difference that matters
    unit: str = ""

    @property
    def computed(self) -> bool:
        """Worked out from the recipe or from other results, so never measured or fitted."""
        return self.terms is not None or self.formula is not None

    @property
    def binomial(self) -> bool:
        return self.family == "binomial"

    @property
    def scored(self) -> bool:
        return self.goal != "none" and self.weight > 0

    @property
    def shapes(self) -> tuple[float, float]:
        """The exponents below and above a target; the same twice for other goals."""
        return self.shape if isinstance(self.shape, tuple) else (self.shape, self.shape)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit and not _names_unit(self.name, self.unit) else self.name

    def losing(self, change: RoleChange, fields: Mapping[str, Any]) -> Self | None:
        """A sum loses the term of an ingredient that no run has. Losing any other would make it silently wrong."""
        if self.formula:
            raise InputError(
                f"{change.column} is in the formula of {self.name}. Change or remove that formula first, on Goals."
            )
        if any(change.cells):
            raise InputError(f"{change.column} is in the sum for {self.name}. Take it out of that sum first, on Goals.")
        return self.changed(**fields) if fields["terms"] else None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        name, low, high, target = self.name, self.low, self.high, self.target
        if low is not None and high is not None and low >= high:
            raise ValueError(f"The anchors of {name} are reversed: low ({low:g}) must be below high ({high:g}).")
        if self.goal == "target":
            if target is None:
                raise ValueError(f"{name} has the goal “target” but no target. Give the value to aim for.")
            if (low is not None and target < low) or (high is not None and target > high):
                raise ValueError(f"The target of {name} ({target:g}) lies outside its anchors. Put it between them.")
        elif isinstance(self.shape, tuple):
            raise ValueError(f"{name} has two shapes, which only a target takes. Give one number.")
        if min(self.shapes) <= 0:
            raise ValueError(f"The shape of {name} must be above 0; 1 is a straight ramp.")
        if self.binomial and self.transform == "log":
            raise ValueError(f"{name} is pass/fail and cannot be log-transformed. Set its transform to “none”.")
        if self.binomial and self.bounds:
            raise ValueError(f"{name} is pass/fail, so its chance lies from 0 to 1 already. Remove its bounds.")
        if self.computed and (self.binomial or self.transform == "log" or self.bounds):
            raise ValueError(f"{name} is computed, so it takes no family, transform or bounds.")
        if self.terms and self.formula:
            raise ValueError(f"{name} has both terms and a formula. Remove one of them.")
        return self


class Curve(Dependent):
    """Several results that are one quantity read at several times."""

    name: Annotated[Name, Refers()]
    responses: Annotated[tuple[Name, ...], Refers(("response",))] = Field(min_length=2)  # its points, in order
    at: tuple[Number, ...]  # when each is read
    unit: str = ""  # of `at`
    reference: tuple[Number, ...] | None = None  # a curve to match: one value for each point

    def losing(self, change: RoleChange, fields: Mapping[str, Any]) -> Self | None:
        """A point takes its time and its reference value with it."""
        kept = [i for i, name in enumerate(self.responses) if name != change.column]
        if len(kept) < 2:
            return None
        reference = self.reference and [self.reference[i] for i in kept]
        return self.changed(**fields, at=[self.at[i] for i in kept], reference=reference)

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        refuse_repeats(self.responses, f"In the curve {self.name}, the point")
        for key, values in [("at", self.at), ("reference", self.reference)]:
            if values is not None and len(values) != len(self.responses):
                raise ValueError(
                    f"The curve {self.name} has {len(self.responses)} points, but “{key}” has {len(values)} values. "
                    "Give one for each point."
                )
        if any(later <= earlier for earlier, later in pairwise(self.at)):
            raise ValueError(f"The times of the curve {self.name} must rise. Put its points in order.")
        return self
