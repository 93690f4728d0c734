"""From an option to a confirmed recipe."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.stages.simulated import square


def feel(at):
    return np.sqrt(at["A"] + 1) - 0.03 * (at["B"] - 5) ** 2


def words_of(path):
    with zipfile.ZipFile(path) as file:
        return "".join(file.read(it).decode() for it in file.namelist() if it.endswith(("document.xml", "slide1.xml")))


@pytest.mark.slow
def test_a_clicked_option_and_a_confirming_round(open_study, tmp_path):
    responses = [
        {"name": "Feel", "goal": "max", "spec": {"lower": 1.5}},
        {"name": "Cost", "goal": "min", "terms": {"A": 1}},
    ]
    tab, saved = open_study(square({"Feel": feel}, responses), "finish")
    box = "Paste rows from a spreadsheet, with their headers"
    tab.tick("Compare your own recipes")
    tab.fill({box: "Name,A,B\nOld,1,2"})
    tab.key_in({box: "Name,A,B\nOurs,3,4"})
    forecasts = pd.read_csv(tab.download("Forecasts", tmp_path), encoding="utf-8-sig")
    assert forecasts.loc[0, ["Name", "A", "B"]].tolist() == ["Ours", 3, 4]
    tab.key_in({box: "Name,A,B\nOurs,5,6"})
    tab.press("Make it the benchmark")
    assert saved().benchmark == {"A": 5, "B": 6}
    tab.tick("The benchmark, such as")
    tab.key_in({"B": 6.5})
    tab.press("Remove the benchmark")
    assert saved().benchmark is None

    points = tab.page.locator(".scatterlayer .trace").nth(1).locator(".point")
    with tab.rerun():
        points.nth(points.count() * 3 // 8).click(force=True)
    name, a, b, *_ = tab.rows()[-1]
    assert name == "Your pick"
    tab.press("Steer toward it")
    tab.press("Next: confirm the recipe")
    set_point = {row[0]: float(row[1]) for row in tab.rows()}
    assert set_point == pytest.approx({"A": float(a), "B": float(b)}, abs=1)

    tab.key_in({"± A": 0.3})
    tab.press("Use the suggestions")
    assert [it.tolerance for it in saved().factors] == [0.3, 0.1]
    tab.key_in({"± B": 0})
    ranges = pd.read_csv(tab.download("Set point", tmp_path), encoding="utf-8-sig")
    assert (ranges.high - ranges.low).tolist() == pytest.approx([0.6, 0])
    highest = f"{set_point['A'] + 0.375:g}"
    for name, tolerance, written in [("Word document", 0.375, highest), ("PowerPoint slide", 0.125, "± 0.125")]:
        tab.key_in({"± A": tolerance})
        tab.button("Hand over", "tab").click()
        assert written in words_of(tab.download(name, tmp_path))
        tab.press("Confirm", "tab")
    tab.key_in({"± A": 0})
    tab.page.get_by_role("button", name="Confirm it with").click()
    tab.settle()
    first, *others = [run.planned for run in saved().pending]
    assert others == [first] * 2  # and no corners
    tab.enter_cells(*(f"{feel(first) + noise:.2f}" for noise in (0.02, -0.03, 0)))
    tab.go("Summary")
    assert "The study is done. In round 2, all 3 batches of the recipe met the specs" in tab.text
