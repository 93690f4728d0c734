"""A fitted model as plain data, from which forecast.js gives the same forecast. types.d.ts describes it."""

from base64 import b64encode
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from ...insight.equation import part_rows
from ...models import covariance, gp
from ...models.coding import Axis
from ...models.consensus import Consensus
from ...models.linear import LinearEnsemble
from ...models.model import Model
from ...space import Region
from ...study import Response

Data = dict[str, Any]

FAR = 1e300  # JSON has no infinity
MOST_DOUBLES = 50_000  # a longer array is sent in single precision


def model_data(model: Model, response: Response, region: Region, level: float) -> Data:
    fit, ensembles = model.fit, []
    if isinstance(fit, LinearEnsemble):
        ensembles = [_ensemble(fit, spread=True)]
    elif isinstance(fit, Consensus):
        ensembles = [_ensemble(it, spread=False) for it in fit.ensembles]
        fit = fit.process
    return {
        "axes": [_axis(axis, region) for axis in model.training.axes],
        "terms": [response.terms.get(it.name, 0) for it in region.searched] if response.terms else None,
        "ensembles": ensembles,
        "process": _process(fit) if isinstance(fit, gp.Process) else None,
        "noise": float(model.noise.variance),
        "df": float(model.noise.df),
        "quantile": float(model.noise.margin(np.ones(1), level)[0] / np.sqrt(model.noise.variance + 1)),
        "bounds": open_ends(model.scale.bounds),
        "passes": _passes(model, response),
    }


def open_ends(ends: tuple[float, float]) -> list[float | None]:
    return [it if isfinite(it) else None for it in ends]


def _passes(model: Model, response: Response) -> list[float] | None:
    if response.spec is None:
        return None
    if not response.binomial:
        return np.clip(model.scale.limits(response.spec), -FAR, FAR).tolist()
    lower, upper = response.spec.ends
    return [0, 1] if lower > 0 else [1, -1] if upper < 1 else [1, 0]


def _axis(axis: Axis, region: Region) -> Data:
    factor = next(it for it in region.factors if it.name == axis.name)
    return {
        "column": -1 if factor.block else region.searched.index(factor),
        "held": float(axis.encode(pd.Series([factor.reference]))[0]) if factor.block else 0,
        "codes": axis.encode(pd.Series(factor.levels)).tolist() if axis.levels else None,
        "levels": len(axis.levels),
        "log": axis.log,
        "low": axis.low,
        "high": axis.high,
    }


def _ensemble(fit: LinearEnsemble, *, spread: bool) -> Data:
    """Members are sent only if their `spread` is used, or if the prediction is the mean of their chances."""
    columns, averaged = fit.columns, fit.binomial and fit.point is None
    used = fit.coefficients != 0
    members = {
        "sizes": used.sum(axis=1).tolist(),
        "places": used.nonzero()[1].tolist(),
        "values": _packed(fit.coefficients[used], exact=True),
    }
    return {
        "centred": columns.expansion.centred,
        "parts": part_rows(columns.expansion),
        "columns": [[row - 1 for row in rows if row] for rows in columns.expansion.recipe[columns.kept].tolist()],
        "centre": columns.centre.tolist(),
        "spread": columns.spread.tolist(),
        "mean": None if averaged else (fit.coefficients.mean(axis=0) if fit.point is None else fit.point).tolist(),
        "members": members if averaged or (spread and not fit.binomial) else None,
    }


def _process(fit: gp.Process) -> Data:
    layout, scales, whitener = fit.prior.layout, fit.prior.scales, fit.solution.whitener
    blocks = layout.blocked[layout.owners]
    runs = np.empty((len(fit.solution.weights), len(blocks)))
    runs[:, ~blocks], runs[:, blocks] = fit.runs.varied, fit.runs.blocks
    return {
        "centres": layout.centres.tolist(),
        "weights": scales[layout.owners].tolist(),
        "blocks": blocks.tolist(),
        "amplitudes": [*scales[len(layout.axes) :].tolist(), covariance.CONSTANT],
        "runs": _packed(runs, exact=True),
        "solution": _packed(fit.solution.weights, exact=True),
        "whitener": _packed(whitener[np.tril_indices(len(whitener))], exact=False),
        "centre": fit.centre,
        "spread": fit.spread,
        "widening": float(fit.widening),
        "noise": float(fit.noise.variance),
        "uneven": [0 if fit.binomial else gp.UNEVEN, gp.FURTHEST],
        "scores": gp.normal_scores(gp.MEMBERS).tolist() if fit.binomial else [],
    }


def _packed(values: np.ndarray, *, exact: bool) -> Data:
    size = 8 if exact or values.size <= MOST_DOUBLES else 4
    return {"bytes": size, "data": b64encode(values.astype(f"<f{size}").tobytes(order="C")).decode()}
