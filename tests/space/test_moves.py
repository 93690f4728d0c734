import numpy as np
import pandas as pd
import pytest

from engine.errors import InputError
from engine.space import outline, plane_slice, ternary_slice
from engine.space.moves import varied
from tests.space.regions import CREAM, blend, cream, number, region_of

START = {"A": 0.4, "B": 0.3, "C": 0.2, "D": 0.1}


def trace(region, recipe, name, values, locked=()):
    return varied(region, recipe, {name: np.asarray(values)}, locked)


def test_the_other_components_move_in_proportion():
    rows = trace(blend(4), START, "A", [0.4, 0.7, 1])
    assert np.allclose(rows, [[0.4, 0.3, 0.2, 0.1], [0.7, 0.15, 0.1, 0.05], [1, 0, 0, 0]])


def test_a_component_stops_at_its_bound_and_a_locked_one_stays():
    region = blend(4, low=0.08)
    assert np.allclose(trace(region, START, "A", [0.67]), [[0.67, 0.15, 0.1, 0.08]])
    assert np.allclose(trace(region, START, "A", [0.55], locked=["B"]), [[0.55, 0.3, 0.08, 0.08]], atol=0.011)
    assert region.contains(trace(region, START, "A", [0.54, 0.55], locked=["B"])).tolist() == [True, False]


def test_absent_components_return_when_they_must():
    assert np.allclose(trace(blend(3), {"A": 1, "B": 0, "C": 0}, "A", [0.5]), [[0.5, 0.25, 0.25]])
    rows = trace(blend(3, high=0.6), {"A": 0.5, "B": 0.5, "C": 0}, "A", [0.45, 0.1])
    assert np.allclose(rows, [[0.45, 0.55, 0], [0.1, 0.6, 0.3]])


def test_tracing_a_factor_outside_the_mixture_moves_nothing_else():
    recipe = CREAM | {"Day": "Tue"}
    assert trace(cream(), recipe, "Gum", ["None", "Guar"]).to_dict("records") == [recipe | {"Gum": "None"}, recipe]


def test_what_may_be_absent_neither_comes_nor_goes():
    rows = trace(blend(4, low=0.1, optional=True), {"A": 0.4, "B": 0.48, "C": 0.12, "D": 0}, "A", [0.7, 0.1])
    assert np.allclose(rows, [[0.7, 0.2, 0.1, 0], [0.1, 0.72, 0.18, 0]])


def test_the_nearest_recipe_is_rounded_and_keeps_what_was_asked():
    found = blend(4, step=0.01).nearest({"A": 0.95, "B": 0.3, "C": 0, "D": 0}, keeping=[["B"], ["A"]])
    assert found == {"A": 0.7, "B": 0.3, "C": 0, "D": 0}


def test_a_ternary_slice_is_zoomed_to_the_bounds():
    region = blend(4, low=0.1, high=0.6)
    grid = ternary_slice(region, START, ["A", "C", "D"], 5)
    assert len(grid) == len(grid.drop_duplicates()) == 15
    assert set(grid.B) == {0.3}
    assert np.allclose(grid[["A", "C", "D"]].agg(["min", "max"]), [[0.1] * 3, [0.5] * 3])
    assert region.contains(grid, steps=False).all()


def test_a_plane_slice_keeps_the_total_where_it_can():
    region = blend(4)
    grid = plane_slice(region, START, "A", "B", 3)
    assert np.allclose(grid[["A", "B"]], [[a, b] for b in (0, 0.5, 1) for a in (0, 0.5, 1)])
    assert np.allclose(grid.iloc[1], [0.5, 0, 1 / 3, 1 / 6])
    assert region.contains(grid, steps=False).tolist() == (grid.A + grid.B <= 1).tolist()


def test_a_plane_slice_over_a_log_scale_and_a_category():
    grid = plane_slice(cream(), CREAM, "Dose", "Gum", 4)
    assert np.allclose(grid.Dose[:4], [0.01, 0.1, 1, 10])
    assert grid.Gum[::4].tolist() == ["None", "None", "Guar", "Xanthan"]


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_outline_of_a_hexagon(unit):
    corners = outline(blend(3, high=0.6 * unit, total=unit), ["A", "B", "C"]).to_numpy()
    assert np.allclose(np.sort(corners), [[0, 0.4, 0.6]] * 6)
    sides = np.abs(corners - np.roll(corners, 1, axis=0)).max(axis=1)
    assert sorted(sides) == pytest.approx([0.2] * 3 + [0.4] * 3)


def test_the_outline_holds_the_shares_of_every_recipe():
    region = blend(5, low=0.05, high=0.4, constraints=[{"ratio": ["A", "D"], "min": 2}])
    corners, pool = outline(region, ["A", "B", "C"]).to_numpy()[:, :2], region.sample(3000, 1)
    shares = pool[["A", "B"]].div(pool.A + pool.B + pool.C, axis=0).to_numpy()
    edges, offsets = np.roll(corners, -1, axis=0) - corners, shares[:, None] - corners
    depths = (edges[:, 0] * offsets[..., 1] - edges[:, 1] * offsets[..., 0]) / np.linalg.norm(edges, axis=1)
    assert pd.Series(depths.min(axis=0)).between(0, 0.08).all()


def test_the_outline_of_a_line_and_of_a_point():
    line = region_of([number("A", 0.2, 0.2), number("B", 0, 1), number("C", 0, 1)], [("ABC", 1)])
    assert outline(line, ["A", "B", "C"]).to_numpy().tolist() == [[0.2, 0, 0.8], [0.2, 0.8, 0]]
    assert np.allclose(outline(blend(4, low=0.25), ["A", "B", "C"]), [[1 / 3] * 3])


def test_a_ternary_view_needs_three_components_of_one_mixture():
    with pytest.raises(InputError, match="one mixture"):
        outline(cream(), ["Oil", "Wax", "Dose"])
