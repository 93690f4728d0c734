"""The public Python interface. Everything else in the package is internal and may change."""

from svemlab.engine.api import design, load_study, plan, predict, run
from svemlab.engine.errors import InputError, SvemLabError

__all__ = ["InputError", "SvemLabError", "design", "load_study", "plan", "predict", "run"]
