"""Predictions from the members' sparse supports."""

import numpy as np

from .gaussian import gaussian_members
from .jit import kernel
from .linalg import add_scaled, fill
from .state import Members, Problem, Work


@kernel
def ensemble_moments(
    problem: Problem,
    ys: np.ndarray,
    uniforms: np.ndarray,
    columns: np.ndarray,
    work: Work,
    members: Members,
    out: np.ndarray,
) -> None:
    """Fit an ensemble to each row of `ys`, and put its `member_moments` in that row of `out`."""
    for index in range(len(ys)):
        gaussian_members(problem, ys[index], uniforms[index], work, members)
        member_moments(members.coefficients, columns, out[index])


@kernel
def member_moments(coefficients: np.ndarray, columns: np.ndarray, out: np.ndarray) -> None:
    """The sum (out[0]) and the sum of squares (out[1]) over members, at the points of `columns` (p, points)."""
    total, squares, member = out[0], out[1], out[2]
    fill(total, 0.0)
    fill(squares, 0.0)
    for row in coefficients:
        fill(member, row[-1])
        for j in range(len(columns)):
            if row[j] != 0.0:
                add_scaled(member, row[j], columns[j])
        for i in range(len(member)):
            total[i] += member[i]
            squares[i] += member[i] * member[i]
