"""How often the whole-model test finds a signal in pure noise. It should be about 5% of the time.

python -m benchmarks.signal_size [--replicates 600] [--only none|categorical|numeric]

Each replicate draws a new design of 23 runs and 141 columns, and adds a block effect of 3 SD to the noise, or none.
"""

from functools import partial

import numpy as np

from benchmarks.lipid_shape import AXES, RUNS, design, recipes
from benchmarks.replicates import mean_and_error, parser, replicated
from engine.models.coding import Axis
from engine.models.learner import Training
from engine.models.signal import whole_model_test
from engine.study import ModelSettings, SignalSettings

BLOCK_EFFECTS = ("none", "categorical", "numeric")


def replicate(effect: str, rng: np.random.Generator) -> tuple[float, bool]:
    """The p-value, and whether it fell back on the plain share of shuffles."""
    axes, points, budget = AXES, design(rng), SignalSettings()
    if effect == "numeric":
        axes, points[:, -1] = (*AXES[:-1], Axis("drift", True, low=-1, high=1)), np.linspace(-1, 1, RUNS)
    y = rng.normal(size=RUNS) + (0 if effect == "none" else 3) * points[:, -1]
    training, seed = Training(axes, points, y, False), int(rng.integers(2**31))
    signal = whole_model_test(training, ModelSettings(), budget, recipes(budget.points, rng), seed)
    return signal.p_value, bool(signal.note)


def main() -> None:
    arguments = parser(__doc__, replicates=600)
    arguments.add_argument("--only", choices=BLOCK_EFFECTS)
    options = arguments.parse_args()
    print(f"Share of {options.replicates} replicates ± standard error")
    for effect in [options.only] if options.only else BLOCK_EFFECTS:
        p_values, fell_back = replicated(partial(replicate, effect), options).T
        shares = "   ".join(f"p < {level}: {mean_and_error(p_values < level)}" for level in (0.01, 0.05, 0.5))
        print(f"  block effect {effect:12}{shares}   no fitted tail: {fell_back.sum():.0f}", flush=True)


if __name__ == "__main__":
    main()
