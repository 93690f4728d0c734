"""What is believed of each scale before the runs are seen.

All are variances, for a response whose own variance is 1, unless they say otherwise. A prior lists the scale's value at
-2, -1, 0, 1 and 2 SDs of a normal law, that is at its 2nd, 16th, 50th, 84th and 98th percentile, and perhaps at 3. So
a part that most labs lack, such as a shift between rounds, can be next to nothing mostly, and large now and then.
"""

import numpy as np


class Prior:
    def __init__(self, *quantiles: float) -> None:
        logs = np.log(quantiles)
        self.logs = np.append(logs, 2 * logs[-1] - logs[-2])[:6]  # they run straight between these, and on beyond them


def usual_relevance(factors: int, gap: float) -> float:
    """Less for each of many factors. Less too for one set at a few levels `gap` apart: its design expects it smooth."""
    return 1 / (max(factors, 5) * (1 + 3 * gap**2))


FIXED = Prior(1, 1, 1, 1, 1)

# The response
RELEVANCE = Prior(0.08, 0.4, 1.5, 5, 20)  # a factor's inverse squared length scale, over `usual_relevance`
SURFACE = Prior(0.1, 0.5, 1.4, 3.5, 9)  # peaks, ridges and plateaus
PLANE = Prior(0.004, 0.03, 0.2, 1, 4)
QUADRATIC = Prior(0.0003, 0.003, 0.03, 0.2, 1, 3)  # squares and products
CURVES = Prior(0.001, 0.01, 0.1, 0.6, 2.4)  # each factor's own effect, of any smooth shape
SHAPES = (SURFACE, PLANE, QUADRATIC, CURVES)
LOGIT_SHAPES = (SURFACE, Prior(0.01, 0.1, 1, 6, 25), QUADRATIC, CURVES)  # pass often turns to fail along a sharp edge
# Roughness multiplies the surface and the curves. Where it is near 0 a quadratic is enough, and takes their variance.
ROUGHNESS = Prior(1e-4, 1, 1, 1, 1)
TEXTBOOK_ROUGHNESS = Prior(1e-4, 5e-4, 0.01, 1, 1)  # whoever sets each number at five levels or fewer expects that
WHEN_ENOUGH = 5.0  # times their usual variances, for the plane and the quadratic
BEND = Prior(1 / 12, 1 / 2.3, 1, 2.3, 12)  # how much steeper the highest results are than the lowest; see `bend`
MOST_BEND = 0.9
CONSTANT = 4.0
LOGIT_VARIANCE = 4.0  # the variances of a pass/fail response, in logits, are this much larger

# How runs err
NOISE = Prior(0.001, 0.012, 0.07, 0.3, 0.9)
SCATTER = Prior(0.001, 0.05, 0.4, 1, 2)  # in place of the surface, in the model that a signal must beat
BLOCK = Prior(0.002, 0.03, 0.2, 0.8, 2.5)  # a block, a day, a lot or a group that the study names
BATCH = Prior(1e-5, 5e-4, 0.015, 0.2, 0.9)  # what repeated rows share, if they may be readings of one batch
ROUND = Prior(1e-7, 1e-6, 1e-4, 0.02, 0.8, 3)  # for results whose variance within a round is 1
DRIFT = Prior(1e-7, 1e-6, 1e-4, 0.1, 4, 15)  # the change from the first run to the last
SLIP_RATE = 0.05
SLIP_VARIANCES = (8.0, 150.0, 1e5)  # a mistake at the bench; a wrong digit; a wrong unit
SLIP_KINDS = (0.85, 0.12, 0.03)  # how often each

# A related study
KINSHIP = Prior(1e-6, 1e-4, 0.1, 4, 30)  # the variance that this study shares with it, over the rest
GAIN = Prior(0.4, 0.65, 1, 1.5, 2.4)  # how much larger the shared effects are here; a ratio, not a variance
