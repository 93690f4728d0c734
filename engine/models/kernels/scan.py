"""Which grid points of a curved path are worth solving.

The path is first walked in long strides. Then each gap, from the last to the first, is halved for as long as a
point inside it might beat the best fit so far. That is judged from the gap's two ends, with a wide margin. It is no
proof: a column that enters and leaves within one gap goes unseen.
"""

import numpy as np

from .jit import inner
from .linalg import fill, smaller
from .member import criterion
from .state import CRITERION, GUARDRAIL, PAST_GUARDRAIL, Problem, Work

STRIDE = 16
UNSOLVED = -1.0
REFIT_SWING = 10.0  # how far n log(loss) may fall with each change of a support that is refitted


@inner
def first_point(problem: Problem, work: Work) -> int:
    fill(work.losses[1:], UNSOLVED)
    return smaller(STRIDE, len(problem.grid) - 1)


@inner
def next_point(problem: Problem, work: Work, point: int, k: int, loss: float) -> int:
    """Record the support and the least loss at `point`, and name the point to solve next; 0 if none is left."""
    work.losses[point] = loss
    support = work.supports[point]
    for j in range(len(support)):
        support[j] = 0
    for a in range(k):
        support[work.active[a]] = 1
    reach = smaller(point + STRIDE, len(problem.grid) - 1)
    end = point
    for later in range(reach, point, -1):
        if work.losses[later] != UNSOLVED:
            end = later
    if end == point < reach and not _path_ends(work, k):
        return reach
    for start in range(end - 1, -1, -1):
        if work.losses[start] != UNSOLVED:
            if end - start > 1 and _hope(problem, work, start, end) < work.score[CRITERION]:
                return (start + end) // 2
            end = start
    return 0


@inner
def _path_ends(work: Work, k: int) -> bool:
    """A support seldom shrinks by much, so the path ends a little past the largest that could win."""
    least = k - PAST_GUARDRAIL
    return k == len(work.active) or least > work.score[GUARDRAIL] or criterion(work, least, 0.0) > work.score[CRITERION]


@inner
def _hope(problem: Problem, work: Work, start: int, end: int) -> float:
    """An optimistic criterion for the points between two solved ones."""
    before, after = work.supports[start], work.supports[end]
    shared = changes = 0
    for j in range(len(before)):
        shared += before[j] & after[j]
        changes += before[j] ^ after[j]
    if shared >= work.score[GUARDRAIL]:
        return np.inf
    width = np.log(problem.grid[start] / problem.grid[end])
    margin = width if changes else width * width / 2
    if changes > 1 and len(problem.gammas) > 1:
        margin += REFIT_SWING * (changes - 1) / len(work.v)
    return criterion(work, shared, smaller(work.losses[start], work.losses[end]) * np.exp(-margin))
