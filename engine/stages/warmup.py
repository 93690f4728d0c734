"""Compile the solvers before anyone needs them."""

import threading

import numpy as np

from ..models.coding import Axis
from ..models.learner import Training
from ..models.model import Model
from ..models.signal import whole_model_test
from ..search.medoids import medoids
from ..search.worth import aims_of, worth
from ..study import ModelSettings, Response, SignalSettings, Spec

compiling = threading.Event()
_WANTED = Response(name="y", goal="max", spec=Spec(lower=0))


def warm_up() -> None:
    """Fit a toy problem with every kernel, the most used first."""
    compiling.set()
    try:
        points = np.linspace(0, 1, 8)[:, None]
        axes, settings = (Axis("x", block=False, high=1.0),), ModelSettings(members=2)
        gaussian, binomial = (Training(axes, points, np.arange(8.0) % 2, family) for family in (False, True))
        Model.of(gaussian, settings, 0)
        Model.of(gaussian, settings.changed(kind="gp"), 0)
        worth(aims_of([_WANTED], {"y": (0, 1)}, {"y": 1}), [gaussian.y])
        whole_model_test(gaussian, settings, SignalSettings(permutations=20, refits=1), points, 0)
        medoids(points.T, 2)
        for kind in ("svem", "cv", "forward"):
            for training in (gaussian, binomial):
                Model.of(training, settings.changed(kind=kind), 0)
    finally:
        compiling.clear()
