"""The Gaussian process: one model of the response and of how runs err, with its scales sampled."""

from .evidence import Evidence
from .fit import Process, blind_score, fit_process

__all__ = ["Evidence", "Process", "blind_score", "fit_process"]
