"""The sinh-arcsinh law, P(D <= d) = Φ(sinh(τ asinh((d - μ) / σ) - ν))."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr

_BOUNDS = [(-50, 50), (-7, 5), (-20, 20), (-3, 4)]  # μ, log σ, ν, log τ, for a standardised sample
_LARGEST_MISFIT = 1.95  # the Kolmogorov-Smirnov limit at 0.1%


def upper_tail(sample: np.ndarray, values: np.ndarray) -> np.ndarray | None:
    """P(D > value) under the law fitted to `sample` by maximum likelihood; None if the fit fails.

    A skewed sample often drives σ to its bound. That is no failure: the law tends to a proper one in log(d - μ).
    """
    if len(np.unique(sample)) < 10:
        return None
    centre, spread, count = sample.mean(), sample.std(), len(sample)
    ordered = (np.sort(sample) - centre) / spread
    found = minimize(_loss, np.zeros(4), args=(ordered,), jac=True, bounds=_BOUNDS)
    misfit = np.abs(1 - _tail(found.x, ordered) - (np.arange(count) + 0.5) / count).max()
    if not found.success or misfit > _LARGEST_MISFIT / np.sqrt(count):
        return None
    return _tail(found.x, (values - centre) / spread)


def _tail(parameters: np.ndarray, d: np.ndarray) -> np.ndarray:
    return ndtr(-np.sinh(_inner(parameters, d)[1]))


def _inner(parameters: np.ndarray, d: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mu, log_sigma, nu, log_tau = parameters
    z = (d - mu) / np.exp(log_sigma)
    return z, np.clip(np.exp(log_tau) * np.arcsinh(z) - nu, -30, 30)


def _loss(parameters: np.ndarray, d: np.ndarray) -> tuple[float, np.ndarray]:
    """The mean negative log-likelihood, and its gradient."""
    _, log_sigma, nu, log_tau = parameters
    z, w = _inner(parameters, d)
    loss = np.mean(np.sinh(w) ** 2 / 2 - np.log(np.cosh(w)) + np.log1p(z * z) / 2) + log_sigma - log_tau
    by_w = np.sinh(w) * np.cosh(w) - np.tanh(w)
    by_z = by_w * np.exp(log_tau) / np.hypot(1, z) + z / (1 + z * z)
    gradient = [-by_z.mean() / np.exp(log_sigma), 1 - (by_z * z).mean(), -by_w.mean(), (by_w * (w + nu)).mean() - 1]
    return float(loss), np.array(gradient)
